"""A finished route's nodes and times, outside the kernels."""

from dataclasses import dataclass, replace

from ...model import TimedRoute
from ..arrays.columns import Array
from ..kernels.data.problem import ROUTE_TIME, Problem
from ..worker import Worker


@dataclass(frozen=True)
class Schedule:
    """`nodes` run from the vehicle's start to its end, and `stops` are their NODE records.

    Times count from the start of the horizon; `breaks` are (start, length).
    """

    vehicle: int
    nodes: list[int]
    stops: Array
    ride_limits: list[int]  # at a delivery, the longest time since its pickup; else NEVER
    times: list[int]
    breaks: list[tuple[int, int]]

    def to_route(self, origin: int) -> TimedRoute:
        start, *visit_starts, end = (origin + time for time in self.times)
        breaks = tuple((origin + start, length) for start, length in self.breaks)
        return TimedRoute(
            self.vehicle, start, end, tuple(self.nodes[1:-1]), tuple(visit_starts), breaks
        )


def read_schedules(worker: Worker) -> list[Schedule]:
    """The schedules of the used vehicles, once the worker has finished its plan."""
    p = worker.problem
    plan = worker.search.current
    ride_limits = worker.search.scheduler.ride_limits
    following = plan.nodes["next"].tolist()
    schedules = []
    is_used = (plan.routes["size"] > 0) | (
        p.vehicles["is_always_used"] & ~plan.routes["is_left_idle"]
    )
    for v in is_used.nonzero()[0].tolist():
        vehicle = p.vehicles[v]
        nodes = [int(vehicle["start"])]
        for _ in range(plan.routes["size"][v] + 1):
            nodes.append(following[nodes[-1]])
        breaks = plan.breaks[vehicle["first_break"] : vehicle["end_break"]].tolist()
        schedules.append(
            Schedule(
                v,
                nodes,
                plan.nodes[nodes],
                ride_limits[nodes].tolist(),
                plan.segments["time"][nodes].tolist(),
                breaks,
            )
        )
    return schedules


def windows_of(p: Problem, node: int) -> list[tuple[int, int]]:
    visit = p.visits[node]
    earliest, latest = int(visit["earliest"]), int(visit["latest"])
    gaps = p.gaps[visit["first_gap"] : visit["end_gap"]]
    spans = zip(
        [earliest, *gaps["opens"].tolist()], [*gaps["closes"].tolist(), latest], strict=True
    )
    narrowed = [(max(opens, earliest), min(closes, latest)) for opens, closes in spans]
    return [(opens, closes) for opens, closes in narrowed if opens <= closes]


def timing_cost(p: Problem, schedules: list[Schedule]) -> float:
    """The part of these routes' costs that their times decide, the global duration aside."""
    cost = 0.0
    for schedule in schedules:
        visits = p.visits[schedule.nodes]
        limit = p.limits[schedule.vehicle, ROUTE_TIME]
        duration = schedule.times[-1] - schedule.times[0]
        cost += p.vehicles["per_second"][schedule.vehicle] * duration
        cost += limit["rate"] * max(0, duration - limit["soft"])
        cost += limit["square_rate"] * max(0, duration - limit["square_from"]) ** 2
        cost += visits["early_rate"] @ (visits["soft_earliest"] - schedule.times).clip(0)
        cost += visits["late_rate"] @ (schedule.times - visits["soft_latest"]).clip(0)
    return float(cost)


def global_duration_cost(p: Problem, schedules: list[Schedule]) -> float:
    first = min((schedule.times[0] for schedule in schedules), default=0)
    last = max((schedule.times[-1] for schedule in schedules), default=0)
    return float(p.features.global_duration_rate * (last - first))


def leave_late(p: Problem, schedule: Schedule) -> Schedule:
    """Start the vehicle no sooner than its first stop needs, as far as that costs nothing."""
    start, arrival = schedule.times[:2]
    on_the_way = [
        (begins, length) for begins, length in schedule.breaks if start <= begins < arrival
    ]
    straight = arrival - int(schedule.stops["lag"][0])
    bound = p.visits[schedule.nodes[0]]
    ceiling = max(start, int(bound["soft_latest"]))
    # The breaks of the first leg come either all before the start, or all after it.
    choices = [(start, straight)]
    if on_the_way:
        break_seconds = sum(length for _, length in on_the_way)
        choices = [
            (sum(on_the_way[-1]), straight),
            (start, min(on_the_way[0][0], straight - break_seconds)),
        ]
    for soonest, latest in choices:
        for opens, closes in reversed(windows_of(p, schedule.nodes[0])):
            time = min(latest, closes, ceiling)
            if time >= max(opens, soonest):
                return replace(schedule, times=[time, *schedule.times[1:]])
    return schedule
