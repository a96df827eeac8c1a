"""The settings of a run: how to search, and how vehicles travel.

Each setting is declared once, here. The flags, routeopt.toml, Dagster's run config, a stored run
and Python's arguments all become a `Settings`, which checks their values. This module imports
nothing heavy, because a command loads it even to print its help.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

from .errors import InputError
from .limits import MAX_SEED, MAX_TIMEOUT_S, MAX_WORKERS

RETURN_FAST = "RETURN_FAST"
ALL_TIME = "CONSUME_ALL_AVAILABLE_TIME"
DEFAULT_SEED = 0
TRAVEL_SETTINGS = ("geodesic_meters_per_second", "osrm", "osm")


class Declaration(NamedTuple):
    """One setting. `wanted` says in words which values `accepts` lets through."""

    kind: Any
    meaning: str
    wanted: str
    accepts: Callable[[Any], bool]

    def checked(self, value: Any) -> Any:
        """The value as a plain Python one. Raises `ValueError` if it is not accepted."""
        if not self.accepts(value):
            raise ValueError(f"{value!r} is not {self.wanted}")
        return self.kind(value) if self.kind in (int, float, str) else value


def _setting(kind: Any, meaning: str, wanted: str, accepts: Callable[[Any], bool]) -> Any:
    declaration = Declaration(kind, meaning, wanted, accepts)
    return field(default=None, metadata={"declaration": declaration})


def _whole_number(meaning: str, least: int, most: int) -> Any:
    return _setting(
        int,
        meaning,
        f"a whole number from {least} to {most:,}",
        lambda value: _is_number(value, Integral) and least <= value <= most,
    )


def _is_number(value: Any, kind: Any = Real) -> bool:
    if isinstance(value, bool) or not isinstance(value, kind):
        return False
    try:
        return math.isfinite(value)
    except OverflowError:
        return False


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and bool(value)


def _is_urls(value: Any) -> bool:
    return _is_text(value) or (isinstance(value, dict) and all(map(_is_text, value.values())))


@dataclass(frozen=True)
class Settings:
    """A setting that is None is left to the model's `request_options`, or else to its default."""

    timeout_s: float | None = _setting(
        float,
        "The most seconds for one plan, in place of the input's own timeout.",
        f"a number of seconds above 0, and at most {MAX_TIMEOUT_S:,}",
        lambda value: _is_number(value) and 0 < float(value) <= float(MAX_TIMEOUT_S),
    )
    search_mode: str | None = _setting(
        str,
        f"{RETURN_FAST} does an amount of work set by the size. {ALL_TIME} uses the timeout.",
        f"{RETURN_FAST} or {ALL_TIME}",
        lambda value: _is_text(value) and value in (RETURN_FAST, ALL_TIME),
    )
    workers: int | None = _whole_number("Threads that search.", 1, MAX_WORKERS)
    seed: int | None = _whole_number("Seed of the search.", 0, MAX_SEED)
    geodesic_meters_per_second: float | None = _setting(
        float,
        "Travel in straight lines at this speed; 10 is 36 km/h.",
        "a number of metres per second, at least 1",
        lambda value: _is_number(value) and value >= 1,
    )
    osrm: str | dict[str, str] | None = _setting(  # noqa: RUF009  (it returns a field)
        dict[str, str],
        "Real roads from an OSRM server: its URL for each travel mode.",
        'a URL, or one for each mode, as in {driving = "http://..."}',
        _is_urls,
    )
    osm: str | None = _setting(
        str,
        "Real roads from an OpenStreetMap file (.osm.pbf), with no server.",
        "the path of an .osm.pbf file",
        _is_text,
    )

    def __post_init__(self) -> None:
        for name, value in self.stated.items():
            try:
                object.__setattr__(self, name, DECLARATIONS[name].checked(value))
            except ValueError as error:
                # An address may hold a password, so it is not repeated.
                fault = f"this is not {DECLARATIONS[name].wanted}" if name == "osrm" else error
                raise InputError(f"{name}: {fault}") from None
        if len(sources := [name for name in TRAVEL_SETTINGS if getattr(self, name)]) > 1:
            raise InputError(f"{' and '.join(sources)} are each a source of travel; give one")

    @classmethod
    def from_arguments(cls, **arguments: Any) -> "Settings":
        """From a Python call, where a bool counts as a number and a timeout of 0 as not given."""
        values: dict[str, Any] = {
            name: int(value) if isinstance(value, bool) else value
            for name, value in arguments.items()
        }
        if _is_number(values.get("timeout_s")) and values["timeout_s"] == 0:
            del values["timeout_s"]
        return cls(**values)

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> "Settings":
        """From a mapping that may hold other names too. Empty text counts as not given."""
        return cls(**{name: values[name] for name in DECLARATIONS if values.get(name, "") != ""})

    @property
    def stated(self) -> dict[str, Any]:
        """The settings that are not None."""
        values = {setting.name: getattr(self, setting.name) for setting in fields(self)}
        return {name: value for name, value in values.items() if value is not None}

    @property
    def names_travel(self) -> bool:
        return any(name in self.stated for name in TRAVEL_SETTINGS)

    def over(self, other: "Settings") -> "Settings":
        """These settings, with `other` filling the gaps. A source of travel replaces any other."""
        cleared = dict.fromkeys(TRAVEL_SETTINGS) if self.names_travel else {}
        return replace(other, **cleared | self.stated)


DECLARATIONS: Mapping[str, Declaration] = {
    setting.name: setting.metadata["declaration"] for setting in fields(Settings)
}
DEFAULT_SETTINGS = Settings()
