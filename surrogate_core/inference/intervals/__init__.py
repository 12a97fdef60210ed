"""Intervals for parameters, quantiles, chances and the largest of values still to come."""
