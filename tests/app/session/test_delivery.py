import asyncio
import threading
import time
from types import SimpleNamespace

from streamlit.runtime import Runtime

from pages.session import delivery


def test_a_run_ends_only_after_a_busy_server_has_taken_in_what_it_drew(monkeypatch):
    loop, taken = asyncio.new_event_loop(), []
    server = object.__new__(Runtime)  # The real class, so that a renamed method is noticed.
    server._async_objs = SimpleNamespace(eventloop=loop)
    monkeypatch.setattr(delivery.runtime, "get_instance", lambda: server)
    monkeypatch.setattr(delivery, "config", SimpleNamespace(get_option=lambda name: False))
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    loop.call_soon_threadsafe(time.sleep, 0.1)
    loop.call_soon_threadsafe(taken.append, "the last element")
    delivery.wait_for_server()
    assert taken == ["the last element"]
    loop.call_soon_threadsafe(loop.stop)
    thread.join()
    loop.close()
    delivery.wait_for_server()  # A stopped server is no error.
