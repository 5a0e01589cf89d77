"""Sharing effort between the market and the methods that are sure to end.

Effort is estimated from sizes, in about microseconds, and never read from a clock, so the same
input takes the same steps. The market gives up in the end, and the envy path never does.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import TypeVar

import numpy as np

from exactfd.model.assignment import Assignment
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps

T = TypeVar("T")

_HEAD_START = 20_000  # for each search over the next
_MARKET_START = 50_000  # what loading it and its least work cost; a small envy path ends sooner
_MOST_DENSE_ROWS = 5000  # the dense matrices of more rows would pass 1 GB
_LAST = 1e15  # the turn of a search that waits for the market to give up


def run(problem: ScaledProblem, method: str, start: list[Fraction]) -> Solution:
    """The envy path from the weights `start`, the market, or whichever arrives first."""
    solution = first_answer(problem, method, [_path(problem, method, start)], inf)
    assert solution is not None
    return solution


def first_answer(
    problem: ScaledProblem, method: str, searches: Sequence[Steps[T | None]], patience: float
) -> T | Solution | None:
    """Give the next step to whichever has had the least effort, until `patience` is used up.

    The market joins the `searches` if the method asks for it.
    """
    spent: dict[Steps[T | Solution | None], float]
    spent = {search: k * _HEAD_START for k, search in enumerate(searches)}
    if method in ("auto", "market") and suits_market(problem):
        rows = path_rows(problem)
        # The others wait for about as long as it takes to build their systems.
        wait = _LAST if method == "market" or rows > _MOST_DENSE_ROWS else rows**2
        spent = {search: turn + wait for search, turn in spent.items()}
        spent[_market(problem)] = (len(searches) - 1) * _HEAD_START + _MARKET_START
    idle = 0.0
    with np.errstate(all="ignore"):
        while spent and ((least := min(spent.values())) - idle) * len(spent) < patience:
            search = min(spent, key=spent.__getitem__)
            try:
                spent[search] += next(search)
            except StopIteration as end:
                if end.value is not None:
                    answer: T = end.value
                    return answer
                patience -= max(0, least - idle)
                del spent[search]
                if method == "market" and min(spent.values(), default=0) >= _LAST:
                    idle = _LAST
    return None


def suits_market(problem: ScaledProblem) -> bool:
    instance = problem.instance
    return isinstance(instance, Assignment) and len(instance.quotas.loads) <= _MOST_DENSE_ROWS


def path_rows(problem: ScaledProblem) -> int:
    """At most how many rows the envy path's systems start with, without building them."""
    assert isinstance(problem.instance, Assignment)
    quotas = problem.instance.quotas
    return len(problem.rows) * (2 + len(quotas.clashes)) + len(quotas.loads)


def _path(problem: ScaledProblem, method: str, start: list[Fraction]) -> Steps[Solution]:
    """Each search is loaded when it first has a turn."""
    from exactfd.solvers.lemke import method as lemke

    if method == "lemke-exact":
        return (yield from lemke.in_rationals(problem, start, method))
    return (yield from lemke.in_floats(problem, start))


def _market(problem: ScaledProblem) -> Steps[Solution | None]:
    from exactfd.solvers.market.method import attempts

    return (yield from attempts(problem))
