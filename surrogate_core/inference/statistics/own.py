"""Statistics that users make: from a kind and a number, or from a Python function."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from surrogate_core.fitting import Batch
from surrogate_core.inference.statistics import measures
from surrogate_core.inference.statistics.base import Needs, Statistic
from surrogate_core.kernels.sampling.moves import shuffle_rows
from surrogate_core.runtime import Floats, InputError


@dataclass(frozen=True)
class Kind:
    """A statistic with one number to choose, named as "kind:number"."""

    title: str
    number_label: str
    rule: str
    allows: Callable[[float], bool]
    example: float
    label: str
    detects: str
    measure: Callable[[Batch, float], Floats]
    needs: Needs = Needs.ANY
    is_extreme: bool = False
    """Whether it is the value of that rank, whose mean needs the moment of order 1 / rank."""


KINDS = {
    "quantile": Kind(
        "A quantile",
        "Share of the values below it",
        "between 0 and 1",
        lambda share: 0 < share < 1,
        0.9,
        "Quantile {}",
        "Whether the value with this share of the tail below it is too large or too small.",
        measures.quantile,
    ),
    "count_above": Kind(
        "The number of values above a level",
        "Level",
        "a finite number",
        math.isfinite,
        100,
        "Number of values above {}",
        "Whether too many or too few values exceed this level.",
        measures.count_above,
    ),
    "kth_largest": Kind(
        "The k-th largest value",
        "Rank k",
        "a whole number, 1 or more",
        lambda k: k >= 1 and k.is_integer(),
        3,
        "Value of rank {} from the top",
        "Whether the extremes are too large or too small, ignoring the few above this one.",
        measures.kth_largest,
        is_extreme=True,
    ),
    "top_share": Kind(
        "The share of the top x%",
        "Percent of the values",
        "between 0 and 100",
        lambda percent: 0 < percent < 100,
        1,
        "Share of the top {}%",
        "Whether the largest values hold too much or too little of the total.",
        measures.top_share,
        Needs.NON_NEGATIVE,
    ),
}


def from_kind(kind_name: str, text: str) -> Statistic:
    kind = KINDS[kind_name]
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not kind.allows(number):
        raise InputError(f"The number in a {kind_name} statistic must be {kind.rule}: {text!r}.")
    return Statistic(
        f"{kind_name}:{number:.15g}",
        kind.label.format(f"{number:,.15g}"),
        kind.detects,
        lambda batch: kind.measure(batch, number),
        needs=kind.needs,
        order=1 / number if kind.is_extreme else 0,
    )


def from_function(function: Callable[[Floats], float]) -> Statistic:
    name = getattr(function, "__name__", "function")

    def value_of(values: Floats) -> float:
        result = np.asarray(function(values))
        if result.size != 1 or result.dtype.kind not in "biuf":
            raise InputError(f"The statistic {name} must return one real number, not {result!r}.")
        return float(result.item())

    def measure(batch: Batch) -> Floats:
        assert batch.seeds is not None
        results = np.empty(batch.begins.size)
        for row, seed in enumerate(batch.seeds):
            values = batch.expanded(row)
            shuffle_rows(values.reshape(1, -1), int(seed))
            results[row] = value_of(values)
        return results

    return Statistic(f"{name}()", name, "Your own function.", measure, function=value_of)
