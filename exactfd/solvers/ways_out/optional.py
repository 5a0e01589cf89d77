"""The way out that leaves places empty: demands are upper limits, and there are no minimums."""

from exactfd.checker import Refuted
from exactfd.model.assignment import Assignment
from exactfd.model.numbers import ZERO
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.reduction import Answer


def filling_the_places(instance: Assignment, loose: Solution) -> Solution | None:
    """The relaxed instance's solution, if it keeps the rules as given.

    It is optimal among more lotteries than it need be, so its certificate holds, with the price 0
    on a fixed total.
    """
    loads = len(instance.quotas.loads)
    prices = [*loose.object_prices, ZERO][:loads]
    try:
        return Answer(loose.lottery.shares, loose.weights, prices, loose.method).checked(instance)
    except Refuted:
        return None
