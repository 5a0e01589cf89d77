"""Maximum welfare by branching on dominated supports.

The node with the highest bound goes first; now and then a dive looks for a better lottery. At every
moment the tree proves a bound, as a node gets its children only once each has a dual of its own.
"""

import heapq
from collections.abc import Sequence
from fractions import Fraction
from math import factorial
from operator import mul

from flint import fmpq

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq
from exactfd.engine.simplex.program import Basis
from exactfd.errors import TimeLimitError
from exactfd.model.instances import Division, Instance, ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions
from exactfd.polytope.pricing import blocks_of, first_choices
from exactfd.polytope.program import Point, Slack
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.solvers.welfare import settings
from exactfd.solvers.welfare.profile_relaxation import ProfileRelaxation
from exactfd.solvers.welfare.share_relaxation import Multipliers, ShareRelaxation
from exactfd.solvers.welfare.tree import Node, ProofSize, cases_of, certificate_at


class BranchAndBound:
    """With a `target`, the search ends as soon as it is known whether that welfare is reachable.

    With `weights`, it maximises that welfare over all envy-free lotteries, dominated or not. The
    cases are then the pieces of an envy, and `best` has no certificate.
    """

    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        *,
        propose: bool,
        target: Fraction | None = None,
        weights: Sequence[Fraction] | None = None,
    ) -> None:
        self.instance, self.budget = instance, budget
        self._propose, self._weights = propose, weights
        self.best: tuple[Lottery, Sequence[Fraction], Sequence[Fraction]] | None = None
        self.ceiling = to_fmpq(_first_choices(instance))
        self.welfare = self.ceiling  # until there is a `best`
        if weights:  # any number will do that the first program lowers
            rows = (map(abs, instance.nonzero(i).values()) for i in range(len(weights)))
            self.ceiling = to_fmpq(1 + sum(map(mul, weights, map(sum, rows))))
        self.root = Node(Multipliers(True, self.ceiling, {}, {}))
        self.banned: dict[Slack, Point] | None = None
        """If the slacks are profiles: those that are 0 in the whole tree, with their directions."""
        self._target = None if target is None else to_fmpq(target)
        self._open: list[tuple[fmpq, int, Node]] = []
        self._size, self._pushed = ProofSize.of(self.root), 1

    def offer(self, solution: Solution) -> None:
        """Before `run`: a lottery that may be better."""
        if self.best is None or to_fmpq(solution.welfare) >= self.welfare:
            self.best = solution.lottery, solution.weights, solution.object_prices
            self.welfare = to_fmpq(solution.welfare)

    def bound_by(self, dual: Multipliers) -> None:
        """Before `run`: multipliers that may prove a lower bound."""
        if dual.value < self.root.dual.value:
            self.root.dual, self.ceiling = dual, dual.value

    @property
    def settled(self) -> bool:
        """Whether there is no need to `run`."""
        return self._settles(self.root.dual)

    def run(self) -> None:
        """Search until done, or until TimeLimitError. Either way `root` and `best` stand."""
        if self.settled:
            return
        self._relaxation = self._choose_relaxation()
        self._evaluate(self.root, set(), None)
        self._push(self.root)
        taken = 0
        while self._open and not self._settles(self._open[0][2].dual):
            self.ceiling = (node := heapq.heappop(self._open)[2]).dual.value
            children = self._expand(node)
            while children and taken % settings.NODES_BETWEEN_DIVES == 0:
                children = self._expand(max(children, key=lambda child: child.dual.value))
            taken += 1
        self.ceiling = max([self.welfare, *(-value for value, *_ in self._open[:1])])

    def _choose_relaxation(self) -> ShareRelaxation | ProfileRelaxation:
        instance = self.instance
        if isinstance(instance, Partitions) and _few_allocations(instance):
            by_profiles = ProfileRelaxation(instance, self.budget, self._propose)
            self.banned = by_profiles.banned
            return by_profiles
        by_shares = ShareRelaxation(instance, self.budget, self._propose)
        if self._weights:
            by_shares.program.weigh([*map(to_fmpq, self._weights)])
        if isinstance(instance, Partitions) and self.best:
            held = self.best[0].shares[0]
            by_shares.program.include(sorted({o // len(instance.agents) for o in held}))
        return by_shares

    def _settles(self, dual: Multipliers) -> bool:
        """Whether a node with this dual needs no more work."""
        if not dual.feasible or (self.best and dual.value <= self.welfare):
            return True
        return self._target is not None and not self.welfare < self._target <= dual.value

    def _push(self, node: Node) -> None:
        self._pushed += 1
        heapq.heappush(self._open, (-node.dual.value, -self._pushed, node))

    def _evaluate(self, node: Node, zero: set[Slack], start: Basis | None) -> None:
        for dual, point, basis, pieces, _ in self._relaxation.rounds(zero, start):
            if not dual.feasible or dual.value <= node.dual.value:
                node.dual = dual
            if self._settles(node.dual):
                return
            node.point, node.basis, node.cases = point, basis, list(pieces)

    def _expand(self, node: Node) -> list[Node]:
        """Take the node's lottery as the best so far, or branch. Returns the open children."""
        point, node.point = node.point, None
        if point is None:  # a dive has been here
            return []
        zero, positive = node.suppositions()
        found: Point | list[Fraction] = {} if node.cases else []
        if not self._weights:
            found = self._relaxation.improve(point, positive)
        if isinstance(found, list):
            certificate = certificate_at(self.instance, found, self.budget) if found else ([], [])
            self.best = self._relaxation.lottery(point), *certificate
            self.welfare = node.dual.value
            return []
        cases = {slack: Node(node.dual) for slack in node.cases or cases_of(found, positive)}
        for slack, child in cases.items():
            self.budget.check(self._status)
            self.budget.steps["nodes"] += 1
            self._evaluate(child, zero | {slack}, node.basis)
        branching = Node(node.dual, direction=found, children=[])
        self._size = self._size.plus(map(ProofSize.of, [branching, *cases.values()]))
        if not self._size.fits(self.instance):
            raise TimeLimitError("the proof reached its limit on size")
        # The later a case, the more it may suppose positive. So the hardest come last.
        order = sorted(cases, key=lambda s: (cases[s].dual.feasible, cases[s].dual.value))
        node.branch(found, {slack: cases[slack] for slack in order} if found else cases)
        children = [child for child in node.children or () if not self._settles(child.dual)]
        for child in children:
            self._push(child)
        return children

    def _status(self) -> str:
        if not self.best:
            return f"welfare: {self._size.nodes:,} nodes"
        gap = (self.ceiling - self.welfare) / (max(abs(self.ceiling), abs(self.welfare)) or 1)
        return f"welfare: {self._size.nodes:,} nodes, within {float(gap):.3%} of the bound"


def _few_allocations(instance: Partitions) -> bool:
    """One partition alone is an assignment, which cases about shares serve well."""
    n, count = len(instance.agents), len(instance.partitions)
    return count > 1 and count * factorial(n) <= settings.MOST_LISTED_ALLOCATIONS


def _first_choices(instance: Instance) -> Fraction:
    """The bound on welfare that needs no multipliers: everybody's wishes, heedless of others'."""
    if isinstance(instance, Partitions):
        n = len(instance.agents)
        return Fraction(max(first_choices(block, n) for block in blocks_of(instance)))
    assert isinstance(instance, ItemInstance)
    quotas = instance.quotas
    rows = [{j: u[j] for j in quotas.allowed(i)} for i, u in enumerate(instance.utilities)]
    if isinstance(instance, Division):
        return sum((max(row[j] for row in rows if j in row) for j in range(quotas.items)), ZERO)
    hands = zip(rows, quotas.hands, strict=True)
    best = ((v, low) for row, (low, high) in hands for v in heapq.nlargest(high, row.values()))
    return sum((v for v, low in best if v > 0 or low), ZERO)
