"""When the search may break rules at a price. `kernels/prices.py` says how the prices move."""

import numpy as np

from ..arrays.assemble import is_tight
from ..kernels import tasks
from ..saved_solution import SavedSolution
from .rounds import Rounds
from .temperatures import Temperatures


def hopeless_count(rounds: Rounds) -> int:
    """The mandatory shipments that are excluded, or that no vehicle can serve alone.

    The best solution's idle vehicles are added, as its score counts them as skipped shipments.
    """
    shipments = rounds.problem.shipments
    is_hopeless = rounds.lead.search.per_shipment["fails_alone"] | shipments["is_excluded"]
    idle = np.count_nonzero(rounds.best.arrays["routes"]["is_left_idle"])
    return int(np.count_nonzero(shipments["is_mandatory"] & is_hopeless) + idle)


def unassigned_count(rounds: Rounds, solution: SavedSolution) -> int:
    """The mandatory shipments that a solution skips, less the hopeless ones."""
    return max(0, solution.score.skipped_mandatory - hopeless_count(rounds))


def fill_short_routes(rounds: Rounds) -> None:
    """Assign what only a route that is still short of its load intervals can take."""
    features = rounds.problem.features
    skips_some = unassigned_count(rounds, rounds.best) > 0 or rounds.best.score.penalty > 0
    if features.has_shortfalls and skips_some:
        # The first plan may be empty, and so say nothing of what a leg costs.
        _set_prices(rounds, rounds.params.prices.first_base_s * features.time_warp_rate, False)
        rounds.perform_on_lead(tasks.CONSTRUCT)


class Prices:
    """Turns the prices on if the model is tight, and watches what comes of it."""

    def __init__(self, rounds: Rounds) -> None:
        self._rounds = rounds
        self._params = rounds.params.prices
        self._fewest_breaches = np.inf
        self._last_gain = 0
        self._incomplete_rounds = 0
        p = rounds.problem
        solution = rounds.lead.current()
        unassigned = unassigned_count(rounds, solution)
        # Where many cannot be served, the search is better spent on the cost of the rest.
        most = max(self._params.most_unassigned, self._params.unassigned_share * len(p.shipments))
        is_of_use = unassigned <= most and (unassigned > 0 or is_tight(p, rounds.params))
        self._is_on = self._params.base > 0 and bool(is_of_use or solution.score.short_routes)
        if self._is_on:
            mean_leg = Temperatures(p, solution, rounds.params.temperature).mean_leg
            _set_prices(rounds, self._params.base * mean_leg, True)
        else:
            self.stop()

    def before_round(self, solution: SavedSolution, step: int, steps: int) -> SavedSolution:
        """Set the limits for a round from this solution. Returns the solution to go on from."""
        rounds = self._rounds
        if not self._is_on:
            return solution
        if solution.score.short_routes:
            rounds.offer(_without_short_routes(rounds, solution))
        is_complete = unassigned_count(rounds, rounds.best) == 0
        if not is_complete and step >= self._params.give_up_share * steps:
            self.stop()
            return rounds.lead.current()
        has_completed = any(worker.search.prices.has_completed for worker in rounds.workers)
        if is_complete and not has_completed:
            self._incomplete_rounds += 1
        else:
            self._incomplete_rounds = 0
        if self._incomplete_rounds > self._params.most_incomplete_rounds:
            self._incomplete_rounds = 0
            rounds.share(rounds.best)
            solution = rounds.lead.current()
        breaches = unassigned_count(rounds, solution) + solution.score.short_routes
        if breaches < self._fewest_breaches:
            self._fewest_breaches = breaches
            self._last_gain = step
        self._set_limits(is_complete, step)
        return solution

    def is_gaining(self, step: int, steps: int) -> bool:
        """Whether no plan is complete yet, but one is near, or has lately come nearer."""
        is_recent = step - self._last_gain < self._params.patience_share * steps
        unassigned = unassigned_count(self._rounds, self._rounds.best)
        return self._is_on and unassigned > 0 and (is_recent or unassigned <= self._params.last_few)

    def stop(self) -> None:
        """Make all rules hard again. The workers then go on from a legal solution."""
        self._is_on = False
        rounds = self._rounds
        terms = rounds.lead.search.round
        if terms.prices_skips or terms.prices_shortfall:
            rounds.offer(_without_short_routes(rounds, rounds.lead.current()))
            for worker in rounds.workers:
                worker.search.round.prices_skips = worker.search.round.prices_shortfall = False
            rounds.share(rounds.best)

    def _set_limits(self, is_complete: bool, step: int) -> None:
        params = self._params
        hopeless = hopeless_count(self._rounds)
        most_skip, most_shortfall = params.most_skip, params.most_shortfall
        most_skipped = hopeless + params.most_unassigned
        if not is_complete:
            most_skipped += int(self._fewest_breaches)
            # The cycles differ in length, so that each rule is at times the easier one to break.
            most_skip = _in_cycle(params.first_skip, params.last_skip, step, params.cycle_rounds)
            most_shortfall = _in_cycle(
                params.first_shortfall, params.last_shortfall, step, params.cycle_rounds + 1
            )
        for worker in self._rounds.workers:
            terms = worker.search.round
            terms.fewest_skipped = hopeless
            terms.most_skipped = most_skipped
            terms.most_skip_price = most_skip * terms.base_price
            terms.most_shortfall_price = most_shortfall * terms.base_price
            worker.search.prices.has_completed = False


def _in_cycle(first: float, last: float, step: int, length: int) -> float:
    return float(first * (last / first) ** (step % length / max(1, length - 1)))


def _set_prices(rounds: Rounds, base: float, prices_skips: bool) -> None:
    for worker in rounds.workers:
        terms = worker.search.round
        terms.base_price = base
        terms.prices_skips = prices_skips
        terms.prices_shortfall = rounds.problem.features.has_shortfalls
        terms.most_skip_price = terms.most_shortfall_price = base
        worker.search.prices.skip = worker.search.prices.shortfall = base


def _without_short_routes(rounds: Rounds, solution: SavedSolution) -> SavedSolution:
    """The lead worker is left with its own solution."""
    own = rounds.lead.current()
    rounds.lead.restore(solution.arrays)
    rounds.lead.perform(tasks.EMPTY_SHORT_ROUTES)
    legal = rounds.lead.current()
    rounds.lead.restore(own.arrays)
    return legal
