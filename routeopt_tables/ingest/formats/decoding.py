"""Turn the bytes of a text file into UTF-8, whatever saved it."""

import codecs
import re

from ...errors import InputError

# The marks of UTF-32 begin like those of UTF-16, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]")
# Western words have an accent here and there; other scripts fill whole words with high bytes.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")


def to_utf8(data: bytes, source: str, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text as UTF-8 with no mark, and a notice if its encoding had to be assumed."""
    encoding = _marked_encoding(data) or encoding
    try:
        if encoding:
            return data.decode(encoding).encode(), []
        data.decode()
        return data, []
    except LookupError:
        raise InputError(f"{encoding!r} is not an encoding; try --encoding cp1252") from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if encoding or _UTF8_LETTER.search(data) or _NOT_WESTERN.search(data):
        raise InputError(
            f"{source}, line {line}: the text is not valid {encoding or 'UTF-8'}; save the file as "
            "UTF-8, or name its code page, as in --encoding cp1251"
        )
    notice = f"{source} is not UTF-8 and was read as Windows-1252; --encoding names another"
    return data.decode("cp1252").encode(), [notice]


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 with no mark still shows itself: each ASCII letter comes with a zero byte.
    if data[1:8:2] == b"\0\0\0\0" and data[0]:
        return "utf-16-le"
    if data[0:8:2] == b"\0\0\0\0" and data[1:2] != b"\0":
        return "utf-16-be"
    return None
