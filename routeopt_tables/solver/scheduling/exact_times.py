"""The timetable of fixed sequences as a CP-SAT model."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ortools.sat.python import cp_model

from ..kernels.data.problem import NEVER, ROUTE_TIME, Problem
from .schedules import Schedule, windows_of


def cheapest_times(
    p: Problem,
    group: list[Schedule],
    effort: float,
    tie_break_effort: float,
    seconds_left: Callable[[], float],
) -> list[Schedule]:
    """The best times found for a group of routes; among equal costs, the earliest."""
    timetable = _Timetable(p, group)
    cost = timetable.whole_cost()
    present = timetable.read(cost, effort, seconds_left())
    if present is None:
        return group
    timetable.model.add(cost <= timetable.objective_value)
    time_sum = sum(sum(times[1:]) for times in timetable.times)
    time_sum += sum(length for breaks in timetable.breaks for _, length in breaks)
    return timetable.read(time_sum, tie_break_effort, seconds_left()) or present


class _Timetable:
    def __init__(self, p: Problem, group: list[Schedule]) -> None:
        self.model = cp_model.CpModel()
        self.objective_value = 0
        self._problem = p
        self._group = group
        self._costs: list[tuple[float, Any, int]] = []  # rate, amount, the most it can be
        self.times = [self._add_stops(schedule) for schedule in group]
        self.breaks = [self._add_legs(*route) for route in zip(group, self.times, strict=True)]
        self._add_precedence()
        if p.features.global_duration_rate > 0:
            first = self._variable(min(schedule.times[0] for schedule in group))
            last = self._variable(max(schedule.times[-1] for schedule in group))
            for times in self.times:
                self.model.add(first <= times[0])
                self.model.add(last >= times[-1])
            self._costs.append((p.features.global_duration_rate, last - first, p.features.horizon))

    def whole_cost(self) -> Any:
        """The cost in whole units, as fine as 64 bits allow."""
        costs = [cost for cost in self._costs if cost[0] > 0]
        scale = min(
            1e7 / min(rate for rate, _, _ in costs),
            2**58 / sum(r * (most + 1) for r, _, most in costs),
        )
        weights = [round(rate * scale) for rate, _, _ in costs]
        unit = math.gcd(*weights) or 1
        return sum(
            weight // unit * amount for weight, (_, amount, _) in zip(weights, costs, strict=True)
        )

    def read(self, objective: Any, effort: float, seconds: float) -> list[Schedule] | None:
        """Minimise, and leave the answer as the hint for the next call."""
        self.model.minimize(objective)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2
        solver.parameters.max_deterministic_time = effort
        solver.parameters.max_time_in_seconds = min(max(0.0, seconds), 1e6)
        solver.parameters.catch_sigint_signal = False
        if solver.solve(self.model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        self.objective_value = solver.value(objective)
        self.model.clear_hints()
        for index, value in enumerate(solver.response_proto.solution):
            self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)
        return [
            replace(
                schedule,
                times=[solver.value(start) for start in times],
                breaks=[(solver.value(start), solver.value(length)) for start, length in breaks],
            )
            for schedule, times, breaks in zip(self._group, self.times, self.breaks, strict=True)
        ]

    def _variable(self, hint: int, low: int = 0, high: int | None = None) -> Any:
        high = self._problem.features.horizon if high is None else high
        variable = self.model.new_int_var(int(low), int(high), "")
        self.model.add_hint(variable, int(hint))
        return variable

    def _flag(self, hint: bool) -> Any:
        flag = self.model.new_bool_var("")
        self.model.add_hint(flag, bool(hint))
        return flag

    def _excess(self, amount: Any, hint: int, most: int) -> Any:
        """A variable that is at least 0 and at least `amount`."""
        over = self._variable(max(0, hint), 0, max(0, most))
        self.model.add(over >= amount)
        return over

    def _add_stops(self, schedule: Schedule) -> list[Any]:
        p = self._problem
        times = []
        horizon = int(self._problem.features.horizon)
        for node, present in zip(schedule.nodes, schedule.times, strict=True):
            domain = cp_model.Domain.from_intervals(
                [list(window) for window in windows_of(p, node)]
            )
            start = self.model.new_int_var_from_domain(domain, "")
            visit = p.visits[node]
            self.model.add_hint(start, present)
            times.append(start)
            for rate, bound, sign in (
                ("early_rate", "soft_earliest", -1),
                ("late_rate", "soft_latest", 1),
            ):
                if visit[rate] > 0:
                    soft = int(visit[bound])
                    most = max(sign * -soft, sign * (horizon - soft))
                    over = self._excess(sign * (start - soft), sign * (present - soft), most)
                    self._costs.append((visit[rate], over, max(0, most)))

        limit = p.limits[schedule.vehicle, ROUTE_TIME]
        duration = times[-1] - times[0]
        present = schedule.times[-1] - schedule.times[0]
        longest = int(min(limit["hard"], horizon))
        self.model.add(duration <= longest)
        self._costs.append((p.vehicles["per_second"][schedule.vehicle], duration, horizon))
        if limit["rate"] > 0 and (soft := int(limit["soft"])) < longest:
            self._costs.append(
                (limit["rate"], self._excess(duration - soft, present - soft, longest), longest)
            )
        if limit["square_rate"] > 0 and (soft := int(limit["square_from"])) < longest:
            over = self._excess(duration - soft, present - soft, longest - soft)
            square = self._variable(max(0, present - soft) ** 2, 0, (longest - soft) ** 2)
            self.model.add_multiplication_equality(square, [over, over])
            self._costs.append((limit["square_rate"], square, (longest - soft) ** 2))
        self._add_ride_limits(schedule, times)
        return times

    def _add_ride_limits(self, schedule: Schedule, times: list[Any]) -> None:
        p = self._problem
        pickups = {}
        for position, (node, ride) in enumerate(
            zip(schedule.nodes, schedule.ride_limits, strict=True)
        ):
            shipment = p.visits["shipment"][node]
            if p.visits["is_pickup"][node]:
                pickups[shipment] = position
            elif ride < NEVER:
                self.model.add(times[position] - times[pickups[shipment]] <= ride)

    def _add_legs(self, schedule: Schedule, times: list[Any]) -> list[tuple[Any, Any]]:
        """Returns the start and the length of each break."""
        p = self._problem
        model = self.model
        vehicle = self._problem.vehicles[schedule.vehicle]
        frequencies = p.frequencies[vehicle["first_frequency"] : vehicle["end_frequency"]].tolist()
        stops = schedule.stops[["early", "late", "service", "delay", "lag"]].tolist()
        breaks_in: list[list[Any]] = [[] for _ in stops]
        breaks: list[tuple[Any, Any]] = []
        insides = []
        legs = len(stops) - 1
        requests = p.breaks[vehicle["first_break"] : vehicle["end_break"]].tolist()
        for (earliest, latest, least), (begins, lasts) in zip(
            requests, schedule.breaks, strict=True
        ):
            start = self._variable(begins, earliest, latest)
            length = self._variable(lasts, least) if frequencies else least
            model.add(start + length <= int(p.features.horizon))
            if breaks:
                model.add(start >= sum(breaks[-1]))
            breaks.append((start, length))
            present = sum(time <= begins for time in schedule.times) - 1
            slots = {}
            for slot in range(-1, legs + 1):
                if (slot >= 0 and stops[slot][0] + stops[slot][2] > latest) or (
                    slot < legs and stops[slot + 1][1] < earliest + least
                ):
                    continue
                here = slots[slot] = self._flag(slot == present)
                if slot >= 0:
                    model.add(start >= times[slot] + stops[slot][2]).only_enforce_if(here)
                if slot < legs:
                    delay = stops[slot][3] if slot >= 0 else 0
                    model.add(start + length + delay <= times[slot + 1]).only_enforce_if(here)
                if 0 <= slot < legs:
                    part = least * here
                    if frequencies:
                        part = self._variable(lasts * (slot == present))
                        model.add(part >= length).only_enforce_if(here)
                        model.add(part >= least * here)
                    breaks_in[slot].append(part)
            model.add_exactly_one(slots.values())
            insides.append(
                (sum(flag for slot, flag in slots.items() if 0 <= slot < legs), 0 <= present < legs)
            )
        for slot in range(legs):
            model.add(times[slot + 1] >= times[slot] + stops[slot][4] + sum(breaks_in[slot]))
        for min_length, max_interval in frequencies:
            rested = times[0]
            was_rested = schedule.times[0]
            for (start, length), (inside, was_inside), (begins, lasts) in zip(
                breaks, insides, schedule.breaks, strict=True
            ):
                did_count = was_inside and lasts >= min_length
                counts = self._flag(did_count)
                was_rested = begins + lasts if did_count else was_rested
                model.add(counts <= inside)
                model.add(length >= min_length).only_enforce_if(counts)
                model.add(start - rested <= max_interval).only_enforce_if(counts)
                later = self._variable(was_rested)
                model.add(later == start + length).only_enforce_if(counts)
                model.add(later == rested).only_enforce_if(~counts)
                rested = later
            model.add(times[-1] - rested <= max_interval)
        return breaks

    def _add_precedence(self) -> None:
        p = self._problem
        starts = {
            node: start
            for schedule, times in zip(self._group, self.times, strict=True)
            for node, start in zip(schedule.nodes, times, strict=True)
        }
        for node, start in starts.items():
            visit = p.visits[node]
            for partner, offset, is_first in p.precedences[
                visit["first_precedence"] : visit["end_precedence"]
            ].tolist():
                if is_first and partner in starts:
                    self.model.add(start >= starts[partner] + offset)
