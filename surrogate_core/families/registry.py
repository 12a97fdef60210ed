"""The registry of families. A new one needs its definition and a line here."""

from surrogate_core.families.base import Family
from surrogate_core.families.one_moment import Exponential, PowerLaw
from surrogate_core.families.powerlaw_cutoff import PowerLawCutoff
from surrogate_core.families.shifted_powerlaw import ShiftedPowerLaw
from surrogate_core.families.two_moments import Gaussian, Lognormal
from surrogate_core.families.uniform import Uniform
from surrogate_core.families.weibull import Weibull
from surrogate_core.families.whole_numbers import DiscretePowerLaw, Geometric
from surrogate_core.runtime import InputError, finite_number, one_of

FAMILIES: dict[str, Family] = {
    member.name: member
    for member in (
        PowerLaw(),
        Lognormal(),
        Exponential(),
        Gaussian(),
        Uniform(),
        PowerLawCutoff(),
        Weibull(),
        ShiftedPowerLaw(),
        DiscretePowerLaw(),
        Geometric(),
    )
}


def family(name: str, **known: float) -> Family:
    """The family of this name, with any known parameters: `family("weibull", shape=0.7)`."""
    found = FAMILIES[one_of(name, "The family", FAMILIES)]
    for parameter in known:
        if parameter not in found.knowable:
            allowed = f"only {', '.join(found.knowable)}" if found.knowable else "no parameter"
            raise InputError(f"For {name}, {allowed} can be given as known; {parameter} cannot.")
    return type(found)(**{key: finite_number(value, key) for key, value in known.items()})


def as_family(given: str | Family) -> Family:
    return given if isinstance(given, Family) else family(given)
