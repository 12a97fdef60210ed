"""`surrogate-lab check FILE`: the first answer, with no browser."""

import argparse
import json
import math
import re
import sys
import textwrap
from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any, TypeVar

from surrogate_core.cli import reader_flags
from surrogate_core.data import Finding, applied, kind_of_extremes, thinned
from surrogate_core.inference import TREATMENTS, Identification, Variable, identification
from surrogate_core.presentation import first_answer, markup
from surrogate_core.presentation.charts.style import Name
from surrogate_core.presentation.first_answer import no_proof
from surrogate_core.presentation.results import for_stream
from surrogate_core.reading import changes_line
from surrogate_core.runtime import Computation, InputError, __version__, whole_number

T = TypeVar("T")

_WIDTH = 88
_INTERRUPTED = 130
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_ROW_FIELDS = ("family", "xmin", "n", "params", "pvalue", "ks", "bic", "caution")


def main(arguments: Sequence[str]) -> None:
    flags = _parser().parse_args(arguments)
    try:
        _check(flags)
    except InputError as error:
        sys.exit(_for(sys.stderr, str(error)))
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="surrogate-lab check",
        description="Say which distributions describe a column of numbers, and over what range.",
        epilog="Notes and warnings go to standard error. The status is 0 whatever the answer, and "
        "not 0 if there is none.",
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="any file of data that the dashboard reads")
    add("--json", action="store_true", help="print the answer as JSON")
    add("--report", type=Path, metavar="OUT.html", help="also write the answer with its picture")
    add("--alpha", type=float, default=0.1, help="the level of each test (default: 0.1)")
    add("--seed", type=int, default=1, help="for the surrogates (default: 1, as in the dashboard)")
    add(
        "--resolution",
        type=_number_or_word,
        default="auto",
        help="the step that values were rounded to, 0 if exact, or as in significant:2 or down:1",
    )
    add("--thin", type=_number_or_word, metavar="K", help="keep every K-th value; K may be auto")
    add(
        "--dependence",
        choices=("auto", "ignore"),
        default="auto",
        help="ignore says that the order of the values means nothing",
    )
    add("--treat-as", choices=TREATMENTS, help="what the values are, if that is known")
    add(
        "--bounds",
        type=float,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="limits that no value can pass, such as 0 100; HIGH may be inf",
    )
    reader_flags.add_flags(parser)
    return parser


def _number_or_word(text: str) -> float | str:
    with suppress(ValueError):
        return int(text) if text.isdecimal() else float(text)
    return text


def _check(flags: argparse.Namespace) -> None:
    whole_number(flags.seed, "The seed", 0)
    if Path(flags.file).suffix.lower() == ".surrogate":
        raise InputError("This is a saved analysis. To open it, leave out the word “check”.")
    if flags.report:
        _check_destination(flags.report, Path(flags.file))
    selection = reader_flags.read(flags.file, flags)
    sample, name = (
        thinned(selection.sample, flags.thin, flags.dependence),
        Name(selection.name, selection.units),
    )
    notes = list(selection.findings)
    if sample.thinning:
        notes.append(Finding("detail", str(sample.thinning)))
    _tell("Note", (note.text for note in notes if flags.json or note.kind != "applied"))
    treat_as = flags.treat_as or kind_of_extremes(flags.extremes)
    variable = Variable.of(sample, flags.resolution, treat_as, flags.bounds)
    found = _with_progress(identification(variable, None, flags.alpha, flags.seed))
    _tell("Warning", found.warnings)
    if flags.json:
        print(json.dumps(_record(found, name, notes, flags), indent=2, allow_nan=False))
    else:
        changed = "\n".join(note.text for note in applied(notes))
        print(_for(sys.stdout, "\n\n".join(filter(None, [changed, _in_words(found)]))))
    if flags.report:
        try:
            report = _report(found, name, notes, flags)
            flags.report.write_text(report, "utf-8", "replace")
        except OSError as error:
            raise InputError(f"{flags.report} cannot be written: {error.strerror}.") from error


def _check_destination(report: Path, data: Path) -> None:
    if report.is_dir() or not report.parent.is_dir():
        raise InputError(f"{report} cannot be written. Name a file in a folder that exists.")
    if report.exists() and data.exists() and report.samefile(data):
        raise InputError(f"The report would overwrite the data, {data}. Give it another name.")


def _with_progress(steps: Computation[T]) -> T:
    """One line, on a terminal only, which is wiped at the end."""

    def show(text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{text:<60}\r", end="", file=sys.stderr, flush=True)

    show("Trying each family. The very first run is the slowest.")
    try:
        with closing(steps):
            while True:
                if fraction := next(steps).fraction:
                    show(f"Trying each family: {fraction:.0%}")
    except StopIteration as stop:
        result: T = stop.value
        return result
    finally:
        show("")


def _tell(kind: str, sentences: Iterable[str]) -> None:
    for sentence in sentences:
        print(_for(sys.stderr, f"{kind}: {sentence}"), file=sys.stderr)


def _for(stream: Any, text: str) -> str:
    """A file's text must not steer the terminal, nor fail in an encoding that lacks its signs."""
    return for_stream(stream, _CONTROLS.sub("?", text))


def _in_words(found: Identification) -> str:
    lines = [
        "{Family}: {Not ruled out on}\n    p = {p-value}; {Fit}".format_map(row)
        for row in first_answer.standing(found)
    ]
    ranges = ["\n".join(["Where each family is not ruled out, best first:", *lines])] * bool(lines)
    remarks = [first_answer.ROUGH] * bool(lines) + first_answer.others(found)
    first, last = (
        [textwrap.fill(text, _WIDTH) for text in texts]
        for texts in (
            (first_answer.summarise(found)[0], *first_answer.further(found)),
            remarks + [no_proof(found.alpha)] * bool(lines),
        )
    )
    return "\n\n".join([*first, *ranges, *last])


def _record(
    found: Identification, name: Name, notes: list[Finding], flags: argparse.Namespace
) -> Any:
    fit = found.description
    record = {
        "file": flags.file,
        "column": name.column,
        "n": found.n,
        "effective_size": found.effective_size,
        "drifts": found.drifts,
        "alpha": found.alpha,
        "seed": flags.seed,
        "summary": found.summary,
        "description": fit
        and {"family": fit.family.name, "xmin": fit.xmin, "params": fit.params, "ks": fit.ks},
        "strays": list(found.strays),
        "shift": found.shift and asdict(found.shift),
        "gaussian": found.gaussian,
        "rows": [{field: getattr(row, field) for field in _ROW_FIELDS} for row in found.rows],
        "changed": changes_line(notes),
        "notes": [note.text for note in (*notes, *found.findings)],
        "warnings": list(found.warnings),
        "version": __version__,
    }
    return _finite(record)


def _finite(value: Any) -> Any:
    """JSON has no NaN and no infinity, so they become null."""
    if isinstance(value, dict):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(_finite, value))
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _report(
    found: Identification,
    name: Name,
    notes: list[Finding],
    flags: argparse.Namespace,
) -> str:
    title = Path(flags.file).name
    about = {
        "Column": name.column,
        "Units": name.units,
        "Values": f"{found.n:,}",
        "Notes": " ".join(note.text for note in notes),
        "Rounding": "as found" if flags.resolution == "auto" else str(flags.resolution),
        "Seed": str(flags.seed),
        "Data (SHA-256)": found.sample.digest,
    }
    pieces = [
        *markup.opening(title),
        *markup.on_reading(notes),
        *markup.first_answer_section(found, name),
        markup.heading(2, "Data"),
        markup.facts({label: text for label, text in about.items() if text}),
        markup.heading(2, "Methods"),
        markup.paragraph(first_answer.method(found)),
        markup.paragraph(f"Reference: {markup.CITATION}"),
    ]
    return markup.document(f"{title}: Surrogate Lab report", pieces)
