"""Rows that sum up the others. Left in, one of them would become the largest value."""

from surrogate_core.reading.summaries.labels import row_labels
from surrogate_core.reading.summaries.result import Summaries, named_values
from surrogate_core.reading.summaries.search import find_summaries

__all__ = ["Summaries", "find_summaries", "named_values", "row_labels"]
