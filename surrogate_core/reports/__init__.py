"""Results as files, for the Report page and the command. Importing the library skips this."""

__all__ = ["first_answer", "markup", "spreadsheet"]
