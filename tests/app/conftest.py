import sys
import uuid

import pytest


@pytest.fixture(autouse=True)
def restore_main_module(monkeypatch):
    """AppTest leaves its script as `__main__`, and a process spawned later would run it."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture(autouse=True)
def skip_search_for_components(monkeypatch):
    """Each new AppTest would read every installed package's metadata. We use no such package."""
    search = "streamlit.components.v2.manifest_scanner.scan_component_manifests"
    monkeypatch.setattr(search, lambda *_: [])


@pytest.fixture(autouse=True)
def forget_shared_results(monkeypatch):
    monkeypatch.setattr("pages.session.sharing.EVERYONE", uuid.uuid4())
