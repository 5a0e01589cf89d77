"""From a certified lottery to better ones, within a counted effort.

It walks from the lottery's own face, and then from the face that descent ends on. "Better" is the
sum of utilities, each divided by its agent's spread, unless the plain sum is asked for.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import inf
from typing import TYPE_CHECKING

import numpy as np

from exactfd.engine.budget import IMPROVING, Budget
from exactfd.engine.rational import to_fmpq
from exactfd.errors import TimeLimitError
from exactfd.model.partitions import Partitions
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps, completed
from exactfd.solvers.presolve.unwanted import without_spare

if TYPE_CHECKING:
    from exactfd.solvers.improve.walker import Walker

# In the microseconds that the steps estimate.
PATIENCE = 9e6  # after which no step begins
_OVERRUN = 2.5  # times that, a step is abandoned; the last lottery's check comes on top
_UNSAVED = 1e6  # the least that is spent between two checks, so that a stop loses about this much
_ENVY_COST = 100  # on the way from a face that has no envy-free lottery to one that has
_WORTHWHILE = Fraction(1, 100_000)  # of a spread for each head: less does not repay longer chances


def improved(solution: Solution, seed: int, budget: Budget, patience: float = PATIENCE) -> Solution:
    """The best lottery found before the effort is spent, the time is up, or Ctrl-C."""
    try:
        budget.announce(IMPROVING)
        for better in Improvement(solution, seed, budget, patience).solutions():
            solution = better
    except (TimeLimitError, KeyboardInterrupt) as error:
        solution._stopped_by = type(error)
    return solution


class Improvement:
    """`best` is certified at every moment. If `plain`, it has the largest plain sum, unrounded."""

    def __init__(
        self, first: Solution, seed: int, budget: Budget, patience: float, *, plain: bool = False
    ) -> None:
        self.best, self._patience, self._plain = first, patience, plain
        self.problem = problem = ScaledProblem(first.instance, seed, budget)
        factors = problem.units.factors
        if plain and any(len({factors[i] for i in twins}) > 1 for twins in problem.twin_groups):
            self.problem = problem = ScaledProblem(
                first.instance, seed, budget, average_twins=False
            )
        firsts = [i for i, *_ in problem.twin_groups]
        self._weights = [first.weights[i] / factors[i] for i in firsts]
        self._base = [Fraction(1, spread) for spread in problem.spreads]
        if plain:
            self._base = [1 / factors[i] for i in firsts]
        self.walker: Walker | None = None

    def solutions(self) -> Iterator[Solution]:
        """Each is better than the one before."""
        if len({w / base for w, base in zip(self._weights, self._base, strict=True)}) == 1:
            return  # no lottery at all has more welfare
        from exactfd.solvers.improve.landscape import Landscape
        from exactfd.solvers.improve.walker import Walker

        most = inf if self._plain else _OVERRUN * self._patience
        if Landscape.effort(self.problem) > most / 2:
            return
        landscape = Landscape(self.problem, self._base, self._partitions(), whole=self._plain)
        self.walker = walker = Walker(landscape, self._patience)
        due = _UNSAVED
        with np.errstate(all="ignore"):
            for _ in self._search(walker):
                if walker.spent > most:
                    break
                if walker.points and walker.spent > due:
                    before = walker.spent
                    yield from self._certify(walker)
                    due = walker.spent + max(_UNSAVED, 3 * (walker.spent - before))
            yield from self._certify(walker)

    def _partitions(self) -> list[int]:
        shares = self.best.lottery.shares
        return [o // len(shares) for o in shares[0]] * isinstance(self.best.instance, Partitions)

    def _search(self, walker: "Walker") -> Steps[None]:
        landscape, lottery = walker.landscape, self.best.lottery
        landscape.start_at([lottery.shares[i] for i, *_ in self.problem.twin_groups])
        face = landscape.face_of(self._weights, self.best.object_prices)
        point = yield from walker.walk(face, None, None)
        if walker.tired and not self._plain:
            return
        start = yield from walker.best_without_envy(point, whole=self._plain)
        if start is None or (point and start.welfare < -walker.record[1]):
            return  # envy alone allows no more
        if descent := (yield from walker.descend(start, None)):
            yield from walker.walk(descent.face, descent.point, _ENVY_COST)

    def _certify(self, walker: "Walker") -> Iterator[Solution]:
        walker.points = [point for point in walker.points if not point.envy]
        found = completed(walker.certified(self.best.method, rounded=not self._plain))
        if found and found.envy_free and self._is_better(found):
            self.best = without_spare(found)
            yield self.best

    def _is_better(self, found: Solution) -> bool:
        weights = zip(self.problem.by_agent(self._base), self.problem.units.factors, strict=True)
        rows = zip(weights, found.utilities, self.best.utilities, strict=True)
        gain = sum(to_fmpq(base * factor * (new - old)) for (base, factor), new, old in rows)
        return bool(gain > (0 if self._plain else to_fmpq(_WORTHWHILE * len(found.weights))))
