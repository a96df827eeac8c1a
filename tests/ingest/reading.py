"""Read files as `routeopt load` does, with no warehouse."""

from datetime import UTC, datetime

from routeopt_pipelines.cli import load
from routeopt_pipelines.cli.flags import with_flags
from routeopt_tables import InputError
from routeopt_tables.ingest import Clock, ReadOptions, make_batch, read_paths, type_sheets
from tests.desk import DAY, ZONE


def read_batch(*paths, clock=None, **flags):
    """An error's text ends with the hints that the command would print, on the same line."""
    options = ReadOptions(**{"service_date": DAY, "region": "north"} | flags)
    try:
        sheets = read_paths(paths, options)
        type_sheets(sheets, options, lambda region: clock or Clock(ZONE))
        return make_batch(sheets, options)
    except InputError as error:
        raise InputError(with_flags(error, load.command).replace("\nHint:", " Hint:")) from error


def read(*paths, table="shipments", **flags):
    [tables] = read_batch(*paths, **flags).tables.values()
    return tables[table].drop("service_date", "region")


def read_cells(desk, separator=",", clock=None, flags=None, **columns):
    """The typed columns of shipments that have the given cells."""
    lines = [["shipment_id", "delivery_place_id", *columns]]
    for number, row in enumerate(zip(*columns.values(), strict=True)):
        lines.append([f"s{number}", "here", *(f'"{cell}"' for cell in row)])
    path = desk.write("shipments.csv", "\n".join(map(separator.join, lines)))
    return read(path, clock=clock, **flags or {}).select(list(columns)).to_dict(as_series=False)


def utc(day, hour, minute=0, month=3):
    return datetime(2027, month, day, hour, minute, tzinfo=UTC)
