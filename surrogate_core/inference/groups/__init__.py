"""Whether groups of values share one member of a family, or one of its parameters."""
