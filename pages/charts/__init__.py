"""Pure functions from a result to a Plotly figure."""

__all__ = [
    "convergence",
    "cutoffs",
    "estimates",
    "fits",
    "intervals",
    "lesson",
    "many_series",
    "marks",
    "nulls",
    "panels",
    "rejection",
    "simulations",
    "style",
]
