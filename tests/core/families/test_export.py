"""A fit as text for another tool, run in that tool."""

import io
import os
import shutil
import subprocess
from functools import cache

import numpy as np
import openpyxl
import pytest
from scipy import integrate, special, stats

import surrogate_core as sc
from surrogate_core.families import FAMILIES
from surrogate_core.presentation.spreadsheet import workbook_bytes
from surrogate_core.views import AllValues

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
    fit = fitted(name, cut)
    theirs = in_scipy(text := fit.as_code("scipy"))
    check(fit, text, theirs.cdf(probes(fit)), theirs.ppf(SHARES))
    draws = theirs.rvs(20, random_state=1)
    assert ((draws >= fit.distribution.xmin) & (draws <= fit.distribution.xmax)).all()


def test_a_cut_family_is_not_exported_as_the_plain_one():
    fit = fitted("weibull", "below")
    plain = stats.weibull_min(fit.params["shape"], scale=fit.params["scale"])
    assert in_scipy(fit.as_code("scipy")).mean() == pytest.approx(fit.distribution.mean, rel=1e-5)
    assert plain.mean() < 0.8 * fit.distribution.mean


@pytest.mark.parametrize("tool", ["scipy", "r", "excel"])
def test_no_word_of_a_formula_reaches_the_text(tool):
    family = sc.formula_family("exp(-zebra*x^2)", support=(0, np.inf))
    assert "zebra" not in sc.fit(family.example(100, rng=1), family).as_code(tool)


def test_an_unknown_tool_is_named():
    with pytest.raises(sc.InputError, match="excel"):
        fitted("gamma", "none").as_code("matlab")


def in_scipy(text):
    exec(text, names := {})
    return names["distribution"]


@pytest.mark.parametrize(
    ("name", "twin"),
    [
        ("discrete_powerlaw", stats.zipf(1.7)),
        ("discrete_powerlaw", stats.zipf(2.5)),
        ("negative_binomial", stats.nbinom(0.5, 1e-4)),
        ("poisson", stats.poisson(1e6)),
        ("poisson", stats.poisson(40)),
    ],
)
def test_a_table_of_counts_holds_far_into_the_tails(name, twin):
    fit = sc.fit(twin.rvs(500, random_state=1), name)
    rows = AllValues(fit).sheet()[8:-1]
    values, shares = np.array(rows).T
    chances = np.geomspace(1e-6, 0.5, 200)
    x = np.r_[fit.distribution.ppf(chances), fit.distribution.isf(chances)]
    if name == "discrete_powerlaw":
        above = special.zeta(fit.params["exponent"], x + 1) / special.zeta(fit.params["exponent"])
    elif name == "poisson":
        above = stats.poisson.sf(x, fit.params["mean"])
    else:
        size, mean = fit.params["size"], fit.params["mean"]
        above = stats.nbinom.sf(x, size, size / (size + mean))
    found, nearer = 1 - np.interp(x, values, shares), np.minimum(above, 1 - above)
    stated = float(fit.as_code("excel").split("they are within ")[1].split("%")[0]) / 100
    assert stated <= 0.002
    assert (np.abs(found - above) <= stated * np.maximum(nearer, 1e-6)).all()
    likeliest = np.abs(x - fit.distribution.ppf(0.5)) <= 300
    assert found[likeliest] == pytest.approx(above[likeliest], abs=2e-9)


def test_percentiles_of_counts_with_a_long_tail_are_not_rounded_to_a_row():
    fit = sc.fit(stats.zipf(1.7).rvs(500, random_state=1), "discrete_powerlaw")
    shares = [0.5, 0.9, 0.99, 0.999, 0.99999]
    found = in_scipy(fit.as_code("scipy")).ppf(shares)
    assert found == pytest.approx(fit.distribution.ppf(shares), rel=0.002)
    assert (found == found.round()).all()


LONG = np.random.default_rng(1).lognormal(3, 1, 5003)
EDGES = [0, 5, 10, 20, 40, 80, 160, 320, 5000]
TAILS = {
    "few": (LONG[:403], "powerlaw", 40, None),
    "many": (LONG, "lognormal", 60, None),
    "two tables": (LONG[:403], "powerlaw_cutoff", 60, None),
    "counts": (LONG.round(), "discrete_powerlaw", 60, None),
    "upper cutoff": (LONG[:403], "gamma", 30, 200),
    "bins": (sc.binned(EDGES, np.histogram(LONG, EDGES)[0]), "lognormal", 40, None),
    "cut bins": (sc.binned(EDGES, np.histogram(LONG, EDGES)[0]), "exponential", 40, 320),
    "censored": (
        stats.CensoredData.right_censored(np.minimum(LONG, 150), LONG > 150),
        "weibull",
        40,
        None,
    ),
}
PERCENTILES = [0.01, 0.05, 0.5, 0.95, 0.99]


@cache
def all_values(case):
    x, name, xmin, xmax = TAILS[case]
    return AllValues(sc.fit(x, name, xmin, xmax=xmax))


@pytest.mark.parametrize("case", TAILS)
def test_with_a_cutoff_the_answers_are_about_all_the_values_as_estimates_are(case):
    (x, name, xmin, xmax), values = TAILS[case], all_values(case)
    theirs, draws = in_scipy(values.as_code("scipy")), values.draw(20_000, 1)
    for share in PERCENTILES:
        expected = sc.interval(x, name, xmin, f"quantile:{share}", xmax=xmax).estimate
        assert values.percentile(share) == pytest.approx(expected)
        assert theirs.ppf(share) == pytest.approx(expected, rel=0.002)
        assert theirs.cdf(expected + 1e-9) == pytest.approx(np.mean(draws <= expected), abs=0.012)
    assert values.percentile(0.5) == pytest.approx(np.exp(3), rel=0.2)
    assert values.fit.distribution.ppf(0.5) > 2 * np.exp(3)


@pytest.mark.parametrize("case", ["many", "upper cutoff"])
def test_the_mean_and_sd_are_those_of_all_the_values(case):
    (x, name, xmin, xmax), values = TAILS[case], all_values(case)
    (mean, sd), fit = values.mean_and_sd(), values.fit
    squares = integrate.quad(lambda y: y**2 * fit.distribution.pdf(y), xmin, xmax or np.inf)[0]
    body = x[x < xmin]
    assert mean == pytest.approx(sc.interval(x, name, xmin, "mean", xmax=xmax).estimate)
    assert mean**2 + sd**2 == pytest.approx((body @ body + fit.n * squares) / (body.size + fit.n))


def test_an_answer_about_some_of_the_values_says_so_beside_itself():
    def label(source):
        return source.as_code("excel").splitlines()[3].split("\t")[0]

    assert label(all_values("few").fit) == "Its percentile (within the cutoffs only)"
    assert label(all_values("upper cutoff")).endswith("values up to 200)")
    assert label(all_values("cut bins")).endswith(f"{(LONG < 320).sum():,} values up to 320)")
    assert label(all_values("few")) == label(fitted("gamma", "none")) == "Its percentile"


def test_a_workbook_has_live_formulas_and_keeps_a_name_as_text():
    sheet = AllValues(fitted("lognormal", "none")).sheet()
    page = openpyxl.load_workbook(io.BytesIO(workbook_bytes(sheet, "=1+1"))).active
    assert (page["C1"].value, page["C1"].data_type) == ("Column: =1+1", "s")
    assert page["B4"].data_type == "f"
    assert "_xlfn.LOGNORM.INV(B3," in page["B4"].value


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


def test_all_the_values_in_r(tmp_path):
    calls = f"p <- percentile(c{tuple(PERCENTILES)}); cat(p, share_below(p + 1e-9), '\\n')"
    lines = [f"{all_values(case).as_code('r')}{calls}" for case in TAILS]
    (script := tmp_path / "fits.R").write_text("\n".join(["options(warn=2)", *lines]), "utf-8")
    run = subprocess.run([program("Rscript"), script], capture_output=True, text=True, check=True)
    for case, line in zip(TAILS, run.stdout.splitlines(), strict=True):
        twin = in_scipy(all_values(case).as_code("scipy"))
        levels = twin.ppf(PERCENTILES)
        expected = [*levels, *twin.cdf(levels + 1e-9)]
        assert np.array(line.split(), float) == pytest.approx(expected, rel=0.002)


AS_PASTED = "--infilter=CSV:9,34,76,1,,0,false,false,false,false,false,-1,true"
SETTINGS = """<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/L10N">
<prop oor:name="ooSetupSystemLocale"><value>{}</value></prop></item></oor:items>"""


def calculated(folder, files, *options, locale="en-US"):
    """The cells that LibreOffice shows for each file, as text, on a computer of that locale."""
    (profile := folder / "profile" / "user").mkdir(parents=True)
    (profile / "registrymodifications.xcu").write_text(SETTINGS.format(locale), "utf-8")
    subprocess.run(
        [
            *(program("soffice"), f"-env:UserInstallation={profile.parent.as_uri()}", "--headless"),
            *(*options, "--convert-to", "csv:Text - txt - csv (StarCalc):9,,76"),
            *("--outdir", folder / "out", *files),
        ],
        capture_output=True,
        check=True,
    )
    texts = ((folder / "out" / f"{file.stem}.csv").read_text("utf-8") for file in files)
    return [[line.split("\t") for line in text.splitlines()] for text in texts]


def pasted(folder, texts):
    files = [folder / f"{place}.csv" for place in range(len(texts))]
    for file, text in zip(files, texts, strict=True):
        file.write_text(text, "utf-8")
    return calculated(folder, files, AS_PASTED)


@pytest.mark.slow
def test_in_a_spreadsheet(tmp_path):
    """The cells as they are pasted, and beside them the two formulas for each probe."""
    texts = []
    for case in CASES:
        rows = [line.split("\t") for line in fitted(*case).as_code("excel").splitlines()]
        below, at = rows[1][1], rows[3][1]
        rows[0] += [below.replace("B1", f"({x!r})") for x in probes(fitted(*case)).tolist()]
        rows[0] += [at.replace("B3", repr(p)) for p in SHARES.tolist()]
        texts.append("\n".join(map("\t".join, rows)))
        formulas = [row[1] for row in AllValues(fitted(*case)).sheet()[:6]]
        assert max(len(str(each)) for each in formulas) < 8192  # The most that Excel takes.
    for case, rows in zip(CASES, pasted(tmp_path, texts), strict=True):
        print(case)
        found = np.array(rows[0][2:14], float)
        check(fitted(*case), fitted(*case).as_code("excel"), found[:7], found[7:])
        assert np.isfinite([float(rows[row][1]) for row in (1, 3, 5)]).all()


def test_a_sheet_that_was_pasted_in_part_or_elsewhere_gives_errors(tmp_path):
    text, plain = all_values("two tables").as_code("excel"), fitted("gamma", "none")
    lines = text.splitlines(keepends=True)
    damaged = [
        "".join(lines[:6]),
        "".join(lines[:100]),
        "".join(lines[:-1]),
        text[:-2],
        "".join([*lines[:50], "\n", *lines[51:]]),
        "".join(lines[1:]),
        "\n" + text,
        "\n" + plain.as_code("excel"),
        "".join(["Value\ttext\n", lines[1], "Share\t95\n", lines[3], lines[4], "\n", *lines[6:]]),
    ]
    whole, *others = pasted(tmp_path, [text, *damaged])
    assert float(whole[3][1]) == pytest.approx(all_values("two tables").percentile(0.95), rel=0.002)
    for rows in others:
        answers = ("Share at or below it", "Its percentile", "Random draw")
        shown = {row[1] for row in rows[:7] if row[0] in answers}
        assert shown - {"Err:522"} == {"#N/A"}  # The former is for a cell that refers to itself.


@pytest.mark.parametrize("locale", ["de-DE", pytest.param("fr-FR", marks=pytest.mark.slow)])
def test_a_workbook_calculates_where_the_decimal_mark_is_a_comma(tmp_path, locale):
    files, expected = [], []
    for case in TAILS:
        values = all_values(case)
        twin = in_scipy(values.as_code("scipy"))
        for share in (0.05, 0.99):
            sheet, level = values.sheet(), float(twin.ppf(share)) + 1e-9
            sheet[0], sheet[2] = ("Value", level), ("Share", share)
            files.append(tmp_path / f"{case} {share}.xlsx")
            files[-1].write_bytes(workbook_bytes(sheet, "Größe"))
            expected.append([twin.cdf(level), values.percentile(share)])
    for rows, answers in zip(calculated(tmp_path, files, locale=locale), expected, strict=True):
        assert rows[2][1] in ("0,05", "0,99")
        *found, draw = (float(rows[row][1].replace(",", ".")) for row in (1, 3, 5))
        assert found == pytest.approx(answers, rel=0.002)
        assert draw >= 0
