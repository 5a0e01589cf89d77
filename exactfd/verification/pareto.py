"""Is a lottery x Pareto-optimal? The program of polytope/changes.py, with the room that x leaves.

If its optimum is positive, x + d dominates x. If it is 0, the duals are weights and prices.

Whether it is 0 depends only on which entries of x are at a bound. So a first solve gives every
other entry room 1, and never sees the claim's numbers, however long. Only a dominated claim is
solved again with its true room. Whatever x puts on all but its likeliest partitions is one column,
which can only be scaled.

Of many agents, only a *panel* is in the program, and the others keep their chances. A gain for the
panel refutes the claim. Otherwise its prices are put to the others (weights.py), and those whom no
weight reconciles to them join the panel. If nobody objects, the certificate is complete.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.polytope.base import NOBODY, Polytope
from exactfd.polytope.changes import Changes
from exactfd.polytope.items import ItemPolytope
from exactfd.polytope.partitions import PartitionPolytope, polytope_of
from exactfd.polytope.pricing import PartitionPricer
from exactfd.polytope.program import weighted_program
from exactfd.results.lottery import Lottery
from exactfd.verification.feasibility import Shares, find_defects, total
from exactfd.verification.findings import Improvement
from exactfd.verification.weights import Shop

_FEW_PARTITIONS = 10
_FIRST_PANEL = 100  # agents: solved in a blink, and enough to refute most claims
_LEAST_GROWTH = 1.3  # of a panel, so that all of them together cost a few times the last
_AGENTS_PER_MEMBER = 3  # with fewer, a panel saves too little


class Duals(NamedTuple):
    """The numbers for a certificate."""

    weights: list[Fraction]
    prices: list[Fraction]


def is_small(instance: Instance) -> bool:
    """Whether all agents are in the program from the start, and the largest gain is sought."""
    few = len(instance.agents) <= _AGENTS_PER_MEMBER * _FIRST_PANEL
    return few or isinstance(instance, Partitions)


def judge_pareto(lottery: Lottery, budget: Budget) -> Duals | Lottery:
    """A certificate, or a dominating lottery. The caller checks either."""
    shares = lottery.shares
    # Those with the most chances have the most to trade, and say the most about the prices.
    queue = sorted(range(len(shares)), key=lambda i: -len(shares[i]))
    size, small = _FIRST_PANEL, is_small(lottery.instance)
    while True:
        everybody = small or len(queue) <= _AGENTS_PER_MEMBER * size
        panel, others = queue[:size], queue[size:]
        steps = _Steps(lottery, budget, None if everybody else panel)
        if steps.somebody_gains():
            return steps.better(largest=small)
        if everybody:
            return steps.certificate()
        weights, prices = steps.certificate()
        found, objectors = _ask(lottery, others, steps.shop(), size, budget)
        if not objectors:
            found |= zip(panel, weights, strict=True)
            least = min(found.values())
            return Duals([found[i] / least for i in sorted(found)], [p / least for p in prices])
        queue = list(dict.fromkeys(panel + objectors + others))
        size = max(size + len(objectors), ceil(_LEAST_GROWTH * size))


def _ask(
    lottery: Lottery, agents: list[int], shop: Shop, enough: int, budget: Budget
) -> tuple[dict[int, Fraction], list[int]]:
    """The agents' weights at the shop's prices; and those who have none, until there are enough."""
    weights, objectors = {}, list[int]()
    for i in agents:
        budget.check("testing Pareto optimality")
        if weight := shop.weight(i, lottery.shares[i]):
            weights[i] = weight
        else:
            objectors.append(i)
            if len(objectors) == enough:
                break
    return weights, objectors


def largest_improvement(lottery: Lottery, budget: Budget) -> Improvement:
    """Of a lottery that is known to be dominated."""
    return checked_improvement(lottery, _Steps(lottery, budget).better(largest=True), largest=True)


def checked_improvement(lottery: Lottery, better: Lottery, *, largest: bool) -> Improvement:
    gains = [new - old for old, new in zip(lottery.utilities, better.utilities, strict=True)]
    if find_defects(better.instance, better.shares) or min(gains) < 0 or not any(gains):
        raise RuntimeError("internal error: the better lottery failed its check")
    return Improvement(better, dict(zip(lottery.instance.agents, gains, strict=True)), largest)


def waste_of(lottery: Lottery, budget: Budget) -> tuple[Fraction, Duals]:
    """The largest total gain at nobody's loss, with weights of 1 or more that prove it largest."""
    steps = _Steps(lottery, budget)
    return steps.better(largest=True).welfare - lottery.welfare, steps.certificate()


class _Steps:
    """The steps that lead from one lottery to others, and that change only any `panel`."""

    def __init__(self, lottery: Lottery, budget: Budget, panel: list[int] | None = None) -> None:
        instance = items_or_partitions(lottery.instance)
        n, chosen = len(lottery.shares), list[int]()
        if isinstance(instance, Partitions):
            chosen = _likeliest(lottery)[: max(2 * n, _FEW_PARTITIONS)]
            polytope: Polytope = PartitionPolytope(instance, chosen, compact=True)
            inside = set(chosen)
            rest = [
                {o: x for o, x in row.items() if o // n not in inside} for row in lottery.shares
            ]
        else:
            polytope = ItemPolytope(instance, [[i] for i in panel or range(n)])
            inside = set(panel or range(n))
            rest = [{} if i in inside else row for i, row in enumerate(lottery.shares)]
        self._lottery, self._rest, self._budget = lottery, rest, budget
        self._changes = Changes(polytope, budget)
        self._x = _point(lottery, polytope, rest)
        self._scale = self._add_scale() if chosen else None

    def _add_scale(self) -> int:
        """The column for the other partitions."""
        changes, utilities = self._changes, Lottery(self._lottery.instance, self._rest).utilities
        pairs = enumerate(zip(utilities, changes.units, strict=True))
        entries = {i: to_fmpq(u) / unit for i, (u, unit) in pairs}
        entries[changes.start] = to_fmpq(total(list(self._rest[0].values())))
        return changes.lp.add_column(0, -1, None, entries)

    def somebody_gains(self) -> bool:
        cap = self._changes.polytope.cap
        self._changes.allow({c: (-1, 0 if x == cap(c) else None) for c, x in self._x.items()})
        return any(result.objective < 0 for result in self._changes.rounds())

    def better(self, *, largest: bool) -> Lottery:
        """The x + d of the `largest` total gain, or else the best in the columns at hand."""
        changes, caps = self._changes, self._changes.polytope.upper.tolist()
        room = {c: (-x, caps[c] - x if caps[c] else None) for c, x in self._x.items()}
        changes.allow(room, capped=True)
        changes.weigh([1] * len(changes.units))
        result = changes.solve() if largest else next(changes.rounds())
        x = {c: Fraction(value) for c, value in self._x.items()}
        for c, step in changes.step().items():
            x[c] = x.get(c, ZERO) + to_fraction(step)
        shares = changes.polytope.lottery(x).shares
        for row, rest in zip(shares, self._rest, strict=True):
            if self._scale is None:
                row.update(rest)
            else:
                kept = 1 + to_fraction(result.x[self._scale])
                row.update({o: row.get(o, ZERO) + kept * chance for o, chance in rest.items()})
        return Lottery(changes.polytope.instance, shares)

    def certificate(self) -> Duals:
        """From the last solve's duals."""
        weights, y = ([*map(to_fraction, part)] for part in self._changes.duals())
        return Duals(weights, self._changes.polytope.prices(weights, y, self._budget))

    def shop(self) -> Shop:
        """The items at that certificate's prices."""
        polytope = self._changes.polytope
        assert isinstance(polytope, ItemPolytope)
        y = self._changes.duals()[1][polytope.first_load :]
        return Shop(polytope.instance, [to_fraction(y[j]) for j in polytope.objects])


def _likeliest(lottery: Lottery) -> list[int]:
    chances: dict[int, Fraction] = defaultdict(Fraction)
    for o, chance in lottery.shares[0].items():
        chances[o // len(lottery.shares)] += chance
    return sorted(chances, key=lambda k: -chances[k])


def _point(lottery: Lottery, polytope: Polytope, rest: Shares) -> dict[int, Fraction | int]:
    """The lottery's non-zero entries in the polytope's columns. The `rest` has none of them."""
    n, shares = len(lottery.shares), lottery.shares
    x: dict[int, Fraction | int] = {}
    for c, k in polytope.partition_of.items():
        x[c] = sum((shares[0].get(o, ZERO) for o in range(k * n, k * n + n)), ZERO)
    for c in _likely_cells(polytope, shares):
        o = polytope.objects[polytope.held.item(c)]
        if parts := [shares[i][o] for i in polytope.sharers(c) if o in shares[i]]:
            x[c] = sum(parts[1:], parts[0])
    helpers = np.flatnonzero(polytope.held == NOBODY).tolist()
    slacks = [c for c in helpers if c not in polytope.partition_of]
    terms: dict[int, list[Fraction | int]] = defaultdict(list)
    for c, value in x.items():
        for row, entry in polytope.column(c).items():
            terms[row].append(value if entry == 1 else entry * value)
    if isinstance(polytope, ItemPolytope):  # but it takes up seats
        for chances in rest:
            for j, chance in chances.items():
                terms[polytope.first_load + j].append(chance)
    for c in slacks:  # each is the only unknown of its first row
        row = int(polytope.first[c])
        x[c] = polytope.rhs[row] - total(terms[row])
        terms[int(polytope.second[c])].append(-x[c])
    return {c: value for c, value in x.items() if value}


def _likely_cells(polytope: Polytope, shares: Shares) -> list[int]:
    """The columns that hold an object, less those in which an agent alone has no chance of it."""
    likely = polytope.held != NOBODY
    if isinstance(polytope, ItemPolytope):
        chances = np.zeros((len(polytope.twin_groups), len(polytope.objects)), bool)
        for row, (i,) in zip(chances, polytope.twin_groups, strict=True):
            row[list(shares[i])] = True
        likely &= chances[polytope.holder, polytope.held]
    return [*np.flatnonzero(likely).tolist()]


def weighted_optimum(instance: Instance, weights: Sequence[Fraction], budget: Budget) -> Lottery:
    """A lottery of largest weighted welfare."""
    if isinstance(instance, Partitions):
        best = PartitionPricer(instance).price(weights, budget)[0]
        polytope: Polytope = PartitionPolytope(instance, [best.index(max(best))], compact=True)
    else:
        polytope = polytope_of(instance)
    lp = weighted_program(polytope, weights)
    return polytope.lottery({c: to_fraction(x) for c, x in enumerate(lp.solve(budget).x) if x})
