"""Weights at which the best envy-free lottery is nearly Pareto-optimal, by alternating programs.

    gap(x, w) = max over all lotteries y of w . u(y), less w . u(x),    for w >= base

is 0 only if x is Pareto-optimal. The relaxation minimises it over the envy-free x. For that x, the
duals of "maximise base . u(y) subject to u(y) >= u(x)" minimise it over w. So the gap never grows.
"""

from collections.abc import Sequence

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.model.instances import Instance
from exactfd.polytope.program import Point, ShareProgram


class Gap:
    def __init__(self, instance: Instance, budget: Budget, propose: bool) -> None:
        self._program = program = ShareProgram(instance, {}, budget, total=1, propose=propose)
        self._rows = [program.require({(i, i): fmpq(1)}) for i in program.utilities]

    def least(self, point: Point, base: Sequence[fmpq]) -> tuple[fmpq, list[fmpq]]:
        """The least gap of a lottery, and the weights that give it."""
        program, u = self._program, [fmpq()] * len(base)
        for slack, share in point.items():
            if slack[0] == "share":
                u[slack[1]] += share * program.utilities[slack[1]].get(slack[2], 0)
        for row, own in zip(self._rows, u, strict=True):
            program.lp.set_row_bounds(row, own, None)
        program.weigh(base)
        result = program.lp.solve(program.budget)
        gap = -result.objective - sum(w * own for w, own in zip(base, u, strict=True))
        return gap, [w + result.duals[row] for w, row in zip(base, self._rows, strict=True)]
