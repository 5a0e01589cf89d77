"""The envy-free lottery of the most weighted welfare, with the proof and with what it wastes.

No envy-free lottery dominates it, as the weights are positive. With equal demands one linear
program finds it. Otherwise envy is the least of several pieces, and a tree has a case for each.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactfd.engine.budget import Budget
from exactfd.model.instances import Instance
from exactfd.results.lottery import Lottery
from exactfd.results.no_solution import NoSolutionProof
from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.optimum import Leaf
from exactfd.solvers.welfare.branch_and_bound import BranchAndBound
from exactfd.solvers.welfare.proof_writer import write_among_envy_free, write_refutation
from exactfd.solvers.welfare.share_relaxation import Multipliers
from exactfd.solvers.welfare.tree import Node
from exactfd.verification.pareto import waste_of


def no_solution(instance: Instance, leaf: Leaf) -> NoSolutionProof:
    """From a leaf that rules out every envy-free lottery."""
    return NoSolutionProof(instance, write_refutation(instance, Node(Multipliers.of(leaf, None))))


def by_leaf(
    instance: Instance,
    weights: Sequence[Fraction],
    lottery: Lottery | None,
    leaf: Leaf,
    budget: Budget,
) -> Solution | NoSolutionProof:
    if lottery is None:
        return no_solution(instance, leaf)
    return _certified(lottery, weights, Node(Multipliers.of(leaf, Fraction(0))), budget)


def by_pieces(
    instance: Instance, weights: Sequence[Fraction], budget: Budget
) -> Solution | NoSolutionProof:
    tree = BranchAndBound(instance, budget, propose=True, weights=weights)
    tree.run()
    if tree.best is None:
        return NoSolutionProof(instance, write_refutation(instance, tree.root))
    return _certified(tree.best[0], weights, tree.root, budget)


def _certified(
    lottery: Lottery, weights: Sequence[Fraction], root: Node, budget: Budget
) -> Solution:
    waste, certificate = waste_of(lottery, budget)
    claim: dict[str, Any] = {"weights": list(weights), "tree": write_among_envy_free(root)}
    claim["waste"] = waste
    budget.checking()
    return Solution(lottery, *certificate, "envy-free-lp", among_envy_free=claim if waste else None)
