"""Is a lottery x Pareto-optimal? The program of polytope/changes.py, with the room that x leaves.

If its optimum is positive, x + d dominates x. If it is 0, the duals are weights and prices.

Whether it is 0 depends only on which entries of x are at a bound. So a first solve gives every
other entry room 1, and never sees the claim's numbers, however long. Only a dominated claim is
solved again with its true room, for the largest total gain. Whatever x puts on all but its
likeliest partitions is one column, which can only be scaled.
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions
from exactfd.polytope.base import NOBODY, Polytope
from exactfd.polytope.changes import Changes
from exactfd.polytope.partitions import PartitionPolytope, polytope_of
from exactfd.polytope.pricing import PartitionPricer
from exactfd.polytope.program import weighted_program
from exactfd.results.lottery import Lottery
from exactfd.verification.feasibility import total

_FEW_PARTITIONS = 10


class Certificate(NamedTuple):
    weights: list[Fraction]
    prices: list[Fraction]


def judge_pareto(lottery: Lottery, budget: Budget) -> Certificate | Lottery:
    """A certificate, or a dominating lottery of largest total gain. The caller checks either."""
    steps = _Steps(lottery, budget)
    return steps.largest() if steps.somebody_gains() else steps.certificate()


def waste_of(lottery: Lottery, budget: Budget) -> tuple[Fraction, Certificate]:
    """The largest total gain at nobody's loss, with weights of 1 or more that prove it largest."""
    steps = _Steps(lottery, budget)
    return steps.largest().welfare - lottery.welfare, steps.certificate()


class _Steps:
    """The steps that lead from one lottery to others."""

    def __init__(self, lottery: Lottery, budget: Budget) -> None:
        instance, n, chosen = lottery.instance, len(lottery.shares), list[int]()
        if isinstance(instance, Partitions):
            chosen = _likeliest(lottery)[: max(2 * n, _FEW_PARTITIONS)]
            polytope: Polytope = PartitionPolytope(instance, chosen, compact=True)
        else:
            polytope = polytope_of(instance)
        self._changes = changes = Changes(polytope, budget)
        self._x, self._budget = _point(lottery, polytope, chosen), budget
        inside = set(chosen)
        outside = [
            {o: chance for o, chance in row.items() if inside and o // n not in inside}
            for row in lottery.shares
        ]
        self._rest = Lottery(instance, outside)
        pairs = enumerate(zip(self._rest.utilities, changes.units, strict=True))
        entries = {i: to_fmpq(u) / unit for i, (u, unit) in pairs}
        entries[changes.start] = to_fmpq(total(list(outside[0].values())))
        self._scale = changes.lp.add_column(0, -1, None, entries)

    def somebody_gains(self) -> bool:
        cap = self._changes.polytope.cap
        self._changes.allow({c: (-1, 0 if x == cap(c) else None) for c, x in self._x.items()})
        return any(result.objective < 0 for result in self._changes.rounds())

    def largest(self) -> Lottery:
        """The lottery x + d of the largest total gain."""
        changes, caps = self._changes, self._changes.polytope.upper.tolist()
        room = {c: (-x, caps[c] - x if caps[c] else None) for c, x in self._x.items()}
        changes.allow(room, capped=True)
        changes.weigh([1] * len(changes.units))
        kept = 1 + to_fraction(changes.solve().x[self._scale])
        x = dict(self._x)
        for c, step in changes.step().items():
            x[c] = x.get(c, ZERO) + to_fraction(step)
        shares = changes.polytope.lottery(x).shares
        for row, rest in zip(shares, self._rest.shares, strict=True):
            row.update({o: row.get(o, ZERO) + kept * chance for o, chance in rest.items()})
        return Lottery(changes.polytope.instance, shares)

    def certificate(self) -> Certificate:
        """From the last solve's duals."""
        weights, y = ([*map(to_fraction, part)] for part in self._changes.duals())
        return Certificate(weights, self._changes.polytope.prices(weights, y, self._budget))


def _likeliest(lottery: Lottery) -> list[int]:
    chances: dict[int, Fraction] = defaultdict(Fraction)
    for o, chance in lottery.shares[0].items():
        chances[o // len(lottery.shares)] += chance
    return sorted(chances, key=lambda k: -chances[k])


def _point(lottery: Lottery, polytope: Polytope, chosen: list[int]) -> dict[int, Fraction]:
    """The lottery's non-zero entries in the polytope's columns."""
    n, shares = len(lottery.shares), lottery.shares
    x: dict[int, Fraction] = {}
    for c, k in zip(polytope.wide, chosen, strict=True):
        x[c] = sum((shares[0].get(o, ZERO) for o in range(k * n, k * n + n)), ZERO)
    slacks = []
    for c, held in enumerate(polytope.held.tolist()):
        if held != NOBODY:
            o = polytope.objects[held]
            if parts := [shares[i][o] for i in polytope.members(c) if o in shares[i]]:
                x[c] = sum(parts[1:], parts[0])
        elif c not in polytope.wide:
            slacks.append(c)
    terms: dict[int, list[Fraction]] = defaultdict(list)
    for c, value in x.items():
        for row, entry in polytope.column(c).items():
            terms[row].append(value if entry == 1 else entry * value)
    for c in slacks:  # each is the only unknown of its first row
        row = int(polytope.first[c])
        x[c] = Fraction(polytope.rhs[row] - total(terms[row]))
        terms[int(polytope.second[c])].append(-x[c])
    return {c: value for c, value in x.items() if value}


def weighted_optimum(instance: Instance, weights: Sequence[Fraction], budget: Budget) -> Lottery:
    """A lottery of largest weighted welfare."""
    if isinstance(instance, Partitions):
        best = PartitionPricer(instance).price(weights, budget)[0]
        polytope: Polytope = PartitionPolytope(instance, [best.index(max(best))], compact=True)
    else:
        polytope = polytope_of(instance)
    lp = weighted_program(polytope, weights)
    return polytope.lottery({c: to_fraction(x) for c, x in enumerate(lp.solve(budget).x) if x})
