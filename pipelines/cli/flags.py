"""Add to a message of the library the flags of the command that was run."""

import re
import shlex

import click

from routeopt_tables.errors import Option, hints_of

# A command shows a sentence only if it has every flag that the sentence names.
ADVICE: dict[Option, tuple[str, ...]] = {
    "date_order": ("say which order is meant with --date-order dmy or --date-order mdy",),
    "decimal": ("name the decimal mark with --decimal point or --decimal comma",),
    "dst": ("choose a side with --dst earlier or --dst later",),
    "encoding": ("name the file's code page, as in --encoding {value}",),
    "freeze_before": ("this time is the value of --freeze-before",),
    "grpc_port": ("choose another port with --grpc-port",),
    "keep": ("to keep the column as your own, pass --keep {value}",),
    "osm": ("--osm FILE finds roads in an OpenStreetMap extract (.osm.pbf), with no server",),
    "osrm": ("name an OSRM server with --osrm URL",),
    "osrm_for_mode": ("add --osrm {value}=URL",),
    "plan_date": ("--date sets the date of every plan",),
    "port": ("choose another port with --port",),
    "region": ("--region sets the region of every row",),
    "reject_bad_rows": ("--reject-bad-rows sets bad rows aside, and loads the others",),
    "replace": ("--replace drops the tables that were loaded earlier",),
    "service_date": ("--date sets the date of every row",),
    "standing": ("--standing loads a table that has no date, and serves every date",),
    "table": ("say which table the file holds, as in --table shipments",),
    "timezone": ("name the time zone, as in --timezone Europe/Vaduz",),
    "token": ("give the token in a file with --token-file",),
    "travel": (
        "--geodesic M_PER_S travels in straight lines at that speed (10 is 36 km/h)",
        "--osrm URL or --osm FILE travels on real roads from OpenStreetMap",
    ),
    "warehouse": ("name your warehouse with --warehouse",),
    "warm_start": ("--warm-start starts from the current plan, and freezes nothing",),
    "worksheet": ("choose the worksheet with --worksheet",),
}

_FLAG = re.compile(r"--[a-z][a-z-]*")


def with_flags(message: object, command: click.Command | None = None) -> str:
    """The text of an error, notice or finding, then a line for each flag that would help.

    `command` is by default the one that runs in this thread.
    """
    if command is None and (context := click.get_current_context(silent=True)):
        command = context.command
    flags = {flag for option in command.params for flag in option.opts} if command else set()
    lines = [
        f"Hint: {sentence.format(value=shlex.quote(hint.value))}"
        for hint in hints_of(message)
        for sentence in ADVICE[hint.option]
        if flags.issuperset(_FLAG.findall(sentence))
    ]
    return "\n".join([str(message), *lines])
