"""Published data sets and reference values, which live beside the checkout and not in it.

The case studies' files are also found where the app keeps them. To download them all, run
`python -m tests.shared_files`.
"""

import json
import os
from pathlib import Path

import pytest

from pages.datasets import case_studies
from pages.datasets.case_studies import CASE_STUDIES

SHARED = Path(os.environ.get("SURROGATE_LAB_TEST_FILES", Path(__file__).parents[2] / "shared"))


def shared_file(name):
    """The file's path. Without it a test skips, or in CI fails."""
    path, advice = SHARED / name, "set SURROGATE_LAB_TEST_FILES to the folder that holds it"
    for study in CASE_STUDIES.values():
        if not path.exists() and name == f"data/{study.file.local}":
            path = next(iter(case_studies.copies(study)), path)
            advice = "python -m tests.shared_files downloads it"
    if not path.exists():
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up(f"{path} is absent; {advice}")
    return path


def reference():
    return json.loads(shared_file("reference.json").read_text(encoding="utf-8"))


if __name__ == "__main__":
    for study in CASE_STUDIES.values():
        print(case_studies.obtain(study).dataset.name)
