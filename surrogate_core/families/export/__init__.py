"""A fitted distribution as text for another tool: SciPy, R or a spreadsheet."""
