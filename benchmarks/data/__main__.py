"""Download the public data of the benchmarks and tests into the folder ROUTEOPT_SHARED.

Files that are already there are checked and never changed, so after a failure, run it again.
"""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from .contents import fingerprint, is_readable
from .fetching import DataError, Fetcher, is_url
from .manifest import DataFile, Download, data_files


def check(file: DataFile, data: bytes, origin: str) -> bool:
    """Refuse bytes that cannot be the file. Returns whether they differ from the measured copy."""
    if not is_readable(file.path, data):
        raise DataError(f"{origin} is incomplete, or is another kind of file")
    differs = file.fingerprint not in (None, fingerprint(file.path, data))
    if differs and file.must_match:
        raise DataError(f"{origin} holds other data than the published instance")
    return differs


def write_whole(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    # The readers' patterns, such as *.vrp, do not match this name if a kill leaves it behind.
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        partial.write_bytes(data)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def lay_out(files: Sequence[DataFile], folder: Path, fetcher: Fetcher) -> int:
    """Returns how many files failed. A failure stops no other file."""
    written = present = 0
    failures: dict[str, list[str]] = {}
    for file in files:
        path = folder / file.path
        try:
            if path.exists():
                differs = check(file, path.read_bytes(), "the file that is already there")
                present += 1
            else:
                data = fetcher.fetch(file)
                differs = check(file, data, origin_of(file, fetcher))
                write_whole(path, data)
                written += 1
                print(f"Wrote {file.path}", flush=True)
        except (DataError, OSError) as error:
            failures.setdefault(str(error), []).append(file.path)
            continue
        if differs:
            print(f"Note: {file.path} differs from the copy that the published figures used.")
    for reason, (first, *others) in failures.items():
        more = f" and {len(others)} more" if others else ""
        print(f"Failed: {first}{more}: {reason}", file=sys.stderr)
    failed = len(files) - written - present
    print(f"{folder}: {written} files written, {present} already there, {failed} failed.")
    return failed


def origin_of(file: DataFile, fetcher: Fetcher) -> str:
    return fetcher.address(file.source) if isinstance(file.source, Download) else "the manifest"


def parse_arguments(arguments: Sequence[str] | None, parts: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.data", description=__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=parts, default=parts, metavar="PART", help="of: %(choices)s")
    add("--mirror", help="a folder or HTTP address to read in place of the public sources")
    add(
        "--list", action="store_true", help="print each file, its address and its place in a mirror"
    )
    chosen = parser.parse_args(arguments)
    if chosen.mirror is not None and not is_url(chosen.mirror) and not Path(chosen.mirror).is_dir():
        parser.error(f"--mirror {chosen.mirror}: there is no such folder")
    return chosen


def main(files: Sequence[DataFile], arguments: Sequence[str] | None = None) -> int:
    chosen = parse_arguments(arguments, sorted({file.part for file in files} - {"LICENSE"}))
    folders = {file.path.partition("/")[0] for file in files if file.part in chosen.only}
    licences = {f"{folder}/LICENSE" for folder in folders}
    files = [file for file in files if file.part in chosen.only or file.path in licences]
    if chosen.list:
        for file in files:
            if isinstance(file.source, Download):
                print(file.path, file.source.url, file.source.mirror_path, sep="\t")
        return 0
    folder = Path(os.environ.get("ROUTEOPT_SHARED", "../shared"))
    if lay_out(files, folder, Fetcher(chosen.mirror)):
        print(
            "Run it again to retry. Remove a damaged file first. If a source has moved, get its "
            "files another way and pass --mirror; --list shows where they go.",
            file=sys.stderr,
        )
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(data_files()))
