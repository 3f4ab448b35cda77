"""Restrictions of use as data (National 3.4.2), and how the words of one are matched to places and lines."""

from planning.possessions.lines import UNKNOWN, lines_in_words
from planning.possessions.matching import Match, match, matched
from planning.possessions.possession import Possession

__all__ = ["UNKNOWN", "Match", "Possession", "lines_in_words", "match", "matched"]
