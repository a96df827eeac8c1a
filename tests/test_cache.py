import os
import tempfile

import pytest

from routeopt_tables.cache import cache_folder


@pytest.fixture
def own(tmp_path, monkeypatch):
    """The folder for a user whose home cannot hold one, as here it is a file."""
    (tmp_path / "home").touch()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.delenv("ROUTEOPT_CACHE_DIR", raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"routeopt-tables-{os.getuid()}"


def test_the_stated_folder_comes_first(own, tmp_path, monkeypatch):
    monkeypatch.setenv("ROUTEOPT_CACHE_DIR", str(tmp_path / "stated"))
    assert cache_folder("roads") == tmp_path / "stated" / "roads"
    assert not own.exists()


def test_the_home_comes_next(own, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path / "real"))
    assert cache_folder("roads").is_relative_to(tmp_path / "real")


def test_without_a_home_the_same_private_folder_serves_each_time(own):
    assert cache_folder("search", "key") == cache_folder("search", "key") == own / "search" / "key"
    assert own.stat().st_mode & 0o777 == 0o700


def test_a_stated_folder_that_cannot_be_written_is_named(own, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("ROUTEOPT_CACHE_DIR", str(tmp_path / "home"))
    assert cache_folder("roads") == own / "roads"
    assert f"({tmp_path / 'home'}) cannot be written" in caplog.text


@pytest.mark.parametrize("planted", ["open to all", "a link"])
def test_a_folder_that_others_could_fill_is_not_used(own, tmp_path, planted):
    (other := tmp_path / "other").mkdir(mode=0o700)
    if planted == "a link":
        own.symlink_to(other)
    else:
        other.rename(own).chmod(0o777)
    assert cache_folder("search").is_dir()
    assert list(own.iterdir()) == []
