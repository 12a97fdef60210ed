"""Published data sets and reference values, which live beside the checkout and not in it.

The case studies' files are also found where the app keeps them. To download them all, run
`python -m tests.shared_files`.
"""

import json
import os
from pathlib import Path

import pytest

from pages.datasets import case_files
from pages.datasets.case_studies import CASE_STUDIES

SHARED = Path(os.environ.get("SURROGATE_LAB_TEST_FILES", Path(__file__).parents[2] / "shared"))


def shared_file(name):
    path = SHARED / name
    for study in CASE_STUDIES.values():
        if not path.exists() and name == f"data/{study.file.local}":
            path = next(iter(case_files.copies(study)), path)
            if not path.exists():
                pytest.skip(f"{path.name} is absent; python -m tests.shared_files downloads it")
    if not path.exists():
        pytest.skip(f"{path} is absent; set SURROGATE_LAB_TEST_FILES to the folder that holds it")
    return path


def reference():
    return json.loads(shared_file("reference.json").read_text(encoding="utf-8"))


if __name__ == "__main__":
    for study in CASE_STUDIES.values():
        print(case_files.obtain(study).dataset.name)
