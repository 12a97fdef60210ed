"""Kernels that work on tabulated functions, and so serve every family alike."""
