"""`python -m benchmarks.data`, against mirrors of tiny invented files in a folder and over HTTP."""

import json
import socket
import threading
import zipfile
from dataclasses import replace
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from benchmarks.data.__main__ import main
from benchmarks.data.contents import fingerprint
from benchmarks.data.manifest import Download, data_files
from benchmarks.routes import instances

# One route, 0 1 2 0, of length 5 + 5 + 10.
INSTANCE = b"""\
NAME : tiny
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 9
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
INVENTED = {
    ".vrp": INSTANCE,
    ".sol": b"Route #1: 1 2\nCost 20\n",
    ".txt": b"2 9 1\n0 0 0 0 0 99 0 0 0\n1 3 4 5 0 99 1 0 2\n2 6 8 -5 0 99 1 1 0\n",
    ".json": b'{"model": {}}',
    ".pbf": b"\0\0\0\r\n\tOSMHeader",
    "": b"An invented licence",
}
X101 = "Instances/CVRP/X-n101-k25.vrp"


def invented(file):
    return INVENTED[Path(file.path).suffix]


DOWNLOADS = [file for file in data_files() if isinstance(file.source, Download)]
# The real manifest, but that it expects the invented contents.
FILES = [
    replace(file, fingerprint=fingerprint(file.path, invented(file))) if file.fingerprint else file
    for file in data_files()
]


def fill(mirror, contents):
    mirror.mkdir()
    for file in DOWNLOADS:
        path = mirror / file.source.mirror_path
        if path.suffix == ".zip":
            with zipfile.ZipFile(path, "a") as archive:
                archive.writestr(f"{path.stem}/{Path(file.path).stem.upper()}.txt", contents(file))
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(contents(file))
    return mirror


@pytest.fixture
def mirror(tmp_path):
    return fill(tmp_path / "mirror", invented)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEOPT_SHARED", str(tmp_path / "shared"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "shared"


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        super().do_GET()

    def copyfile(self, source, target):
        data = source.read()
        target.write(data[: len(data) // 2] if self.path in self.server.cut_short else data)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(mirror):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=mirror)) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.asked = []
        server.cut_short = []
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def lay_out(mirror, *flags, files=FILES):
    return main(files, ["--mirror", str(mirror), *flags])


def names_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("way", ["folder", "http"])
def test_the_benchmark_reads_what_is_laid_out(folder, mirror, server, capsys, way):
    assert lay_out(mirror if way == "folder" else server.url) == 0
    assert "Note" not in capsys.readouterr().out
    assert names_in(folder) == {file.path for file in FILES}
    assert all(instances.names(family) for family in instances.FAMILIES)
    assert instances.load("cvrp", "X-n101-k25").best_known_cost() == 20
    pairs = instances.load("pdptw", "lc103")
    assert pairs.model["shipments"].height == 1
    assert pairs.best_known_cost() == pytest.approx(1000 * (9 * 10_000 + 1035.35))


def test_without_a_mirror_each_address_is_asked_once(folder, server):
    def on_loopback(file):
        return replace(file, source=Download(f"{server.url}/{file.source.mirror_path}", "unused"))

    files = [on_loopback(file) for file in FILES if isinstance(file.source, Download)]
    assert main(files, ["--only", "pdptw"]) == 0
    assert server.asked == ["/Instances/LICENSE", "/pdp_100.zip", "/pdp_400.zip", "/pdptw1000.zip"]
    assert len(instances.names("pdptw")) == 10


def test_a_second_run_fetches_only_what_failed(folder, mirror, server, capsys):
    (mirror / X101).unlink()
    assert lay_out(server.url, "--only", "cvrp") == 1
    assert f"{server.url}/{X101} answered with HTTP status 404" in capsys.readouterr().err
    (mirror / X101).write_bytes(INSTANCE)
    server.asked.clear()
    assert lay_out(server.url, "--only", "cvrp") == 0
    assert server.asked == [f"/{X101}"]
    assert "1 files written, 20 already there, 0 failed" in capsys.readouterr().out


def test_a_download_that_breaks_off_leaves_no_file(folder, server, capsys):
    server.cut_short.append("/liechtenstein-latest.osm.pbf")
    assert lay_out(server.url, "--only", "osm") == 1
    assert "broke off" in capsys.readouterr().err
    assert names_in(folder) == set()


def test_a_host_that_does_not_answer_is_named_once(folder, capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # Ours, and not listening.
        host = f"127.0.0.1:{closed.getsockname()[1]}"
        assert lay_out(f"http://{host}", "--only", "cvrp") == 1
    [failure, _] = capsys.readouterr().err.splitlines()
    assert failure.startswith(f"Failed: benchmarks/LICENSE and 20 more: {host} cannot be reached")


@pytest.mark.parametrize(
    ("source", "data", "lost", "message"),
    [
        (X101, b"<html>Please log in</html>", "X-n101-k25.vrp", "another kind of file"),
        (X101, INSTANCE[:-20], "X-n101-k25.vrp", "is incomplete"),
        (X101, None, "X-n101-k25.vrp", "No such file"),
        ("pdp_100.zip", b"PK", "lc103.txt lr104.txt lrc201.txt", "not a whole zip archive"),
        ("pdp_100.zip", b"PK\5\6" + bytes(18), "lc103.txt lr104.txt lrc201.txt", "holds no lr104"),
    ],
)
def test_a_bad_source_is_named_and_stops_no_other(
    folder, mirror, capsys, source, data, lost, message
):
    if data is None:
        (mirror / source).unlink()
    else:
        (mirror / source).write_bytes(data)
    assert lay_out(mirror) == 1
    told = capsys.readouterr().err
    assert message in told and str(mirror / source) in told
    missing = {file.path for file in FILES} ^ names_in(folder)
    assert {Path(path).name for path in missing} == set(lost.split())


def test_other_data_is_noted_but_other_spacing_is_not(folder, mirror, capsys):
    (mirror / X101).write_bytes(INSTANCE.replace(b" :", b":\t").replace(b"\n", b"\r\n"))
    (mirror / "Instances/CVRP/X-n153-k22.vrp").write_bytes(INSTANCE.replace(b": 9", b": 10"))
    assert lay_out(mirror, "--only", "cvrp") == 0
    [note] = [line for line in capsys.readouterr().out.splitlines() if line.startswith("Note")]
    assert "X-n153-k22.vrp differs" in note


def test_other_data_is_refused_where_the_sources_checksum_is_known(folder, mirror, capsys):
    assert lay_out(mirror, "--only", "pdptw", files=data_files()) == 1
    assert "pdp_100.zip holds other data" in capsys.readouterr().err
    assert instances.names("pdptw") == []


def test_a_damaged_file_is_reported_and_not_replaced(folder, mirror, capsys):
    (folder / "osm").mkdir(parents=True)
    (folder / "osm/liechtenstein.osm.pbf").write_text("mine")
    assert lay_out(mirror, "--only", "osm") == 1
    assert "already there is incomplete" in capsys.readouterr().err
    assert (folder / "osm/liechtenstein.osm.pbf").read_text() == "mine"


def test_a_folder_that_cannot_be_written_is_named(folder, mirror, capsys):
    folder.write_text("a file")
    assert lay_out(mirror, "--only", "osm") == 1
    assert f"Not a directory: '{folder}" in capsys.readouterr().err


def test_a_mirror_that_is_absent_is_refused(folder, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        lay_out(tmp_path / "absent")
    assert "no such folder" in capsys.readouterr().err


def test_the_list_gives_each_address_and_writes_nothing(folder, mirror, capsys):
    assert lay_out(mirror, "--list") == 0
    rows = [line.split("\t") for line in capsys.readouterr().out.splitlines()]
    assert [path for path, _, _ in rows] == [file.path for file in DOWNLOADS]
    assert all(url.startswith("https://") and (mirror / place).exists() for _, url, place in rows)
    assert not folder.exists()


def test_every_download_but_a_licence_has_a_fingerprint():
    assert {Path(file.path).name for file in DOWNLOADS if not file.fingerprint} == {"LICENSE"}


def test_the_real_files_are_accepted(shared, folder, tmp_path):
    def real(file):
        data = (shared / file.path).read_bytes()
        is_json = file.path.endswith(".json")
        return json.dumps(json.loads(data), indent=2).encode() if is_json else data

    assert lay_out(fill(tmp_path / "real", real), files=data_files()) == 0
    assert instances.load("cvrp", "X-n101-k25").best_known_cost() == 27_591
