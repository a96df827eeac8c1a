"""Every tuning constant of the search. None of this is public.

The benchmarks can vary any of them with no new compilation: see docs/benchmarks.md.
A `_chance` is a probability, a `_share` a fraction, and `work` is the unit of `budget.py`.
"""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace


@dataclass(frozen=True)
class ModelParams:
    """How the model is laid out."""

    neighbours: int = 128  # listed for each visit
    near: int = 24  # a visit is tried on the routes of this many of its neighbours
    near_if_exact: int = 48  # where each insertion is evaluated exactly, more add little time
    few_kinds: int = 16  # with more kinds of vehicle than this,
    near_kinds: int = 48  # so many are listed for each shipment
    time_warp_factor: float = 3.0  # a second of time warp, in seconds of driving
    shortcut_ratio: float = 1.2  # a leg this much longer than a detour makes that a shortcut


@dataclass(frozen=True)
class NeighbourParams:
    """What counts against two visits being neighbours, beside the drive between them."""

    other_end_weight: float = 0.1  # of the drive between the other ends of two pairs
    wait_weight: float = 0.2  # of a second of waiting; a second of lateness weighs 1


@dataclass(frozen=True)
class RuinParams:
    """String removal, after Christiaens and Vanden Berghe (2020)."""

    mean_removed: int = 10  # visits
    longest_string: int = 10
    split_chance: float = 0.5  # that some visits in the middle of a string stay
    split_end_chance: float = 0.1  # after each visit that stays, that no more do
    most_unserved: int = 12  # unserved shipments near the seed that are retried
    least_neighbours: int = 16  # looked at for those, even if all strings are found sooner
    hopeless_chance: float = 0.1  # of retrying one that no vehicle can serve alone
    seed_jitter: int = 32  # a seed is one of this many visits ahead of the sweep over the map


@dataclass(frozen=True)
class MoveParams:
    """The moves that string removal and greedy insertion cannot stand in for."""

    short_route: int = 10  # visits; a longer route is closed or swapped less often, by its length
    open_chance: float = 0.02  # start a vehicle that pays off only with several shipments
    fill_chance: float = 0.1  # and then offer it a whole neighbourhood
    most_followers: int = 2  # further shipments that are forced onto it
    close_chance: float = 0.01  # empty a route
    reopen_chance: float = 0.3  # and then allow another to be started
    trim_chance: float = 0.08  # remove the first or last visits of a long route paid by the hour
    trim_from: int = 30  # visits; string removal shortens a shorter route well enough
    trim_fully_from: int = 120  # visits; the chance grows up to this length
    most_trimmed: int = 40
    swap_chance: float = 0.05  # give a route another kind of vehicle
    two_opt_chance: float = 0.35  # look for a 2-opt or 2-opt* move
    two_opt_neighbours: int = 24
    two_opt_slack: float = 6.0  # the temperatures that it may cost, as the ruin may win them back
    two_opt_overload: float = 0.05  # the share by which it may overload a route
    two_opt_late_chance: float = 0.4  # that it may make visits late, which are then removed
    most_late: int = 12
    two_opt_alone_chance: float = 0.3  # that no string removal follows
    most_repairs: int = 3  # strings removed from a route that it has made infeasible
    unprofitable_chance: float = 0.2  # serve a few shipments regardless of their penalties
    requirement_chance: float = 0.3  # force a shipment and its required types onto one route
    keep_required_chance: float = 0.3  # that string removal spares shipments of required types
    repair_setback_chance: float = 0.03  # that the repair of a pinned route may lose ground
    chain_chance: float = 0.3  # remove along a precedence chain, in place of strings
    most_chained: int = 12  # on either side of the seed
    most_required: int = 6
    unserved_required_chance: float = 0.7  # prefer a required shipment that is on no route
    infeasible_chance: float = 0.0  # force shipments onto a route regardless of the rules
    walk_chance: float = 0.3  # and then, where legs are closed, in nearest-neighbour order
    unassigned_chance: float = 0.1  # retry unassigned shipments; fleet minimisation always does
    most_unassigned: int = 10  # retried in one move
    most_absences: int = 200  # unassigned shipments whose absence is counted after a move


@dataclass(frozen=True)
class InsertionParams:
    """Which positions are tried, and in what order shipments are inserted."""

    blink_chance: float = 0.01  # of overlooking a position, so that insertion is not quite greedy
    exhaustive_chance: float = 0.0  # that a move trusts no estimate, and tries every route
    exhaustive_blink_chance: float = 0.5  # at most; each such move draws its own
    random_order_chance: float = 0.36  # else by size, remoteness or windows
    mandatory_first_chance: float = 0.7
    shortlist: int = 10  # candidates that are evaluated exactly
    quick_shortlist: int = 2  # once it is full, its last candidate bounds the scans
    quick_chance: float = 0.8
    all_routes_chance: float = 0.02  # that a move tries every route, not only the near ones
    fallback_chance: float = 0.1  # of trying every route when no near one has a position
    always_fallback_visits: int = 250  # a model up to this size always does
    all_routes_first_plan_visits: int = 1500  # a larger first plan would take quadratic time
    shortcut_budget_chance: float = 0.8  # that a move is given up early in spite of shortcuts
    most_changed_routes: int = 20  # if a move has changed more, they are not tried first
    very_near: int = 5  # a pair is tried on the routes of so many neighbours of either end,
    fairly_near: int = 40  # and on those that hold one of so many neighbours of both
    whole_route_visits: int = 30  # on a longer route, a visit is tried only at the ends,
    beside: int = 24  # and beside this many neighbours
    near_kinds: int = 8  # of many kinds, so many that suit the shipment are tried empty,
    random_kinds: int = 2  # and so many others
    infeasible_noise: float = 0.1  # on the estimates for an infeasible route, to vary ties
    infeasible_lateness_weight: float = 1e3  # multiplies the rate of time warp there


@dataclass(frozen=True)
class TimingParams:
    """The branch and bound over breaks and windows. A node is one relaxation."""

    nodes_per_choice: int = 2  # for each break or window choice, once there is a timetable
    most_nodes_per_choice: int = 24  # and in all
    group_tries: int = 1  # candidates of one insertion for which other routes may be retimed
    least_nodes: int = 0
    labelling_from_breaks: int = 3  # under frequency constraints; fewer are left to the branching
    labels: int = 6  # kept at each step of the labelling
    final_labels: int = 64
    most_early_breaks: int = 1  # in one leg, before they are due and with no wait to fill
    is_joint: bool = False  # retime all routes together after each move, if they are tied
    final_events: int = 400_000  # the final timetable's nodes, times the events of its group
    most_group_steps: int = 4  # of the descent to their cheapest times
    propagation_passes: int = 4  # over the precedence rules, to narrow the times of all nodes
    most_group_routes: int = 40  # that precedence rules may bring into one timetable


@dataclass(frozen=True)
class PriceParams:
    """The prices of an unassigned shipment and of a load shortfall, as multiples of `base`."""

    base: float = 4.0  # in mean legs; 0 turns the prices off after fleet minimisation
    first_base_s: float = 300.0  # in seconds of time warp, until there is a plan to measure
    least: float = 0.1
    most_skip: float = 100.0
    most_shortfall: float = 10.0
    # While no plan is complete, steering would raise a price until nothing moved. So its limit
    # rises from round to round over a cycle, and then starts low again.
    cycle_rounds: int = 4
    first_skip: float = 0.7
    last_skip: float = 30.0
    first_shortfall: float = 0.1
    last_shortfall: float = 0.6
    period: int = 10  # moves between two adjustments
    step: float = 1.03  # the factor of one
    target_share: float = 0.4  # of moves that should end with no breach of a priced rule
    growth: float = 0.004  # of a shipment's own price, for each move that leaves it out
    route_growth: float = 0.1  # of a route's own price, at each adjustment that finds it short
    decay: float = 0.98  # of both, at each adjustment
    retry_chance: float = 0.5  # that a move retries the unassigned shipments
    most_unassigned: int = 4  # more than the best solution has
    unassigned_share: float = 0.15  # with more left out by fleet minimisation, nothing is priced
    patience_share: float = 0.3  # of the cooling; so long after a gain, rounds get more work
    last_few: int = 2  # and so do all, while no more than so many shipments are unassigned
    give_up_share: float = 0.9  # of the cooling; if no plan is complete by then, pricing ends
    most_incomplete_rounds: int = 2  # in a row; then the search goes back to its best solution


@dataclass(frozen=True)
class ExactTimingParams:
    """CP-SAT's effort for a plan's final times, in its own unit of about a second."""

    effort: float = 1.0
    effort_per_stop: float = 0.002
    tie_break_share: float = 0.25  # more, to find the earliest of the cheapest times
    least_seconds: float = 0.05  # with less time left it is not started


@dataclass(frozen=True)
class TemperatureParams:
    """Temperatures are multiples of the cost of a mean leg of the plan."""

    initial: float = 2.5
    warm: float = 0.25  # routes keep their shapes below this; the polish starts here
    final: float = 0.025  # of the legs between two visits, as depot legs may be far longer
    fleet_minimisation: float = 0.3
    reannealing: float = 1.5
    reannealing_spread: float = 2.2  # each subproblem's is up to this factor higher or lower
    fixed_cost_share: float = 0.4  # the start is this share of a vehicle's fixed cost, if higher,
    highest: float = 8.0  # up to this
    least_leg_share: float = 0.05  # of the other costs, where driving is nearly free
    # A hot plan spreads over more routes than a cold one needs. Where they are nearly full, the
    # extra ones cannot be emptied later, so each route costs this many temperatures more.
    route_penalty: float = 5.0
    route_penalty_from_fill: float = 0.75
    route_penalty_full_fill: float = 0.85
    route_penalty_delay_share: float = 0.1  # of the cooling; windows first get their routes
    reannealing_route_penalty: float = 10.0
    reannealing_route_penalty_chance: float = 0.5
    # Hot routes are poor, and would be given up for their shipments' penalties before they had
    # improved. So penalties are scaled up by this share for each mean leg of temperature.
    penalty_scaling: float = 0.3


@dataclass(frozen=True)
class FleetParams:
    """Fleet minimisation, which also assigns what the first plan leaves out."""

    most_share: float = 0.6  # of the work
    patience_share: float = 0.2  # of the work, without a gain
    gain_share: float = 0.9  # a round gains if at most this share of the unassigned is left
    high_penalty: float = 20.0  # a penalty of this many visits' cost is treated as mandatory


@dataclass(frozen=True)
class CoolingParams:
    """The first annealing of the whole plan."""

    fewest_rounds: int = 20
    most_rounds: int = 80
    visits_per_round: int = 4
    moves_per_visit: int = 250  # it needs this many moves,
    work_per_visit: int = 1_000_000  # and at least this much work
    least_share: float = 0.2  # of the work
    most_share: float = 0.55  # if it needs more, it takes all, and no other phase follows
    # Many short routes gain more from slower cooling than from re-annealing.
    slower_from_visits: int = 400
    slower_below_route_visits: int = 30
    most_slower: int = 10
    gauging_rounds: int = 2  # after these, the speed of the search is known
    typical_move_work: int = 1000  # mixed into that speed while the moves are few
    synchronisations: int = 10  # of workers that each search the whole plan,
    synchronise_share: float = 0.9  # if they get less than this share of the work that is needed
    least_area_visits: int = 200  # for each worker, if the plan is to be decomposed
    least_area_routes: int = 3


@dataclass(frozen=True)
class ReannealingParams:
    """Subproblem re-annealing."""

    share: float = 0.65  # of the work that cooling leaves; the polish takes the rest
    visits: int = 200  # of a subproblem
    visits_spread: float = 1.8  # each has up to this factor more or fewer
    least_routes: int = 3
    distance_noise: float = 0.3  # so that the same seed visit gives other subproblems
    repeats: int = 18  # how often each visit is re-annealed
    least_moves: int = 40  # for each visit of a subproblem
    least_work: int = 2_000_000  # shorter rounds would spend their time in Python
    hot_share: float = 0.6  # of a subproblem's work, spent above the warm temperature
    drop_route_chance: float = 0.2  # annealing alone seldom empties a route


@dataclass(frozen=True)
class WorkParams:
    """The work of a search that is to return fast."""

    base: int = 8_000_000
    base_from_shipments: int = 4  # fewer get their share of it
    at_thousand: int = 600_000_000  # more, at 1,000 shipments
    growth_exponent: float = 0.6
    linear_below_shipments: int = 100
    exact_factor: float = 3.0  # where insertions are evaluated exactly, moves take longer,
    exact_most: float = 1.2  # which is made up for, up to this multiple of `at_thousand`
    long_route_visits: int = 70  # each insertion times its whole route, so longer ones get more,
    long_route_most_factor: float = 2.1  # up to this factor
    moves_per_visit: int = 100  # a search whose moves are too slow for this gets more,
    slow_factor: float = 3.0  # up to this factor,
    slow_most: float = 2.0  # and up to this multiple of `at_thousand`
    unassigned_factor: float = 8.0  # more, in a round with mandatory shipments unassigned,
    unassigned_most: float = 4.0  # up to this multiple of `at_thousand` for the whole search,
    unassigned_time_share: float = 0.1  # and up to this share of the time that is left
    repair: int = 100_000_000  # at most, to make the pinned routes feasible
    per_second: int = 150_000_000  # a first guess, until a round has been timed
    guess_margin: float = 4.0  # so that the guess cuts no search short that would end in time


@dataclass(frozen=True)
class TimeParams:
    """Seconds that a timeout keeps back, or grants on top."""

    first_plan_grace_s: float = 0.4  # however short the timeout, the first plan gets this more
    final_times_grace_s: float = 0.2
    per_skip_s: float = 0.0002  # to find the reasons for one skipped shipment, after the search
    round_margin_s: float = 0.01
    timetable_s: float = 0.02
    timetable_per_node_s: float = 1e-5
    timetable_exact_factor: float = 5.0  # on that, where routes need exact evaluation
    cp_sat_s: float = 1.5
    cp_sat_per_node_s: float = 0.002
    timetable_most_share: float = 1 / 6  # of the timeout


@dataclass(frozen=True)
class TinyParams:
    """What differs for a model so small that its optimum is expected. It runs the same search."""

    stops: int = 12  # at most
    exhaustive_chance: float = 1.0
    infeasible_chance: float = 0.4
    least_nodes: int = 400


@dataclass(frozen=True)
class TightParams:
    """What differs for a model of moderate size whose rules need exact evaluation.

    Such rules tie visits together, so most moves fail unless they may leave a shipment out.
    """

    visits: int = 700  # at most; a larger model has too few moves for each visit to spare any
    initial_temperature: float = 1.5
    high_penalty: float = 4.0
    most_unassigned: int = 3


@dataclass(frozen=True)
class SearchParams:
    tiny: TinyParams = TinyParams()
    tight: TightParams = TightParams()
    model: ModelParams = ModelParams()
    neighbours: NeighbourParams = NeighbourParams()
    ruin: RuinParams = RuinParams()
    moves: MoveParams = MoveParams()
    insertion: InsertionParams = InsertionParams()
    timing: TimingParams = TimingParams()
    prices: PriceParams = PriceParams()
    exact_timing: ExactTimingParams = ExactTimingParams()
    temperature: TemperatureParams = TemperatureParams()
    fleet: FleetParams = FleetParams()
    cooling: CoolingParams = CoolingParams()
    reannealing: ReannealingParams = ReannealingParams()
    work: WorkParams = WorkParams()
    time: TimeParams = TimeParams()

    def for_tiny_model(self) -> "SearchParams":
        tiny = self.tiny
        return replace(
            self,
            moves=replace(self.moves, infeasible_chance=tiny.infeasible_chance),
            insertion=replace(self.insertion, exhaustive_chance=tiny.exhaustive_chance),
            timing=replace(self.timing, least_nodes=tiny.least_nodes, is_joint=True),
        )

    def for_tight_model(self) -> "SearchParams":
        return replace(
            self,
            temperature=replace(self.temperature, initial=self.tight.initial_temperature),
            fleet=replace(self.fleet, high_penalty=self.tight.high_penalty),
            moves=replace(self.moves, most_unassigned=self.tight.most_unassigned),
        )

    def changed(self, assignments: Iterable[str]) -> "SearchParams":
        """A copy with each assignment applied. One reads like `ruin.mean_removed=15`."""
        params = self
        for assignment in assignments:
            path, _, text = assignment.partition("=")
            group_name, _, name = path.partition(".")
            _require_field(params, group_name, assignment)
            group = getattr(params, group_name)
            _require_field(group, name, assignment)
            kind = type(group).__annotations__[name]
            try:
                value = bool(int(text)) if kind is bool else kind(text)
            except ValueError:
                raise ValueError(
                    f"{assignment}: the value must be of type {kind.__name__}"
                ) from None
            params = replace(params, **{group_name: replace(group, **{name: value})})
        return params


def _require_field(group: "SearchParams", name: str, assignment: str) -> None:
    names = [field.name for field in fields(group)]
    if name not in names:
        raise ValueError(f"{assignment}: {name!r} is unknown; choose from {', '.join(names)}")


# Kernels read these groups as records.
KERNEL_GROUPS = (
    NeighbourParams,
    RuinParams,
    MoveParams,
    InsertionParams,
    TimingParams,
    PriceParams,
)
