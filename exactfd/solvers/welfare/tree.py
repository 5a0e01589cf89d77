"""The tree of cases that both searches grow, and that is their proof.

A node holds some slacks at 0 and supposes others positive. If an envy-free lottery of a node is not
Pareto-optimal, an improving direction uses up some of its slacks, c_1 to c_k besides those supposed
positive. No Pareto-optimal lottery has all of them positive, so child t holds c_t at 0 and supposes
c_1 to c_(t-1) positive. There is no big-M.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from exactfd.engine.budget import Budget
from exactfd.engine.simplex.program import Basis
from exactfd.model.instances import Instance
from exactfd.polytope.oracle import prices_at
from exactfd.polytope.program import Point, Slack
from exactfd.solvers.welfare import settings
from exactfd.solvers.welfare.share_relaxation import Multipliers


@dataclass(slots=True, eq=False)
class Node:
    """Without a `direction`, the cases are the pieces of one pair's envy."""

    dual: Multipliers
    parent: "Node | None" = None
    position: int = 0  # among the parent's cases
    point: Point | None = None  # the relaxation's optimum, while the node is open
    basis: Basis | None = None
    direction: Point = field(default_factory=dict)
    cases: list[Slack] = field(default_factory=list)
    children: "list[Node] | None" = None

    def suppositions(self) -> tuple[set[Slack], list[Slack]]:
        """The slacks that are 0 here, and those that are positive."""
        zero, positive, node = set(), [], self
        while (parent := node.parent) is not None:
            zero.add(parent.cases[node.position])
            positive += parent.cases[: node.position]
            node = parent
        return zero, positive

    def branch(self, direction: Point, children: dict[Slack, "Node"]) -> None:
        self.direction, self.point, self.basis = direction, None, None
        self.cases, self.children = list(children), list(children.values())
        for position, child in enumerate(self.children):
            child.parent, child.position = self, position


def cases_of(direction: Point, positive: Iterable[Slack]) -> list[Slack]:
    return sorted({slack for slack, change in direction.items() if change < 0}.difference(positive))


def certificate_at(
    instance: Instance, weights: list[Fraction], budget: Budget
) -> tuple[list[Fraction], list[Fraction]]:
    """Where there is no direction: the weights that show it, from 1 upwards, and their prices."""
    least = min(weights)
    weights = [weight / least for weight in weights]
    return weights, prices_at(instance, weights, budget)


class ProofSize(NamedTuple):
    nodes: int = 0
    entries: int = 0

    @classmethod
    def of(cls, node: Node) -> "ProofSize":
        """Without its children."""
        leaf = len(node.dual.envy) + len(node.dual.prices)
        own = leaf if node.children is None else len(node.direction)
        return cls(1, settings.ENTRIES_PER_NODE + own)

    def plus(self, others: Iterable["ProofSize"]) -> "ProofSize":
        return ProofSize(*map(sum, zip(self, *others, strict=True)))

    def fits(self, instance: Instance) -> bool:
        work = self.nodes * len(instance.agents) * instance.object_count
        return self.entries <= settings.MOST_ENTRIES and work <= settings.MOST_WORK
