"""Turn the bytes of a text file into UTF-8, whatever saved it."""

import codecs
import re

from ...errors import Hint, InputError, Message

# The byte-order marks of UTF-32 begin like those of UTF-16, so they come first.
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
    """The text as UTF-8 with no byte-order mark, and a notice if its encoding was assumed."""
    encoding = _marked_encoding(data) or encoding
    try:
        if encoding:
            return data.decode(encoding).encode(), []
        data.decode()
        return data, []
    except LookupError:
        text = f"{encoding!r} is not an encoding; give a name such as cp1252"
        raise InputError(Message(text, Hint("encoding", "cp1252"))) from None
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if encoding or _UTF8_LETTER.search(data) or _NOT_WESTERN.search(data):
        expected = encoding or "UTF-8"
        text = f"{source}, line {line}: the text is not valid {expected}; save the file as UTF-8"
        raise InputError(Message(text, Hint("encoding", "cp1251")))
    notice = (
        f"{source} is not UTF-8 and was read as Windows-1252; if its accented letters come out "
        "wrong, save it as UTF-8"
    )
    return data.decode("cp1252").encode(), [Message(notice, Hint("encoding", "cp1250"))]


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 can be recognised without a mark: each ASCII letter comes with a zero byte.
    if data[1:8:2] == b"\0\0\0\0" and data[0]:
        return "utf-16-le"
    if data[0:8:2] == b"\0\0\0\0" and data[1:2] != b"\0":
        return "utf-16-be"
    return None
