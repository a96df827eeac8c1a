"""Keep the traceback of an unexpected exception in a file, for a bug report."""

import os
import re
import tempfile
import traceback
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from .cache import lasting_roots

KEPT_FILES = 50

_PREFIX = "routeopt-traceback-"
_LONGEST_SUMMARY = 300
_HIDDEN = "***"
_URL_LOGIN = re.compile(r"(?<=://)\S*@")
_URL_QUERY = re.compile(r"(://[^\s?]*\?)[^\s'\"]+")
_SECRET_VARIABLE = re.compile(r"TOKEN|SECRET|PASSW|_KEY$|_KEY_ID$", re.IGNORECASE)
# A shorter value, such as the 1 of USE_TOKENS=1, is a switch. Hiding it would garble the text.
_SHORTEST_SECRET = 6


def report_internal_error(error: BaseException) -> str:
    """Save the traceback, and return a message that says where it is.

    If no file can be written, the message holds the traceback. Neither shows the login or query of
    a URL, or the value of an environment variable that is named like a secret.
    """
    summary = _without_secrets(traceback.format_exception_only(error)[0].strip())
    text = _without_secrets("".join(traceback.format_exception(error)))
    opening = f"internal error ({summary[:_LONGEST_SUMMARY]}). This is a bug in routeopt-tables."
    for folder in _folders():
        with suppress(OSError):
            return f"{opening} Its traceback is in {_save(text, folder)}"
    return f"{opening} Its traceback could not be saved, so here it is:\n{text}"


def _folders() -> Iterator[Path]:
    with suppress(OSError):  # raised where the machine has no folder for temporary files
        for root in lasting_roots():
            yield root / "tracebacks"
        yield Path(tempfile.gettempdir())


def _save(text: str, folder: Path) -> Path:
    """Write a file that only this user can read, and remove the oldest beyond `KEPT_FILES`."""
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    prefix = f"{_PREFIX}{datetime.now(UTC):%Y%m%dT%H%M%S.%fZ}-"
    descriptor, name = tempfile.mkstemp(".txt", prefix, folder)
    with os.fdopen(descriptor, "w", encoding="utf-8", errors="backslashreplace") as file:
        file.write(text)
    saved = Path(name)
    others = sorted(set(saved.parent.glob(f"{_PREFIX}*.txt")) - {saved}, reverse=True)
    for old in others[KEPT_FILES - 1 :]:
        with suppress(OSError):  # another process removed it first, or it is another user's
            old.unlink()
    return saved


def _without_secrets(text: str) -> str:
    for name, value in os.environ.items():
        if _SECRET_VARIABLE.search(name) and len(value) >= _SHORTEST_SECRET:
            text = text.replace(value, _HIDDEN)
    text = _URL_LOGIN.sub(f"{_HIDDEN}@", text)
    return _URL_QUERY.sub(rf"\1{_HIDDEN}", text)
