"""Compile the search, or load it from the cache."""

import threading

from .kernels import preparation, tasks  # noqa: F401  (importing them registers the kernels)
from .kernels.runtime import jit

_lock = threading.Lock()


def is_compiled() -> bool:
    """Whether `warm_up` would be quick."""
    return jit.is_cached()


def warm_up() -> None:
    """Make the search ready to run. Only the first call on a machine compiles it."""
    with _lock:
        jit.load()
