"""Where data come from: uploads, examples, case studies, links and saved files."""

__all__ = ["case_studies", "examples", "links", "migrations", "page_choices", "saved"]
