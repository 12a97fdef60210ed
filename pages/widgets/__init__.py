"""The parts of the Fit and Test pages, which the Data page and the report also use."""
