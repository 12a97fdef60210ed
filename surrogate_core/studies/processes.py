"""The known distributions that simulation studies draw their data from."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from surrogate_core.data import FEWEST_VALUES, WHOLE_NUMBERS, Window
from surrogate_core.families import FAMILIES, Distribution, Family, family, is_subfamily
from surrogate_core.fitting import Batch, Tallies, reference_to
from surrogate_core.inference import get_statistic
from surrogate_core.runtime import InputError, lazy, whole_number

LARGEST_SIZE = 100_000


@dataclass(frozen=True)
class Process:
    """One member of a family. It can be hashed and pickled."""

    name: str
    params: tuple[tuple[str, float], ...]
    xmin: float | None

    @classmethod
    def of(cls, name: str, xmin: float | None = None, **params: float) -> "Process":
        """What is not given is the family's example: for the paper's five, its Table III."""
        kind = family(name)
        if unknown := params.keys() - kind.parameters:
            raise InputError(f"The {kind.in_prose} family has no parameter {min(unknown)}.")
        values = tuple({**kind.example_params, **params}.items())
        process = cls(name, values, kind.example_xmin if xmin is None else xmin)
        process.window(FEWEST_VALUES, 0)  # Refuses impossible parameters.
        return process

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "params": self.params, "xmin": self.xmin}

    @lazy
    def family(self) -> Family:
        """With every parameter known that makes its test exact."""
        knowable = FAMILIES[self.name].exact_if_known
        return family(self.name, **{key: value for key, value in self.params if key in knowable})

    @lazy
    def distribution(self) -> Distribution:
        return self.family.distribution(dict(self.params), self.xmin)

    def belongs_to(self, null: Family) -> bool:
        """Whether the null hypothesis is true, so that its rejection rate is a size."""
        limit = self.distribution.describe().limit
        homes = filter(None, [self.family, self.family.rounded_from, limit])
        return any(
            null == home or is_subfamily(home, null, self.xmin is not None) for home in homes
        )

    def obstacle(self, null: Family) -> str | None:
        """Why these data cannot be tested against `null`, if they cannot."""
        low, high = self.distribution.xmin, self.distribution.xmax
        if null.whole_numbers and not self.family.whole_numbers:
            return "Needs whole numbers"
        if self.xmin is not None and (low <= null.start.floor or low < null.support[0]):
            return "Needs a higher cutoff"
        if low < null.natural_start and self.xmin is None and not self.family.whole_numbers:
            return "Needs values above 0"
        if high > null.support[1]:
            return f"Needs values below {null.support[1]:g}"
        return None

    def window(self, n: int, seed: int) -> Window:
        """n independent values. Whole numbers are treated as rounded, as real counts are."""
        return self._empty_tail().holding(self.distribution.draw_seeded(n, seed))

    def check_statistics(self, names: Iterable[str], n: int) -> None:
        """Refuse a statistic that no n values of this process could give."""
        empty = self._empty_tail()
        start = max(empty.value_range[0], 0)
        window = empty.holding(np.arange(1, n + 1, dtype=np.float64) + start)
        data = Tallies.of_one(window.values, window.counts)
        batch = Batch.above_cutoff(data, window, reference_to(self.distribution))
        for statistic in map(get_statistic, names):
            if obstacle := statistic.obstacle(window):
                raise InputError(obstacle)
            if not statistic.goodness_of_fit and np.isnan(statistic.measure(batch)[0]):
                raise InputError(
                    f"{statistic.label} is not defined for {n:,} values. Use larger sample sizes."
                )

    def _empty_tail(self) -> Window:
        grid = WHOLE_NUMBERS if self.family.whole_numbers else None
        low, high, nothing = self.distribution.xmin, self.distribution.xmax, np.empty(0)
        return Window(
            nothing, nothing, low, high, grid, "support" if self.xmin is None else "cutoff"
        )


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
