"""What the JSON reader and the text format reader have in common."""

from typing import Any

from ...errors import InputError

MAX_BYTES = 256 * 2**20
MAX_DEPTH = 32
# Outside the matrices that are read as arrays, each value costs a Python object.
MAX_VALUES = 5_000_000


class Members(list[tuple[str, Any]]):
    """The names and values of one JSON object, as written: a name may occur twice."""


class TextMembers(Members):
    """The same in text format, where a name is repeated for each item of a list."""


def too_deep() -> InputError:
    return InputError(
        f"the input nests deeper than {MAX_DEPTH} levels, which no message of the API does"
    )


def too_many_values() -> InputError:
    return InputError(
        f"the input holds more than {MAX_VALUES:,} values outside its matrices; split the model"
    )


def too_large() -> InputError:
    return InputError(
        f"the input is larger than {MAX_BYTES // 2**20} MiB; split the model, or load it as tables"
    )
