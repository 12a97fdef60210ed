"""Families that are built from others: each is a wrapper, fitted and tested on the general path."""
