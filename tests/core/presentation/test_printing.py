"""What a result prints survives a Windows pipe, which is cp1252."""

import ast
import io
from contextlib import redirect_stdout
from pathlib import Path

import numpy as np
import pytest

import surrogate_core as sc
from surrogate_core.cli import launcher
from surrogate_core.presentation import results

# Negative and tiny, so that the sentences need a minus sign and powers of ten.
X = np.random.default_rng(1).normal(-3e-7, 1e-7, 120)
NAMED = {"東京": X[:60], "Ελλάδα": X[60:] + 1e-7}
FEW = {"n_surrogates": 19, "rng": 1}
CALLS = {
    "read_table": lambda: sc.read_table(io.BytesIO("東京\n-1e-7\n2e-7\n3e-7\n".encode())),
    "counted": lambda: sc.counted([-1, 2], [3, 4]),
    "binned": lambda: sc.binned([-np.inf, -1, 2, np.inf], [3, 4, 5]),
    "identify": lambda: sc.identify(X, ["gaussian", "uniform"], rng=1),
    "row": lambda: sc.identify(X, ["gaussian"], rng=1).rows[0],
    "family": lambda: sc.family("gaussian", mu=-1e-7),
    "select_xmin": lambda: sc.select_xmin(-X, "powerlaw"),
    "fit": lambda: sc.fit(-X, "powerlaw"),
    "distribution": lambda: sc.fit(X, "gaussian").distribution,
    "surrogate_test": lambda: sc.surrogate_test(np.maximum(X, -4e-7), "gaussian", **FEW),
    "estimate": lambda: sc.estimate(-X, "powerlaw", **FEW),
    "interval": lambda: sc.interval(-X, "powerlaw", None, "quantile:0.5"),
    "compare_groups": lambda: sc.compare_groups(NAMED, "gaussian", **FEW),
    "compare_families": lambda: sc.compare_families(X, ["gaussian", "gumbel"], rng=1),
    "many_series": lambda: sc.many_series(NAMED, "gaussian", **FEW),
    "rejection_curve": lambda: sc.rejection_curve(X, "gaussian", sizes=[10], n_tests=5, **FEW),
    "convergence": lambda: sc.convergence(-X, "lognormal", rng=1),
}


def through_a_pipe(write):
    pipe = io.TextIOWrapper(io.BytesIO(), encoding="cp1252", write_through=True)
    with redirect_stdout(pipe):
        write()
    return pipe.buffer.getvalue().decode("cp1252")


@pytest.mark.parametrize("name", CALLS)
def test_every_result_prints(name):
    result = CALLS[name]()
    assert through_a_pipe(lambda: print(result)).strip()
    for part in ("summary", "verdict", "gaussian", "notes", "warnings", "basis"):
        if not (part == "summary" and name == "compare_groups") and name != "read_table":
            assert "\\u" not in through_a_pipe(lambda part=part: print(getattr(result, part, "")))


def test_signs_are_spelt_out_and_not_escaped():
    said = through_a_pipe(lambda: print(CALLS["identify"]()))
    assert "mean -3" in said and "× 10^-7" in said and "\\u" not in said
    with pytest.raises(UnicodeEncodeError):
        through_a_pipe(lambda: print("−"))


def test_the_command_prints(tmp_path):
    file = tmp_path / "values.csv"
    file.write_text("\n".join(["東京", *map(str, X)]), encoding="utf-8")
    assert "× 10^-7" in through_a_pipe(lambda: launcher.main(["check", str(file)]))


@pytest.mark.parametrize("module", ["caveats", "first_answer", "results"])
def test_rare_sentences_need_no_other_signs(module):
    tree = ast.parse(Path(results.__file__).with_stem(module).read_text("utf-8"))
    docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    texts = [n.value for n in ast.walk(tree) if isinstance(n, ast.Constant) and n not in docstrings]
    words = results.plain("".join(text for text in texts if isinstance(text, str) and " " in text))
    assert words.encode("cp1252", "replace").decode("cp1252") == words
