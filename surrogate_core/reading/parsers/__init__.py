"""The libraries that parse binary formats. This folder runs in a process of its own.

It imports nothing from the rest of the package, so that the process starts in a moment, and it
answers only with built-in types and Arrow tables. `reading/isolation.py` is the other end.
"""
