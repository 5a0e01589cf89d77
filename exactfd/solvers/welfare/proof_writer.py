"""A search tree, written as the proof that docs/spec/proofs.md specifies.

A subtree whose root already proves the bound becomes a leaf. Any multipliers give a valid bound, so
a leaf with room to spare has its long fractions rounded to as few digits as that room allows.
"""

from collections.abc import Iterator
from functools import cache
from math import gcd, lcm
from typing import Any

from flint import fmpq

from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.numbers import ZERO, to_text
from exactfd.model.partitions import Partitions
from exactfd.polytope.program import Point, Slack
from exactfd.solvers.welfare.branch_and_bound import BranchAndBound
from exactfd.solvers.welfare.share_relaxation import Multipliers
from exactfd.solvers.welfare.tree import Node


def write_proof(search: BranchAndBound) -> dict[str, Any]:
    """The "optimality" of a solution whose lottery is the search's best."""
    root, welfare = search.root, search.welfare
    leaves = (node.dual for node in _preorder(root, welfare) if node.children is None)
    bound = max([welfare, *(dual.value for dual in leaves if dual.feasible)])
    writer = _Writer(search.instance, bound)
    tree = [writer.branching(way, [slack]) for slack, way in (search.banned or {}).items()]
    tree += map(writer.node, _preorder(root, bound))
    return {
        "bound": to_text(to_fraction(bound)),
        "optimal": bound == welfare,
        "slacks": "shares" if search.banned is None else "profiles",
        "tree": tree,
    }


def write_refutation(instance: Instance, root: Node) -> list[dict[str, Any]]:
    """A tree in whose leaves no lottery is envy-free."""
    return list(map(_Writer(instance, None).node, _preorder(root, None)))


def write_among_envy_free(root: Node) -> list[dict[str, Any]]:
    """A tree of pieces, with its leaves as they are: docs/spec/certificate.md allows fractions."""

    def leaf(dual: Multipliers) -> dict[str, Any]:
        envy = [[*pair, to_fraction(x)] for pair, x in sorted(dual.envy.items())]
        prices = [[k, to_fraction(price)] for k, price in sorted(dual.prices.items())]
        return {"weight": int(dual.feasible), "envy": envy, "prices": prices}

    nodes = _preorder(root, None)
    return [{"pair": list(n.cases[0][1:3])} if n.children else leaf(n.dual) for n in nodes]


def _branches(node: Node, bound: fmpq | None) -> bool:
    return node.children is not None and (bound is None or node.dual.value > bound)


def _preorder(root: Node, bound: fmpq | None) -> Iterator[Node]:
    stack = [root]
    while stack:
        yield (node := stack.pop())
        if _branches(node, bound):
            stack += reversed(node.children or [])


class _Writer:
    def __init__(self, instance: Instance, bound: fmpq | None) -> None:
        self._bound = bound
        n = len(instance.agents)
        self._bundles = n if isinstance(instance, Partitions) else 0
        # Moving each price by at most 1/2 moves a leaf's bound by less than this.
        quotas = instance.quotas if isinstance(instance, ItemInstance) else None
        self._price_error = 1 + n * (quotas.items + sum(map(len, quotas.groups)) if quotas else 1)
        # And moving one of an agent's envy multipliers by 1/2 moves it by at most this.
        self._reach = cache(lambda i: to_fmpq(sum(map(abs, instance.nonzero(i).values()), ZERO)))

    def _object(self, o: int) -> list[int]:
        return list(divmod(o, self._bundles)) if self._bundles else [o]

    def _slack(self, slack: Slack) -> list[Any]:
        return [*slack[:2], *self._object(slack[2])] if slack[0] == "share" else list(slack)

    def node(self, node: Node) -> dict[str, Any]:
        if not _branches(node, self._bound):
            return self._leaf(node.dual)
        if not node.direction:
            return {"pair": list(node.cases[0][1:3])}
        return self.branching(node.direction, node.cases)

    def branching(self, direction: Point, cases: list[Slack]) -> dict[str, Any]:
        """The changes in the other slacks follow from those in the shares."""
        changes = sorted(
            entry for entry in direction.items() if entry[0][0] in ("share", "profile")
        )
        scale = fmpq(lcm(*(int(v.q) for _, v in changes)), gcd(*(int(v.p) for _, v in changes)))
        return {
            "direction": [[*self._slack(slack)[1:], str(v * scale)] for slack, v in changes],
            "cases": [self._slack(slack) for slack in cases],
        }

    def _leaf(self, dual: Multipliers) -> dict[str, Any]:
        scale = self._scale(dual)
        envy = _rounded([(list(pair), v * scale) for pair, v in dual.envy.items()])
        prices = _rounded([(self._object(o), v * scale) for o, v in dual.prices.items()])
        leaf = {"weight": to_text(scale if dual.feasible else 0), "envy": envy}
        return leaf | ({"prices": prices} if prices else {})

    def _scale(self, dual: Multipliers) -> int:
        """A factor after which the multipliers are whole, or may be rounded."""
        exact = lcm(*{int(v.q) for v in (*dual.envy.values(), *dual.prices.values())})
        if not (room := ((self._bound or 0) if dual.feasible else 0) - dual.value):
            return exact
        error = self._price_error + sum(self._reach(i) for i, _ in dual.envy)
        return min(exact, int((error / room).ceil()))


def _rounded(entries: list[tuple[list[int], fmpq]]) -> list[list[Any]]:
    wholes = ((place, (value + fmpq(1, 2)).floor()) for place, value in sorted(entries))
    return [[*place, str(whole)] for place, whole in wholes if whole]
