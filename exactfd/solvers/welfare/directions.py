"""The direction on which branch and bound branches: somebody gains, and nobody loses.

It uses up only slacks known to be positive. If there is none, the program's Farkas vector gives the
weights of a certificate.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq

from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.program import LinearProgram
from exactfd.model.partitions import Partitions
from exactfd.polytope.base import Polytope
from exactfd.polytope.changes import FREE, Changes
from exactfd.polytope.partitions import PartitionPolytope, polytope_of
from exactfd.polytope.program import Point, ShareProgram, Slack, slacks_of
from exactfd.solvers.welfare import settings


class ShareImprover:
    """The program of polytope/changes.py, asked for a gain of 1 that uses up few slacks."""

    def __init__(self, program: ShareProgram, propose: bool) -> None:
        self._program, instance = program, program.instance
        if isinstance(instance, Partitions):
            chosen = program.partitions
            polytope: Polytope = PartitionPolytope(instance, chosen, compact=True, pooled=False)
        else:
            polytope = polytope_of(instance)
        self._changes = changes = Changes(polytope, program.budget, propose=propose)
        changes.weigh([0] * len(changes.units))
        changes.lp.set_row_bounds(changes.total, 1, None)
        self._names: list[tuple[Slack, Slack]] = []  # by column: its slacks above 0, below its cap
        self._columns: dict[Slack, tuple[int, int]] = {}  # a slack's column, and its sign there
        self._falls = Falls(changes.lp, self._fall)

    def _fall(self, slack: Slack) -> dict[int, Any]:
        c, sign = self._columns[slack]
        return {row: -sign * entry for row, entry in self._changes.entries(c).items()}

    def _name_new_columns(self) -> None:
        """A column with a cap rises only by the fall of the slack below that cap."""
        polytope = self._changes.polytope
        if len(self._names) == polytope.size:
            return
        for c in range(len(self._names), polytope.size):
            self._names.append(names := slacks_of(polytope, c))
            self._columns |= {s: (c, sign) for s, sign in zip(names, (1, -1), strict=True) if s}
        capped = {c: (0, 0) for c, (_, rest) in enumerate(self._names) if rest}
        self._changes.allow(capped | dict.fromkeys(polytope.partition_of, FREE))

    def improve(self, point: Point, positive: Iterable[Slack]) -> Point | list[Fraction]:
        changes = self._changes
        if self._program.partitions:
            changes.include(self._program.partitions)
        self._name_new_columns()
        usable = {slack: value for slack, value in point.items() if slack in self._columns}
        self._falls.allow(usable, [slack for slack in positive if slack in self._columns])
        for result in changes.rounds():
            if result.status == "optimal":
                return self._direction(result.x)
        return [*map(to_fraction, changes.duals()[0])]

    def _direction(self, x: Sequence[fmpq]) -> Point:
        self._name_new_columns()
        step = self._changes.step()
        for slack, fall in self._falls.amounts(x).items():
            c, sign = self._columns[slack]
            step[c] = step.get(c, 0) - sign * fall
        direction: Point = {}
        for c, change in step.items():
            above, below = self._names[c]
            direction |= {above: change, below: -change}
            if (
                above[:1] == ("share",)
                and (hand := ("hands", above[1])) in self._program.open_hands
            ):
                direction[hand] = direction.get(hand, 0) - change
        return {slack: change for slack, change in direction.items() if slack and change}


class Falls:
    """A direction is a rise less a fall in each slack. These are the columns for the falls."""

    def __init__(self, lp: LinearProgram, entries: Callable[[Slack], Mapping[int, Any]]) -> None:
        self._lp, self._entries = lp, entries
        self._columns: dict[Slack, int] = {}
        self._allowed: list[Slack] = []

    def allow(self, point: Point, positive: Iterable[Slack]) -> None:
        """Let only these slacks fall.

        Each one that does becomes a case, unless it is supposed `positive` already. So it has a
        cost, which is lower for a large slack: holding that at 0 lowers the bound most.
        """
        costs = {
            slack: min(settings.LARGEST_COST, int((1 / x).ceil())) for slack, x in point.items()
        }
        costs |= dict.fromkeys(positive, 0)
        for slack in self._allowed:
            self._lp.set_bounds(self._columns[slack], 0, 0)
        for slack, cost in costs.items():
            if slack not in self._columns:
                self._columns[slack] = self._lp.add_column(entries=self._entries(slack))
            self._lp.set_bounds(self._columns[slack], 0, None)
            self._lp.set_cost(self._columns[slack], cost)
        self._allowed = list(costs)

    def amounts(self, x: Sequence[fmpq]) -> Point:
        """How far each slack falls in a solution."""
        return {slack: fall for slack in self._allowed if (fall := x[self._columns[slack]])}
