"""Anneal the whole plan once, down to the final temperature."""

import math
from collections.abc import Callable

from ..saved_solution import SavedSolution, best_of
from ..worker import Worker
from . import decomposition
from .prices import Prices
from .rounds import Rounds
from .temperatures import Annealing, Temperatures


def cool(rounds: Rounds, prices: Prices) -> None:
    """From hot. A short search spends all its work here; a long one leaves most for later."""
    params = rounds.params.cooling
    solution = rounds.lead.current()
    slower = 1.0
    if solution.visit_count >= params.slower_from_visits:
        shortness = params.slower_below_route_visits * solution.route_count / solution.visit_count
        slower = min(params.most_slower, max(1.0, shortness**2))

    def needed_per_visit() -> float:
        moves_work = params.moves_per_visit * rounds.lead.work_per_move
        return max(params.work_per_visit * slower, moves_work)

    temperatures = Temperatures(rounds.problem, solution, rounds.params.temperature)
    _cool_from(
        rounds, prices, temperatures.initial, temperatures.has_small_fixed_costs, needed_per_visit
    )


def polish(rounds: Rounds, prices: Prices) -> None:
    """Cool the best solution once more with the work that is left. Its routes keep their shapes."""
    rounds.share(rounds.best)
    _cool_from(rounds, prices, rounds.params.temperature.warm, False, lambda: math.inf)


def _cool_from(
    rounds: Rounds,
    prices: Prices,
    initial: float,
    penalises_routes: bool,
    needed_per_visit: Callable[[], float],
) -> None:
    """Spend the work that is needed, or all that is left if that is not much more."""
    p = rounds.problem
    params = rounds.params.cooling
    steps = rounds.per_phase
    solution = rounds.lead.current()
    share = 1.0
    for step in range(steps):
        solution = prices.before_round(solution, step, steps)
        temperatures = Temperatures(p, solution, rounds.params.temperature)
        annealing = temperatures.for_cooling(initial, step, steps, penalises_routes)
        area_count = decomposition.area_count(p, solution.route_count, len(rounds.workers), params)
        if step == params.gauging_rounds:
            rounds.work.allow_moves(rounds.lead.work_per_move)
        left = rounds.work.left
        if step <= params.gauging_rounds:
            needed = needed_per_visit() * p.features.visit_count / area_count
            share = 1.0
            if needed <= params.most_share * left:
                share = max(params.least_share, needed / left)
        work = share * left / (steps - share * step)
        has_unassigned = prices.is_gaining(step, steps)
        if area_count > 1:
            cooler = _cool_areas(rounds, solution, area_count, annealing, work, has_unassigned)
        else:
            is_due = (step + 1) % max(1, steps // params.synchronisations) == 0
            # With work to spare, workers keep apart: a lead is then mostly noise, and the better
            # of their final solutions gains more.
            synchronise_below = params.synchronise_share * needed / steps if is_due else 0
            cooler = _cool_whole(rounds, annealing, work, has_unassigned, synchronise_below)
        if cooler is None:
            return
        solution = cooler


def _cool_whole(
    rounds: Rounds,
    annealing: Annealing,
    work: float,
    has_unassigned: bool,
    synchronise_below: float,
) -> SavedSolution | None:
    if not rounds.run(annealing, work, has_unassigned):
        return None
    rounds.finish(worker.best() for worker in rounds.workers)
    solution = min(rounds.workers, key=lambda worker: worker.score).current()
    # The work that was granted decides, as a replay knows that but not what was left.
    if rounds.last_work < synchronise_below and len(rounds.workers) > 1:
        rounds.share(solution)
    return solution


def _cool_areas(
    rounds: Rounds,
    solution: SavedSolution,
    count: int,
    annealing: Annealing,
    work: float,
    has_unassigned: bool,
) -> SavedSolution | None:
    p = rounds.problem
    areas = decomposition.split(p, solution, count, rounds.random)
    turn = rounds.random.integers(count)
    for number, worker in enumerate(rounds.workers):
        area = number % count
        worker.own(areas.of_vehicles == area, areas.of_shipments == area)
        worker.restore(solution.arrays)
        if p.features.max_routes < len(p.vehicles):
            # The routes that may still be opened are shared out among the areas.
            unused = p.features.max_routes - solution.route_count
            own = (unused + (area + turn) % count) // count
            worker.search.fleet.max_routes = solution.route_count + own
    if not rounds.run(annealing, work, has_unassigned):
        return None
    # The areas' best solutions may join into a new best; the search goes on from their last ones.
    joined = []
    for found in [list(map(take, rounds.workers)) for take in (Worker.best, Worker.current)]:
        winners = [best_of(found[area::count]) for area in range(count)]
        rounds.lead.restore(decomposition.join(p, areas, winners))
        joined.append(rounds.lead.current())
    rounds.finish(joined)
    rounds.share(joined[-1])
    return joined[-1]
