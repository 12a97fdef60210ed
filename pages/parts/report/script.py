"""A Python script that repeats the analysis, and the table of data that it reads."""

import numpy as np
import pandas as pd

from pages.session.analysis import Analysis
from pages.session.own_families import SCIPY_PREFIX, from_formula
from pages.session.settings import Settings
from surrogate_core import __version__
from surrogate_core.data import CHANGES, Observations, applied
from surrogate_core.views import table_of_bins

DATA_NAME = "data"
_ARGUMENTS = {"transform": "changes"}

_READ_VALUES = 'x = np.loadtxt("{name}.csv", skiprows=1, encoding="utf-8")'
_READ_TABLE = 'np.loadtxt("{name}.csv", delimiter=",", skiprows=1, ndmin=2, encoding="utf-8").T'
_READ_COUNTS = f"values, counts = {_READ_TABLE}\nx = sc.counted(values, counts)"
_READ_BINS = f"low, high, counts = {_READ_TABLE}\nx = sc.binned([*low, high[-1]], counts)"
_CENSORED = "x = scipy.stats.CensoredData.interval_censored(low, high)"
_READ_CENSORED = f"low, high = {_READ_TABLE}\n{_CENSORED}"
_READ_CENSORED_COUNTS = f"""\
low, high, counts = {_READ_TABLE}
low, high = np.repeat([low, high], counts.astype(int), axis=1)
{_CENSORED}"""
_READ_DATED = """\
dates, values = np.loadtxt("{name}.csv", str, delimiter=",", skiprows=1, quotechar='"', ndmin=2).T
x = sc.data.Observations(values.astype(float), times=dates)"""
_READ_WEIGHTED = f"""\
low, high, weights = {_READ_TABLE}
x = sc.weighted(sc.data.censored(low, high), weights)"""

_SCRIPT = '''\
"""Repeats an analysis made with Surrogate Lab {version}. Run it beside {name}.csv."""

import numpy as np
{scipy}
import surrogate_core as sc

{read}
tail = dict(xmax={s.xmax!r}, resolution={s.resolution!r}, dependence={s.dependence!r})
{cutoff}
families = [{families}]
how = dict(
    alternative={s.alternative!r},
    n_surrogates={s.n_surrogates},
    sampler={s.sampler!r},
    transitions={s.transitions},
    rng={s.seed},
    **tail,
)

for family in families:
    try:
        fit = sc.fit(x, family, xmin, **tail)
    except sc.InputError as error:
        print(f"{{family.title}}: {{error}}")
        continue
    print(f"{{family.title}}: xmin = {{fit.xmin}}, n = {{fit.n}}, {{fit.params}}")
    print(f"  standard errors: {{fit.standard_errors}}")
    for method in {methods!r}:
        tests = []
        for statistic in {statistics!r}:
            try:
                test = sc.surrogate_test(x, family, xmin, statistic, method=method, **how)
                tests.append(test)
                result = f"p = {{test.pvalue}}" if test.informative else "cannot tell"
                if test.tested_from != test.xmin:
                    statistic += f" from {{test.tested_from}}"
            except sc.InputError as error:
                result = error
            print(f"  {{method}}, {{statistic}}: {{result}}")
        if any(test.informative for test in tests):
            print(f"  {{method}}, all together: p = {{sc.combined_pvalue(tests)}}")
'''


def script(data: Analysis) -> str:
    """It holds only checked settings. Users' text is in a literal, or in a comment of one line."""
    sample, chosen, steps = starting_values(data), data.settings, _steps(data)
    cutoff, used = f"xmin = {chosen.xmin!r}", (*chosen.families, chosen.xmin_family)
    if chosen.xmin == "auto":
        searcher = _family(chosen, chosen.xmin_family)
        cutoff = (
            "# Given a search's result, and not a number, a test allows for the search.\n"
            f"xmin = sc.select_xmin(x, {searcher}, min_tail={chosen.min_tail}, **tail)"
        )
    done = applied([*data.loaded.findings, *data.treatments])
    done = [each for each in done if not any(steps.keys() & c.changes for c in each.choices)]
    said = ("".join(c if c.isprintable() else " " for c in each.brief) for each in done)
    read = "".join(f"# Already done to the data in the file: {each}\n" for each in said)
    read += _reading(sample).format(name=DATA_NAME)
    if steps:
        given = ", ".join(f"{_ARGUMENTS.get(name, name)}={to!r}" for name, to in steps.items())
        read += f"\nx = sc.data.derived(sc.data.as_sample(x), {given}).sample"
    needs_scipy = _CENSORED in read or any(name.startswith(SCIPY_PREFIX) for name in used)
    return _SCRIPT.format(
        version=__version__,
        name=DATA_NAME,
        read=read,
        scipy="import scipy.stats\n" * needs_scipy,
        s=chosen,
        cutoff=cutoff,
        families=", ".join(_family(chosen, name) for name in chosen.families),
        methods=list(chosen.methods),
        statistics=list(chosen.statistics),
    )


def starting_values(data: Analysis) -> Observations:
    """The values that the script reads."""
    series = data.selection.series if data.selection else None
    return series if series and _steps(data) else data.sample


def _steps(data: Analysis) -> dict[str, object]:
    """The recipe's steps that the script takes itself, which it can if nothing follows them."""
    recipe = data.recipe
    if not data.selection or data.treatments or recipe.positive_only:
        return {}
    changes = recipe.transform if recipe.transform in CHANGES else None
    steps = {"transform": changes, "negate": recipe.negate, "extremes": recipe.extremes}
    return {name: step for name, step in steps.items() if step}


def data_table(sample: Observations) -> pd.DataFrame:
    low, high = sample.bounds
    if sample.is_weighted:
        return pd.DataFrame({"low": low, "high": high, "weight": sample.weights})
    if sample.times is not None and not sample.intervals:
        return pd.DataFrame({"date": np.datetime_as_string(sample.times, "auto"), "value": low})
    if bins := table_of_bins(sample):
        ends = {"low": bins.edges[:-1], "high": bins.edges[1:]}
        return pd.DataFrame({**ends, "count": bins.counts.astype(int)})
    values = {"low": low, "high": high} if sample.intervals else {"value": sample.values}
    counts = {} if sample.counts is None else {"count": sample.counts}
    return pd.DataFrame({**values, **counts})


def _reading(sample: Observations) -> str:
    if sample.is_weighted:
        return _READ_WEIGHTED
    if sample.times is not None and not sample.intervals:
        return _READ_DATED
    if sample.intervals is None:
        return _READ_VALUES if sample.counts is None else _READ_COUNTS
    if sample.intervals.binned:
        return _READ_BINS
    return _READ_CENSORED if sample.counts is None else _READ_CENSORED_COUNTS


def _family(chosen: Settings, name: str) -> str:
    known = chosen.family(name).known
    given = "".join(f", {key}={value!r}" for key, value in known.items())
    if name.startswith(SCIPY_PREFIX):
        return f"sc.family(scipy.stats.{name.removeprefix(SCIPY_PREFIX)}{given})"
    for formula in chosen.formulas:
        if from_formula(formula).name == name:
            text, start, low, high = formula
            ends = f"({'-np.inf' if low is None else low}, {'np.inf' if high is None else high})"
            own = f"sc.formula_family({text!r}, {dict(start)!r}, {ends})"
            # A parameter may be called lambda, which is no keyword argument.
            return f"sc.family({own}, **{known!r})" if known else own
    return f"sc.family({name!r}{given})"
