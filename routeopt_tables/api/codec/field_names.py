"""The accepted spellings of a message's fields, and the error for an unknown name."""

import difflib
import re
from collections.abc import Collection, Iterator
from functools import cache

from .deprecated import DEPRECATED_FIELDS
from .shapes import BATCH_REQUEST, REQUEST, RESPONSE, Field, Shape

_WHOLE_MESSAGES = {
    REQUEST: "a request for one model",
    RESPONSE: "a response",
    BATCH_REQUEST: "a request for a batch",
}
_DEEPEST_SEARCH = 6  # Some messages contain messages of their own type.


@cache
def spellings_of(shape: Shape) -> dict[str, Field]:
    fields = [*shape.fields.values(), *DEPRECATED_FIELDS.get(shape.name, ())]
    return {name: f for f in fields for name in (f.python_name, f.name, f.json_name)}


def mistaken_for(names: Collection[str], wanted: Shape) -> str | None:
    """If these names do not fit `wanted` but all fit another kind of message, that kind."""
    if spellings_of(wanted).keys() >= set(names):
        return None
    fitting = (s for s in _WHOLE_MESSAGES if spellings_of(s).keys() >= set(names))
    return next((_WHOLE_MESSAGES[shape] for shape in fitting), None)


def no_such_field(name: str, shape: Shape, root: Shape) -> str:
    known = [field.name if "_" in name else field.json_name for field in shape.fields.values()]
    advice = [f"did you mean {near!r}?" for near in _nearest(name, known)]
    if paths := sorted(_paths_with_field(name, root), key=len)[:3]:
        advice.insert(0, f"it belongs at {' or '.join(paths)}")
    if "operator" in name.lower():
        advice = ["version 1 of the API has no vehicle operators; put shifts on the vehicles"]
    remedy = "; or ".join(advice) or f"its fields are {', '.join(known) or 'none'}"
    message = f"{shape.name} has no field {name!r}; {remedy}"
    return message if message.endswith("?") else f"{message}."


def _paths_with_field(name: str, shape: Shape, path: str = "", depth: int = 0) -> Iterator[str]:
    """The paths at which a field of this name does belong."""
    if name in spellings_of(shape):
        yield path.rstrip(".") or "the top level"
    for field in shape.fields.values() if depth < _DEEPEST_SEARCH else ():
        if field.shape:
            yield from _paths_with_field(name, field.shape, f"{path}{field.name}.", depth + 1)


def _nearest(name: str, known: list[str]) -> list[str]:
    """The closest known name, if any: by letters, or else by words in any order."""

    def words(text: str) -> str:
        return " ".join(sorted(word.lower() for word in re.findall("[A-Z]?[a-z0-9]+", text)))

    by_words = {words(field): field for field in known}
    return difflib.get_close_matches(name, known, 1) or [
        by_words[near] for near in difflib.get_close_matches(words(name), by_words, 1)
    ]
