"""Pure functions from a result to a Plotly figure."""

__all__ = [
    "convergence",
    "cutoffs",
    "estimates",
    "intervals",
    "lesson",
    "many_series",
    "panels",
    "simulations",
]
