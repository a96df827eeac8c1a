"""The API's files, on a disk or in a bucket."""

from ..storage import addresses
from .codec.reading import read_file
from .codec.syntax import MAX_BYTES, too_large

TEXT_SUFFIXES = (".txtpb", ".textproto", ".pbtxt")


def is_text_name(uri: str) -> bool:
    """Whether the name is that of a file in proto text format."""
    return uri.lower().endswith(TEXT_SUFFIXES)


def read_message_file(uri: str) -> bytes:
    """A file that is over the limit of size is refused before it is read."""
    if not addresses.is_remote(uri):
        return read_file(addresses.local_path(uri))
    if (file := addresses.file_info(uri)) and file.size > MAX_BYTES:
        raise too_large()
    return addresses.read(uri)
