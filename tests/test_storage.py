"""A single file behaves alike on a disk and in each kind of bucket."""

import os

import pytest

from routeopt_tables import InputError, RunError
from routeopt_tables.storage import addresses, open_storage, write_file


@pytest.fixture(params=["disk", "file://", "s3_bucket", "gs_bucket"])
def folder(request, tmp_path):
    if request.param.endswith("bucket"):
        return f"{request.getfixturevalue(request.param)}/{tmp_path.name}"
    return f"{request.param.removeprefix('disk')}{tmp_path}"


def test_files_are_written_replaced_listed_and_read(folder):
    for name, data in (("b.json", b"old"), ("b.json", b"newer"), ("a é.txt", b"1"), ("c/d", b"2")):
        addresses.write(f"{folder}/{name}", data)
    files = addresses.files_in(folder)
    assert [(file.name, file.size) for file in files] == [("a é.txt", 1), ("b.json", 5)]
    assert addresses.file_info(f"{folder}/b.json").size == 5
    assert addresses.read(f"{folder}/b.json") == open_storage(folder).read("b.json") == b"newer"
    assert addresses.is_folder(f"{folder}/c")
    assert not addresses.is_folder(f"{folder}/b.json")
    assert addresses.file_info(f"{folder}/c") is None


def test_an_absent_file_is_bad_input_only_where_the_user_named_it(folder):
    assert addresses.file_info(f"{folder}/absent") is None
    with pytest.raises(InputError, match="absent cannot be reached: there is no such"):
        addresses.read(f"{folder}/absent")
    with pytest.raises(RunError, match=r"cannot read .*absent"):
        open_storage(folder).read("absent")


def test_a_write_follows_a_link_and_takes_the_longest_name(tmp_path):
    target = tmp_path / ("é" * 127)
    link = tmp_path / "link"
    link.symlink_to(target)
    write_file(link, b"whole")
    assert link.is_symlink() and target.read_bytes() == b"whole"
    assert set(tmp_path.iterdir()) == {link, target}


def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_file(pipe, b"through")
        assert reader.read() == b"through"


def test_a_file_in_the_way_is_named(tmp_path):
    (tmp_path / "a").write_text("")
    with pytest.raises(RunError, match=r"cannot write .*/a/b/c: a part of the path is a file"):
        addresses.write(f"{tmp_path}/a/b/c", b"")
