"""The `surrogate-lab` command, and compiling kernels ahead of need."""
