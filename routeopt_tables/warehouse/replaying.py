"""Repeat a stored run from its own inputs, seed, workers and work. Nothing is written."""

from collections.abc import Callable

from .. import stages
from ..errors import InputError, RunError
from ..model import build_model
from ..plan import Plan
from .planning import Planning
from .runs import StoredRun
from .search_note import read_search_note, search_version
from .stored_legs import LEG_FILES

_COMPARED = ("routes", "visits", "breaks", "costs")
_NOT_COMPARED = ("service_date", "region", "run_id", "polyline")
_NO_LIMIT_S = 10**7


def replay(run: StoredRun, on_compile: Callable[[], None] | None = None) -> Plan:
    """The same plan again, or a `RunError` that says why it is another."""
    again = _search_again(run, on_compile)
    for name in _COMPARED:
        stored, found = run.table(name), again.tables[name]
        if not stored.drop(_NOT_COMPARED, strict=False).equals(
            found.drop(_NOT_COMPARED, strict=False)
        ):
            raise RunError(
                f"{_why_another(run, name)}. The replay costs {again.total_cost:,.2f}, "
                f"and the stored plan {run.table('plans')['total_cost'][0]:,.2f}."
            )
    return again


def _search_again(run: StoredRun, on_compile: Callable[[], None] | None) -> Plan:
    facts = run.table("plans")
    if facts.is_empty() or facts["work"][0] is None:
        raise InputError(f"run {run.run_id} did no search here, so there is none to repeat")
    workers, seed, work = facts.select("workers", "seed", "work").row(0)
    planning = Planning(run)
    if run.has(LEG_FILES[-1]):  # The stored legs stand in for roads that may be gone.
        planning.problem = stages.prepare(build_model(planning.tables, run.day_start))
    # A search that followed the clock is repeated round by round.
    work = run.table("search_progress")["work"].to_list() or work
    return planning.search(
        stages.Settings(_NO_LIMIT_S, "RETURN_FAST", workers, seed, work, on_compile=on_compile)
    )


def _why_another(run: StoredRun, table: str) -> str:
    made_by, was_stopped = read_search_note(run)
    if made_by != search_version():
        return (
            f"the run was made by another version of the search ({made_by}; this is "
            f"{search_version()}), which takes another path. The stored plan stands. To repeat it, "
            "install the release that made it, with the same Numba, NumPy and OR-Tools"
        )
    if was_stopped:
        return "the run was stopped by Ctrl-C, at a point that a replay cannot find again"
    return f"the replay differs in {table}"
