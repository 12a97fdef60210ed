"""Which families describe the data, and over what range."""
