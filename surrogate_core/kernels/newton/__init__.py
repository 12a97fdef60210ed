"""Kernels for the search for a maximum."""
