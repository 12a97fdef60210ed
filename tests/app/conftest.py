import sys
import uuid

import pytest


@pytest.fixture(autouse=True)
def restore_main_module(monkeypatch):
    """AppTest leaves its script as `__main__`, and a process spawned later would run it."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(autouse=True)
def forget_shared_results(monkeypatch):
    monkeypatch.setattr("pages.session.sharing.EVERYONE", uuid.uuid4())
