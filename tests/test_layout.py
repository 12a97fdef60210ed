"""Each folder's `__init__.py` names what other folders may use."""

import ast
import importlib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = sorted([*ROOT.glob("surrogate_core/**/*.py"), *ROOT.glob("pages/**/*.py")])
OPEN_FOLDERS = ("kernels", "parts", "cli")


def unlisted(source, folder):
    for node in ast.walk(ast.parse(source)):
        path = node.module.split(".") if isinstance(node, ast.ImportFrom) and node.module else []
        foreign = len(path) > 1 and path[0] in ("surrogate_core", "pages") and path[:2] != folder
        if foreign and path[1] not in OPEN_FOLDERS:
            offered = importlib.import_module(".".join(path[:2])).__all__
            taken = path[2:3] or [alias.name for alias in node.names]
            yield from (f"{path[1]}.{name}" for name in taken if name not in offered)


def test_folders_take_only_what_is_offered():
    found = {
        str(path): list(unlisted(path.read_text("utf-8"), list(path.relative_to(ROOT).parts[:2])))
        for path in SOURCES
    }
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "line", ["from surrogate_core.data.grid import Grid", "from pages.session import background"]
)
def test_reaching_inside_is_noticed(line):
    assert list(unlisted(line, ["pages", "widgets"]))
