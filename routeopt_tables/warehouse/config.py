"""`routeopt.toml`: the settings of all regions, and of each."""

import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from datetime import time
from difflib import get_close_matches
from typing import Any, Literal

from ..errors import InputError
from ..ingest import Clock
from ..ingest.formats.decoding import to_utf8
from ..limits import MAX_SEED, MAX_TIMEOUT_S, MAX_WORKERS
from ..travel.roads import without_secrets

CONFIG_FILE = "routeopt.toml"

_TRAVEL = ("geodesic_meters_per_second", "osrm", "osm")


@dataclass(frozen=True)
class Settings:
    """How a region is planned. None leaves a setting to the tables, or to its default."""

    timeout_s: float | None = None
    search_mode: Literal["RETURN_FAST", "CONSUME_ALL_AVAILABLE_TIME"] | None = None
    workers: int | None = None
    seed: int | None = None
    geodesic_meters_per_second: float | None = None
    osrm: str | dict[str, str] | None = None
    osm: str | None = None

    def __post_init__(self) -> None:
        if len(stated := [name for name in _TRAVEL if getattr(self, name)]) > 1:
            raise InputError(f"{' and '.join(stated)} are each a source of travel; keep one")

    def over(self, other: "Settings") -> "Settings":
        """These settings, with `other` filling in. One source of travel displaces another."""
        stated = {name: value for name, value in asdict(self).items() if value is not None}
        displaced = dict.fromkeys(_TRAVEL) if stated.keys() & _TRAVEL else {}
        return replace(other, **displaced | stated)

    def with_secrets_of(self, *others: "Settings") -> "Settings":
        """Stored settings hold no password or key. Take them from settings of the same server."""
        same = (other.osrm for other in others if without_secrets(other.osrm) == self.osrm)
        return replace(self, osrm=next(same, self.osrm))


@dataclass(frozen=True)
class Config:
    """The key None of `settings` and `clocks` holds what is set for all regions."""

    settings: Mapping[str | None, Settings] = field(default_factory=dict)
    clocks: Mapping[str | None, Clock] = field(default_factory=dict)
    schedule: time = time(22)

    @property
    def regions(self) -> list[str]:
        return [region for region in self.settings if region is not None]

    def settings_of(self, region: str) -> Settings:
        return self.settings.get(region, Settings()).over(self.settings.get(None, Settings()))

    def clock_of(self, region: str | None) -> Clock:
        return self.clocks.get(region, Clock()).over(self.clocks.get(None, Clock()))


def parse_config(data: bytes, source: str) -> Config:
    try:
        top = tomllib.loads(to_utf8(data, source, None)[0].decode())
    except InputError:
        raise InputError(f"{source} is in an unknown code page; save it as UTF-8") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{source} is not valid TOML: {error}") from error
    regions, schedule = top.pop("regions", {}), top.pop("schedule", Config.schedule)
    if not isinstance(regions, dict) or not all(isinstance(s, dict) for s in regions.values()):
        raise InputError(f'{source}: write each region as a section, as in [regions."north"]')
    sections = {None: top} | {unicodedata.normalize("NFC", r): s for r, s in regions.items()}
    settings, clocks = {}, {}
    for region, section in sections.items():
        where = source if region is None else f"{source}, region {region!r}"
        values = {key: _checked(key, value, where) for key, value in section.items()}
        try:
            clocks[region] = Clock(**{f.name: values.pop(f.name, None) for f in fields(Clock)})
            settings[region] = Settings(**values)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    return Config(settings, clocks, _time_of_day(schedule, f"{source}, schedule"))


def _is_number(value: Any, least: float, most: float, kinds: Any = (int, float)) -> bool:
    return isinstance(value, kinds) and not isinstance(value, bool) and least <= value <= most


def _is_text(value: Any) -> bool:
    return isinstance(value, str) and bool(value)


_RULES = {
    "timezone": (_is_text, 'a name such as "Europe/Vaduz"'),
    "dst": (lambda v: v in ("earlier", "later"), '"earlier" or "later"'),
    "timeout_s": (lambda v: _is_number(v, 0.001, MAX_TIMEOUT_S), "a number of seconds above 0"),
    "search_mode": (
        lambda v: v in ("RETURN_FAST", "CONSUME_ALL_AVAILABLE_TIME"),
        '"RETURN_FAST" or "CONSUME_ALL_AVAILABLE_TIME"',
    ),
    "workers": (
        lambda v: _is_number(v, 1, MAX_WORKERS, int),
        f"a whole number from 1 to {MAX_WORKERS}",
    ),
    "seed": (lambda v: _is_number(v, 0, MAX_SEED, int), f"a whole number from 0 to {MAX_SEED}"),
    "geodesic_meters_per_second": (lambda v: _is_number(v, 1, 1e6), "a number from 1"),
    "osrm": (
        lambda v: _is_text(v) or (isinstance(v, dict) and all(map(_is_text, v.values()))),
        'a URL, or one for each mode, as in {driving = "http://..."}',
    ),
    "osm": (_is_text, "the path of an .osm.pbf file"),
}


def _checked(key: str, value: Any, where: str) -> Any:
    if key == "day_start":
        return _time_of_day(value, f"{where}, {key}")
    if key not in _RULES:
        known = [*_RULES, "day_start"]
        near = get_close_matches(key.lower(), [*known, "regions", "schedule"], n=1)
        advice = f"did you mean {near[0]}?" if near != [key] and near else f"use {', '.join(known)}"
        raise InputError(f"{where}: there is no setting {key!r} here; {advice}")
    is_right, wanted = _RULES[key]
    if not is_right(value):
        raise InputError(f"{where}, {key}: {value!r} is not {wanted}")
    return value


def _time_of_day(value: Any, where: str) -> time:
    try:
        return value if isinstance(value, time) else time.fromisoformat(value.zfill(5))
    except (AttributeError, ValueError):
        raise InputError(f'{where}: {value!r} is not a time of day such as "22:00"') from None
