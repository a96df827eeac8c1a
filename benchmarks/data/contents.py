"""Whether bytes are the kind of file that they should be, and which data they hold."""

import hashlib
import json
import re
from pathlib import PurePosixPath

# What each kind of file must hold. A server's error page has none of these.
_MARKS = {
    ".vrp": rb"(?s)NODE_COORD_SECTION.*\nEOF\s*\Z",
    ".sol": rb"(?s)Route #1:.*\nCost",
    ".txt": rb"\A[-\d.\s]*\d\s*\Z",
    ".csv": rb"\Ainstance,",
    ".pbf": rb"(?s)\A.{6}OSMHeader",
    "": rb"(?i)licen[cs]e",
}


def is_readable(name: str, data: bytes) -> bool:
    suffix = PurePosixPath(name).suffix
    if suffix != ".json":
        return re.search(_MARKS[suffix], data) is not None
    try:
        return isinstance(json.loads(data), dict)
    except ValueError:
        return False


def fingerprint(name: str, data: bytes) -> str:
    """A checksum of the data alone: the same instance is published with several spacings."""
    suffix = PurePosixPath(name).suffix
    if suffix == ".json":
        data = json.dumps(json.loads(data), sort_keys=True).encode()
    elif suffix != ".pbf":
        data = re.sub(rb"(?m)^(NAME|COMMENT|Cost|Optimal)\b.*", b"", data)
        data = b" ".join(data.replace(b":", b" ").split())
    return hashlib.sha256(data).hexdigest()[:16]
