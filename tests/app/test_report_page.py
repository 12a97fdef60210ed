import re
import runpy
from dataclasses import replace

import numpy as np
import pytest

import surrogate_core as sc
from pages.datasets.examples import load_example
from pages.parts.report import findings, methods, script
from pages.parts.report.contents import report_html
from pages.session.own_families import from_formula
from pages.session.settings import Settings
from surrogate_core.data import Finding
from surrogate_core.data.sample import Observations
from surrogate_core.families import FAMILIES
from surrogate_core.inference.verdicts import Verdict
from surrogate_core.presentation.spreadsheet import csv_bytes
from tests.app.driver import open_page, source_of, text_of

EXACT = source_of(Observations(FAMILIES["lognormal"].example(300, 1)), "Draws")
COUNTS = source_of(Observations(*load_example("terrorism").values.sample.tally), "Counts")
UNUSUAL = {
    "xmin": 10,
    "xmax": 900,
    "families": ["weibull", "shifted_powerlaw", "discrete_powerlaw"],
    "known": [["weibull", "shape", 0.3]],
    "statistics": ["kuiper", "quantile:0.9"],
    "methods": ["constrained", "typical"],
    "alternative": "two-sided",
    "sampler": "paper",
    "transitions": 500,
    "n_surrogates": 49,
    "seed": 7,
}
FORMULA = ("x^(a-1) * exp(-lambda*x)", (("a", 1.0), ("lambda", 1.0)), 0.0, None)
OWN = {
    "formulas": [FORMULA],
    "families": [from_formula(FORMULA).name, "scipy:nakagami", "powerlaw"],
    "known": [[from_formula(FORMULA).name, "lambda", 0.5], ["scipy:nakagami", "loc", 0]],
    "xmin": None,
    "n_surrogates": 99,
}
_QUICK = {"xmin": None, "families": ["lognormal"], "statistics": ["ks"], "n_surrogates": 39}
_LIMITS = dict(
    zip(
        ("low_limit", "high_limit"),
        np.quantile(EXACT.values.sample.values, [0.1, 0.8]),
        strict=True,
    )
)
_EDGES = np.quantile(EXACT.values.sample.values, [0, 0.1, 0.3, 0.5, 0.6, 0.9]).tolist()
_SUMS = np.convolve(np.random.default_rng(1).normal(size=400), np.ones(4) / 4, "valid")
SERIES = source_of(Observations(np.exp(_SUMS)), "Series")
RECORDED = [
    (SERIES, _QUICK),
    (SERIES, _QUICK | {"dependence": "ignore"}),
    (EXACT, _QUICK | _LIMITS | {"thin": 2}),
    (EXACT, _QUICK | {"bin_edges": _EDGES, "thin": 2}),
    (EXACT, _QUICK | _LIMITS | {"bin_edges": _EDGES}),
    (COUNTS, _QUICK | {"xmin": 20, "high_limit": 100, "resolution": "down:1"}),
    (source_of(sc.binned([0, 1, 2, 4, 5, 9, np.inf], [4e4, 7e4, 5e4, 0, 1e4, 99]), "Bins"), _QUICK),
]


@pytest.fixture
def reported(monkeypatch):
    """Opens the Report page, and returns what the report would hold."""
    gather, gathered = findings.gather, []

    def recording(*arguments):
        gathered.append(gather(*arguments))
        return gathered[-1]

    def open_report(data, **settings):
        open_page("report", data, **settings)
        return gathered[-1]

    monkeypatch.setattr(findings, "gather", recording)
    return open_report


@pytest.mark.parametrize(
    ("data", "settings"),
    [(EXACT, {"min_tail": 80}), (COUNTS, UNUSUAL), (EXACT, OWN), *RECORDED],
)
@pytest.mark.slow
def test_the_script_prints_the_pages_numbers(
    data, settings, reported, tmp_path, monkeypatch, capsys
):
    found = reported(data, **settings)
    assert found.fits
    source = script.script(found.asked.data)
    (tmp_path / "analysis.py").write_text(source)
    (tmp_path / "data.csv").write_bytes(csv_bytes(script.data_table(found.asked.data.sample)))
    monkeypatch.chdir(tmp_path)
    runpy.run_path("analysis.py")
    printed = capsys.readouterr().out.splitlines()
    assert [re.sub(r" from \S+:", ":", line) for line in printed if ": p = " in line] == [
        f"  {method}, {name}: p = {result.pvalue}"
        for (_, method), verdict in found.verdicts.items()
        if isinstance(verdict, Verdict)
        for name, result in [*verdict.tests.items(), ("all together", verdict)]
    ]
    for fit in found.fits:
        assert f"{fit.family.title}: xmin = {fit.xmin}, n = {fit.n}, {fit.params}" in printed


def test_the_report_is_complete_and_users_text_stays_text(reported):
    attack = "</script><img src=x onerror=alert(1)> $body"
    found = reported(
        source_of(EXACT.values.sample, attack, attack, attack, (Finding("detail", attack),)),
        seed=4321,
    )
    html = report_html(found)
    assert "<img src=x" not in html
    body = html.partition("<main>")[2]
    assert body.count("&lt;/script&gt;&lt;img src=x") == 4
    assert body.count("Plotly.newPlot") == 5 + 2 * len(found.verdicts)
    for needed in ("4321", sc.__version__, "Eduardo G. Altmann", np.__version__, "Approximate: "):
        assert needed in body


@pytest.mark.slow
def test_each_setting_shows_in_the_report(reported):
    found = reported(COUNTS, n_surrogates=99)
    changes = UNUSUAL | {"resolution": 0, "xmin_family": "gaussian", "min_tail": 9, "alpha": 0.2}
    changes |= {"low_limit": 1, "high_limit": 9, "bin_edges": [1, 2], "thin": 3}
    changes |= {"dependence": "ignore"}
    changes |= {"treat_as": "counts", "low_bound": 0, "high_bound": 5000}
    changes |= {"families": ["weibull"], "formulas": [FORMULA]}
    assert set(changes) == set(Settings().as_dict())
    for name, value in changes.items():
        before = found.asked.settings.changed({"families": ["weibull"]} if name == "known" else {})
        lists = [
            methods.settings_list(replace(found, asked=replace(found.asked, settings=settings)))
            for settings in (before, before.changed({name: value}))
        ]
        assert lists[0] != lists[1], name


@pytest.mark.slow
def test_the_methods_paragraph_follows_the_settings(reported):
    searched = methods.paragraph(reported(EXACT))
    typed = methods.paragraph(reported(COUNTS, **UNUSUAL))
    assert "repeated on each surrogate" in searched and "treated as exact" in searched
    assert "repeated" not in typed and "rounded to whole numbers" in typed
    assert "xmax = 900" in typed and "500 transitions" in typed


def test_the_methods_paragraph_names_the_surrogates_that_were_drawn(reported, monkeypatch):
    asked = _QUICK | {"families": ["lognormal", "weibull"]}
    monkeypatch.setattr("surrogate_core.inference.schemes.general_chain", lambda *_: None)
    told = methods.paragraph(reported(EXACT, **asked))
    assert "tested the lognormal against 39 constrained" in told
    assert "tested the Weibull against 39 typical" in told and "too irregular" in told
    known = [["exponential", name, 1.0] for name in FAMILIES["exponential"].parameters]
    told = methods.paragraph(reported(EXACT, **asked | {"families": ["exponential"]}, known=known))
    assert "no parameter was fitted" in told and "constrained" not in told


def test_the_methods_paragraph_says_where_the_cutoff_came_from(reported):
    data = load_example("penguins")
    rows = reported(data, **_QUICK).first.rows
    row = next(row for row in rows if 0 < row.n < data.values.sample.size)
    asked = _QUICK | {"families": [row.family]}
    assert "came from the data" in methods.paragraph(reported(data, **asked | {"xmin": row.xmin}))
    assert "set by hand" in methods.paragraph(reported(data, **asked | {"xmin": 3333}))


@pytest.mark.parametrize("family", ["powerlaw", "gamma"])
def test_an_automatic_cutoff_that_is_then_typed_still_came_from_the_data(reported, family):
    asked = _QUICK | {"families": [family], "xmin_family": "powerlaw"}
    xmin = sc.select_xmin(EXACT.values.sample, "powerlaw").xmin
    told = methods.paragraph(reported(EXACT, **asked | {"xmin": xmin}))
    assert "came from the data: it minimises" in told and "fitted power law." in told


def test_the_report_gives_a_family_of_ones_own_in_full(reported):
    found = reported(EXACT, **OWN)
    assert "p(x) ∝ x^(a−1)·exp(−lambda·x) for x from 0 to ∞" in methods.paragraph(found)
    assert "all 300 values, with no cutoff" in methods.paragraph(found)
    assert "scipy.stats.nakagami(nu, loc, scale)" in report_html(found)


def test_work_can_be_saved_even_when_there_is_nothing_to_report():
    app = open_page("report", EXACT, xmin=1e9)
    assert "nothing to report" in text_of(app)
    assert "Save analysis" in [button.label for button in app.get("download_button")]
