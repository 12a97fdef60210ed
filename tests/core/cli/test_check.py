import io
import json
import re
import shlex
import sys
import zipfile
from dataclasses import fields

import numpy as np
import pytest
from scipy import stats

import surrogate_core as sc
from surrogate_core.cli import check, launcher, reader_flags
from surrogate_core.reading import ReadOptions, Recipe

VALUES = np.random.default_rng(1).gamma(3, 2, 120).round(3)


def lines(*columns):
    return "".join(f"{';'.join(map(str, row))}\n" for row in zip(*columns, strict=True)).encode()


def archive(**files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as packed:
        for name, data in files.items():
            packed.writestr(f"{name} file.csv", data)
    return content.getvalue()


PLAIN = b"name;wait\n" + lines(["a"] * 120, VALUES) + f"Total;{VALUES.sum():.3f}\n".encode()


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(content, *flags):
        (tmp_path / "data").write_bytes(content)
        launcher.main(["check", "data", *flags])
        return capsys.readouterr()

    return run


@pytest.fixture
def one_family(monkeypatch):
    """Enough where only the reading is under test."""
    search = check.identification
    monkeypatch.setattr(check, "identification", lambda x, _, *how: search(x, ["gaussian"], *how))


def test_the_answer_is_the_librarys_and_only_notes_go_to_standard_error(run, tmp_path):
    said = run(PLAIN, "--json", "--report=out.html")
    answer = json.loads(said.out, parse_constant=pytest.fail)
    found = sc.identify(VALUES, rng=1)
    assert (answer["summary"], answer["column"], answer["n"]) == (found.summary, "wait", 120)
    assert [row["params"] for row in answer["rows"]] == [row.params for row in found.rows]
    assert "total row" in said.err and "\r" not in said.err
    assert found.summary in (tmp_path / "out.html").read_text(encoding="utf-8")


def test_what_could_not_be_computed_is_null(run):
    answer = json.loads(run(b"1\n2\n" * 30, "--json").out, parse_constant=pytest.fail)
    assert None in [row["pvalue"] for row in answer["rows"]]


def test_a_terminal_gets_progress_and_none_of_a_files_control_codes(run, monkeypatch, one_family):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    said = run(b"\x1b[2Jwait;other\n" + lines(VALUES, VALUES[::-1]))
    assert "\rTrying each family" in said.err and "\x1b" not in said.err
    assert "no proof" in said.out


LIVES = VALUES[:60].round(1) + 1
ASKED = {
    "decimal": b"town;size\n" + lines("a" * 40, [f"{k}.{7 * k + 100}" for k in range(10, 50)]),
    "suffix": b"size\n" + lines([f"{k} K" for k in VALUES]),
    "clock": b"time\n" + lines([f"{k % 20}:{k + 10}" for k in range(40)]),
    "text": b"size\n" + lines([*VALUES, *["lost", "broken"] * 15]),
    "traces": b"rain\n" + lines([*VALUES, *["T"] * 15]),
    "ragged": b"name;wait\n"
    + lines("a" * 60, VALUES[:60])
    + b"a;b;4.5\n"
    + lines("abc", VALUES[:3]),
    "archive": archive(first=PLAIN, second=PLAIN),
    "total": b"name;wait\nRuritania;5000\n" + lines([f"town {n}" for n in range(120)], VALUES),
    "code": b"wait\n" + lines([*VALUES.round(), 99]),
    "flag and entry": b"entry;time;is dead\n" + lines([0, 0.5] * 30, LIVES, [1, 1, 0] * 20),
    "ends": b"l;u\n" + lines(LIVES, [*(LIVES[:50] + 2).round(1), *["Inf"] * 10]),
    "life data": b"time;quantity;category\n"
    + lines([*VALUES[:22], 8, 12, 16], [1] * 22 + [30, 45, 21], "F" * 22 + "CCC"),
    "shares of bins": b"size;share\n0-10;0.1\n10-20;0.35\n20-30;0.3\n30-40;0.2\n40-50;0.05\n",
    "shares": b"size;share\n" + lines([1, 2, 4, 8, 16], [0.1, 0.35, 0.3, 0.2, 0.05]),
    "currencies": b"price\n" + lines([f"{'$€'[k % 2]}{x:.2f}" for k, x in enumerate(VALUES)]),
    "weights": b"wait;pweight\n" + lines(VALUES, VALUES[::-1]),
    "angles": b"bearing\n" + lines((10 * VALUES - 60).round() % 360),
}


@pytest.mark.parametrize("kind", ASKED)
def test_every_answer_to_every_question_leads_on_to_values(kind, tmp_path):
    (path := tmp_path / "data").write_bytes(ASKED[kind])

    def samples(*flags):
        assert len(flags) < 20, "A question was asked again."
        try:
            return [reader_flags.read(path, check._parser().parse_args(["f", *flags])).sample]
        except sc.InputError as question:
            offered = re.findall(r"(?m)^  (--.*?)  ", str(question).replace("=N ", "=200 "))
            assert offered, question
            return [x for more in offered for x in samples(*flags, *shlex.split(more))]

    with pytest.raises(SystemExit, match="Run this again"):
        launcher.main(["check", str(path)])
    assert min(sample.size for sample in samples()) >= 5


def test_bins_and_censored_values_are_read_as_such(run, one_family):
    def fitted(content, *flags):
        return json.loads(run(content, "--json", "--report=r.html", *flags).out)["rows"][0][
            "params"
        ]

    table = b"size,count\n0-10,12\n10-20,60\n20-30,85\n30-40,35\n40-50,8\n"
    bins = sc.binned([0, 10, 20, 30, 40, 50], [12, 60, 85, 35, 8])
    assert fitted(table) == sc.identify(bins, ["gaussian"], rng=1).rows[0].params
    waits = np.random.default_rng(1).normal(size=120).round(3) + 7
    flagged = b"wait;censored\n" + lines(np.minimum(waits, 7.5), (waits > 7.5).astype(int))
    with pytest.raises(SystemExit) as question:
        run(flagged)
    hint = re.search("--flag censored 1 above", question.value.code)
    expected = stats.norm.fit(
        stats.CensoredData.right_censored(np.minimum(waits, 7.5), waits > 7.5)
    )
    assert list(fitted(flagged, *hint[0].split()).values()) == pytest.approx(expected, rel=1e-3)


def test_what_changed_the_values_comes_before_the_answer(run, one_family, tmp_path):
    line = "Changed in reading: 1 total row left out."
    assert run(PLAIN, "--report=out.html").out.startswith("Left out 1 total row")
    assert line in (tmp_path / "out.html").read_text(encoding="utf-8")
    assert json.loads(run(PLAIN, "--json").out)["changed"] == line
    assert "Left out" not in run(PLAIN, "--keep-totals").out


@pytest.mark.parametrize("row", [f"Total;{VALUES.sum():.3f}\n", "a;-9999\n"])
def test_what_was_applied_ends_with_the_flag_that_undoes_it(row, run, one_family):
    content = b"name;wait\n" + lines("a" * 120, VALUES) + row.encode()
    flag = re.search("To undo this, add (.*)", run(content).out)[1]
    sizes = [json.loads(run(content, *more, "--json").out)["n"] for more in ([], [flag])]
    assert sizes == [120, 121]


def test_every_choice_of_the_reader_has_a_flag():
    choices = {field.name for kind in (ReadOptions, Recipe) for field in fields(kind)}
    never_asked = {"several_columns", "wanted", "intervals", "row_filter"}
    assert choices - set(vars(check._parser().parse_args(["file"]))) == never_asked


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        (b"", [], "empty"),
        (b"a\nb\nc\n", [], "number"),
        (b"5\n" * 40, [], "same"),
        (PLAIN, ["--column=height"], "no column"),
        (PLAIN, ["--alpha=2"], "between 0 and 1"),
        (PLAIN, ["--seed=-1"], "seed"),
        (PLAIN, ["--resolution=coarse"], "resolution"),
        (PLAIN, ["--report=data"], "overwrite"),
        (PLAIN, ["--report=absent/out.html"], "cannot be written"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_ends_with_its_cause(content, flags, cause, run):
    with pytest.raises(SystemExit, match=cause):
        run(content, *flags)


def test_a_saved_analysis_is_sent_to_the_dashboard():
    with pytest.raises(SystemExit, match="saved analysis"):
        launcher.main(["check", "analysis.surrogate"])


def test_a_fit_at_a_limit_names_the_family_whose_parameters_it_shows(run):
    x = sc.family("exponential").distribution({"rate": 1}).ppf((np.arange(50) + 0.5) / 50)
    said = run(lines(x)).out
    assert re.search(r"Shifted power law: all values.*\n.*rate 1\S* \(of the exponential\)", said)


def test_a_windows_code_page_gets_plain_powers_and_signs():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    assert check._for(stream, "−1.2 × 10⁻⁵ m², 10¹² ≤ ∞") == "-1.2 × 10^-5 m², 10^12 <= infinity"
