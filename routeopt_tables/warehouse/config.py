"""`routeopt.toml`: the settings of all regions, and of each."""

import tomllib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import time
from difflib import get_close_matches
from typing import Any

from ..errors import InputError
from ..ingest import Clock
from ..ingest.formats.decoding import to_utf8
from ..settings import DECLARATIONS, Settings

CONFIG_FILE = "routeopt.toml"

_CLOCK_KEYS = [key.name for key in fields(Clock)]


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
    regions = top.pop("regions", {})
    schedule = top.pop("schedule", Config.schedule)
    if not isinstance(regions, dict) or not all(isinstance(s, dict) for s in regions.values()):
        raise InputError(f'{source}: write each region as a section, as in [regions."north"]')
    sections = {None: top} | {unicodedata.normalize("NFC", r): s for r, s in regions.items()}
    settings = {}
    clocks = {}
    for region, section in sections.items():
        where = source if region is None else f"{source}, region {region!r}"
        _refuse_unknown_keys(section, where)
        try:
            clocks[region] = _clock_of(section)
            settings[region] = Settings(**{key: section.get(key) for key in DECLARATIONS})
        except InputError as error:
            raise InputError(f"{where}, {error}") from None
    return Config(settings, clocks, _time_of_day(schedule, f"{source}, schedule"))


def _refuse_unknown_keys(section: Mapping[str, Any], where: str) -> None:
    known = [*_CLOCK_KEYS, *DECLARATIONS]
    for key in section:
        if key not in known:
            near = get_close_matches(key.lower(), [*known, "regions", "schedule"], n=1)
            is_misspelt = near and near != [key]
            advice = f"did you mean {near[0]}?" if is_misspelt else f"use {', '.join(known)}"
            raise InputError(f"{where}: there is no setting {key!r} here; {advice}")


def _clock_of(section: Mapping[str, Any]) -> Clock:
    timezone = section.get("timezone")
    if timezone is not None and not (isinstance(timezone, str) and timezone):
        raise InputError(f'timezone: {timezone!r} is not a name such as "Europe/Vaduz"')
    dst = section.get("dst")
    if dst not in (None, "earlier", "later"):
        raise InputError(f'dst: {dst!r} is not "earlier" or "later"')
    day_start = _time_of_day(section["day_start"], "day_start") if "day_start" in section else None
    return Clock(timezone, dst, day_start)


def _time_of_day(value: Any, where: str) -> time:
    try:
        return value if isinstance(value, time) else time.fromisoformat(value.zfill(5))
    except (AttributeError, ValueError):
        raise InputError(f'{where}: {value!r} is not a time of day such as "22:00"') from None
