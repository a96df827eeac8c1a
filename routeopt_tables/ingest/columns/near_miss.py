"""Recognise a misspelling of a known column's name."""

from collections.abc import Collection, Iterator

from rapidfuzz.distance import OSA

from ...schema import Table

_SAME_WORD = {
    "latitude": "lat",
    "lon": "lng",
    "long": "lng",
    "longitude": "lng",
    "km": "kilometer",
    "maximum": "max",
    "capacity": "max_load",
    "demand": "load",
    "dropoff": "delivery",
}
# What other planning tools call our columns.
_OTHER_NAMES = {
    "penalty_cost": ("penalty",),
    "delivery_duration_s": ("service_time", "service_duration"),
    "delivery_earliest": ("tw_start", "window_start", "time_window_start", "delivery_window_start"),
    "delivery_latest": ("tw_end", "window_end", "time_window_end", "delivery_window_end"),
    "pickup_earliest": ("pickup_window_start",),
    "pickup_latest": ("pickup_window_end",),
    "start_earliest": ("start_time", "shift_start"),
    "end_latest": ("end_time", "shift_end"),
    "break_earliest": ("break_start",),
}
_OUR_NAME = {other: ours for ours, others in _OTHER_NAMES.items() for other in others}
# These are one typo away from a word in our column names, but are real words.
_REAL_WORDS = {"lead", "road", "loan", "post", "host", "last", "lot", "star", "state", "legion"}
# Words that change the unit, or add nothing: `delivery_duration_min`, `delivery_latest_time`.
_UNITS = {
    *("s", "sec", "secs", "seconds", "min", "mins", "minutes", "h", "hours", "time"),
    *("m", "meters", "metres", "kilometer", "miles"),
}
_NEEDS_A_SIDE = {"lat", "lng", "earliest", "latest", "s"}


def intended_column(name: str, table: Table, present: Collection[str] = ()) -> str | None:
    """The known column of which the unknown `name` is probably a misspelling, if any.

    Another tool's name for a column is accepted if our name for it is also `present`.
    """
    respelt = "_".join(_SAME_WORD.get(word, word) for word in name.split("_"))
    words = respelt.split("_")
    if table.column(respelt):
        return respelt
    if (ours := _OUR_NAME.get(name)) in table.columns and ours not in present:
        return ours
    if respelt in table.load_columns and not any(n.startswith(f"{respelt}_") for n in present):
        return f"{respelt}_kg, with the load type as its last word"
    if words[-1] in _NEEDS_A_SIDE:
        for side in ("delivery", "start"):
            if (sided := "_".join([side, *words])) in table.columns:
                return sided
    near = [
        (typos, known)
        for known in _candidates(words, table)
        if (typos := _distance(words, known.split("_"))) is not None
    ]
    return min(near)[1] if near else None


def _candidates(words: list[str], table: Table) -> Iterator[str]:
    yield from ("service_date", "region", *table.columns)
    for stem in table.load_columns:
        if load_type := words[stem.count("_") + 1 :]:
            yield "_".join([stem, *load_type])


def _distance(words: list[str], known: list[str]) -> int | None:
    """The number of typos between two names, or None if they are simply different."""
    if sorted(_without_unit(words)) == sorted(_without_unit(known)) and len(known) > 1:
        return 0
    # Only the words that differ count, or `delivery_date` would pass for `delivery_lat`.
    typed = "".join(word for word in words if word not in known)
    meant = "".join(word for word in known if word not in words)
    allowed = 2 if len(meant) >= 8 else 1 if len(meant) >= 3 else 0
    typos = OSA.distance(typed, meant)
    return typos if typos <= allowed and typed not in _REAL_WORDS else None


def _without_unit(words: list[str]) -> list[str]:
    return words[:-1] if words[-1] in _UNITS else words
