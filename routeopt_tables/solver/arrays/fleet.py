"""The vehicles: their rates, limits and breaks, and which of them are alike."""

import numpy as np

from ...model import Model
from ..kernels.data import problem
from ..kernels.data.problem import BREAK, FREQUENCY, LIMIT, NEVER, VEHICLE
from .columns import Array, classify, seconds, slices, table, times, values

_UNLOADING = {
    None: problem.ANY_ORDER,
    "LAST_IN_FIRST_OUT": problem.LAST_IN_FIRST_OUT,
    "FIRST_IN_FIRST_OUT": problem.FIRST_IN_FIRST_OUT,
}
_NO_LIMIT = 1e18


def vehicle_records(model: Model, profiles: Array) -> Array:
    frame = model["vehicles"]
    starts = model["visit_requests"].height + 2 * np.arange(frame.height)
    return table(
        VEHICLE,
        start=starts,
        end=starts + 1,
        last_locked=starts,
        profile=profiles,
        multiple=values(frame, "travel_duration_multiple", 1.0),
        fixed_cost=values(frame, "fixed_cost", 0.0),
        per_meter=values(frame, "cost_per_kilometer", 0.0) / 1000,
        per_travel_second=values(frame, "cost_per_traveled_hour", 0.0) / 3600,
        per_second=values(frame, "cost_per_hour", 0.0) / 3600,
        unloading=[_UNLOADING[policy] for policy in frame["unloading_policy"]],
        is_closed=values(frame, "ignore", False),
        is_always_used=values(frame, "used_if_route_is_empty", False),
    )


def set_limits(model: Model, vehicles: Array) -> Array:
    frame = model["vehicles"]
    limits = np.zeros((frame.height, 3), LIMIT)
    for which, name in ((problem.ROUTE_TIME, "route"), (problem.TRAVEL_TIME, "travel")):
        limits[:, which] = table(
            LIMIT,
            hard=values(frame, f"max_{name}_duration_s", _NO_LIMIT),
            soft=values(frame, f"soft_max_{name}_duration_s", _NO_LIMIT),
            rate=values(frame, f"cost_per_{name}_hour_over", 0.0) / 3600,
            square_from=values(frame, f"quadratic_max_{name}_duration_s", _NO_LIMIT),
            square_rate=values(frame, f"cost_per_square_{name}_hour_over", 0.0) / 3600**2,
        )
    limits[:, problem.DISTANCE] = table(
        LIMIT,
        hard=values(frame, "max_distance_m", _NO_LIMIT),
        soft=values(frame, "soft_max_distance_m", 0.0),
        rate=values(frame, "cost_per_kilometer_over", 0.0) / 1000,
    )
    vehicles["has_travel_limits"] = is_binding(limits[:, problem.TRAVEL_TIME :]).any(axis=1)
    return limits


def is_binding(limits: Array) -> Array:
    return (limits["hard"] < _NO_LIMIT) | (limits["rate"] > 0) | (limits["square_rate"] > 0)


def set_breaks(model: Model, vehicles: Array) -> tuple[Array, Array]:
    """Returns the break requests and the frequency constraints."""
    asked = model["break_requests"]
    rules = model["break_frequencies"]
    for frame, name in ((asked, "break"), (rules, "frequency")):
        owners = values(frame, "vehicle_index")
        vehicles[f"first_{name}"], vehicles[f"end_{name}"] = slices(owners, len(vehicles))
    breaks = table(
        BREAK,
        earliest=times(model, asked, "earliest", 0),
        latest=times(model, asked, "latest", NEVER),
        length=seconds(asked, "duration_s"),
    )
    frequencies = table(
        FREQUENCY,
        min_length=seconds(rules, "min_break_s"),
        max_interval=seconds(rules, "max_interval_s", NEVER),
    )
    return breaks, frequencies


def set_kinds(
    vehicles: Array, visits: Array, by_slice: dict[str, Array], by_vehicle: list[Array]
) -> tuple[Array, Array]:
    """Class the vehicles that no rule or cost tells apart. Returns kind starts and members.

    `by_slice` holds the gaps, breaks and frequencies; each of `by_vehicle` has a row a vehicle.
    """

    def describe(record: np.void) -> tuple[object, ...]:
        names = record.dtype.names or ()
        own = (
            record[name]
            for name in names
            if not name.startswith(("first_", "end", "start", "last_locked"))
        )
        lists = (
            tuple(rows[record[f"first_{name}"] : record[f"end_{name}"]].tolist())
            for name, rows in by_slice.items()
            if f"first_{name}" in names
        )
        return (*own, *lists)

    vehicles["kind"], kinds = classify(
        (
            *map(describe, (vehicle, visits[vehicle["start"]], visits[vehicle["end"]])),
            *(rows[v].tobytes() for rows in by_vehicle),
            v if vehicle["last_locked"] != vehicle["start"] else -1,
        )
        for v, vehicle in enumerate(vehicles)
    )
    members = np.argsort(vehicles["kind"], kind="stable").astype(np.int32)
    starts = np.searchsorted(vehicles["kind"][members], np.arange(len(kinds) + 1))
    return starts.astype(np.int32), members
