"""Repeat a stored run from its own inputs, seed, workers and work. Nothing is written."""

from collections.abc import Callable
from dataclasses import replace

from ..errors import InputError, RunError
from ..plan import Plan
from ..settings import RETURN_FAST
from ..stages import RunControls
from .past_settings import is_loaded_response, past_settings, unstored_roads
from .planning import Planning
from .runs import StoredRun
from .search_note import read_search_note, search_version
from .stored_legs import has_legs

_COMPARED = ("routes", "visits", "breaks", "costs")
_NOT_COMPARED = ("service_date", "region", "run_id", "polyline")
_NO_LIMIT_S = 10**7


def replay(run: StoredRun, on_compile: Callable[[], None] | None = None) -> Plan:
    """The same plan again. If it differs, a `RunError` says why."""
    again = _search_again(run, on_compile)
    for name in _COMPARED:
        stored = run.table(name).drop(_NOT_COMPARED, strict=False)
        found = again.tables[name].drop(_NOT_COMPARED, strict=False)
        if not stored.equals(found):
            raise RunError(
                f"{_why_it_differs(run, name)}. The replay costs {again.total_cost:,.2f}, "
                f"and the stored plan {run.table('plans')['total_cost'][0]:,.2f}."
            )
    return again


def _search_again(run: StoredRun, on_compile: Callable[[], None] | None) -> Plan:
    facts = run.table("plans")
    if facts.is_empty() or is_loaded_response(run):
        raise InputError(f"run {run.run_id} did no search here, so there is none to repeat")
    settings = replace(past_settings(run), timeout_s=_NO_LIMIT_S, search_mode=RETURN_FAST)
    if has_legs(run):  # The stored legs replace the roads, which may have changed or be gone.
        settings = replace(settings, osrm=None, osm=None)
    elif roads := unstored_roads(run):
        raise InputError(
            f"run {run.run_id} travelled on {roads}, but the release that stored it kept no legs, "
            "so it cannot be repeated; solve its request again to get a run that can"
        )
    # A search that ran until its timeout is repeated round by round.
    work = run.table("search_progress")["work"].to_list() or facts["work"][0]
    controls = RunControls(work=work, on_compile=on_compile)
    return Planning(replace(run, settings=settings)).plan(controls).plan


def _why_it_differs(run: StoredRun, table: str) -> str:
    note = read_search_note(run)
    if note is None:
        return (
            "an earlier release stored this run without its settings and the version of its "
            "search, so it cannot be repeated exactly. The stored plan is still valid"
        )
    if note.version != search_version():
        return (
            f"the run was made by another version of the search ({note.version}; this is "
            f"{search_version()}), which makes other choices. The stored plan is still valid. To "
            "repeat it, install the release that made it, with the same Numba, NumPy and OR-Tools"
        )
    if note.was_stopped:
        return "the run was stopped by Ctrl-C, at a point that a replay cannot find again"
    return f"the replay differs in {table}"
