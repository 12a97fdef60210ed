"""Intervals for the fits in force. These run inside jobs."""

from collections.abc import Sequence

from pages.session import jobs
from pages.session.analysis import Question
from pages.session.treatment import variable_of
from surrogate_core import InputError
from surrogate_core.data import FEWEST_VALUES
from surrogate_core.fitting import Fit
from surrogate_core.inference import (
    Interval,
    Possible,
    Uncertainty,
    candidate_cutoffs,
    possible_values,
)
from surrogate_core.runtime import Computation, Progress, part

Parameters = dict[str, dict[str, Interval] | str]
"""By family: the interval of each fitted parameter, or the reason why there are none."""


def possible_for(asked: Question) -> Possible:
    return possible_values(variable_of(asked.sample, asked.settings))


def uncertainty_of(asked: Question, fitted: Fit) -> Computation[Uncertainty]:
    """One of the candidate cutoffs that the Data page tests counts as chosen from the data."""
    chosen, sample = asked.settings, asked.sample
    climbed = isinstance(asked.xmin, float) and asked.xmin in candidate_cutoffs(
        sample, fitted.family, chosen.xmax, chosen.resolution, FEWEST_VALUES
    )
    how = chosen.xmax, chosen.resolution, chosen.seed
    return Uncertainty.of(sample, fitted, *how, climbed, possible_for(asked))


def parameter_steps(asked: Question, fits: Sequence[Fit]) -> Computation[Parameters]:
    found: Parameters = {}
    for fitted in fits:
        done = len(found) / len(fits)
        yield Progress(done)
        try:
            each = yield from part(uncertainty_of(asked, fitted), done, done)
            found[fitted.family.name] = {name: each.interval(name) for name in each.parameters}
        except InputError as error:
            found[fitted.family.name] = str(error)
    return found


def parameter_intervals(asked: Question, fits: Sequence[Fit]) -> Parameters | None:
    """For a page. None means that progress or a message is shown."""
    key = asked.tail_key, tuple(each.family for each in fits), asked.settings.seed
    return jobs.result("Finding intervals", key, lambda: parameter_steps(asked, fits))
