import tempfile
from pathlib import Path

import pytest

from routeopt_tables.tracebacks import KEPT_FILES, report_internal_error


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEOPT_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


def report(text):
    try:
        raise ZeroDivisionError(text)
    except ZeroDivisionError as error:
        return report_internal_error(error)


def file_of(message):
    return Path(message.rpartition("Its traceback is in ")[2])


def test_the_message_names_a_private_file_with_the_traceback(cache):
    message = report("no vans \udcff")
    assert message.startswith("internal error (ZeroDivisionError: no vans")
    assert "Traceback" not in message
    file = file_of(message)
    assert file.parent == cache / "tracebacks" and file.stat().st_mode & 0o777 == 0o600
    assert "in report\n    raise ZeroDivisionError(text)" in file.read_text()


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("http://me:hunter2@localhost:5000/table", "http://***@localhost:5000/table"),
        ("redis://:hun/t@er2@localhost", "redis://***@localhost"),
        ("'http://localhost/table?key=hunter2' failed", "'http://localhost/table?***' failed"),
        ("Bearer hunter2-token", "Bearer ***"),
    ],
)
def test_secrets_are_hidden(text, shown, monkeypatch):
    monkeypatch.setenv("ROUTEOPT_TOKEN", "hunter2-token")
    message = report(text)
    for written in (message, file_of(message).read_text()):
        assert f"ZeroDivisionError: {shown}" in written and "hunter2" not in written


def test_only_the_newest_files_are_kept(cache):
    (cache / "tracebacks").mkdir(parents=True)
    (notes := cache / "tracebacks" / "notes.txt").touch()
    files = [file_of(report("again")) for _ in range(KEPT_FILES + 3)]
    assert set(notes.parent.iterdir()) == {notes, *files[3:]}


def test_a_cache_that_cannot_be_written_gives_way_to_the_temporary_folder(cache, monkeypatch):
    cache.touch()
    monkeypatch.setattr(tempfile, "tempdir", str(cache.parent))
    file = file_of(report("no vans"))
    assert file.is_relative_to(cache.parent) and "no vans" in file.read_text()


def test_with_nowhere_to_write_the_message_holds_the_traceback(cache, monkeypatch):
    cache.touch()
    monkeypatch.setattr(tempfile, "tempdir", str(cache))
    assert "could not be saved, so here it is:\nTraceback" in report("no vans")
