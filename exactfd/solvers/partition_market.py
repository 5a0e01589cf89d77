"""The market for partitions: for fixed chances of the partitions, the rest is an assignment.

Everybody has the same chances, so that assignment's equilibrium is envy-free among all lotteries.
It is Pareto-optimal too if, at its weights, the partitions in use have the most welfare. So the
chances move towards the better partitions, and a face nearby is searched once little is to gain.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import mul

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.model.assignment import Assignment
from exactfd.model.partitions import Partitions
from exactfd.polytope.pricing import PartitionPricer
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.solvers.improve.landscape import Landscape
from exactfd.solvers.improve.walker import Walker
from exactfd.solvers.market import method as market
from exactfd.solvers.presolve.reduction import Answer
from exactfd.solvers.presolve.scaled_problem import ScaledProblem
from exactfd.verification.pareto import waste_of

_MOST_ROUNDS = 12  # few need five
_MOST_BUNDLES = 4000  # in use: the market is dense, and their table must be within the limits
_GRID = 1000  # for the partitions' chances: a finer one hardly changes the equilibrium's face
_NEAR = 2e-3  # of a spread for each twin: with less to gain, the nearest face seldom forces envy
_FIRST_MOVE = 0.5  # is added to the best partition's chance, since nothing is known of the slope
_GROWTH = 2  # the most that the stride grows in a round, since the gains move in jumps


def by_market(problem: ScaledProblem) -> Solution | None:
    """A solution, or None. It starts from the first partition, which should be a good one."""
    instance = problem.units.apply()
    assert isinstance(instance, Partitions)
    pricer, chances, least = PartitionPricer(instance), _Chances(len(instance.partitions)), np.inf
    for _ in range(_MOST_ROUNDS):
        parts = chances.parts()
        if (found := _equilibrium(problem, instance, parts)) is None:
            return None
        lottery, weights = found
        best, prices = pricer.price(weights, problem.budget)
        reached = sum(map(mul, weights, lottery.utilities))
        if max(best) == reached:
            return problem.checked(Answer(lottery.shares, weights, prices, "market"))
        unit = sum(map(mul, weights, problem.spreads))
        gains = np.array([float((welfare - reached) / unit) for welfare in best])
        # The finish is slow if it has to find a whole partition's lottery by itself.
        near = gains.max() < _NEAR and set(np.flatnonzero(gains > 0).tolist()) <= parts.keys()
        stalled = gains.max() >= least
        if (near or stalled) and (solution := _finish(problem, lottery)):
            return solution
        least = min(least, gains.max())
        chances.move(gains)
    return None


def _equilibrium(
    problem: ScaledProblem, instance: Partitions, parts: Mapping[int, int]
) -> tuple[Lottery, Sequence[Fraction]] | None:
    """The market's lottery and weights, when the partitions have chances in these proportions.

    Everybody takes one bundle of each partition, and values it by that partition's part.
    """
    n, whole = len(problem.rows), sum(parts.values())
    objects = [k * n + j for k in parts for j in range(n)]
    if len(objects) > _MOST_BUNDLES:
        return None
    utilities = [[parts[o // n] * row.get(o, 0) for o in objects] for row in problem.rows]
    clashes = [list(range(first, first + n)) for first in range(0, len(objects), n)]
    assignment = Assignment(utilities, demand=len(parts), clashes=clashes)
    solution = market.by_market(ScaledProblem(assignment, problem.seed, problem.budget))
    if solution is None:
        return None
    shares = [
        {objects[j]: x * parts[objects[j] // n] / whole for j, x in row.items()}
        for row in solution.lottery.shares
    ]
    return Lottery(instance, shares), solution.weights


def _finish(problem: ScaledProblem, lottery: Lottery) -> Solution | None:
    """The best envy-free lottery on the face whose weights leave this one the least gap."""
    n, objects = len(problem.rows), problem.instance.object_count
    _, certificate = waste_of(lottery, problem.budget)
    landscape = Landscape(problem, problem.base, range(objects // n))
    landscape.start_at(lottery.shares)
    point = landscape.best_on(landscape.face_of(*certificate), None, None)
    return point and Walker(landscape).certified(point, "market")


class _Chances:
    """The partitions' chances. They move by projected gradient steps of the secant's length."""

    def __init__(self, count: int) -> None:
        self._now = 1.0 * (np.arange(count) == 0)
        self._last: tuple[Array, Array] | None = None
        self._stride = 0.0

    def parts(self) -> dict[int, int]:
        """Those that are in use, on the grid."""
        whole = np.round(self._now * _GRID).astype(int)
        return {k: part for k, part in enumerate(whole.tolist()) if part}

    def move(self, gains: Array) -> None:
        """`gains` are what each partition has beyond the welfare at the present chances."""
        if self._last is None:
            self._stride = _FIRST_MOVE / gains.max()
        else:
            moved, fallen = self._now - self._last[0], self._last[1] - gains
            secant = moved @ moved / (moved @ fallen) if moved @ fallen > 0 else np.inf
            self._stride = min(_GROWTH * self._stride, secant)
        self._last = self._now, gains
        self._now = _nearest_chances(self._now + self._stride * gains)


def _nearest_chances(point: Array) -> Array:
    """The projection onto the simplex."""
    excess = (np.cumsum(np.sort(point)[::-1]) - 1) / np.arange(1, len(point) + 1)
    return np.asarray((point - excess.max()).clip(0))
