"""The envy-free lottery of the most weighted welfare, with the proof and with what it wastes.

No envy-free lottery dominates it, as the weights are positive. With equal demands one linear
program finds it. Otherwise envy is the least of several pieces, and a tree has a case for each.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq
from exactfd.engine.simplex.program import Basis
from exactfd.errors import NoSolution, TimeLimitError
from exactfd.model.instances import Instance
from exactfd.polytope.program import Point, Slack
from exactfd.results.lottery import Lottery
from exactfd.results.no_solution import NoSolutionProof
from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.optimum import Leaf
from exactfd.solvers.presolve.unwanted import without_spare
from exactfd.solvers.welfare.proof_writer import write_among_envy_free, write_refutation
from exactfd.solvers.welfare.share_relaxation import Multipliers, ShareRelaxation
from exactfd.solvers.welfare.tree import Node, ProofSize
from exactfd.verification.pareto import waste_of

_PATIENCE = 60e6  # of the tree, in the microseconds that its programs estimate


def no_solution(instance: Instance, leaf: Leaf) -> NoSolutionProof:
    """From a leaf that rules out every envy-free lottery."""
    return NoSolutionProof(instance, write_refutation(instance, Node(Multipliers.of(leaf, None))))


def by_leaf(
    instance: Instance,
    weights: Sequence[Fraction],
    lottery: Lottery | None,
    leaf: Leaf,
    budget: Budget,
) -> Solution:
    if lottery is None:
        raise NoSolution("", no_solution(instance, leaf))
    return _certified(lottery, weights, Node(Multipliers.of(leaf, Fraction(0))), budget)


def by_pieces(
    instance: Instance, weights: Sequence[Fraction], budget: Budget, patience: float
) -> Solution:
    """Depth first, the most promising piece first."""
    tree = _Tree(instance, weights, budget, patience)
    waiting = [root := tree.evaluated(set(), None)]
    while waiting:
        waiting += tree.expanded(waiting.pop())
    if tree.best is None:
        raise NoSolution("", NoSolutionProof(instance, write_refutation(instance, root)))
    return _certified(tree.relaxation.lottery(tree.best[1]), weights, root, budget)


class _Tree:
    def __init__(
        self, instance: Instance, weights: Sequence[Fraction], budget: Budget, patience: float
    ) -> None:
        self._instance, self._budget, self._size = instance, budget, ProofSize()
        self._left = min(patience, _PATIENCE) if budget.remaining() == float("inf") else patience
        self.relaxation = ShareRelaxation(instance, budget, propose=True)
        self.relaxation.program.weigh([*map(to_fmpq, weights)])
        self.best: tuple[fmpq, Point] | None = None

    def evaluated(self, chosen: set[Slack], start: Basis | None) -> Node:
        """A node whose `cases` are the pieces of an envy that is left, if any is."""
        self._budget.steps["nodes"] += 1
        self._budget.check(f"the best lottery without envy: {self._size.nodes:,} nodes")
        for last in self.relaxation.rounds(chosen, start):
            self._left -= self.relaxation.effort
            if self._left < 0 or not self._size.fits(self._instance):
                raise TimeLimitError("the search for the best envy-free lottery gave up")
            if self._settled(last.dual):
                break
        node = Node(last.dual, point=last.point, basis=last.basis, cases=list(last.pieces))
        self._size = self._size.plus([ProofSize.of(node)])
        return node

    def _settled(self, dual: Multipliers) -> bool:
        return not dual.feasible or (self.best is not None and dual.value <= self.best[0])

    def expanded(self, node: Node) -> list[Node]:
        """Take the node's lottery as the best so far, or branch. Returns the children."""
        if self._settled(node.dual) or node.point is None:
            return []
        if not node.cases:
            self.best = node.dual.value, node.point
            return []
        chosen = node.suppositions()[0]
        children = {piece: self.evaluated(chosen | {piece}, node.basis) for piece in node.cases}
        node.branch({}, children)
        return sorted(children.values(), key=lambda child: child.dual.value)


def _certified(
    lottery: Lottery, weights: Sequence[Fraction], root: Node, budget: Budget
) -> Solution:
    waste, certificate = waste_of(lottery, budget)
    claim: dict[str, Any] = {"weights": list(weights), "tree": write_among_envy_free(root)}
    claim["waste"] = waste
    budget.check("checking the certificate")
    solution = Solution(
        lottery, *certificate, "envy-free-lp", among_envy_free=claim if waste else None
    )
    return without_spare(solution)
