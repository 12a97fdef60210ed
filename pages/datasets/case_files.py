"""A case study's data: from the data folder, from an earlier download, or from a new one."""

import time
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import platformdirs

from pages.datasets.case_studies import CaseStudy
from pages.session import server
from pages.session.dataset import Dataset
from surrogate_core import InputError
from surrogate_core.data import Sample
from surrogate_core.reading import (
    parse_table,
    read_bytes,
    read_text,
    recurrence_times,
    select_values,
    tokens,
)

SILENCE_SECONDS = 10.0
MOST_SECONDS = 120.0
MOST_BYTES = 20 * 2**20


@dataclass(frozen=True)
class CaseData:
    """`text` is the whole book, for the study of words."""

    dataset: Dataset
    text: str | None = None


def address(study: CaseStudy) -> str:
    file = study.file
    return f"{server.download_base()}/{file.repository}/{file.commit}/{file.path}"


def cache_folder() -> Path:
    return platformdirs.user_cache_path("surrogate-lab", appauthor=False) / "case-studies"


def is_at_hand(study: CaseStudy) -> bool:
    return bool(copies(study))


def open_local(study: CaseStudy) -> CaseData:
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


def obtain(study: CaseStudy) -> CaseData:
    """The local copy, or else a download. Call it only when the user has asked for one."""
    try:
        return open_local(study)
    except InputError:
        return _download(study)


def open_bytes(study: CaseStudy, data: bytes) -> CaseData:
    """Checks the values and not the bytes, since line ends and number types may differ."""
    text, notes = None, list[str]()
    try:
        if study.word:
            text = read_text(data)
            values = recurrence_times(tokens(text)).get(study.word, np.zeros(1))
        else:
            selection = select_values(parse_table(data), study.recipe)
            # All are counts, but the UK's populations were apportioned to areas and need rounding.
            values, notes = np.rint(selection.sample.values), list(selection.notes)
            if study.recipe.row_filter:
                notes.append(
                    f"Left out {selection.account.filtered_out:,} rows, to keep those where "
                    f"{study.recipe.row_filter.describe()}."
                )
    except InputError as error:
        raise _wrong_file(study) from error
    if (values.size, values.sum(), values.max()) != study.fingerprint:
        raise _wrong_file(study)
    dataset = Dataset(
        Sample(values), study.title, study.column, study.units, study.key, tuple(notes)
    )
    return CaseData(dataset, text)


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


def _download(study: CaseStudy) -> CaseData:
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
