"""Controls and blocks of results that several pages show."""

__all__ = [
    "choices",
    "controls",
    "cutoff_views",
    "display",
    "findings",
    "fit_views",
    "remedies",
    "sidebar",
    "surrogate_views",
    "table_source",
]
