"""Is any lottery envy-free and Pareto-optimal? Depth-first search on dominated supports.

Welfare only guides the search, as a lottery of high welfare is less often dominated. A tree in
whose leaves no lottery is envy-free proves that there is no solution.
"""

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.engine.simplex.program import Basis
from exactfd.model.instances import Instance, ItemInstance
from exactfd.polytope.oracle import prices_at
from exactfd.polytope.program import Point, Slack
from exactfd.results.no_solution import NoSolutionProof
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.scaled_problem import Steps
from exactfd.solvers.presolve.twins import equalize
from exactfd.solvers.welfare.proof_writer import write_refutation
from exactfd.solvers.welfare.share_relaxation import Multipliers, ShareRelaxation
from exactfd.solvers.welfare.tree import Node, ProofSize, cases_of


def search(
    instance: Instance, budget: Budget, *, propose: bool = True
) -> Steps[Solution | NoSolutionProof | None]:
    """A solution, a proof that there is none, or None if that proof would be too large."""
    assert isinstance(instance, ItemInstance), "partitions always have a solution"
    cells = len(instance.agents) * instance.object_count - len(instance.forbidden)
    yield 50 * cells
    relaxation, size = ShareRelaxation(instance, budget, propose), ProofSize(instance)
    undecided: dict[Node, list[Slack]] = {}

    def evaluate(zero: set[Slack], start: Basis | None) -> Steps[Node]:
        budget.check(f"searching for a proof: {size.nodes:,} nodes")
        budget.steps["nodes"] += 1
        node = Node(Multipliers(True, fmpq(), {}, {}))
        yield 2000 + 20 * cells
        for node.dual, node.point, node.basis in relaxation.rounds(zero, start):
            yield 2000 + 20 * cells
        undecided[node] = relaxation.undecided
        return node

    root = yield from evaluate(set(), None)
    waiting = [root]
    while waiting:
        if (node := waiting.pop()).point is None:
            continue
        zero, positive = node.suppositions()
        direction: Point = {}
        if not (cases := undecided.pop(node)):
            if isinstance(found := relaxation.improve(node.point, positive), list):
                weights = [weight / min(found) for weight in found]
                prices = prices_at(instance, weights, budget)
                lottery = equalize(relaxation.lottery(node.point))
                return Solution(lottery, weights, prices, "branch-and-bound")
            direction, cases = found, cases_of(found, positive)
        children = {}
        for case in cases:
            children[case] = yield from evaluate(zero | {case}, node.basis)
        if not size.admits(direction, children):
            return None
        if direction:
            cases.sort(key=lambda s: (children[s].dual.feasible, children[s].dual.value))
        node.branch(direction, {case: children[case] for case in cases})
        waiting += node.children or ()
    return NoSolutionProof(instance, write_refutation(instance, root))
