"""The real osrm-routed on loopback, and a proxy before it that counts and spoils its answers."""

import os
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs

import pytest
import urllib3

from routeopt_tables.errors import InputError
from routeopt_tables.travel.roads.graph import HOME_VARIABLE, OwnGraph, find_osrm
from routeopt_tables.travel.roads.terms import Profile
from tests.travel.roads.island import write_map


@pytest.fixture(scope="session")
def osrm():
    """`make test` puts OSRM's programs, which run beside any Python, into the environment."""
    with pytest.MonkeyPatch.context() as patch:
        if (installed := Path(sys.prefix) / "osrm-bindings" / "osrm").is_dir():
            patch.setenv(HOME_VARIABLE, str(installed))
        try:
            home = find_osrm()
        except InputError as error:
            (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(str(error))
        yield home


@pytest.fixture(scope="session")
def tiny_map(osrm, tmp_path_factory):
    return write_map(tmp_path_factory.mktemp("a map") / "island.osm")


@pytest.fixture(scope="session")
def tiny_graph(tiny_map):
    return OwnGraph(tiny_map, tiny_map.parent)


@pytest.fixture(scope="session")
def tiny_url(tiny_graph):
    with tiny_graph.serve(Profile("driving"), "--max-table-size", "10") as url:
        yield url


@pytest.fixture(autouse=True)
def private_cache(monkeypatch, tmp_path):
    monkeypatch.setattr(
        "routeopt_tables.travel.roads.source.cache_folder", lambda name: tmp_path / "roads"
    )


class Proxy(ThreadingHTTPServer):
    """`spoil(path, status, body)` returns the status and body to send in their place."""

    def __init__(self, target):
        super().__init__(("127.0.0.1", 0), _Forward)
        self.target, self.url = target, f"http://127.0.0.1:{self.server_port}"
        self.paths, self.logins = [], set()
        self.spoil = lambda path, status, body: (status, body)

    def take_cell_count(self):
        queries = [parse_qs(p.partition("?")[2]) for p in self.paths if p.startswith("/table")]
        self.paths.clear()
        return sum(
            len(query["sources"][0].split(";")) * len(query["destinations"][0].split(";"))
            for query in queries
        )

    def handle_error(self, request, client_address):
        """A client that has timed out hangs up."""


class _Forward(BaseHTTPRequestHandler):
    def do_GET(self):
        proxy = self.server
        proxy.paths.append(self.path)
        proxy.logins.add(self.headers["Authorization"])
        with urllib3.PoolManager() as pool:
            answer = pool.request("GET", proxy.target + self.path)
        status, body = proxy.spoil(self.path, answer.status, answer.data)
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def proxy(tiny_url):
    with Proxy(tiny_url) as running:
        threading.Thread(target=running.serve_forever, args=[0.01]).start()
        yield running
        running.shutdown()
