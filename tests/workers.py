"""A pytest plugin: how `-n auto` shares the tests between processes."""

import os
from pathlib import Path

import pytest
from xdist.scheduler import LoadScopeScheduling

from surrogate_core.runtime.pool import thread_count

# A fault that a test plants in this process would not reach a helper process.
os.environ.setdefault("SURROGATE_LAB_HELPERS", "0")

BROWSER = "tests/browser/"
MOST_WORKERS = 4
"""The browser tests, which stay together, take longer than a further worker's share."""


class ByFile(LoadScopeScheduling):
    """A file stays with its fixtures, and all browser tests with their one server."""

    def _split_scope(self, nodeid):
        return BROWSER if nodeid.startswith(BROWSER) else nodeid.split("::")[0]


@pytest.hookimpl(tryfirst=True)
def pytest_xdist_auto_num_workers(config):
    """None for what would all go to one of them."""
    paths = {Path(argument.split("::")[0]).resolve() for argument in config.args}
    one_file = len(paths) == 1 and all(path.is_file() for path in paths)
    only_browser = all(path.is_relative_to(config.rootpath / BROWSER) for path in paths)
    cores = min(thread_count(), MOST_WORKERS)
    return 0 if one_file or only_browser or cores == 1 else cores


@pytest.hookimpl(tryfirst=True)
def pytest_xdist_make_scheduler(config, log):
    return ByFile(config, log)


def pytest_collection_modifyitems(items):
    """The longest share starts first."""
    items.sort(key=lambda item: not item.nodeid.startswith(BROWSER))
