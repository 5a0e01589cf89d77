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
from exactfd.model.instances import Instance
from exactfd.polytope.program import Point, Slack
from exactfd.results.no_solution import NoSolutionProof
from exactfd.results.solution import Solution
from exactfd.solvers.presolve.twins import equalize
from exactfd.solvers.welfare import settings
from exactfd.solvers.welfare.proof_writer import write_refutation
from exactfd.solvers.welfare.share_relaxation import Round, ShareRelaxation, even_weights
from exactfd.solvers.welfare.tree import Node, ProofSize, cases_of, certificate_at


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


_Visit = Generator[_Case, Refutation | None, Refutation | Solution]
"""It yields each case whose refutation it wants to be sent."""


class Existence:
    def __init__(self, instance: Instance, budget: Budget, propose: bool) -> None:
        self._instance, self._budget = instance, budget
        self.relaxation = ShareRelaxation(instance, budget, propose)
        self._learnt: dict[Slack, list[Refutation]] = {}  # by each slack that they hold at 0
        self._nodes = self._starts = 0

    def decided(self) -> Solution | NoSolutionProof | None:
        """A solution, a proof that there is none, or None if that proof would be too large."""
        even = even_weights(self.relaxation.program)
        while True:
            rng = Random(self._starts)
            base = (
                [weight * rng.choice(settings.SPREAD) for weight in even] if self._starts else even
            )
            if (
                found := self._attempt(base, settings.FIRST_NODES * settings.GROWTH**self._starts)
            ) is not None:
                break
            self._starts += 1
        if isinstance(found, Solution):
            return found
        if not found.size.fits(self._instance):
            return None
        return NoSolutionProof(self._instance, write_refutation(self._instance, found.node))

    def _attempt(self, base: list[fmpq], nodes: float) -> Refutation | Solution | None:
        """A solution; a refutation, of the root or too large; or None after so many nodes."""
        self.relaxation.program.weigh(base)
        last, visits = self._nodes + nodes, [self._visit(_Case(set(), set()))]
        answer: Refutation | None = None
        while self._nodes < last:
            try:
                visits.append(self._visit(visits[-1].send(answer)))
                answer = None
            except StopIteration as end:
                found: Refutation | Solution = end.value
                visits.pop()
                if isinstance(found, Solution) or not visits or not found.size.fits(self._instance):
                    return found
                answer = found
        return None

    def _visit(self, case: _Case) -> _Visit:
        zero, positive, _ = case
        dual, point, basis, pieces, blocking = self._relax(case)
        node, direction = Node(dual), Point()
        if point is None:
            return self._learn(Refutation(node, ProofSize.of(node), frozenset(blocking)))
        if not (cases := list(pieces)):
            # A slack that is known to lead nowhere is as good as positive.
            cheap = {slack for slack in point if self._known(slack, zero | {slack}, positive)}
            if isinstance(found := self.relaxation.improve(point, sorted(positive | cheap)), list):
                certificate = certificate_at(self._instance, found, self._budget)
                lottery = equalize(self.relaxation.lottery(point))
                return Solution(lottery, *certificate, "branch-and-bound")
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

    def _relax(self, case: _Case) -> Round:
        self._nodes += 1
        self._budget.steps["nodes"] += 1
        self._budget.check(f"looking for a solution, or a proof of none: {self._nodes:,} nodes")
        *_, last = self.relaxation.rounds(case.zero, case.start)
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
