"""What the user docs of each release showed. A later release adds a file."""

import json
from pathlib import Path

import pytest

RELEASES = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))
    for path in sorted(Path(__file__).parent.glob("version-*.json"))
}


def over_released(part):
    """Runs a test on the `name` and the `record` of each entry of that part, in every release."""
    return pytest.mark.parametrize(
        ("release", "name", "record"),
        [
            pytest.param(release, name, record, id=f"{version}-{name}")
            for version, release in RELEASES.items()
            for name, record in release.get(part, {}).items()
        ],
    )
