"""Pure functions from a result to a sentence or a table."""

__all__ = ["curve_findings", "intervals", "sentences", "tables", "take_away"]
