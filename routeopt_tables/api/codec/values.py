"""Read one value in any of the forms in which people's tools write it."""

import difflib
import numbers
import re
from collections.abc import Callable, Mapping
from datetime import datetime, timedelta
from typing import Any

from .shapes import Field, Kind
from .syntax import Members

_INTEGER = re.compile(r"-?\d{1,20}", re.ASCII)
_DECIMAL = re.compile(r"-?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity|nan)", re.ASCII | re.I)
_DURATION = re.compile(r"-?\d{1,20}(\.\d{1,9})?s", re.ASCII)
_TIMESTAMP = re.compile(
    r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d{1,9})?(Z|[+-]\d\d:?\d\d)", re.ASCII
)


class WrongValue(ValueError):
    """The message says what the value should have been."""


def read_value(field: Field, value: Any) -> Any:
    return _enum(field, value) if field.kind == "enum" else _READERS[field.kind](value)


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _string(value: Any) -> str:
    if not isinstance(value, str):
        raise WrongValue("text in quotes")
    if not value.isascii() and re.search("[\ud800-\udfff]", value):
        raise WrongValue("valid Unicode text, with no unpaired surrogate")
    return value


def _bool(value: Any) -> bool:
    if type(value) in (bool, int, str) and value in (True, False, "true", "false"):
        return value in (True, "true")
    raise WrongValue("true or false")


def _double(value: Any) -> float:
    if type(value) is float:
        return value
    if _is_number(value) or (isinstance(value, str) and _DECIMAL.fullmatch(value)):
        try:
            return float(value)
        except OverflowError:
            pass
    raise WrongValue("a number")


def _integer(value: Any, bits: int) -> int:
    if isinstance(value, str) and _DECIMAL.fullmatch(value):
        value = int(value) if _INTEGER.fullmatch(value) else float(value)
    if _is_number(value) and -(2 ** (bits - 1)) <= value < 2 ** (bits - 1) and value == int(value):
        return int(value)
    raise WrongValue(f"a whole number of at most {bits} bits")


def _enum(field: Field, value: Any) -> str:
    if isinstance(value, str) and not _INTEGER.fullmatch(value):
        if value in field.enum.values():
            return value
        nearest = difflib.get_close_matches(value[:100].upper(), field.enum.values(), 1)
        raise WrongValue(nearest[0] if nearest else f"one of {', '.join(field.enum.values())}")
    # Validation refuses a number that the API lacks, as some of them have their own error code.
    number = _integer(value, 32)
    return field.enum.get(number, str(number))


def _seconds_object(value: Any, wanted: str) -> float:
    pairs = list(value.items()) if isinstance(value, Mapping) else value
    if not isinstance(value, Mapping | Members) or len(parts := dict(pairs)) < len(pairs):
        raise WrongValue(wanted)
    if not parts.keys() <= {"seconds", "nanos"}:
        raise WrongValue(wanted)
    seconds, nanos = (
        0 if parts.get(name) is None else parts[name] for name in ("seconds", "nanos")
    )
    return _whole_if_possible(_integer(seconds, 64), _integer(nanos, 32) / 1e9)


def _whole_if_possible(seconds: int, fraction: float) -> float:
    return seconds + fraction if fraction else seconds


def _duration(value: Any) -> float:
    if isinstance(value, timedelta):
        value = f"{value.total_seconds():.6f}s"
    if isinstance(value, str) and _DURATION.fullmatch(value):
        whole, _, decimals = value[:-1].partition(".")
        return float(value[:-1]) if decimals.strip("0") else _integer(whole, 64)
    return _seconds_object(value, 'a duration such as "90s" or {"seconds": 90}')


def _timestamp(value: Any) -> float:
    wanted = 'a time with its zone, such as "2027-03-15T08:00:00Z" or {"seconds": 1805097600}'
    if isinstance(value, str) and _TIMESTAMP.fullmatch(value.upper()):
        try:
            value = datetime.fromisoformat(value.upper())
        except ValueError:
            raise WrongValue(wanted) from None
    if isinstance(value, datetime) and value.tzinfo:
        whole = round(value.replace(microsecond=0).timestamp())
        return _whole_if_possible(whole, value.microsecond / 1e6)
    return _seconds_object(value, wanted)


_READERS: dict[Kind, Callable[[Any], Any]] = {
    "string": _string,
    "bool": _bool,
    "double": _double,
    "int32": lambda value: _integer(value, 32),
    "int64": lambda value: _integer(value, 64),
    "duration": _duration,
    "timestamp": _timestamp,
}
