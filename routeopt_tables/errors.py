"""The errors that users see, and the hints that a message may carry.

A message of the library is true for every caller, so it names no flag. Where an option would help,
the text is a `Message` with a `Hint`, and the command adds a line that names its own flag.
"""

from typing import Literal, NamedTuple, Self

Option = Literal[
    "date_order",
    "decimal",
    "dst",
    "encoding",
    "freeze_before",
    "grpc_port",
    "keep",
    "osrm_for_mode",
    "osm",
    "osrm",
    "plan_date",
    "port",
    "region",
    "reject_bad_rows",
    "replace",
    "service_date",
    "standing",
    "table",
    "timezone",
    "token",
    "travel",
    "warehouse",
    "warm_start",
    "worksheet",
]


class RouteoptError(Exception):
    """A failure whose message is meant for the user, and needs no traceback."""


class InputError(RouteoptError):
    """The user's files, tables, request or options are wrong. Nothing was stored."""


class RunError(RouteoptError):
    """The input is fine, but something that the run needs failed, such as a disk or a server."""


class Hint(NamedTuple):
    """An option that bears on a message, and the value to give it if that is known."""

    option: Option
    value: str = ""


class Message(str):
    """The text of an error, notice or finding, with hints beside it.

    The hints survive pickling, but are no part of the text: tables and logs never hold them.
    To wrap an error, write `Message(f"{file}: {error}", *hints_of(error))`.
    """

    hints: tuple[Hint, ...]

    def __new__(cls, text: str, *hints: Hint) -> Self:
        message = super().__new__(cls, text)
        message.hints = hints
        return message


def hints_of(*sources: object) -> list[Hint]:
    """The distinct hints of messages, and of the errors and findings that hold messages."""
    hints: list[Hint] = []
    for source in sources:
        if isinstance(source, Message):
            hints += source.hints
        elif isinstance(source, Exception):
            hints += hints_of(*source.args)
        elif isinstance(source, tuple):
            hints += hints_of(*source)
        elif hasattr(source, "message"):
            hints += hints_of(source.message)
    return list(dict.fromkeys(hints))
