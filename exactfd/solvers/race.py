"""Sharing effort between the market and the methods that are sure to end.

Effort is estimated from sizes, in about microseconds, and never read from a clock, so the same
input takes the same steps. The market gives up in the end, and the envy path never does.
"""

from collections.abc import Sequence
from typing import Generic, TypeVar

import numpy as np

from exactfd.model.assignment import Assignment
from exactfd.model.partitions import Partitions
from exactfd.results.solution import Solution
from exactfd.solvers.methods import Method
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps

T = TypeVar("T")

_HEAD_START = 20_000  # for each search over the next
_MARKET_START = 50_000  # what loading it and its least work cost; a small envy path ends sooner
_PARTITIONS_START = 5  # by partitions and bundles squared: the path on independent tastes
_MOST_DENSE_ROWS = 5000  # the dense matrices of more rows would pass 1 GB
_LAST = 1e15  # the turn of a search that waits for the market to give up


class Race(Generic[T]):
    """The next step goes to whichever search has had the least effort.

    The market joins the `searches` if the method asks for it. So does a `sparse` search, which like
    the market need not wait for the others to build their systems.
    """

    def __init__(
        self,
        problem: ScaledProblem,
        method: Method,
        searches: Sequence[Steps[T | None]],
        sparse: Steps[T | None] | None = None,
    ) -> None:
        self._turns: dict[Steps[T | Solution | None], float]
        self._turns = {search: k * _HEAD_START for k, search in enumerate(searches)}
        self._spent, start = 0.0, (len(searches) - 1) * _HEAD_START + _MARKET_START
        if partitions := isinstance(instance := problem.instance, Partitions):
            start += _PARTITIONS_START * len(instance.partitions) * instance.object_count**2
        if method.market != "never" and (partitions or suits_market(problem)):
            rows = 0 if partitions else path_rows(problem)
            wait = _LAST if method.market == "first" or rows > _MOST_DENSE_ROWS else rows**2
            self._turns = {search: turn + wait for search, turn in self._turns.items()}
            self._turns[_market(problem)] = start
        if sparse:
            self._turns[sparse] = start + _HEAD_START

    def run(self, patience: float) -> T | Solution | None:
        """The first answer; None if all give up, or have had so much effort together by now."""
        with np.errstate(all="ignore"):
            while self._turns and self._spent < patience:
                search = min(self._turns, key=self._turns.__getitem__)
                try:
                    effort = next(search)
                except StopIteration as end:
                    del self._turns[search]
                    if end.value is not None:
                        answer: T = end.value
                        return answer
                else:
                    self._turns[search] += effort
                    self._spent += effort
        return None


def suits_market(problem: ScaledProblem) -> bool:
    instance = problem.instance
    return isinstance(instance, Assignment) and len(instance.quotas.loads) <= _MOST_DENSE_ROWS


def path_rows(problem: ScaledProblem) -> int:
    """At most how many rows the envy path's systems start with, without building them."""
    assert isinstance(problem.instance, Assignment)
    quotas = problem.instance.quotas
    return len(problem.rows) * (2 + len(quotas.clashes)) + len(quotas.loads)


def _market(problem: ScaledProblem) -> Steps[Solution | None]:
    """It is loaded when it first has a turn."""
    if isinstance(problem.instance, Partitions):
        from exactfd.solvers.partition_market import attempts
    else:
        from exactfd.solvers.market.method import attempts

    return (yield from attempts(problem))
