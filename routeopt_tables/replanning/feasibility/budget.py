"""How long CP-SAT may work on an injected constraint."""

import math
import threading
import time

# For all programs of a run, in the units of CP-SAT's deterministic time: a few seconds each.
DEFAULT_EFFORT = 10.0
# No program gets all of it, so that a hard one leaves some for the next.
_SHARE_OF_ONE_PROGRAM = 0.2


class OutOfTimeError(Exception):
    """The timeout has passed, or the run was told to stop."""


class Budget:
    """The effort decides the result, so that a replay repeats it. The clock can only abort."""

    def __init__(
        self,
        effort: float = DEFAULT_EFFORT,
        timeout_s: float | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self._effort_left = effort
        self._effort_of_one = effort * _SHARE_OF_ONE_PROGRAM
        self._deadline = math.inf if timeout_s is None else time.monotonic() + timeout_s
        self._stop = stop

    @property
    def effort(self) -> float:
        """What the next program may use."""
        return max(0.0, min(self._effort_left, self._effort_of_one))

    def spend(self, effort: float) -> None:
        self._effort_left -= effort

    def check_clock(self) -> None:
        if time.monotonic() >= self._deadline or (self._stop and self._stop.is_set()):
            raise OutOfTimeError
