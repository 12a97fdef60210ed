"""Compiled distributions of the excess over a cutoff, and the kernels that take any of them."""
