"""The paper's algorithm for few agents: look for an envy-free lottery on each face of the frontier.

On one face this is a linear program whose columns are the face's allocations. It starts with the
face's vertices, and its duals call in the others. With welfare as the objective, the best face
gives the maximum welfare, by a route that has nothing in common with branch and bound.
"""

from collections.abc import Iterator
from fractions import Fraction
from itertools import permutations
from math import gcd, lcm

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.model.envy import Comparisons
from exactfd.model.instances import Instance
from exactfd.model.pieces import thresholds
from exactfd.polytope.mixtures import Mixtures
from exactfd.polytope.oracle import mixture, prices_at, welfare_form
from exactfd.polytope.pricing import Form
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.solvers.hull.faces import Hull, Support, hull_of
from exactfd.solvers.presolve.twins import equalize


def solve_by_hull(instance: Instance, budget: Budget) -> Solution | None:
    """An envy-free lottery on the first face that holds one. Some rules leave no such face."""
    hull = hull_of(instance, budget)
    fair = next(fair_faces(hull, budget, welfare=False), None)
    return None if fair is None else certified(hull, *fair, budget)


def best_by_hull(instance: Instance, budget: Budget) -> Solution:
    """A lottery of maximum welfare among the envy-free, Pareto-optimal ones, without the proof."""
    hull = hull_of(instance, budget)
    best = max(fair_faces(hull, budget, welfare=True), key=lambda fair: fair[1].welfare)
    return certified(hull, *best, budget)


def weights_of(hull: Hull, face: Support) -> list[Fraction]:
    """A face's weights for the utilities as the user gave them, as coprime integers."""
    weights = [w / unit for w, unit in zip(face.weights, hull.allocations.units, strict=True)]
    unit = Fraction(gcd(*(w.numerator for w in weights)), lcm(*(w.denominator for w in weights)))
    return [weight / unit for weight in weights]


def certified(hull: Hull, face: Support, lottery: Lottery, budget: Budget) -> Solution:
    weights = weights_of(hull, face)
    prices = prices_at(lottery.instance, weights, budget)
    return Solution(equalize(lottery), weights, prices, "hull")


def fair_faces(hull: Hull, budget: Budget, *, welfare: bool) -> Iterator[tuple[Support, Lottery]]:
    """The faces that hold an envy-free lottery, each with one: its best, if `welfare`."""
    objective = welfare_form(hull.allocations.units)[0] if welfare else {}
    for position, face in enumerate(hull.faces):
        budget.check(f"hull: face {position + 1:,} of {len(hull.faces):,}")
        if (lottery := _FaceProgram(hull, face, objective).best(budget)) is not None:
            yield face, lottery


class _FaceProgram:
    """The mixtures of a face's allocations, with a row that keeps each pair from envy.

    A pair whose envy is concave has no row until it is envious. Then each piece is tried in turn.
    """

    def __init__(self, hull: Hull, face: Support, objective: Form) -> None:
        self._allocations, self._objective = hull.allocations, objective
        self._maximize = hull.allocations.among_best(face.weights)
        self._columns = [hull.vertices[v] for v in face.vertices]
        self._rows: list[tuple[Form, int]] = []
        self._concave: list[tuple[int, int]] = []
        for i, h in permutations(range(len(face.weights)), 2):
            if thresholds(hull.allocations.instance, i, h):
                self._concave.append((i, h))
            else:
                self._rows.append(({(i, i): 1, (i, h): -1}, 0))

    def best(self, budget: Budget) -> Lottery | None:
        if (lottery := self._solve(budget)) is None or not self._concave:
            return lottery
        allocations, instance = self._allocations, lottery.instance
        value = Comparisons(instance, lottery.shares).value
        if not (envious := [(i, h) for i, h in self._concave if value(i, h) > value(i, i)]):
            return lottery
        (i, h), found = envious[0], []
        for t in (int(t / allocations.units[i]) for t in thresholds(instance, i, h)):
            form = {(i, i): 1, (allocations.piece(i, t), h): -1}
            self._rows.append((form, t * (instance.envy_limit(i) or 0)))
            found.append(self.best(budget))
            self._rows.pop()
            if found[-1] is not None and not self._objective:
                break
        fair = (lottery for lottery in found if lottery is not None)
        return max(fair, key=lambda lottery: lottery.welfare, default=None)

    def _solve(self, budget: Budget) -> Lottery | None:
        if self._one_envy_is_certain():
            return None
        program = Mixtures(self._allocations.judges, self._objective, self._rows)
        for allocation in self._columns:
            program.add(allocation)
        while (result := program.lp.solve(budget)).status != "optimal" or self._objective:
            form, claimed, _ = program.wanted(result)
            if self._allocations.evaluate(form, best := self._maximize(form)) <= claimed:
                break
            self._columns.append(best)
            program.add(best)
        if result.status != "optimal":
            return None
        parts = zip(self._columns, map(to_fraction, result.x), strict=True)
        return mixture(self._allocations.instance, parts)

    def _one_envy_is_certain(self) -> bool:
        """Whether some agent envies some other all over the face, as on most faces one does."""
        evaluate = self._allocations.evaluate
        return any(
            all(evaluate(row, allocation) < least for allocation in self._columns)
            and evaluate(row, self._maximize(row)) < least
            for row, least in self._rows
        )
