"""Each folder's `__init__.py` names what other folders may use, and nothing more."""

import ast
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PACKAGES = ("surrogate_core", "pages")
OPEN_FOLDERS = ("kernels", "parts", "cli")


@cache
def offered(package, folder):
    """The names that a folder imports from its files, or the files that its `__all__` lists."""
    body = ast.parse((ROOT / package / folder / "__init__.py").read_text("utf-8")).body
    lists = [ast.literal_eval(node.value) for node in body if isinstance(node, ast.Assign)]
    imports = [node for node in body if isinstance(node, ast.ImportFrom)]
    return {alias.name for node in imports for alias in node.names}.union(*lists)


def taken(source, folder):
    """The package, folder and name of all that a file in `folder` takes from other folders."""
    for node in ast.walk(ast.parse(source)):
        path = node.module.split(".") if isinstance(node, ast.ImportFrom) and node.module else []
        foreign = len(path) > 1 and path[0] in PACKAGES and path[:2] != folder
        if foreign and path[1] not in OPEN_FOLDERS:
            yield from ((*path[:2], name) for name in path[2:3] or [a.name for a in node.names])


def taken_by(*roots):
    return {
        each
        for root in roots
        for path in (ROOT / root).rglob("*.py")
        for each in taken(path.read_text("utf-8"), list(path.relative_to(ROOT).parts[:2]))
    }


def unlisted(names):
    return {each for each in names if each[2] not in offered(*each[:2])}


def test_folders_take_only_what_is_offered():
    assert unlisted(taken_by(*PACKAGES)) == set()


def test_the_library_offers_only_what_is_taken():
    folders = [path.parent.name for path in ROOT.glob("surrogate_core/*/__init__.py")]
    names = {
        ("surrogate_core", folder, name)
        for folder in set(folders) - {"presentation"}
        for name in offered("surrogate_core", folder)
    }
    pages = "".join(path.read_text("utf-8") for path in ROOT.glob("pages/**/*.py"))
    unused = names - taken_by(*PACKAGES, "benchmarks", "tests")
    assert [each for each in unused if ".".join(each[1:]) not in pages] == []


@pytest.mark.parametrize(
    "line", ["from surrogate_core.data.grid import Grid", "from pages.session import background"]
)
def test_reaching_inside_is_noticed(line):
    assert unlisted(taken(line, ["pages", "widgets"]))
