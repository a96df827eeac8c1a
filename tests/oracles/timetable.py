"""The cheapest times for fixed sequences, exact to the second, by CP-SAT."""

import math
from itertools import pairwise

from ortools.sat.python import cp_model

from routeopt_tables.evaluation.rides import ride_limit_s
from routeopt_tables.evaluation.route import EvaluatedRoute
from routeopt_tables.evaluation.terms import Terms
from routeopt_tables.evaluation.transitions import TransitionRules
from routeopt_tables.model import TimedRoute

HOUR = 3600
RATE_SCALE = 100  # Hourly rates are taken to two decimals, so that the objective is whole.


def cheapest_timing(model, legs, sequences):
    """Timed routes for `{vehicle: visits}`, or None if no times satisfy the rules of time."""
    return Timer(model, legs).cheapest(sequences)


class Timer:
    def __init__(self, model, legs):
        self.model, self.legs = model, legs
        self.terms, self.rules = Terms(model), TransitionRules(model)

    def outline(self, vehicle, visits):
        """A route's trip with no times yet, and the delay on each of its legs."""
        trip = EvaluatedRoute(
            self.terms, TimedRoute(vehicle, 0, 0, visits, [0] * len(visits)), self.legs, None
        )
        tags = [trip.vehicle.start_tags, *(v.tags for v in trip.visits), trip.vehicle.end_tags]
        matches = [self.rules.matching(source, target) for source, target in pairwise(tags)]
        return trip, [sum(rule["delay_s"] or 0 for rule in rules) for rules in matches]

    def earliest(self, vehicle, visits):
        """Every event as soon as it can be, with no breaks: if this is late, all times are."""
        trip, delays = self.outline(vehicle, visits)

        def first_chance(windows, time):
            return min((max(time, w.earliest) for w in windows if time <= w.latest), default=time)

        times = [first_chance(trip.vehicle.start_windows, self.model.start)]
        windows = [*(visit.windows for visit in trip.visits), trip.vehicle.end_windows]
        for *spans, ahead in zip(
            [0, *trip.ends], trip.legs.duration_s, delays, windows, strict=True
        ):
            times.append(first_chance(ahead, times[-1] + sum(spans)))
        return TimedRoute(vehicle, times[0], times[-1], visits, times[1:-1])

    def cheapest(self, sequences, global_cost=True):
        program = _Program(self.model)
        routes = {v: program.add_route(*self.outline(v, visits)) for v, visits in sequences.items()}
        program.add_precedence(self.terms.precedence_rules)
        if global_cost:
            program.add_global_duration(routes.values())
        program.cp.minimize(sum(program.costs))
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 2
        solver.parameters.absolute_gap_limit = 0
        status = solver.solve(program.cp)
        if status == cp_model.INFEASIBLE:
            return None
        assert status == cp_model.OPTIMAL, solver.status_name(status)
        timed = []
        for vehicle, (times, breaks) in sorted(routes.items()):
            start, *starts, end = (self.model.start + solver.value(time) for time in times)
            taken = [(self.model.start + solver.value(a), solver.value(b - a)) for a, b in breaks]
            timed.append(TimedRoute(vehicle, start, end, list(sequences[vehicle]), starts, taken))
        return timed


class _Program:
    """Times count from the model's start."""

    def __init__(self, model):
        self.cp, self.model = cp_model.CpModel(), model
        self.zero, self.span = model.start, model.end - model.start
        self.costs, self.events = [], {}

    def time(self, windows=()):
        spans = [[w.earliest - self.zero, w.latest - self.zero] for w in windows]
        domain = cp_model.Domain.from_intervals(spans or [[0, self.span]])
        return self.cp.new_int_var_from_domain(domain, "")

    def excess(self, amount):
        over = self.time()
        self.cp.add(over >= amount)
        return over

    def charge(self, rate_per_hour, seconds):
        self.costs.append(round((rate_per_hour or 0) * RATE_SCALE) * HOUR * seconds)

    def event(self, windows):
        time = self.time(windows)
        for window in windows:
            if window.cost_per_hour_early:
                early = self.excess(window.soft_earliest - self.zero - time)
                self.charge(window.cost_per_hour_early, early)
            if window.cost_per_hour_late:
                late = self.excess(time - window.soft_latest + self.zero)
                self.charge(window.cost_per_hour_late, late)
        return time

    def add_route(self, trip, delays):
        vehicle = trip.vehicle
        windows = [vehicle.start_windows, *(v.windows for v in trip.visits), vehicle.end_windows]
        times = [self.event(each) for each in windows]
        leaves = [time + stay for time, stay in zip(times, [0, *trip.ends], strict=False)]
        due = [time - delay for time, delay in zip(times[1:], delays, strict=True)]
        breaks, rest_by_leg = self.add_breaks(vehicle, times, leaves, due)
        for left, by, travel, rest in zip(
            leaves, due, trip.legs.duration_s, rest_by_leg, strict=True
        ):
            self.cp.add(by - left >= travel + sum(rest))
        for rule in vehicle.break_frequencies:
            self.add_frequency(rule, times[0], times[-1], breaks)
        for visit, time in zip(trip.visits, times[1:], strict=False):
            self.events[visit.shipment.index, not visit.is_pickup] = time
        for ride in trip.rides.values():
            if ride.shipment.pickups and ride.shipment.deliveries:
                limit = ride_limit_s(ride.shipment, trip.direct_s[ride.alights])
                if limit < math.inf:
                    self.cp.add(times[ride.alights + 1] - times[ride.boards + 1] <= limit)
        self.add_duration(vehicle.row, times[-1] - times[0])
        return times, breaks

    def add_breaks(self, vehicle, times, leaves, due):
        breaks, rest_by_leg = [], [[] for _ in leaves]
        for request in vehicle.breaks:
            start, end = self.time([request]), self.cp.new_int_var(0, 2 * self.span, "")
            self.cp.add(end - start >= request.duration_s)
            if breaks:
                self.cp.add(start >= breaks[-1][1])
            before, *legs, after = (self.cp.new_bool_var("") for _ in range(len(leaves) + 2))
            self.cp.add_exactly_one(before, *legs, after)
            self.cp.add(end <= times[0]).only_enforce_if(before)
            self.cp.add(start >= times[-1]).only_enforce_if(after)
            for here, left, by, rest in zip(legs, leaves, due, rest_by_leg, strict=True):
                rest.append(self.time())
                for holds in (start >= left, end <= by, rest[-1] == end - start):
                    self.cp.add(holds).only_enforce_if(here)
            breaks.append((start, end))
        return breaks, rest_by_leg

    def add_frequency(self, rule, route_start, route_end, breaks):
        rested = route_start
        for start, end in breaks:
            counts, now_rested = self.cp.new_bool_var(""), self.time()
            for holds in (
                start >= route_start,
                end <= route_end,
                end - start >= rule["min_break_s"],
                start - rested <= rule["max_interval_s"],
                now_rested == end,
            ):
                self.cp.add(holds).only_enforce_if(counts)
            self.cp.add(now_rested == rested).only_enforce_if(~counts)
            rested = now_rested
        self.cp.add(route_end - rested <= rule["max_interval_s"])

    def add_duration(self, row, duration):
        self.charge(row["cost_per_hour"], duration)
        if row["max_route_duration_s"] is not None:
            self.cp.add(duration <= row["max_route_duration_s"])
        if rate := row["cost_per_route_hour_over"]:
            self.charge(rate, self.excess(duration - row["soft_max_route_duration_s"]))
        if rate := row["cost_per_square_route_hour_over"]:
            over = self.excess(duration - row["quadratic_max_route_duration_s"])
            square = self.cp.new_int_var(0, self.span**2, "")
            self.cp.add_multiplication_equality(square, over, over)
            self.costs.append(round(rate * RATE_SCALE) * square)

    def add_precedence(self, rules):
        for rule in rules:
            first, second = (
                self.events.get((rule[f"{side}_shipment_index"], bool(rule[f"{side}_is_delivery"])))
                for side in ("first", "second")
            )
            if first is not None and second is not None:
                self.cp.add(second - first >= (rule["offset_s"] or 0))

    def add_global_duration(self, routes):
        if routes and (rate := self.model.global_rules["global_duration_cost_per_hour"]):
            opens, closes = self.time(), self.time()
            for times, _ in routes:
                self.cp.add(opens <= times[0])
                self.cp.add(closes >= times[-1])
            self.charge(rate, closes - opens)
