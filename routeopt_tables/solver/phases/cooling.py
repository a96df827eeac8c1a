"""Anneal the whole plan once, down to the final temperature."""

from collections.abc import Callable

from ..saved_solution import SavedSolution, best_of
from ..worker import Worker
from . import decomposition
from .rounds import Rounds
from .temperatures import Annealing, Temperatures


def cool(rounds: Rounds) -> None:
    """From hot. A short search spends all its work here; a long one leaves most for later."""
    params = rounds.params.cooling
    solution = rounds.lead.current()
    slower = 1.0
    if solution.visit_count >= params.slower_from_visits:
        shortness = params.slower_below_route_visits * solution.route_count / solution.visit_count
        slower = min(params.most_slower, max(1.0, shortness**2))

    def share_of(work_per_visit: float) -> float:
        needed = max(
            params.work_per_visit * slower, params.moves_per_visit * rounds.lead.work_per_move
        )
        if needed > params.most_share * work_per_visit:
            return 1.0
        return max(params.least_share, needed / work_per_visit)

    temperatures = Temperatures(rounds.problem, solution, rounds.params.temperature)
    _cool_from(rounds, temperatures.initial, temperatures.has_small_fixed_costs, share_of)


def polish(rounds: Rounds) -> None:
    """Cool the best solution once more with the work that is left. Its routes keep their shapes."""
    rounds.share(rounds.best)
    _cool_from(rounds, rounds.params.temperature.warm, False, lambda _: 1.0)


def _cool_from(
    rounds: Rounds, initial: float, penalises_routes: bool, share_of: Callable[[float], float]
) -> None:
    """`share_of` says what share to spend of all that is left, given that work for each visit."""
    p = rounds.problem
    params = rounds.params.cooling
    steps = rounds.per_phase
    solution = rounds.lead.current()
    share = 1.0
    for step in range(steps):
        temperatures = Temperatures(p, solution, rounds.params.temperature)
        annealing = temperatures.for_cooling(initial, step, steps, penalises_routes)
        area_count = decomposition.area_count(p, solution.route_count, len(rounds.workers), params)
        left = rounds.work.left
        if step <= params.gauging_rounds:
            share = share_of(left * area_count / p.features.visit_count)
        work = share * left / (steps - share * step)
        if area_count > 1:
            cooler = _cool_areas(rounds, solution, area_count, annealing, work)
        else:
            # With work to spare, workers keep apart: a lead is then mostly noise, and the better
            # of their final solutions gains more.
            period = max(1, steps // params.synchronisations)
            cooler = _cool_whole(rounds, annealing, work, share == 1 and (step + 1) % period == 0)
        if cooler is None:
            return
        solution = cooler


def _cool_whole(
    rounds: Rounds, annealing: Annealing, work: float, synchronises: bool
) -> SavedSolution | None:
    if not rounds.run(annealing, work):
        return None
    rounds.finish(worker.best() for worker in rounds.workers)
    solution = min(rounds.workers, key=lambda worker: worker.score).current()
    if synchronises and len(rounds.workers) > 1:
        rounds.share(solution)
    return solution


def _cool_areas(
    rounds: Rounds, solution: SavedSolution, count: int, annealing: Annealing, work: float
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
    if not rounds.run(annealing, work):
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
