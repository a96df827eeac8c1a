"""Ctrl-C during a search."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

from .notices import tell

# After an abort, running work has this long to end. Then the process exits, which loses nothing.
_ABORT_GRACE_S = 5


@contextmanager
def ctrl_c_sets(stop: threading.Event | None) -> Iterator[None]:
    """The first Ctrl-C sets `stop`, and the second aborts. With no `stop`, the first aborts."""
    last_resort = threading.Timer(_ABORT_GRACE_S, os._exit, [1])
    last_resort.daemon = True

    def on_ctrl_c(*_: object) -> None:
        if stop is None or stop.is_set():
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            last_resort.start()
            raise click.Abort
        with suppress(RuntimeError):  # the signal may have come in the middle of another line
            tell("Stopping with the best plan so far. Press Ctrl-C again to keep the old plan.")
        stop.set()

    before = signal.signal(signal.SIGINT, on_ctrl_c)
    try:
        yield
    finally:
        last_resort.cancel()
        signal.signal(signal.SIGINT, before)
