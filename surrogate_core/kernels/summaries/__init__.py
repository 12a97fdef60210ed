"""Kernels that summarise sorted values without reference to a fitted distribution."""
