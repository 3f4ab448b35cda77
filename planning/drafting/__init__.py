"""Builds a train from its calls, and changes one as a planner edits it. docs/train-editor.md describes how."""
