"""Every sentence, chart and report, for the library, the command and the pages alike.

Only `charts` and `markup` load Plotly, and importing the library loads nothing from here.
"""

__all__ = [
    "caveats",
    "charts",
    "first_answer",
    "intervals",
    "markup",
    "results",
    "sentences",
    "spreadsheet",
    "studies",
    "tables",
]
