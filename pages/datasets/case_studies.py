"""The paper's case studies: their settings and findings, and how their data are obtained."""

import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import platformdirs

from pages.session import server
from pages.session.analysis import Source, Values
from surrogate_core import InputError
from surrogate_core.data import Finding, Observations
from surrogate_core.reading import (
    Recipe,
    RowFilter,
    parse_table,
    read_bytes,
    read_text,
    recurrence_times,
    select_values,
    tokens,
)


@dataclass(frozen=True)
class PublishedFile:
    """`local` is its place in the data folder. `sha256` is given where the bytes are known."""

    local: str
    repository: str
    commit: str
    path: str
    sha256: str | None = None


@dataclass(frozen=True)
class PaperResult:
    """One test in the paper, at its level of 0.1, with the values treated as exact."""

    family: str
    xmin: float
    statistic: str
    alternative: str
    method: str
    ruled_out: bool
    pvalue: float | None = None
    """None where the paper draws rejection rates or a figure, and prints no p-value."""
    remark: str = ""


@dataclass(frozen=True)
class CaseStudy:
    key: str
    title: str
    column: str
    units: str
    credit: str
    sequential_test: str
    file: PublishedFile
    fingerprint: tuple[int, float, float]
    """The number, sum and largest of the values, by which a file is known to be the right one."""
    settings: Mapping[str, Any]
    results: tuple[PaperResult, ...]
    recipe: Recipe = field(default_factory=Recipe)
    word: str | None = None
    """For a text, the word whose waiting times are the data."""


_CITY_DATA = "edugalt/StatisticalLaws", "8742bc7ede7d77de46cd1a54c3479fa12f28ba69"
_PAPER_DATA = (
    "JackMurdochMoore/surrogates-for-distributions",
    "b8cbc93c173fcfc170bac3cbecc6dab49ab05516",
)
_BOOK = "GITenberg/The-Voyage-of-the-Beagle_944", "a26cbdcdc1449627d1594dac877ad11396167791"
_FIVE_FAMILIES = ("powerlaw", "lognormal", "exponential", "gaussian", "uniform")
_LEVEL = 0.1
_FLOOR = 0.0005
"""The smallest p-value in the paper's table: no surrogate of 999 was as extreme as the data."""


def _settings(
    xmin: float, families: tuple[str, ...], *statistics: str, **more: Any
) -> dict[str, Any]:
    return {
        "resolution": 0.0,
        "dependence": "ignore",
        "xmin": xmin,
        "xmin_family": families[0],
        "families": families,
        "statistics": statistics,
        "alternative": None,
        "methods": ("constrained",),
        "n_surrogates": 999,
        "alpha": _LEVEL,
        **more,
    }


def _bushfires() -> CaseStudy:
    near_level = "Rejection rates stay close to the level."
    rising = "The rejection rate rises to 1 as the sample grows."
    return CaseStudy(
        key="bushfires",
        title="Australian bushfires, 2019–20",
        column="Fire size",
        units="satellite pixels",
        credit="Nicoletti, Saravia, Momo, Maritan and Suweis (2023), from MODIS satellite images.",
        sequential_test=(
            "Above 32.5 pixels the sizes lie close to a straight line on log axes, and the KS "
            "distance finds no fault with a lognormal or a power law. Now look at the largest "
            "fire. Surrogates of both families nearly always hold a larger one, so a model that "
            "suits most fires overstates the worst. Moore and Altmann ask only if the largest "
            "value is too small; choose that direction on the Test page to do the same."
        ),
        file=PublishedFile("fires/fireSize-2019.npy", *_PAPER_DATA, "data/fires/fireSize-2019.npy"),
        fingerprint=(8_692, 255_535, 12_446),
        settings=_settings(32.5, ("lognormal", "powerlaw"), "ks", "max"),
        results=tuple(
            result
            for family, xmin in (("lognormal", 32.5), ("powerlaw", 40.5))
            for result in (
                PaperResult(family, xmin, "ks", "greater", "typical", False, remark=near_level),
                PaperResult(family, xmin, "max", "less", "constrained", True, remark=rising),
            )
        ),
    )


def _beagle() -> CaseStudy:
    remark = "A topical word, whose waits vary far more than an exponential's."
    return CaseStudy(
        key="beagle",
        title="Words in Darwin's Voyage of the Beagle",
        column="Wait for the word “strait”",
        units="words",
        credit="Charles Darwin, The Voyage of the Beagle; Project Gutenberg text 944.",
        sequential_test=(
            "If a word were sprinkled at random, the waits between its uses would be exponential, "
            "with a coefficient of variation near 1. “Strait” comes in bursts, whenever the ship "
            "is in one. The Many series page now holds the whole book: test its 1,000 commonest "
            "words there, and compare “interest”, which is close to random, with “chapter”, which "
            "is too regular."
        ),
        file=PublishedFile(
            "words/944.txt",
            *_BOOK,
            "944.txt",
            "24b8d915eb5f61c091ee66403096bb3a950e3c0cb310caf086b6be0cc86781f1",
        ),
        fingerprint=(29, 109_577, 36_594),
        settings=_settings(9.5, ("exponential",), "cv"),
        results=(
            PaperResult("exponential", 9.5, "cv", "two-sided", "constrained", True, remark=remark),
        ),
        word="strait",
    )


def _connectome(
    measure: str, units: str, xmin: float, fingerprint: tuple[int, float, float], ks_rejects: bool
) -> CaseStudy:
    name = f"brain/celegans_herm_{measure}s.txt"
    rising = "The rejection rate rises well above the level as the sample grows."
    ks_remark = rising if ks_rejects else "Rejection rates stay at or below the level."
    by_ks = "rules the lognormal out" if ks_rejects else "finds no fault with the lognormal"
    return CaseStudy(
        key=f"neuron-{measure}s",
        title=f"C. elegans neurons: {measure}",
        column=measure.capitalize(),
        units=units,
        credit="The hermaphrodite connectome of C. elegans, from wormwiring.org.",
        sequential_test=(
            f"Each value is the number of {units} of one of the worm's 302 neurons. The KS "
            f"distance {by_ks} here. Log-kurtosis asks something else, whether the tails are too "
            "fat, and speaks against the lognormal for degrees and strengths alike. Load the "
            "other measure too: the answer depends on the statistic that you ask with."
        ),
        file=PublishedFile(name, *_PAPER_DATA, f"data/{name}"),
        fingerprint=fingerprint,
        settings=_settings(xmin, ("lognormal",), "ks", "log_kurtosis"),
        results=(
            PaperResult(
                "lognormal", xmin, "ks", "greater", "constrained", ks_rejects, remark=ks_remark
            ),
            PaperResult(
                "lognormal", xmin, "log_kurtosis", "two-sided", "constrained", True, remark=rising
            ),
        ),
    )


def _cities(
    country: str,
    source: str,
    path: str,
    sha256: str,
    recipe: Recipe,
    fingerprint: tuple[int, float, float],
    xmin: float,
    constrained: tuple[float, ...],
    typical: tuple[float, ...],
    finding: str,
    remarks: Mapping[tuple[str, str], str] | None = None,
) -> CaseStudy:
    return CaseStudy(
        key=f"cities-{country.lower()}",
        title=f"City populations: {country}",
        column="Population",
        units="people",
        credit=f"Collected by E. G. Altmann from {source}.",
        sequential_test=(
            "Are the sizes of cities a power law or a lognormal? Five families face the KS test "
            f"on all the cities here with 10,000 people or more. {finding} Constrained and "
            "typical surrogates are both run, so that you can compare them."
        ),
        file=PublishedFile(
            f"cities/{path.rpartition('/')[2]}", *_CITY_DATA, f"data/cities/{path}", sha256
        ),
        fingerprint=fingerprint,
        settings=_settings(xmin, _FIVE_FAMILIES, "ks", methods=("constrained", "typical")),
        results=tuple(
            PaperResult(
                family,
                xmin,
                "ks",
                "greater",
                method,
                p <= _LEVEL,
                p,
                (remarks or {}).get((family, method), ""),
            )
            for method, pvalues in (("constrained", constrained), ("typical", typical))
            for family, p in zip(_FIVE_FAMILIES, pvalues, strict=True)
        ),
        recipe=recipe,
    )


_STUDIES = (
    _bushfires(),
    _beagle(),
    _connectome("degree", "partner neurons", 1.5, (302, 6_116, 94), ks_rejects=True),
    _connectome("strength", "synapses", 4.5, (302, 23_882, 576), ks_rejects=False),
    _cities(
        "Australia",
        source="the Australian Bureau of Statistics",
        path="australia/top2021.csv",
        sha256="d36fc79ee0be61446b2c29b0e7e36662af60abcf0ee3e0cc1306dc15871f1c9b",
        recipe=Recipe(
            "Population", row_filter=RowFilter("SUA", "does not begin with", "Not in any")
        ),
        fingerprint=(102, 22_125_732, 4_830_047),
        xmin=10_544.5,
        constrained=(0.35, 0.34, _FLOOR, _FLOOR, _FLOOR),
        typical=(0.37, 0.36, _FLOOR, _FLOOR, _FLOOR),
        finding="With about a hundred cities, neither of the two favourites is ruled out.",
    ),
    _cities(
        "Brazil",
        source="Brazil's Health Ministry",
        path="brazil/raw_data/population-1996-2012.dat",
        sha256="57cdc0765131d737215c16e3c4be9f4a6ab40cac38b01d28fbf78e3e5f7950c4",
        recipe=Recipe("2012"),
        fingerprint=(5_565, 193_976_530, 11_376_685),
        xmin=9_999.5,
        constrained=(_FLOOR,) * 5,
        typical=(_FLOOR,) * 5,
        finding="Three thousand cities show up even small departures, and all five fail.",
    ),
    _cities(
        "Germany",
        source="Germany's national accounts",
        path="germany/GERcity_gdp_pop_2012",
        sha256="a545a76ca52c8fa91db1ad61713bd93220eb52eff493b8fa5d6963ad23554425",
        recipe=Recipe("population"),
        fingerprint=(107, 26_056_610, 3_520_810),
        xmin=33_741.5,
        constrained=(_FLOOR, 0.59, 0.0095, 0.12, _FLOOR),
        typical=(_FLOOR, 0.60, _FLOOR, 0.24, _FLOOR),
        finding="The lognormal passes, and the power law does not.",
        remarks={
            ("exponential", "constrained"): "Exact fits give about 0.0005.",
            ("gaussian", "constrained"): "Exact fits give about 0.05.",
            ("gaussian", "typical"): "Exact fits give less than 0.001.",
        },
    ),
    _cities(
        "UK",
        source="Arcaute et al. (2015)",
        path="uk/raw_data/SumsP50D14F30.txt",
        sha256="f135ac34922f427b65f5f9363d47b4f7e98c2887c7159d05cd343fb4a73c8bce",
        recipe=Recipe("AllPeople"),
        fingerprint=(100, 33_637_033, 8_542_730),
        xmin=50_029.5,
        constrained=(0.058, 0.32, _FLOOR, 0.0015, _FLOOR),
        typical=(0.060, 0.34, _FLOOR, _FLOOR, _FLOOR),
        finding="The lognormal passes; the power law fails at a level of 0.1, but only just.",
    ),
    _cities(
        "USA",
        source="the US Census Bureau and Bureau of Economic Analysis",
        path="usa/USmetro_gdp_pop_2013",
        sha256="f3c8445d3ba6497747e871b2409ee8feb2369dd164ff1c7d8fc61a6d25c8bd1e",
        recipe=Recipe("population"),
        fingerprint=(381, 270_277_514, 20_002_086),
        xmin=54_060.5,
        constrained=(_FLOOR,) * 5,
        typical=(_FLOOR,) * 5,
        finding="All five fail, though the lognormal comes closest.",
    ),
)
CASE_STUDIES = {study.key: study for study in _STUDIES}


SILENCE_SECONDS = 10.0
MOST_SECONDS = 120.0
MOST_BYTES = 20 * 2**20


def address(study: CaseStudy) -> str:
    file = study.file
    return f"{server.download_base()}/{file.repository}/{file.commit}/{file.path}"


def cache_folder() -> Path:
    return platformdirs.user_cache_path("surrogate-lab", appauthor=False) / "case-studies"


def is_at_hand(study: CaseStudy) -> bool:
    return bool(copies(study))


def open_local(study: CaseStudy) -> Source:
    """The study's data, if a right copy of its file is on this computer. Downloads nothing."""
    failure = InputError(
        f"The data of “{study.title}” have not been downloaded yet. "
        "Load the case study on the Data page."
    )
    for path in copies(study):
        try:
            return open_bytes(study, read_bytes(path))
        except InputError:
            failure = _wrong_file(study)
    raise failure


def obtain(study: CaseStudy) -> Source:
    """The local copy, or else a download. Call it only when the user has asked for one."""
    try:
        return open_local(study)
    except InputError:
        return _download(study)


def open_bytes(study: CaseStudy, data: bytes) -> Source:
    """Checks the values and not the bytes, since line ends and number types may differ."""
    findings: tuple[Finding, ...] = ()
    try:
        if study.word:
            values = recurrence_times(tokens(read_text(data))).get(study.word, np.zeros(1))
        else:
            selection = select_values(parse_table(data), study.recipe)
            # All are counts, but the UK's populations were apportioned to areas and need rounding.
            values = np.rint(selection.sample.values)
            if rows := study.recipe.row_filter:
                count = selection.account.filtered_out
                told = f"Left out {count:,} rows, to keep those where {rows.describe()}."
                findings = (Finding("detail", told),)
    except InputError as error:
        raise _wrong_file(study) from error
    if (values.size, values.sum(), values.max()) != study.fingerprint:
        raise _wrong_file(study)
    ready = Values(Observations(values), study.column, study.units, findings)
    book = data if study.word else None
    return Source(study.title, ready, book, bool(book), example=study.key, settings=study.settings)


def copies(study: CaseStudy) -> list[Path]:
    local = Path(study.file.local)
    places = (
        server.data_folder() / local,
        server.data_folder() / local.name,
        cache_folder() / local.name,
    )
    return [path for path in places if path.is_file()]


def _wrong_file(study: CaseStudy) -> InputError:
    return InputError(
        f"The file does not hold the data of “{study.title}”. "
        f"It should be {Path(study.file.local).name}, as published."
    )


@dataclass
class _Watch:
    """Stands in for pooch's progress bar, to stop a download that is too long or too large."""

    total: int = 0
    received: int = 0
    started: float = field(default_factory=time.monotonic)

    def update(self, size: int) -> None:
        self.received += size
        if self.received > MOST_BYTES:
            raise ValueError("larger than any case study's file")
        if time.monotonic() - self.started > MOST_SECONDS:
            raise TimeoutError

    def reset(self) -> None:
        self.received = 0

    def close(self) -> None:
        self.reset()


def _download(study: CaseStudy) -> Source:
    import pooch  # Slow to import, and seldom needed.

    pooch.get_logger().setLevel("WARNING")
    path = cache_folder() / Path(study.file.local).name
    try:
        path.unlink(missing_ok=True)
        pooch.retrieve(
            address(study),
            known_hash=study.file.sha256,
            fname=path.name,
            path=path.parent,
            downloader=pooch.HTTPDownloader(progressbar=_Watch(), timeout=SILENCE_SECONDS),
        )
        return open_bytes(study, read_bytes(path))
    except PermissionError as error:
        raise InputError(
            "The download could not be saved: the cache folder is read-only."
        ) from error
    except OSError as error:
        raise InputError(
            "The download failed: this computer may be offline, or the address did not answer."
        ) from error
    except ValueError as error:
        path.unlink(missing_ok=True)
        raise InputError("The download was not the expected file, and was discarded.") from error
