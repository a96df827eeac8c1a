"""Files on a disk or in a bucket, for the warehouse and the API alike.

A `Storage` is a folder whose files have relative paths. `addresses` reaches a single file by its
full path or URL. Either way, a file is written whole or not at all.
"""

from .addresses import open_storage
from .base import Storage, side_by_side
from .buckets import ObjectStore
from .disk import check_destination, write_file

__all__ = [
    "ObjectStore",
    "Storage",
    "check_destination",
    "open_storage",
    "side_by_side",
    "write_file",
]
