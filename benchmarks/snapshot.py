"""Seeded results on real columns, to show what a change of the code does to them.

    python -m benchmarks.snapshot FOLDER > before.json            record the CSV files in a folder
    python -m benchmarks.snapshot FOLDER --beside before.json     list what differs now

It calls only the documented API, so a copy of it runs in any checkout.
"""

import argparse
import json
import math
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

import surrogate_core as sc

FAMILIES = ("gaussian", "lognormal", "gamma", "weibull", "gev", "powerlaw", "negative_binomial")
IN_THE_TAIL = ("powerlaw", "lognormal", "weibull", "powerlaw_cutoff", "gpd")
SURROGATES = 199
_SAME = 1e-5
_Question = Callable[[], Any]


def _first_answer(x: Any) -> Any:
    found = sc.identify(x, rng=1)
    rows = {row.family: [row.xmin, row.n] for row in found.rows}
    ranges = {asked: _ends(found.interval(asked)) for asked in ("quantile:0.99", "mean")}
    return {"summary": found.summary, "notes": [*found.notes, *found.warnings], **rows, **ranges}


def _fit(x: Any, family: str, xmin: Any) -> Any:
    fit = sc.fit(x, family, xmin)
    figures = {"xmin": fit.xmin, "ks": fit.ks, "log_likelihood": fit.log_likelihood}
    return fit.params | figures | {"warnings": fit.warnings}


def _test(x: Any, family: str, xmin: Any) -> Any:
    test = sc.surrogate_test(x, family, xmin, "zhang_a", n_surrogates=SURROGATES, rng=1)
    return {name: getattr(test, name) for name in ("statistic", "pvalue", "basis", "warnings")}


def _interval(x: Any, family: str) -> Any:
    return _ends(sc.interval(x, family, None, "quantile:0.9", rng=1))


def _ends(found: Any) -> Any:
    return [found.low, found.estimate, found.high]


def _forms(path: Path) -> Iterator[tuple[str, Any]]:
    """A column as it is and, if it has enough different values, capped and in bins."""
    x = sc.read_values(path, sc.read_table(path).frame.columns[0])
    yield path.stem, x
    if 100 < np.unique(x).size < 250:
        cap, edges = np.quantile(x, 0.8), np.quantile(x, np.linspace(0, 1, 9))
        yield f"{path.stem}, capped", stats.CensoredData.right_censored(x.clip(max=cap), x > cap)
        yield f"{path.stem}, binned", sc.binned(edges, np.histogram(x, edges)[0])


def _questions(x: Any) -> Iterator[tuple[str, _Question]]:
    yield "identify", partial(_first_answer, x)
    for families, xmin in ((FAMILIES, None), (IN_THE_TAIL, "auto")):
        for family in families:
            yield f"fit {family} {xmin}", partial(_fit, x, family, xmin)
            yield f"test {family} {xmin}", partial(_test, x, family, xmin)
    for family in FAMILIES[:3]:
        yield f"interval {family}", partial(_interval, x, family)


def record(folder: Path) -> dict[str, Any]:
    """Every answer or refusal, and under "seconds" the CPU time of each kind of question."""
    found: dict[str, Any] = {"seconds": {}}
    for path in sorted(folder.glob("*.csv")):
        try:
            forms = list(_forms(path))
        except sc.InputError:
            continue
        for name, x in forms:
            for question, ask in _questions(x):
                start = time.process_time()
                try:
                    found[f"{name}: {question}"] = ask()
                except sc.InputError as error:
                    found[f"{name}: {question}"] = str(error)
                spent = found["seconds"].get(question, 0.0)
                found["seconds"][question] = spent + time.process_time() - start
    return found


def differences(old: Any, new: Any, where: str = "") -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old | new:
            yield from differences(old.get(key), new.get(key), f"{where} / {key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for one, other in zip(old, new, strict=True):
            yield from differences(one, other, where)
    elif isinstance(old, float) and isinstance(new, float):
        if not (math.isclose(old, new, rel_tol=_SAME) or (math.isnan(old) and math.isnan(new))):
            yield f"{where}: {old:.6g} -> {new:.6g}"
    elif old != new:
        yield f"{where}: {old!a} -> {new!a}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--beside", type=Path)
    asked = parser.parse_args()
    with warnings.catch_warnings(action="ignore"):
        text = json.dumps(record(asked.folder), indent=1)
    if asked.beside is None:
        print(text)
        return
    old, new = json.loads(asked.beside.read_text(encoding="utf-8")), json.loads(text)
    before, after = old.pop("seconds"), new.pop("seconds")
    print(*differences(old, new), sep="\n")
    for question in before:
        print(f"CPU seconds, {question}: {before[question]:.2f} -> {after[question]:.2f}")


if __name__ == "__main__":
    main()
