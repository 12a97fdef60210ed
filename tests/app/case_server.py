"""The case studies' files on loopback, under the paths of their public addresses."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from pages.datasets import case_studies
from pages.datasets.case_studies import CASE_STUDIES
from tests.shared_files import shared_file


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if not self.server.answering.is_set():
            self.server.answering.wait()
            return
        content = self.server.files.get(self.path.rpartition("/")[2])
        self.send_response(404 if content is None else 200)
        self.end_headers()
        self.wfile.write(content or b"")

    def log_message(self, *_):
        pass


@contextmanager
def serving_cases(monkeypatch, tmp_path):
    """Leaves no local copy. Edit `.files`, clear `.answering` to hang, and read `.requests`."""
    paths = [shared_file(f"data/{study.file.local}") for study in CASE_STUDIES.values()]
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files = {path.name: path.read_bytes() for path in paths}
        server.requests = []
        server.answering = threading.Event()
        server.answering.set()
        monkeypatch.setenv("SURROGATE_LAB_DOWNLOADS", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("SURROGATE_LAB_DATA", str(tmp_path / "data"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setattr(case_studies, "cache_folder", lambda: tmp_path / "cache")
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.answering.set()
            server.shutdown()
