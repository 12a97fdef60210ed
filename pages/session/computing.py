"""From the visitor's analysis to its values, first answer, cutoff, fits and verdicts, all cached.

While its work goes on, each function for a page draws progress and ends the page; see `jobs`.
"""

import uuid
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from pages.session import jobs, server, sharing, state
from pages.session.analysis import Analysis
from pages.session.cache import Cache
from pages.session.series import Grouping, Split
from pages.session.settings import Settings
from surrogate_core import InputError
from surrogate_core.data import (
    FEWEST_VALUES,
    WHOLE_NUMBERS,
    Choice,
    Finding,
    Observations,
    Recording,
    Rounding,
    allowances,
    are_whole,
    find_grid,
    findings_of_order,
    is_dependent,
    rounding_of,
)
from surrogate_core.families import Family, Group
from surrogate_core.fitting import USUAL_MIN_TAIL, Candidates, Cutoff, Fit, allowing_for_ties, fit
from surrogate_core.inference import (
    DEFAULT_STATISTIC,
    Hypothesis,
    Identification,
    Interval,
    NullDistributions,
    Row,
    Uncertainty,
    Verdict,
    candidate_cutoffs,
    costs,
    direction_of,
    get_statistic,
    identification,
    possible_values,
    pvalues,
    simulate_nulls,
    testable,
    verdict_from,
)
from surrogate_core.runtime import Computation, part, root_seed

T = TypeVar("T")

Case = tuple[str, str]
"""The names of a family and of a method."""

Parameters = dict[str, dict[str, Interval] | str]
"""By family: the interval of each fitted parameter, or the reason why there are none."""

_MOST_SUGGESTED = 3
_FEW = 0.1
"""A family that cannot give more than this share of the values is not offered."""
_IDENTIFYING = "Trying each family"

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
    """An analysis with the cutoff in force, for a job. A page may vary its settings."""

    data: Analysis
    settings: Settings
    xmin: float | Cutoff | None
    """None is all the values. Given a `Cutoff`, a test allows for its search."""
    visitor: uuid.UUID

    @classmethod
    def of(cls, data: Analysis, xmin: float | Cutoff | None) -> "Question":
        """One visitor's cached results stay apart from another's, except those on an example."""
        return cls(data, data.settings, xmin, sharing.EVERYONE if data.example else state.visitor())

    def varied(self, xmin: float | Cutoff | None, **changes: Any) -> "Question":
        return replace(self, xmin=xmin, settings=self.settings.changed(changes))

    @property
    def sample(self) -> Observations:
        return self.data.sample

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
            # Such a family can come with a link or a saved file.
            if family.whole_numbers and not _has_every_whole_number(self.sample, chosen):
                raise InputError(
                    f"The {family.in_prose} expects every whole number, but these values are "
                    "rounded more coarsely, so the gaps alone would count against it. Choose a "
                    "continuous family."
                )
            _pieces.put(key, fitted)
        return fitted

    def candidates(self, name: str) -> Candidates:
        chosen = self.settings
        how = chosen.min_tail, chosen.xmax, chosen.resolution
        return Candidates.of(self.sample, chosen.family(name), *how)

    def search_key(self, name: str) -> Hashable:
        chosen = self.settings
        how = chosen.min_tail, chosen.xmax, chosen.resolution
        return self.visitor, self.sample.digest, chosen.family(name), how

    def search(self, name: str) -> Computation[Cutoff]:
        """Find the best cutoff under one family."""
        found: Cutoff | None = _pieces.get(self.search_key(name))
        if found is None:
            found = yield from self.candidates(name).best()
            _pieces.put(self.search_key(name), found)
        return found

    def uncertainty(self, fitted: Fit) -> Computation[Uncertainty]:
        """One of the candidate cutoffs that the Data page tests counts as chosen from the data."""
        chosen, possible = self.settings, possible_values(self.data.variable)
        climbed = isinstance(self.xmin, float) and self.xmin in candidate_cutoffs(
            self.sample, fitted.family, chosen.xmax, chosen.resolution, FEWEST_VALUES
        )
        how = chosen.xmax, chosen.resolution, chosen.seed
        return Uncertainty.of(self.sample, fitted, *how, climbed, possible)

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


def offered_families() -> list[str]:
    """Those that could give nearly all the values in play, in the order of their groups."""
    sample = state.analysis().sample
    chosen, (values, counts) = state.settings(), sample.tally
    low = chosen.xmin if isinstance(chosen.xmin, float) else -np.inf
    in_play = (values >= low) & (values <= (np.inf if chosen.xmax is None else chosen.xmax))
    values, before = values[in_play], np.append(0, np.cumsum(counts[in_play]))
    whole = _has_every_whole_number(sample, chosen)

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


def _has_every_whole_number(sample: Observations, chosen: Settings) -> bool:
    """Whole-number families would be ruled out by the gaps of any coarser grid."""
    grid, values = find_grid(sample), sample.seen_tally[0]
    if isinstance(grid, Recording):
        if grid.binned:  # Only edges such as 9.5 leave no doubt which whole numbers a bin holds.
            return all(edge % 1 == 0.5 or edge in (0, -np.inf) for edge in grid.bin_edges[:-1])
        grid = grid.rounding
    whole = values.size > 0 and are_whole(values) if grid is None else grid == WHOLE_NUMBERS
    return whole and chosen.resolution in ("auto", 0, 1)


def finish_reading() -> InputError | None:
    """Get the values of the analysis. Return the error, or the question, that stands in the way."""
    while True:
        now = state.analysis()
        if now.content is None and now.source.file is not None:
            step: Any = outcome("Reading the file", (now.source.token, now.options), now.parse)
            take: Callable[[Any], Analysis] = now.with_content
        elif now.values is None and now.name:
            step, take = (
                outcome("Preparing the values", now.reading_key, now.select),
                now.with_values,
            )
        else:
            return None
        if isinstance(step, InputError):
            return step
        state.put(take(step))


def outcome(title: str, key: Hashable, work: Callable[[], T]) -> T | InputError:
    """Like `jobs.computed`, for work whose error the page wants to deal with itself."""

    def caught() -> T | InputError:
        try:
            return work()
        except InputError as error:
            # Its traceback and its cause would keep the whole file alive in the cache.
            error.__cause__ = error.__context__ = None
            return error.with_traceback(None)

    return jobs.computed(title, key, caught)


def findings() -> list[Finding]:
    """Return all that was noticed about the values, and all that was done to them."""
    data = state.analysis()
    x, resolution = data.sample, data.chosen.resolution or "auto"
    allowed = jobs.computed(
        "Looking for piles and heaps", (x.digest, resolution), lambda: allowances(x, resolution)
    )
    if data.chosen.resolution == 0 and (allowed or rounding()):
        # The question is whether the ties decide a verdict. A new search would test other values.
        keep = {"xmin": data.cutoff} if data.found_cutoff is not None else {}
        label = "Allow for piles and heaps" if allowed else "Allow for rounding"
        allow = Choice(label, {"resolution": "auto", **keep})
        told = "The values were taken as exact, with no allowance for rounding, piles or heaps."
        allowed = (Finding("applied", told, "values taken as exact", (allow,)),)
    return [*data.loaded.findings, *data.treatments, *allowed, *_of_the_order(data)]


def _of_the_order(data: Analysis) -> tuple[Finding, ...]:
    """Return what the order shows or, if that is being ignored, the way back."""
    ignored = data.chosen.dependence == "ignore"
    x = data.loaded.sample if ignored else data.sample
    found = jobs.computed("Looking at the order", x.digest, lambda: findings_of_order(x))
    if found and ignored:
        told = "The values were taken as independent, although neighbours resemble each other."
        redo = Choice("Allow for the order", {"dependence": "auto"})
        return (Finding("applied", told, "order ignored", (redo,)),)
    if data.table is None or data.one_series or data.recipe.transform:  # No recipe takes changes.
        return tuple(replace(each, choices=each.choices[-1:]) for each in found)
    return found


def rounding() -> Rounding | None:
    """Return the rounding that the values show, whatever the visitor has said of it."""
    x = state.analysis().sample
    return jobs.computed("Looking for rounding", x.digest, lambda: [rounding_of(find_grid(x))])[0]


def split(page: str, by: Grouping) -> Split:
    """Return a page's series. The analysis notes the grouping, so that they are saved with it."""
    data = state.analysis()
    if data.groupings.get(page) != by:
        state.change(groupings={**data.groupings, page: by})

    def work() -> Split:
        found = data.split(page, by)
        _ = found.digest  # Hash in the job, not while the page waits.
        return found

    others = tuple(left.recipe for left in data.put_away.values())
    key = data.reading_key, by, others, isinstance(by, int) and data.sample.digest
    found = outcome(f"Splitting the table for {page}", key, work)
    if isinstance(found, InputError):
        raise InputError(str(found))
    return found


def first_answer(
    every_row: bool = False, *, settings_shown: bool = True, of: Analysis | None = None
) -> Identification:
    """Return the first answer, from which new values take their settings.

    `every_row` adds each family's range, which takes several times as long. A page that has
    `settings_shown`, such as a cutoff or families, is run again once they are taken. `of` stands
    in for the visitor's analysis, and awaits no settings.
    """
    data, key = of or state.analysis(), first_answer_key(of)
    so_far: Identification | None = jobs.known(_IDENTIFYING, key) if every_row else None

    def work() -> Computation[Identification]:
        if so_far is not None:
            return so_far.with_every_row()
        return identification(data.variable, None, data.chosen.alpha, data.chosen.seed, every_row)

    found = jobs.result("Finding each family's range" if every_row else _IDENTIFYING, key, work)
    if data.awaits:
        row = found.described
        row = row if row is None or row.n else replace(row, first_tested=row.xmin)
        state.put(data.following(settings_for(found, row) if row else {}))
        if row and settings_shown:
            st.rerun()
    return found


def first_answer_key(of: Analysis | None = None) -> Hashable:
    chosen = (data := of or state.analysis()).chosen
    said = chosen.treat_as, chosen.low_bound, chosen.high_bound
    return data.sample.digest, chosen.alpha, chosen.resolution, chosen.seed, said


def settings_for(found: Identification, row: Row) -> dict[str, Any]:
    """The row's own test, beside the best of the families that pass from the same cutoff."""
    xmin, xmax = row.xmin if row.n else row.first_tested, found.variable.xmax_under(row.kind)
    passing = (each for each in found.known_rows if each.n and not each.turned_into)
    alike = [
        e.family for e in passing if (e.xmin, found.variable.xmax_under(e.kind)) == (xmin, xmax)
    ]
    families = list(dict.fromkeys([row.family, *alike]))[:_MOST_SUGGESTED]
    return {
        "xmin": xmin,
        "xmax": xmax,
        "families": families,
        "known": [entry for entry in state.settings().known if entry[0] not in families],
        "statistics": [DEFAULT_STATISTIC],
        "alternative": None,
        "methods": ["constrained"],
    }


def question() -> Question:
    """Wait for the first answer's settings, and for an automatic cutoff."""
    if state.analysis().awaits and state.analysis().sample.tally[0].size > 2:
        first_answer()
    data = state.analysis()
    if data.chosen.xmin != "auto":
        return Question.of(data, data.chosen.xmin)
    asked, name = Question.of(data, None), data.chosen.xmin_family
    found = jobs.result("Finding the cutoff", asked.search_key(name), lambda: asked.search(name))
    if data.found_cutoff is None:
        state.put(replace(data, found_cutoff=float(found.stated)))
    return Question.of(state.analysis(), found)


def fits(asked: Question, *names: str) -> dict[str, Fit | str]:
    """The fit of each of these families, or else the chosen ones, or the reason why it has none."""
    names = names or asked.settings.families

    def fitted(name: str) -> Fit:
        found = asked.fit(name)
        _ = found.standard_errors  # The fit keeps them, so that no page waits for them.
        return found

    return jobs.result(
        "Fitting",
        (asked.tail_key, tuple(map(asked.settings.family, names))),
        lambda: jobs.for_each(names, lambda name: jobs.at_once(lambda: fitted(name))),
    )


def parameter_intervals(asked: Question, fits: Sequence[Fit]) -> Parameters:
    by_name = {each.family.name: each for each in fits}

    def intervals(name: str) -> Computation[dict[str, Interval]]:
        found = yield from part(asked.uncertainty(by_name[name]), 0, 0)
        return {parameter: found.interval(parameter) for parameter in found.parameters}

    key = asked.tail_key, tuple(each.family for each in fits), asked.settings.seed
    return jobs.result("Finding intervals", key, lambda: jobs.for_each(list(by_name), intervals))


def verdicts(asked: Question) -> dict[Case, Verdict | str]:
    """For each chosen family and method, the verdict or the reason why there is none.

    Too few surrogates for the level raise `InputError` before any work.
    """
    chosen = asked.settings
    check_level(chosen)
    costs = [asked.seconds(case) if _missing(asked, case) else 1e-9 for case in asked.cases]
    drawn = jobs.result(
        "Drawing surrogates",
        _drawing_key(asked),
        lambda: jobs.for_each(asked.cases, lambda case: draw_nulls(asked, case), costs),
        sum(costs),
        advice=lambda: _how_to_hasten(asked),
    )

    def judged(nulls: NullDistributions | str) -> Verdict | str:
        how = chosen.statistics, chosen.alternative, chosen.alpha
        return nulls if isinstance(nulls, str) else verdict_from(nulls, *how)

    return jobs.computed(
        "Counting surrogates",
        verdicts_key(asked),
        lambda: {case: judged(nulls) for case, nulls in drawn.items()},
    )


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
    if chosen.family(case[0]).whole_numbers:
        asked.fit(case[0])  # Refuses values on a coarser grid.
    fitted = None if for_a_verdict else asked.fit(case[0])
    apart = fitted is not None and (
        is_dependent(asked.sample) or testable(allowing_for_ties(fitted), how) is not fitted
    )
    key = (key, "estimate") if apart else key
    earlier: NullDistributions | None = _pieces.get(key)
    missing = _not_in(earlier, chosen.statistics)
    if earlier is not None and not missing:
        return earlier
    for group in _COMPUTED_TOGETHER:
        if any(name in missing for name in group):
            missing += [name for name in group if name not in missing]
    statistics = [get_statistic(name) for name in missing]
    where = asked.xmin, chosen.xmax, chosen.resolution
    about = Hypothesis.about(asked.sample, chosen.family(case[0]), *where)
    hypothesis = replace(about, for_a_verdict=not apart)
    nulls = yield from simulate_nulls(
        hypothesis, statistics, how, chosen.n_surrogates, root_seed(chosen.seed), profiles=True
    )
    nulls = nulls if earlier is None else earlier.joined(nulls)
    _pieces.put(key, nulls)
    return nulls


def _how_to_hasten(asked: Question) -> str:
    """Names a setting of the chain if that is what takes most of the time."""

    def seconds(**changes: Any) -> float:
        return sum(map(asked.varied(asked.xmin, **changes).seconds, asked.cases))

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
