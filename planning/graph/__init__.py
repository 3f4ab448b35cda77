"""The train graph: time against distance, as SVG. docs/paths-and-graphs.md describes it."""

from planning.graph.chart import TrainGraph, train_graph

__all__ = ["TrainGraph", "train_graph"]
