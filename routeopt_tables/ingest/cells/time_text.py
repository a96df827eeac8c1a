"""Read one date or time as people write it."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from enum import IntEnum

from ...errors import Hint, Message
from ..sheet import BadValue

_EPOCH = datetime(1970, 1, 1)
_EXCEL_EPOCH = datetime(1899, 12, 30)
_EXCEL_DAYS = range(25_569, 73_051)  # 1970 to 2099
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_YEAR_LAST = re.compile(r"(?P<a>\d\d?)(?P<mark>[./-]) ?(?P<b>\d\d?)(?P=mark) ?(?P<y>\d{4}|\d\d)\b")
_OTHER_DATES = (
    re.compile(r"(?P<y>\d{4})[./-](?P<m>\d\d?)[./-](?P<d>\d\d?)"),
    re.compile(r"(?P<y>\d{4})(?P<m>\d\d)(?P<d>\d\d)(?!\d)"),
    re.compile(r"(?P<d>\d\d?)\.?[ -](?P<m>[a-z]{3,9})\.?[ -](?P<y>\d{4}|\d\d)\b"),
    re.compile(r"(?P<m>[a-z]{3,9})\.? (?P<d>\d\d?),? (?P<y>\d{4})"),
)
_TIME = re.compile(
    r"(?P<h>\d\d?)(?:[:h](?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>z|utc|gmt|[+-](?:[01]\d):?(?:[0-5]\d)?)?"
)
_NOT_A_TIME = "is not a time; write it like 2027-03-15 08:00, or 08:00 alone"


class Form(IntEnum):
    """What a written time still needs to become an instant."""

    INSTANT = 0
    NEEDS_ZONE = 1
    NEEDS_DATE_AND_ZONE = 2


class UnclearOrder(Exception):
    """A date could have its day or its month first. The argument is the date's text."""


def order_shown(texts: Iterable[str]) -> str | None:
    """The order of day and month, if some of the dates show one and none shows the other."""
    dates = [found for text in texts if (found := _YEAR_LAST.match(text)) and found["mark"] != "."]
    orders = {"dmy" for found in dates if int(found["a"]) > 12}
    orders |= {"mdy" for found in dates if int(found["b"]) > 12}
    return orders.pop() if len(orders) == 1 else None


def parse_date(text: str, order: str | None) -> date:
    day, rest = _split_date(_plain(text), order)
    if day is None and rest.isdecimal() and len(rest) == 5 and int(rest) in _EXCEL_DAYS:
        return (_EXCEL_EPOCH + timedelta(int(rest))).date()
    if day is None or re.search("[1-9a-y]", rest):
        raise BadValue("is not a date; write it like 2027-03-15")
    return day.date()


def parse_time(text: str, order: str | None) -> tuple[Form, timedelta]:
    """The form of a time, and its distance from 1970 or from midnight."""
    text = _plain(text)
    if re.fullmatch(r"\d{1,10}([.,]\d+)?", text) and not re.fullmatch(r"\d{8}", text):
        return _from_number(text.replace(",", "."))
    day, rest = _split_date(text, order)
    if day is not None and not rest:
        raise BadValue("has no time of day; add one, as in 2027-03-15 08:00")
    found = _TIME.fullmatch(rest)
    if found is None:
        raise BadValue(_NOT_A_TIME)
    hour = int(found["h"])
    if hour > (12 if found["half"] else 24 if day else 47):
        raise BadValue(_NOT_A_TIME)
    if found["half"]:
        hour = hour % 12 + (12 if found["half"] == "p" else 0)
    seconds = float((found["s"] or "0").replace(",", "."))
    clock = timedelta(hours=hour, minutes=int(found["m"] or 0), seconds=seconds)
    if day is None and found["zone"]:
        reason = "has a zone but no date; add the date, or remove the zone and give a timezone"
        raise BadValue(Message(reason, Hint("timezone")))
    if day is None:
        return Form.NEEDS_DATE_AND_ZONE, clock
    if found["zone"]:
        return Form.INSTANT, day - _EPOCH + clock - _offset(found["zone"])
    return Form.NEEDS_ZONE, day - _EPOCH + clock


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text[:100]).lower().split())


def _from_number(text: str) -> tuple[Form, timedelta]:
    """Excel's count of days, or seconds since 1970."""
    number = float(text)
    days = timedelta(seconds=round(min(number, 1e6) * 86_400))
    if int(number) in _EXCEL_DAYS:
        return Form.NEEDS_ZONE, _EXCEL_EPOCH - _EPOCH + days
    if number < 1 and "." in text:
        return Form.NEEDS_DATE_AND_ZONE, days
    if number >= 1e9:
        return Form.INSTANT, timedelta(seconds=number)
    raise BadValue(_NOT_A_TIME)


def _split_date(text: str, order: str | None) -> tuple[datetime | None, str]:
    """The date that opens the text, if any, and what follows it."""
    if found := _YEAR_LAST.match(text):
        day = found["a"]
        month = found["b"]
        if order is None and found["mark"] != "." and int(day) != int(month):
            if max(int(day), int(month)) <= 12:
                raise UnclearOrder(text)
            order = "mdy" if int(month) > 12 else "dmy"
        if order == "mdy":
            day, month = month, day
    elif found := next(filter(None, (pattern.match(text) for pattern in _OTHER_DATES)), None):
        day = found["d"]
        month = found["m"]
    else:
        return None, text
    try:
        number = int(month) if month.isdecimal() else _MONTHS.index(month[:3]) + 1
        year = int(found["y"]) + (2000 if len(found["y"]) == 2 else 0)
        return datetime(year, number, int(day)), text[found.end() :].lstrip("t, ")
    except ValueError:
        raise BadValue("is not a valid date; write it like 2027-03-15") from None


def _offset(zone: str) -> timedelta:
    if zone[0] not in "+-":
        return timedelta()
    digits = zone[1:].replace(":", "")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0))
    return offset if zone[0] == "+" else -offset
