"""From the visitor's data and settings to the cutoff, the fits and the verdicts, all cached.

A function that returns None has drawn progress or a message in its place, and the page reruns
when the work is done. After a None, call no other function of this module in the same run.
"""

import uuid
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from pages.session import identification, jobs, server, sharing, state
from pages.session.cache import Cache
from pages.session.settings import Settings
from surrogate_core import InputError
from surrogate_core.data import WHOLE_NUMBERS, Observations, Recording, Window, are_whole, find_grid
from surrogate_core.families import Family, Group
from surrogate_core.fitting import USUAL_MIN_TAIL, Candidates, Cutoff, Fit, fit
from surrogate_core.inference import (
    Hypothesis,
    NullDistributions,
    Verdict,
    costs,
    direction_of,
    get_statistic,
    pvalues,
    simulate_nulls,
    testable,
    verdict_from,
)
from surrogate_core.runtime import Computation, Progress, part, root_seed

T = TypeVar("T")

Case = tuple[str, str]
"""The names of a family and of a method."""

ASK_ABOVE_SECONDS = 30.0
"""Work that is expected to take longer waits for a button."""

_FEW = 0.1
"""A family that cannot give more than this share of the values is not offered."""
_SEARCHING, _DRAWING, _JUDGING = "Finding the cutoff", "Drawing surrogates", "Counting surrogates"

# One pass over the surrogates gives all statistics of a group.
_COMPUTED_TOGETHER = (
    ("mean", "variance", "cv", "skewness", "kurtosis"),
    ("log_skewness", "log_kurtosis"),
    ("kuiper", "anderson_darling", "cramer_von_mises", "zhang_k", "zhang_a", "zhang_c"),
)

# Single families' results, from which a job for another choice of families takes what it can.
_pieces = Cache(server.CACHE_ENTRIES, server.CACHE_BYTES // 2)


@dataclass(frozen=True)
class Question:
    """The data, the settings and the cutoff in force. Unlike `state`, a job may use it."""

    sample: Observations
    settings: Settings
    xmin: float | Cutoff | None
    """None is all the values. Given a `Cutoff`, a test allows for its search."""
    visitor: uuid.UUID

    @property
    def tail_key(self) -> Hashable:
        """All that the tail depends on, for the key of a job."""
        return self.sample.digest, self.xmin, self.settings.xmax, self.settings.resolution

    @property
    def cutoff(self) -> float | None:
        return self.xmin.xmin if isinstance(self.xmin, Cutoff) else self.xmin

    @property
    def cases(self) -> list[Case]:
        return [(name, way) for name in self.settings.families for way in self.settings.methods]

    def fit(self, name: str) -> Fit:
        chosen = self.settings
        family = chosen.family(name)
        key = self.visitor, self.tail_key, family
        fitted: Fit | None = _pieces.get(key)
        if fitted is None:
            fitted = fit(
                self.sample, family, self.xmin, xmax=chosen.xmax, resolution=chosen.resolution
            )
            _pieces.put(key, fitted)
        return fitted

    def hypothesis(self, name: str) -> Hypothesis:
        chosen = self.settings
        return Hypothesis.about(
            self.sample, chosen.family(name), self.xmin, chosen.xmax, chosen.resolution
        )

    def nulls_key(self, case: Case) -> Hashable:
        chosen = self.settings
        how = chosen.family(case[0]), chosen.scheme(case[1]), chosen.n_surrogates, chosen.seed
        return self.visitor, self.tail_key, how

    def seconds(self, case: Case) -> float:
        """Roughly how long one family's surrogates take."""
        values, counts = self.sample.tally
        below = 0 if self.cutoff is None else int(np.searchsorted(values, self.cutoff))
        n = max(int(counts[below:].sum()), 1)
        return costs.seconds_for_tests(
            self.settings.family(case[0]),
            self.settings.scheme(case[1]),
            n,
            self.settings.n_surrogates,
            bounded=self.settings.xmax is not None,
            cut=self.xmin is not None,
            searched_values=below + n if isinstance(self.xmin, Cutoff) else 0,
            intervals=self.sample.intervals is not None,
        )


def offered_families(sample: Observations) -> list[str]:
    """Those that could give nearly all the values in play, in the order of their groups."""
    chosen, (values, counts) = state.settings(), sample.tally
    low = chosen.xmin if isinstance(chosen.xmin, float) else -np.inf
    in_play = (values >= low) & (values <= (np.inf if chosen.xmax is None else chosen.xmax))
    values, before = values[in_play], np.append(0, np.cumsum(counts[in_play]))
    whole = has_every_whole_number(sample)

    def suits(family: Family) -> bool:
        # A value on the start, as 0 often is, does not count against a family: it can be left out.
        start = family.natural_start if chosen.xmin is None else family.support[0]
        below = before[np.searchsorted(values, min(start, 0) if family.whole_numbers else start)]
        above = before[-1] - before[np.searchsorted(values, family.support[1], side="right")]
        if chosen.xmin == "auto" and before[-1] - below >= USUAL_MIN_TAIL:
            below = 0
        return (whole or not family.whole_numbers) and below + above <= _FEW * before[-1]

    kinds = map(chosen.kind, chosen.names)
    return [family.name for family in kinds if family.words.group is Group.OWN or suits(family)]


def has_every_whole_number(sample: Observations) -> bool:
    """Whole-number families would be ruled out by the gaps of any coarser grid."""
    grid, values = find_grid(sample), sample.seen_tally[0]
    if isinstance(grid, Recording):
        if grid.binned:  # Only edges such as 9.5 leave no doubt which whole numbers a bin holds.
            return all(edge % 1 == 0.5 or edge in (0, -np.inf) for edge in grid.bin_edges[:-1])
        grid = grid.rounding
    whole = values.size > 0 and are_whole(values) if grid is None else grid == WHOLE_NUMBERS
    return whole and state.settings().resolution in ("auto", 0, 1)


def search(
    sample: Observations, chosen: Settings, name: str, visitor: uuid.UUID
) -> Computation[Cutoff]:
    """The best cutoff under one family."""
    key = visitor, search_key(sample, chosen, name)
    found: Cutoff | None = _pieces.get(key)
    if found is None:
        found = yield from candidates(sample, chosen, name).best()
        _pieces.put(key, found)
    return found


def candidates(sample: Observations, chosen: Settings, name: str) -> Candidates:
    family = chosen.family(name)
    return Candidates.of(sample, family, chosen.min_tail, chosen.xmax, chosen.resolution)


def search_key(sample: Observations, chosen: Settings, name: str) -> Hashable:
    return sample.digest, chosen.family(name), chosen.min_tail, chosen.xmax, chosen.resolution


def visitor_name() -> uuid.UUID:
    """Keeps one visitor's cached results apart from another's, except those on an example."""
    if state.require_dataset().example is not None:
        return sharing.EVERYONE
    return state.visitor()


def question() -> Question | None:
    """None while the first answer or the automatic cutoff is being searched for."""
    if not identification.settings_are_ready():
        return None
    sample, chosen, visitor = state.require_dataset().sample, state.settings(), visitor_name()
    if chosen.xmin != "auto":
        return Question(sample, possible_defaults(), chosen.xmin, visitor)
    name = chosen.xmin_family
    key = search_key(sample, chosen, name)
    found = jobs.result(_SEARCHING, key, lambda: search(sample, chosen, name, visitor))
    if found is None:
        return None
    state.note_cutoff(found.stated)
    return Question(sample, possible_defaults(), found, visitor)


def possible_defaults() -> Settings:
    """The settings, with just those of the default statistics that the values can have now."""
    chosen, data, xmin = state.settings(), state.dataset(), state.cutoff()
    unknown = chosen.xmin == "auto" and xmin is None
    if data is None or unknown or state.wanted_statistics() != Settings.statistics:
        return chosen
    least = data.sample.tally[0][0] if xmin is None else xmin
    edge = Window(np.array([least]), np.ones(1), least, np.inf, None)
    possible = tuple(name for name in Settings.statistics if not get_statistic(name).obstacle(edge))
    zero_is_absent = least == 0 and 0 not in data.sample.tally[0]
    return state.narrow_statistics(Settings.statistics if zero_is_absent else possible)


def family_fit(name: str) -> Fit | None:
    """One family's fit above the shared cutoff. If there is none, the reason is drawn."""
    asked = question()
    if asked is None:
        return None
    family = asked.settings.family(name)
    kind = asked.settings.kind(name)
    title = (
        "Fitting your family" if kind.words.group is Group.OWN else f"Fitting the {kind.in_prose}"
    )
    return jobs.computed(title, (asked.tail_key, family), lambda: asked.fit(name))


def fits(asked: Question) -> dict[str, Fit | str] | None:
    """Each chosen family's fit, or the reason why it has none."""
    names = asked.settings.families

    def work() -> Computation[dict[str, Fit | str]]:
        found: dict[str, Fit | str] = {}
        for name in names:
            yield Progress(len(found) / len(names))
            try:
                found[name] = fitted = asked.fit(name)
                _ = fitted.standard_errors  # The fit keeps them, so that no page waits for them.
            except InputError as error:
                found[name] = str(error)
        return found

    return jobs.result("Fitting", (asked.tail_key, tuple(map(asked.settings.family, names))), work)


def verdicts() -> dict[Case, Verdict | str] | None:
    """For each chosen family and method, the verdict or the reason why there is none.

    Too few surrogates for the level raise `InputError` before any work.
    """
    check_level(state.settings())
    asked = question()
    if asked is None:
        return None
    seconds = sum(asked.seconds(case) for case in asked.cases if _missing(asked, case))
    drawn = result_or_offer(_DRAWING, _drawing_key(asked), lambda: _draw_all(asked), seconds)
    if drawn is None:
        if seconds > ASK_ABOVE_SECONDS:
            st.caption(_how_to_hasten(asked))
        return None
    return jobs.computed(
        _JUDGING, verdicts_key(asked), lambda: _verdicts_from(drawn, asked.settings)
    )


def result_or_offer(
    title: str,
    key: Hashable,
    work: Callable[[], Computation[T]],
    seconds: float,
    label: str = "Start",
    ask_above: float = ASK_ABOVE_SECONDS,
) -> T | None:
    """A job that starts by itself if it is short, and otherwise waits for a button."""
    if seconds > ask_above:
        return jobs.result_on_request(title, key, work, seconds=seconds, label=label)
    return jobs.result(title, key, work, seconds=seconds)


def verdicts_key(asked: Question) -> Hashable:
    return _drawing_key(asked), asked.settings.alternative, asked.settings.alpha


def check_level(chosen: Settings) -> None:
    sides = [direction_of(get_statistic(name), chosen.alternative) for name in chosen.statistics]
    pvalues.check_level_is_reachable(chosen.n_surrogates, chosen.alpha, sides)


def draw_nulls(
    asked: Question, case: Case, for_a_verdict: bool = True
) -> Computation[NullDistributions]:
    """The chosen statistics of one family's surrogates, computing only those not yet known.

    An estimate shares a verdict's surrogates, unless those are drawn from another fit.
    """
    chosen, key = asked.settings, asked.nulls_key(case)
    how = chosen.scheme(case[1])
    apart = not for_a_verdict and testable(fitted := asked.fit(case[0]), how) is not fitted
    key = (key, "estimate") if apart else key
    earlier: NullDistributions | None = _pieces.get(key)
    missing = _not_in(earlier, chosen.statistics)
    if earlier is not None and not missing:
        return earlier
    for group in _COMPUTED_TOGETHER:
        if any(name in missing for name in group):
            missing += [name for name in group if name not in missing]
    statistics = [get_statistic(name) for name in missing]
    hypothesis = replace(asked.hypothesis(case[0]), for_a_verdict=not apart)
    nulls = yield from simulate_nulls(
        hypothesis, statistics, how, chosen.n_surrogates, root_seed(chosen.seed), profiles=True
    )
    nulls = nulls if earlier is None else earlier.joined(nulls)
    _pieces.put(key, nulls)
    return nulls


def _how_to_hasten(asked: Question) -> str:
    """Names a setting of the chain if that is what takes most of the time."""

    def seconds(**changes: Any) -> float:
        other = replace(asked, settings=replace(asked.settings, **changes))
        return sum(map(other.seconds, asked.cases))

    if seconds(transitions=None) < seconds() / 2:
        return (
            f"The test is slow because Transitions is set to {asked.settings.transitions:,}. "
            "Empty that box, on the Test page, to get the automatic number."
        )
    if seconds(sampler="fast") < seconds() / 2:
        return "The test is slow because of its Sampler. Choose “Fast”, on the Test page."
    quicker = "a typed cutoff" if isinstance(asked.xmin, Cutoff) else "a higher cutoff"
    quicker = "a cutoff" if asked.xmin is None else quicker
    return f"The test is quicker with fewer surrogates or families, or {quicker}."


def _drawing_key(asked: Question) -> Hashable:
    return tuple(map(asked.nulls_key, asked.cases)), asked.settings.statistics


def _missing(asked: Question, case: Case) -> list[str]:
    return _not_in(_pieces.get(asked.nulls_key(case)), asked.settings.statistics)


def _not_in(nulls: NullDistributions | None, names: tuple[str, ...]) -> list[str]:
    known = set() if nulls is None else {*nulls.values, *nulls.skipped}
    return [name for name in names if name not in known]


def _draw_all(asked: Question) -> Computation[dict[Case, NullDistributions | str]]:
    shares = [asked.seconds(case) if _missing(asked, case) else 1e-9 for case in asked.cases]
    ends = np.cumsum([0, *shares]) / sum(shares)
    drawn: dict[Case, NullDistributions | str] = {}
    for case, start, end in zip(asked.cases, ends, ends[1:], strict=False):
        try:
            drawn[case] = yield from part(draw_nulls(asked, case), start, end)
        except InputError as error:
            drawn[case] = str(error)
    return drawn


def _verdicts_from(
    drawn: dict[Case, NullDistributions | str], chosen: Settings
) -> dict[Case, Verdict | str]:
    return {
        case: nulls
        if isinstance(nulls, str)
        else verdict_from(nulls, chosen.statistics, chosen.alternative, chosen.alpha)
        for case, nulls in drawn.items()
    }
