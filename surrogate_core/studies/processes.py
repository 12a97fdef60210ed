"""The known distributions that simulation studies draw their data from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from surrogate_core.data import FEWEST_VALUES, WHOLE_NUMBERS, Tail
from surrogate_core.families import FAMILIES, Distribution, Family, family
from surrogate_core.fitting import Batch
from surrogate_core.inference import get_statistic
from surrogate_core.runtime import InputError, lazy, whole_number

LARGEST_SIZE = 100_000


@dataclass(frozen=True)
class Process:
    """One member of a family. It can be hashed and pickled."""

    name: str
    params: tuple[tuple[str, float], ...]
    xmin: float

    @classmethod
    def of(cls, name: str, xmin: float | None = None, **params: float) -> "Process":
        """What is not given is the family's example: for the paper's five, its Table III."""
        kind = family(name)
        if unknown := params.keys() - kind.parameters:
            raise InputError(f"The {kind.in_prose} family has no parameter {min(unknown)}.")
        values = tuple({**kind.example_params, **params}.items())
        process = cls(name, values, kind.example_xmin if xmin is None else xmin)
        process.tail(FEWEST_VALUES, 0)  # Refuses impossible parameters.
        return process

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "params": self.params, "xmin": self.xmin}

    @lazy
    def family(self) -> Family:
        """With every parameter known that can be, so that it has constrained surrogates."""
        knowable = FAMILIES[self.name].knowable
        return family(self.name, **{key: value for key, value in self.params if key in knowable})

    @lazy
    def distribution(self) -> Distribution:
        return self.family.distribution(dict(self.params), self.xmin)

    def belongs_to(self, null: Family) -> bool:
        """Whether the null hypothesis is true, so that its rejection rate is a size."""
        limit = self.family.describe(self.distribution.law, self.distribution.xmin).limit
        # A whole-number family may inherit from the continuous one that it is a rounding of.
        homes = [
            home
            for home in FAMILIES.values()
            if isinstance(self.family, type(home)) or home.name == limit
        ]
        return any(null == home or null.contains(home) for home in (self.family, *homes))

    def obstacle(self, null: Family) -> str | None:
        """Why these data cannot be tested against `null`, if they cannot."""
        if null.whole_numbers and not self.family.whole_numbers:
            return "Needs whole numbers"
        if self.distribution.xmin <= null.coordinate.floor:
            return "Needs a higher cutoff"
        return None

    def tail(self, n: int, seed: int) -> Tail:
        """n independent values. Whole numbers are treated as rounded, as real counts are."""
        return self._empty_tail().holding(self.distribution.draw_seeded(n, seed))

    def check_statistics(self, names: Iterable[str], n: int) -> None:
        """Refuse a statistic that no n values of this process could give."""
        empty = self._empty_tail()
        tail = empty.holding(np.arange(1, n + 1, dtype=np.float64) + empty.value_range[0])
        batch = Batch.of_tail(tail, self.family, self.distribution.law)
        for statistic in map(get_statistic, names):
            if obstacle := statistic.obstacle(tail):
                raise InputError(obstacle)
            if not statistic.goodness_of_fit and np.isnan(statistic.measure(batch)[0]):
                raise InputError(
                    f"{statistic.label} is not defined for {n:,} values. Use larger sample sizes."
                )

    def _empty_tail(self) -> Tail:
        grid = WHOLE_NUMBERS if self.family.whole_numbers else None
        return Tail(np.empty(0), np.empty(0), self.distribution.xmin, np.inf, grid)


def check_chosen(**choices: Sequence[object]) -> None:
    for what, chosen in choices.items():
        if not chosen:
            raise InputError(f"Choose at least one {what.replace('_', ' ')}.")


def check_sizes(sizes: Sequence[int]) -> None:
    check_chosen(sample_size=sizes)
    for size in sizes:
        if whole_number(size, "Each sample size", FEWEST_VALUES) > LARGEST_SIZE:
            raise InputError(f"A sample size can be at most {LARGEST_SIZE:,}, not {size:,}.")


def in_chunks(count: int, chunk: int) -> list[range]:
    return [range(count)[start : start + chunk] for start in range(0, count, chunk)]
