"""Rows that sum up the others. Left in, one of them would become the largest value."""

from surrogate_core.reading.summaries.judge import Summaries, find_summaries
from surrogate_core.reading.summaries.labels import row_labels

__all__ = ["Summaries", "find_summaries", "row_labels"]
