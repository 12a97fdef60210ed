"""Data that need no upload: everyday and classic sets, draws from each family, a teacher's own."""

import csv
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from pages.datasets import case_studies
from pages.datasets.case_studies import CASE_STUDIES
from pages.datasets.migrations import LEFT_OUT
from pages.session import server
from pages.session.analysis import Source, Values
from surrogate_core import InputError
from surrogate_core.data import Observations
from surrogate_core.families import FAMILIES
from surrogate_core.reading import (
    Recipe,
    quoted,
    read_bytes,
)

_ASSETS = Path(__file__).parents[2] / "assets" / "examples"
_CLASSIC_FILE = _ASSETS / "classic.npz"
PENGUIN_TABLE = _ASSETS / "penguins.csv"
"""The example of a table with groups."""
PENGUIN_CREDIT = "Gorman, Williams and Fraser (2014) and the Palmer Station LTER; CC0."
_FROM_STATSMODELS = "as shipped with the statsmodels package; public domain."
_CLASSIC_CREDIT = "Clauset, Shalizi and Newman (2009), as shipped with the powerlaw package."
_SYNTHETIC_SIZE = 1_000
_MOST_FOLDER_FILES = 200
YEARLY_EXAMPLES = frozenset({"sea-temperatures"})
"""The examples that hold one value a year."""


class _Everyday(NamedTuple):
    key: str
    title: str
    file: str
    heading: str
    column: str
    units: str
    blurb: str
    credit: str
    only: tuple[str, str] | None = None
    """A heading, and what the rows to keep hold under it."""


_EVERYDAY = (
    _Everyday("penguin-flippers", "Penguin flippers", PENGUIN_TABLE.name, "Flipper length (mm)",
              "Flipper length", "mm", "The flippers of 151 Adélie penguins: a bell.",
              PENGUIN_CREDIT, ("Species", "Adelie")),
    _Everyday("household-incomes", "Household incomes", "incomes.csv", "Income",
              "Yearly income", "Belgian francs",
              "What 235 working households in Belgium earned in 1857: a skewed amount.",
              f"Engel (1857) and Koenker and Bassett (1982), {_FROM_STATSMODELS}"),
    _Everyday("doctor-visits", "Visits to the doctor", "doctor-visits.csv", "Visits",
              "Visits in a year", "",
              "How often each of 5,638 Americans saw a doctor in a year: counts, many of them 0.",
              f"The RAND Health Insurance Experiment, {_FROM_STATSMODELS}"),
    _Everyday("sea-temperatures", "Yearly highs of the Pacific", "sea-temperatures.csv",
              "Warmest month", "Warmest month of the year", "°C",
              "The sea's surface off Peru in the warmest month of each year, 1950–2010: maxima.",
              f"NOAA's ERSST v3b for the region Niño 1+2, {_FROM_STATSMODELS}"),
    _Everyday("penguins", "Penguins of three species", PENGUIN_TABLE.name, "Body mass (g)",
              "Body mass", "g", "The weights of 342 penguins: three groups mixed in one column.",
              PENGUIN_CREDIT),
    _Everyday("mixed-flippers", "Flippers of three species", PENGUIN_TABLE.name,
              "Flipper length (mm)", "Flipper length", "mm",
              "The flippers of 342 penguins: two humps, since one species is larger.",
              PENGUIN_CREDIT),
    _Everyday("medical-spending", "Medical spending", "medical-spending.csv", "Spending",
              "Spending in a year", "dollars",
              "What a year's medical care cost for each of 5,638 Americans: for many, nothing.",
              f"The RAND Health Insurance Experiment, {_FROM_STATSMODELS}"),
)  # fmt: skip

# Key, array in the file, title, column, units, blurb.
_CLASSICS = (
    ("blackouts", "blackouts", "US blackouts", "Size of blackout", "customers",
     "How many customers lost power in each of 211 US blackouts, 1984–2002."),
    ("us-cities", "cities", "US cities", "Population", "people",
     "Every US city in the census of 2000, from one inhabitant to eight million."),
    ("wildfires", "fires", "US wildfires", "Burnt area", "acres",
     "Wildfires on US federal land, 1986–1996. Most are tiny, and a few are vast."),
    ("solar-flares", "flares", "Solar flares", "Peak intensity", "counts per second",
     "The peak gamma-ray intensity of solar flares, 1980–1989."),
    ("earthquakes", "quakes", "Californian earthquakes", "Intensity", "10 to the magnitude",
     "Earthquakes of 1910–1992. Magnitudes were noted to one decimal, so many values tie."),
    ("surnames", "surnames", "US surnames", "Bearers of the name", "people",
     "How many people bore each common family name in the US census of 1990."),
    ("terrorism", "terrorism", "Terrorist attacks", "Severity", "deaths",
     "Deaths in terrorist attacks worldwide, 1968–2006."),
    ("moby-dick", "words", "Words in Moby Dick", "Word frequency", "occurrences",
     "How often each distinct word occurs in Herman Melville's novel."),
)  # fmt: skip


_CLASSIC_SETTINGS = {name: LEFT_OUT[name] for name in ("xmin", "families", "statistics")}


@dataclass(frozen=True)
class Example:
    """`key` appears in shared links, so it never changes."""

    key: str
    title: str
    blurb: str
    credit: str
    load: Callable[[], Source]
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Without any, the first answer suggests them, as for an upload."""


def catalogue() -> dict[str, Example]:
    """Every example by its key, a teacher's first. Case studies are in `CASE_STUDIES`."""
    classics = [
        Example(
            key, title, blurb, _CLASSIC_CREDIT, partial(_classic, array, *axis), _CLASSIC_SETTINGS
        )
        for key, array, title, *axis, blurb in _CLASSICS
    ]
    everyday = [
        Example(each.key, each.title, each.blurb, each.credit, partial(_everyday, each))
        for each in _EVERYDAY
    ]
    examples = [*_from_folder(), *everyday, *classics, *map(_synthetic, FAMILIES)]
    return {example.key: example for example in examples}


def load_example(key: str) -> Source:
    """An example or a case study. Downloads nothing: a missing file raises `InputError`."""
    if key in CASE_STUDIES:
        return case_studies.open_local(CASE_STUDIES[key])
    found = _find(key)
    return replace(found.load(), name=found.title, example=key, settings=found.settings)


def suggested_settings(key: str) -> dict[str, Any]:
    """The settings that go with an example or a case study, for `Settings.changed`."""
    return dict(CASE_STUDIES[key].settings if key in CASE_STUDIES else _find(key).settings)


def is_everyday(key: str) -> bool:
    return any(key == each.key for each in _EVERYDAY)


def _find(key: str) -> Example:
    example = catalogue().get(key)
    if example is None:
        raise InputError(f"There is no example called {quoted(key)}. Pick one on the Data page.")
    return example


@cache
def _everyday(source: _Everyday) -> Source:
    with (_ASSETS / source.file).open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    if source.only:
        rows = [row for row in rows if row[source.only[0]] == source.only[1]]
    sample = Observations([float(row[source.heading]) for row in rows])
    has_groups = source.file == PENGUIN_TABLE.name and not source.only
    table = PENGUIN_TABLE.read_bytes() if has_groups else None
    values = Values(sample, source.column, source.units)
    return Source(values=values, file=table, recipe=Recipe(source.heading))


@cache
def _classic(array: str, column: str, units: str) -> Source:
    with np.load(_CLASSIC_FILE) as arrays:
        return Source(values=Values(Observations(arrays[array]), column, units))


@cache
def _synthetic(name: str) -> Example:
    family = FAMILIES[name]
    key, title = f"synthetic-{name}", f"Synthetic: {family.label}"

    def load() -> Source:
        values = family.example(_SYNTHETIC_SIZE, np.random.default_rng(1))
        return Source(values=Values(Observations(values), "Value"))

    blurb = (
        f"{_SYNTHETIC_SIZE:,} random draws from this family, so the true answer is known. "
        "Even a true family is ruled out now and then: one time in ten, at a level of 0.1."
    )
    families = tuple(dict.fromkeys((name, *LEFT_OUT["families"])))
    settings = _CLASSIC_SETTINGS | {
        "xmin": family.example_xmin,
        "xmin_family": name,
        "families": families,
    }
    return Example(key, title, blurb, "", load, settings)


def _from_folder() -> list[Example]:
    folder = server.examples_folder()
    try:
        paths = sorted(folder.iterdir()) if folder else []
    except OSError:
        return []
    files = [path for path in paths if path.is_file() and not path.name.startswith((".", "~$"))]
    blurb = "A file from this server's folder of examples."
    return [
        Example(f"file-{path.name}", path.name, blurb, "", partial(_from_path, path))
        for path in files[:_MOST_FOLDER_FILES]
    ]


def example_bytes(path: Path) -> bytes:
    """A teacher's file. Its path stays out of any message, as visitors must not see it."""
    try:
        with path.open("rb") as file:
            return read_bytes(file)
    except OSError as error:
        raise InputError(f"The file {quoted(path.name)} cannot be opened.") from error


def _from_path(path: Path) -> Source:
    return Source(file=example_bytes(path))
