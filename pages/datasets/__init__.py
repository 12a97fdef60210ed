"""Where data come from: uploads, examples, case studies, links and saved files."""

__all__ = [
    "adopt",
    "case_studies",
    "draft",
    "examples",
    "links",
    "opening",
    "page_choices",
    "saved",
]
