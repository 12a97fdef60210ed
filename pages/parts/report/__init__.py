"""The report: one HTML file, a methods paragraph, and a script that repeats the analysis."""
