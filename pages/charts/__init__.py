"""Pure functions from a result to a Plotly figure."""

__all__ = [
    "convergence",
    "cutoffs",
    "estimates",
    "fits",
    "lesson",
    "many_series",
    "nulls",
    "panels",
    "rejection",
    "simulations",
    "style",
]
