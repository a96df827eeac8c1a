"""Plan routes from frames, with no warehouse and no Dagster."""

import logging
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from difflib import get_close_matches
from inspect import signature
from typing import Any
from zoneinfo import ZoneInfo

import polars as pl

from . import stages
from .errors import InputError
from .ingest import Clock, ReadOptions, typed_tables
from .ingest.columns.names import plain_name
from .model import build_model
from .modes import plan_as_asked
from .plan import Plan
from .schema import MODEL_TABLES
from .settings import Settings
from .travel import TravelSource

_log = logging.getLogger(__name__)


def plan_routes(
    shipments: Any,
    vehicles: Any,
    *,
    service_date: date | str | None = None,
    timezone: str | ZoneInfo | None = None,
    travel: TravelSource | None = None,
    timeout_s: float | None = None,
    search_mode: str | None = None,
    workers: int | None = None,
    seed: int | None = 0,
    keep: str | Sequence[str] = (),
    **tables: Any,
) -> Plan:
    """Plan one day, and return the plan's tables as Polars frames.

    Each table is a Polars, Arrow, DuckDB or pandas table, or the path of a file. Further tables,
    such as `matrices=` or `places=`, are passed by name; docs/tables.md lists them all.

    `timezone` applies to times that state no zone, and `service_date` to times that state no date.
    `keep` names columns of your own that look like misspellings of ours. With no `matrices` and
    no `travel`, vehicles move in straight lines. The search stops after an amount of work set by
    the model's size; with `search_mode="CONSUME_ALL_AVAILABLE_TIME"` it uses all of `timeout_s`.

    Bad input raises `InputError`. Warnings are logged, and listed in `validation_errors`.
    """
    zone = None if timezone is None else str(timezone)
    clock = Clock(zone)
    given = {"shipments": shipments, "vehicles": vehicles}
    given |= {name: table for name, table in tables.items() if table is not None}
    _refuse_misspelt_arguments(tables)
    own_columns = tuple(map(plain_name, [keep] if isinstance(keep, str) else keep))
    options = ReadOptions(service_date=_as_date(service_date), keep=own_columns)
    typed, (day, region), notices = typed_tables(given, options, clock)
    settings = Settings.from_arguments(
        timeout_s=timeout_s, search_mode=search_mode, workers=workers, seed=seed
    )
    controls = stages.RunControls(
        on_compile=lambda: _log.warning("Compiling the search. This happens once.")
    )
    model = build_model(typed, clock.midnight(day) if day else None)
    plan = plan_as_asked(stages.prepare(model, travel), settings, controls).plan
    for notice in (*notices, *plan.validation_errors["message"]):
        _log.warning(notice)
    facts = {"service_date": day, "region": region, "timezone": zone}
    columns = [pl.lit(value).alias(name) for name, value in facts.items()]
    return Plan.from_tables({n: frame.with_columns(columns) for n, frame in plan.tables.items()})


def _refuse_misspelt_arguments(names: Iterable[str]) -> None:
    """`**tables` takes any name, so Python itself does not object to `timeout=`."""
    known = [*signature(plan_routes).parameters.keys() - {"tables"}, *MODEL_TABLES]
    for name in names:
        if name not in known:
            near = get_close_matches(name, known, n=1)
            advice = f"did you mean {near[0]}?" if near else "docs/python.md lists them"
            raise InputError(f"plan_routes has no argument or table {name!r}; {advice}")


def _as_date(day: date | str | None) -> date | None:
    if isinstance(day, datetime):
        return day.date()
    try:
        return None if day is None else date.fromisoformat(str(day))
    except ValueError:
        raise InputError(f"service_date {day!r} is not a date such as 2027-03-15") from None
