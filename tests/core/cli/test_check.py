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
from surrogate_core.cli import check, launcher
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


@pytest.mark.parametrize(
    "content",
    [
        b"town;size\n" + lines("a" * 40, [f"{k}.{7 * k + 100}" for k in range(10, 50)]),
        b"size\n" + lines([f"{k} K" for k in VALUES]),
        b"time\n" + lines([f"{k % 20}:{k + 10}" for k in range(40)]),
        b"size\n" + lines([*VALUES, *["lost", "broken"] * 15]),
        b"name;wait\n" + lines(["a"] * 60, VALUES[:60]) + b"a;b;4.5\n" + lines("abc", VALUES[:3]),
        archive(first=PLAIN, second=PLAIN),
    ],
    ids=["decimal", "suffix", "clock", "text", "ragged", "archive"],
)
def test_each_flag_that_a_question_offers_answers_it(content, run, one_family):
    try:
        run(content)
    except SystemExit as question:
        flags = re.findall(r"(?m)^  (--.*?)  ", question.code)
        assert flags, question.code
    else:
        pytest.fail("nothing was asked")
    for flag in flags:
        assert json.loads(run(content, *shlex.split(flag), "--json").out)["n"] >= 40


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
    hint = re.search("--flag censored 1 above", run(flagged).err)
    expected = stats.norm.fit(
        stats.CensoredData.right_censored(np.minimum(waits, 7.5), waits > 7.5)
    )
    assert list(fitted(flagged, *hint[0].split()).values()) == pytest.approx(expected, rel=1e-3)


def test_what_changed_the_values_comes_before_the_answer(run, one_family, tmp_path):
    line = "Changed in reading: 1 total row left out."
    assert run(PLAIN, "--report=out.html").out.startswith(line + "\n\n")
    assert line in (tmp_path / "out.html").read_text(encoding="utf-8")
    assert json.loads(run(PLAIN, "--json").out)["changed"] == line
    assert "Changed" not in run(PLAIN, "--keep-totals").out


@pytest.mark.parametrize("first", [b"Ruritania;5000\n", b"a;-9999\n"])
def test_a_doubt_names_the_flag_that_settles_it(first, run, one_family):
    content = b"name;wait\n" + first + lines([f"town {n}" for n in range(120)], VALUES)
    said = run(content, "--json")
    assert json.loads(said.out)["n"] == 121
    flag = re.search(r"--(?:left-out|missing-codes)=-?\d+", said.err)[0]
    assert json.loads(run(content, flag, "--json").out)["n"] == 120


def test_the_counts_and_flags_of_life_data_are_pointed_out(run, one_family):
    rows = lines([*VALUES[:12], 8, 12, 16], [1] * 12 + [130, 45, 210], "F" * 12 + "CCC")
    told = " ".join(run(b"time;quantity;category\n" + rows).err.split())
    assert "--flag category C above" in told and "--counts=quantity" in told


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
