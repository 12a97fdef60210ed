"""A fit as text for another tool, run in that tool."""

import os
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
from python_calamine import CalamineWorkbook
from scipy import stats

import surrogate_core as sc
from surrogate_core.families import FAMILIES

COMPOSED = [
    "mixture(gaussian, gaussian)",
    "mixture(lognormal, gamma)",
    "mixture(poisson, poisson)",
    "with_mass(gamma, 0)",
    "with_mass(gaussian, 0)",
    "with_mass(stretched(beta, 0, 100), 0, 100)",
    "with_mass(negative_binomial, 0)",
    "with_mass(mixture(lognormal, lognormal), 0)",
    "shifted(lognormal)",
    "mirrored(gev)",
    "mirrored(gamma)",
    "binomial(trials=12)",
    "beta_binomial(trials=12)",
]
OWN = {"formula": sc.formula_family("exp(-a*x^3)", support=(0, np.inf))}
OWN["scipy"] = sc.family(stats.nakagami, loc=0)
CASES = [(name, cut) for name in [*FAMILIES, *COMPOSED, *OWN] for cut in ("none", "below", "both")]
SHARES = np.array([0.013, 0.21, 0.5, 0.83, 0.993])


@cache
def fitted(name, cut):
    family = OWN.get(name) or sc.family(name)
    x = family.example(400, rng=1)
    low, high = np.quantile(x, [0.4, 0.95], method="nearest")
    return sc.fit(x, family, None if cut == "none" else low, xmax=high if cut == "both" else None)


def probes(fit):
    """Values inside the range, and one beyond each end of the data."""
    x = fit.window.values
    return np.r_[np.round(fit.distribution.ppf(SHARES), 9), x[0] - 1, x[-1] + 1]


def check(fit, text, below, percentiles):
    member = fit.distribution
    expected = member.cdf(probes(fit) + 0.5 * fit.family.whole_numbers)
    if "looked up in a table" not in text:
        assert below == pytest.approx(expected, rel=1e-6, abs=1e-8)
        assert percentiles == pytest.approx(member.ppf(SHARES), rel=1e-6, abs=1e-8)
        return
    stated = float(text.split("are within ")[1].split()[0])
    assert stated < 0.003
    assert below == pytest.approx(expected, abs=stated)
    lowest, highest = (member.ppf(SHARES + way * stated) for way in (-1, 1))
    assert (lowest - 1e-9 <= percentiles).all()
    assert (percentiles <= highest + 1e-9).all()


@pytest.mark.parametrize(("name", "cut"), CASES)
def test_in_scipy(name, cut):
    fit, names = fitted(name, cut), {}
    exec(text := fit.as_code("scipy"), names)
    theirs = names["distribution"]
    check(fit, text, theirs.cdf(probes(fit)), theirs.ppf(SHARES))
    draws = theirs.rvs(20, random_state=1)
    assert ((draws >= fit.distribution.xmin) & (draws <= fit.distribution.xmax)).all()


def test_a_cut_family_is_not_exported_as_the_plain_one():
    fit, names = fitted("weibull", "below"), {}
    exec(fit.as_code("scipy"), names)
    plain = stats.weibull_min(fit.params["shape"], scale=fit.params["scale"])
    assert names["distribution"].mean() == pytest.approx(fit.distribution.mean, rel=1e-5)
    assert plain.mean() < 0.8 * fit.distribution.mean


@pytest.mark.parametrize("tool", ["scipy", "r", "excel"])
def test_no_word_of_a_formula_reaches_the_text(tool):
    family = sc.formula_family("exp(-zebra*x^2)", support=(0, np.inf))
    assert "zebra" not in sc.fit(family.example(100, rng=1), family).as_code(tool)


def test_an_unknown_tool_is_named():
    with pytest.raises(sc.InputError, match="excel"):
        fitted("gamma", "none").as_code("matlab")


def program(name):
    if shutil.which(name) is None:
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{name} is needed")
    return name


@pytest.mark.slow
def test_in_r(tmp_path):
    lines = ["options(warn=2)"]
    for case in CASES:
        x, p = (", ".join(map(repr, each.tolist())) for each in (probes(fitted(*case)), SHARES))
        calls = f"share_below(c({x})), percentile(c({p})), draw(2)"
        lines += [fitted(*case).as_code("r"), f'cat(sprintf("%.15g", c({calls})), "\\n")']
    (script := tmp_path / "fits.R").write_text("\n".join(lines), "utf-8")
    run = subprocess.run([program("Rscript"), script], capture_output=True, text=True, check=False)
    assert run.returncode == 0, (CASES[len(run.stdout.splitlines())], run.stderr)
    for case, line in zip(CASES, run.stdout.splitlines(), strict=True):
        print(case)
        found = np.array(line.split(), float)
        check(fitted(*case), fitted(*case).as_code("r"), found[:7], found[7:12])
        assert np.isfinite(found[12:]).all()


@pytest.mark.slow
def test_in_a_spreadsheet(tmp_path):
    """The cells as they are pasted, and beside them the two formulas for each probe."""
    for place, case in enumerate(CASES):
        rows = [line.split("\t") for line in fitted(*case).as_code("excel").splitlines()]
        below, at = rows[1][1], rows[3][1]
        rows[0] += [below.replace("B1", f"({x!r})") for x in probes(fitted(*case)).tolist()]
        rows[0] += [at.replace("B3", repr(p)) for p in SHARES.tolist()]
        (tmp_path / f"{place}.csv").write_text("\n".join(map("\t".join, rows)), "utf-8")
    subprocess.run(
        [
            *(program("soffice"), f"-env:UserInstallation={(tmp_path / 'user').as_uri()}"),
            *("--headless", "--infilter=CSV:9,,76,1,,1033,false,false,false,false,false,-1,true"),
            *("--convert-to", "xlsx", "--outdir", tmp_path, *sorted(tmp_path.glob("*.csv"))),
        ],
        capture_output=True,
        check=True,
    )
    for place, case in enumerate(CASES):
        print(case)
        rows = (
            CalamineWorkbook.from_path(tmp_path / f"{place}.xlsx").get_sheet_by_index(0).to_python()
        )
        found = np.array(rows[0][2:14], float)
        check(fitted(*case), fitted(*case).as_code("excel"), found[:7], found[7:])
        assert np.isfinite([float(rows[row][1]) for row in (1, 3, 5)]).all()
