"""The tree of cases that both searches grow, and that is their proof.

A node holds some slacks at 0 and supposes others positive. If an envy-free lottery of a node is not
Pareto-optimal, an improving direction uses up some of its slacks, c_1 to c_k besides those supposed
positive. No Pareto-optimal lottery has all of them positive, so child t holds c_t at 0 and supposes
c_1 to c_(t-1) positive. There is no big-M.
"""

from dataclasses import dataclass, field

from exactfd.engine.simplex.program import Basis
from exactfd.model.instances import Instance
from exactfd.polytope.program import Point, Slack
from exactfd.solvers.welfare.share_relaxation import Multipliers

_MOST_ENTRIES = 3_000_000  # these two keep the proof within what the checker and the readers take
_MOST_WORK = 10**10
_ENTRIES_PER_NODE = 10  # its keys and brackets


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
        """The slacks that are 0 here, with the pieces chosen; and those that are positive."""
        zero, positive, node = set(), [], self
        while (parent := node.parent) is not None:
            zero.add(parent.cases[node.position])
            positive += parent.cases[: node.position] if parent.direction else []
            node = parent
        return zero, positive

    def branch(self, direction: Point, children: dict[Slack, "Node"]) -> None:
        self.direction, self.point, self.basis = direction, None, None
        self.cases, self.children = list(children), list(children.values())
        for position, child in enumerate(self.children):
            child.parent, child.position = self, position


def cases_of(direction: Point, positive: list[Slack]) -> list[Slack]:
    return sorted({slack for slack, change in direction.items() if change < 0}.difference(positive))


class ProofSize:
    def __init__(self, instance: Instance) -> None:
        self.nodes = self._entries = 1
        self._shares = len(instance.agents) * instance.object_count

    def admits(self, direction: Point, children: dict[Slack, Node]) -> bool:
        """Count a branching and its leaves. Is the proof still small enough?"""
        sizes = [len(child.dual.envy) + len(child.dual.prices) for child in children.values()]
        self.nodes += 1 + len(sizes)
        self._entries += sum(_ENTRIES_PER_NODE + size for size in (len(direction), *sizes))
        return self._entries <= _MOST_ENTRIES and self.nodes * self._shares <= _MOST_WORK
