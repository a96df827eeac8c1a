"""Days and regions as Dagster's partitions."""

import re
from collections.abc import Iterable
from datetime import date
from urllib.parse import unquote

import dagster as dg

from routeopt_tables.warehouse import Partition

REGIONS = "routeopt_regions"
DAYS_AHEAD = 31

# What Dagster reserves in a key, and the sign that escapes it.
_RESERVED = re.compile(r"[%|,\[\]\x00-\x1f]|\.(?=\.\.)")


def build_partitions(dates: Iterable[date], timezone: str) -> dg.MultiPartitionsDefinition:
    """Every day from the first year that has data until a month after today or the last date."""
    today = date.today()
    known = [today, *dates]
    days = dg.DailyPartitionsDefinition(
        start_date=date(min(known).year, 1, 1).isoformat(),
        end_offset=(max(known) - today).days + DAYS_AHEAD,
        timezone=timezone,
    )
    return dg.MultiPartitionsDefinition(
        {"date": days, "region": dg.DynamicPartitionsDefinition(name=REGIONS)}
    )


def dagster_region(region: str) -> str:
    return _RESERVED.sub(lambda found: f"%{ord(found[0]):02X}", region)


def region_of(dagster_key: str) -> str:
    return unquote(dagster_key)


def key_of(partition: Partition) -> dg.MultiPartitionKey:
    day, region = partition
    return dg.MultiPartitionKey({"date": day.isoformat(), "region": dagster_region(region)})


def partition_of(key: str) -> Partition:
    day, _, region = key.partition("|")
    return Partition(date.fromisoformat(day), region_of(region))
