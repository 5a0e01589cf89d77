"""Weights at which the best envy-free lottery is nearly Pareto-optimal, by alternating programs.

    gap(x, w) = max over all lotteries y of w . u(y), less w . u(x),    for w >= base

is 0 only if x is Pareto-optimal. The relaxation minimises it over the envy-free x. For that x, the
duals of "maximise base . u(y) subject to u(y) >= u(x)" minimise it over w. So the gap never grows.
"""

from collections.abc import Sequence

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.model.instances import Instance
from exactfd.polytope.changes import Changes
from exactfd.polytope.partitions import polytope_of
from exactfd.polytope.program import Point, slacks_of


class Gap:
    def __init__(self, instance: Instance, budget: Budget, propose: bool) -> None:
        polytope = polytope_of(instance)
        self._changes = Changes(polytope, budget, propose=propose)
        self._columns = {slacks_of(polytope, c)[0]: c for c in range(polytope.size)}

    def least(self, point: Point, base: Sequence[fmpq]) -> tuple[fmpq, list[fmpq]]:
        """The least gap of a lottery, up to a factor that depends on `base`, and its weights."""
        changes, caps = self._changes, self._changes.polytope.upper.tolist()
        x = {self._columns[slack]: v for slack, v in point.items() if slack in self._columns}
        room = {c: (-v, caps[c] - v if caps[c] else None) for c, v in x.items()}
        changes.allow(room, capped=True)
        changes.weigh(base)
        return -changes.solve().objective, changes.duals()[0]
