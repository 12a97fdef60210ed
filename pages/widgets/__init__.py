"""Controls and blocks of results that several pages show."""

__all__ = [
    "cautions",
    "choices",
    "comparison_view",
    "controls",
    "cutoff_views",
    "display",
    "downloads",
    "family_choices",
    "fit_views",
    "impossible_values",
    "reading_notes",
    "remedies",
    "saved_controls",
    "show_chart",
    "sidebar",
    "single_choices",
    "surrogate_views",
    "table_source",
]
