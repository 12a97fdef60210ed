"""The Plotly figures that notebooks and pages share. Importing the library does not load this."""

__all__ = ["first_answer", "fits", "marks", "nulls", "rejection", "results", "style"]
