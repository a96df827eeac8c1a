"""Read one number or length of time as people write it. `mark` is the decimal mark."""

import re
import unicodedata
from decimal import Decimal

from ...errors import Hint, Message
from ..sheet import BadValue

NOT_A_NUMBER = "is not a number; write one, or leave it empty"

_OTHER_MARK = {".": ",", ",": "."}
_SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3_600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
}
# HH:MM:SS, perhaps after a number of days, as pandas, Python and DuckDB write durations.
_CLOCK = re.compile(r"(?:(\d{1,6}) days?,? )?(\d{1,9}):([0-5]\d):([0-5]\d)(?:\.0+)?")
_AMOUNT = re.compile(r"(\d[\d.,]{0,20})\s*([a-z]+)\.?\s*")


def parse_quantity(text: str, mark: str, unit: str) -> float:
    """A number, perhaps with thousands separators and the unit of its column."""
    text = unicodedata.normalize("NFKC", text).lower().replace("\N{MINUS SIGN}", "-")
    return float(_number(text.removesuffix(unit).strip(), mark))


def parse_load_or_own_column(text: str, mark: str, unit: str, column: str) -> float:
    """A cell of a column such as `load_id`, which is named like a load but may not be one."""
    try:
        return parse_quantity(text, mark, unit)
    except BadValue:
        reason = (
            "is not a number, and a column that starts with load_ holds a load; write a number, "
            "or if the column is your own, rename it or list it among the columns to keep"
        )
        raise BadValue(Message(reason, Hint("keep", column))) from None


def _number(text: str, mark: str) -> Decimal:
    group = f"[{_OTHER_MARK[mark]} '\N{RIGHT SINGLE QUOTATION MARK}]"
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}({group}\d{{3}})+([{mark}]\d+)?", text):
        text = re.sub(group, "", text)
    if not re.fullmatch(r"[+-]?\d+([.,]\d+)?(e[+-]?\d{1,3})?", text):
        raise BadValue(NOT_A_NUMBER)
    return Decimal(text.replace(",", "."))


def parse_duration(text: str, mark: str, unit: str) -> float:
    text = unicodedata.normalize("NFKC", text).lower()
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = map(int, clock.groups("0"))
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if re.fullmatch(r"\d+:\d\d", text):
        raise BadValue("may be hours:minutes or minutes:seconds; write all three, as in 00:05:00")
    amounts = text.removeprefix("pt")
    parts = _AMOUNT.findall(amounts)
    try:
        if parts and not _AMOUNT.sub("", amounts) and all(u in _SECONDS_IN for _, u in parts):
            return float(sum(_number(amount, mark) * _SECONDS_IN[u] for amount, u in parts))
        return parse_quantity(text, mark, unit)
    except BadValue:
        raise BadValue("is not a length of time; write seconds, 5 min or 00:05:00") from None
