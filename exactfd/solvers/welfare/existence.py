"""Is any lottery envy-free and Pareto-optimal? Depth-first search in the tree of cases.

A tree in whose leaves no lottery is envy-free proves that there is no solution. Each subtree knows
which suppositions it relies on. So it serves wherever those hold, and one that does not rely on its
own case replaces its parent (backjumping). The search starts again now and then, with what it has
learnt and with other weights, which choose each node's lottery and prove nothing.
"""

from collections.abc import Generator
from random import Random
from typing import NamedTuple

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
from exactfd.solvers.welfare.descent import Gap
from exactfd.solvers.welfare.proof_writer import write_refutation
from exactfd.solvers.welfare.share_relaxation import Round, ShareRelaxation, even_weights
from exactfd.solvers.welfare.tree import Node, ProofSize, cases_of

_FIRST_NODES, _GROWTH = 30, 1.3  # most dives that succeed are short, but a proof needs long runs
_PROGRESS = fmpq(9, 10)  # a descent that keeps more of its gap is near a local minimum
_SPREAD = range(16, 65)  # of the factors by which later starts vary the weights
_EFFORT_PER_CELL = 60  # microseconds to set up the programs


class Refutation(NamedTuple):
    """A subtree. It holds wherever these slacks are `zero` and `positive`, and no `cases` are."""

    node: Node
    size: ProofSize
    zero: frozenset[Slack]
    positive: frozenset[Slack] = frozenset()
    cases: frozenset[Slack] = frozenset()


class _Case(NamedTuple):
    zero: set[Slack]
    positive: set[Slack]
    start: Basis | None = None


_Visit = Generator[float | _Case, Refutation | None, Refutation | Solution]
"""It yields its effort, or a case whose refutation it wants to be sent."""


def search(
    instance: Instance, budget: Budget, *, propose: bool = True
) -> Steps[Solution | NoSolutionProof | None]:
    """A solution, a proof that there is none, or None if that proof would be too large."""
    assert isinstance(instance, ItemInstance)
    yield _EFFORT_PER_CELL * (
        len(instance.agents) * instance.object_count - len(instance.forbidden)
    )
    tree, rng = _DepthFirst(instance, budget, propose), Random(0)
    base = even = even_weights(tree.relaxation.program)
    nodes: float = _FIRST_NODES
    while (found := (yield from tree.attempt(base, nodes))) is None:
        base, nodes = [weight * rng.choice(_SPREAD) for weight in even], nodes * _GROWTH
    if isinstance(found, Solution):
        return found
    if not found.size.fits(instance):
        return None
    return NoSolutionProof(instance, write_refutation(instance, found.node))


class _DepthFirst:
    def __init__(self, instance: Instance, budget: Budget, propose: bool) -> None:
        self._instance, self._budget = instance, budget
        self.relaxation = ShareRelaxation(instance, budget, propose)
        self._gap = Gap(instance, budget, propose)
        self._learnt: dict[Slack, list[Refutation]] = {}  # by each slack that they hold at 0
        self._nodes = 0

    def _descend(self, base: list[fmpq]) -> Steps[None]:
        """Leave the relaxation with weights at which the gap is locally small."""
        weights, last = base, None
        while True:
            self.relaxation.program.weigh(weights)
            if (point := (yield from self._relax(_Case(set(), set()))).point) is None:
                return
            yield self.relaxation.effort
            gap, weights = self._gap.least(point, base)
            if not gap or (last is not None and gap > _PROGRESS * last):
                return
            last = gap

    def attempt(self, base: list[fmpq], nodes: float) -> Steps[Refutation | Solution | None]:
        """A solution; a refutation, of the root or too large; or None after so many nodes."""
        yield from self._descend(base)
        last, visits = self._nodes + nodes, [self._visit(_Case(set(), set()))]
        answer: Refutation | None = None
        while self._nodes < last:
            try:
                step, answer = visits[-1].send(answer), None
            except StopIteration as end:
                found: Refutation | Solution = end.value
                visits.pop()
                if isinstance(found, Solution) or not visits or not found.size.fits(self._instance):
                    return found
                answer = found
                continue
            if isinstance(step, _Case):
                visits.append(self._visit(step))
            else:
                yield step
        return None

    def _visit(self, case: _Case) -> _Visit:
        zero, positive, _ = case
        dual, point, basis, pieces, blocking = yield from self._relax(case)
        node, direction = Node(dual), Point()
        if point is None:
            return self._learn(Refutation(node, ProofSize.of(node), frozenset(blocking)))
        if not (cases := list(pieces)):
            # A slack that is known to lead nowhere is as good as positive.
            cheap = {slack for slack in point if self._known(slack, zero | {slack}, positive)}
            yield self.relaxation.effort
            if isinstance(found := self.relaxation.improve(point, sorted(positive | cheap)), list):
                weights = [weight / min(found) for weight in found]
                prices = prices_at(self._instance, weights, self._budget)
                lottery = equalize(self.relaxation.lottery(point))
                return Solution(lottery, weights, prices, "branch-and-bound")
            direction, cases = found, cases_of(found, positive)
            cases.sort(key=lambda slack: (slack not in cheap, -point[slack]))
        # The last case is the likeliest: it loses the smallest slack, and keeps all the others.
        children: dict[Slack, Refutation] = {}
        for position, slack in reversed(list(enumerate(cases))):
            before = set(cases[:position] if direction else ())
            inner = _Case(zero | {slack}, positive | before, basis)
            child = self._known(slack, inner.zero, inner.positive) or (yield inner)
            assert child is not None
            if slack not in child.zero and before.isdisjoint(child.positive):
                return child
            children[slack] = child
        node.branch(direction, {slack: children[slack].node for slack in cases})
        parts, own = children.values(), frozenset(cases)
        relied = frozenset(slack for slack in positive if direction.get(slack, 0) < 0)
        return self._learn(
            Refutation(
                node,
                ProofSize.of(node).plus(part.size for part in parts),
                frozenset().union(*(part.zero for part in parts)) - own,
                relied.union(*(part.positive for part in parts)) - own,
                own.union(*(part.cases for part in parts)),
            )
        )

    def _relax(self, case: _Case) -> Steps[Round]:
        self._nodes += 1
        self._budget.steps["nodes"] += 1
        self._budget.check(f"looking for a solution, or a proof of none: {self._nodes:,} nodes")
        yield self.relaxation.effort
        for last in self.relaxation.rounds(case.zero, case.start):
            if last.dual.feasible and last.point is None:
                yield self.relaxation.effort
        return last

    def _learn(self, found: Refutation) -> Refutation:
        for slack in found.zero:
            self._learnt.setdefault(slack, []).append(found)
        return found

    def _known(self, slack: Slack, zero: set[Slack], positive: set[Slack]) -> Refutation | None:
        """A refutation that holds once `slack` has joined `zero`."""
        for found in self._learnt.get(slack, ()):
            holds = found.zero <= zero and found.positive <= positive
            if holds and found.cases.isdisjoint(zero) and found.cases.isdisjoint(positive):
                return found
        return None
