"""Controls and blocks of results that several pages show."""

__all__ = [
    "choices",
    "cutoff_views",
    "display",
    "fit_views",
    "remedies",
    "saved_controls",
    "sidebar",
    "surrogate_views",
    "table_source",
]
