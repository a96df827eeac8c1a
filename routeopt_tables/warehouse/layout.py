"""The names of stored things. docs/warehouse.md describes the format, which is kept for ever."""

import hashlib
import re
import secrets
import unicodedata
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

FORMAT = 1
FORMAT_FILE = "format.json"
EVERY_DATE = "standing"
EVERY_REGION = "all"

ID = r"\d{8}T\d{12}-[0-9a-f]{8}"
_ID_TIME = "%Y%m%dT%H%M%S%f"


class Partition(NamedTuple):
    """One day of one region: the unit of planning."""

    service_date: date
    region: str

    def __str__(self) -> str:
        return f"{self.service_date} {self.region}"


def region_key(region: str | None) -> str:
    """A name that is safe in any path, and differs for regions that differ in any way."""
    if region is None:
        return EVERY_REGION
    letters = unicodedata.normalize("NFKD", region).encode("ascii", "ignore").decode().lower()
    readable = re.sub(r"[^a-z0-9]+", "_", letters).strip("_")[:24] or "region"
    return f"{readable}-{hashlib.sha256(region.encode()).hexdigest()[:12]}"


def folder_of(service_date: date | None, region: str | None) -> str:
    return f"{service_date or EVERY_DATE}/{region_key(region)}"


def new_id(after: str = "") -> str:
    """An id that sorts by time, and after `after` even if this machine's clock is behind."""
    now = datetime.now(UTC)
    if after:
        now = max(now, time_of(after) + timedelta(microseconds=1))
    return f"{now.strftime(_ID_TIME)}-{secrets.token_hex(4)}"


def time_of(stored_id: str) -> datetime:
    return datetime.strptime(stored_id[:21], _ID_TIME).replace(tzinfo=UTC)
