"""The families of distributions. Nothing outside this folder asks which one it has."""

from surrogate_core.families.base import Description, Family
from surrogate_core.families.distribution import HUGE, Distribution
from surrogate_core.families.registry import FAMILIES, as_family, family

__all__ = ["FAMILIES", "HUGE", "Description", "Distribution", "Family", "as_family", "family"]
