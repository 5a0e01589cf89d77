"""The face that a cold point lies on, and exact weights and prices at which all of it is optimal.

The cells that an agent holds fall into *pools*: one for each slot that must be full, and one for
the rest of the hand. Within a pool all cells have the same surplus w u - p. So two cells of equal
worth have equal prices, two of unequal worth fix the weight, w = Δp / Δu, and each further one is a
linear equation in the prices alone.
"""

from fractions import Fraction
from math import gcd
from operator import mul

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.lu import solve_sparse
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.solvers.market import settings
from exactfd.solvers.market.interior import Interior

Duals = tuple[list[Fraction], list[Fraction]]
"""Weights for the unitless utilities, and the loads' prices."""


class ActiveSet:
    """Of each complementary pair, the smaller is taken to be 0; r counts `caution` times.

    `agent`, `item`, `pool` and `x` list the held cells. A pool below `slots` is a full slot.
    `low` and `high` bound the loads.
    """

    def __init__(self, point: Interior, caution: float) -> None:
        self.point, self.economy, cells = point, point.economy, point.cells
        _, loose, slack = point.parts(point.primal > point.dual)
        held = point.x > caution * point.r
        self.agent, self.item, self.x = cells.agent[held], cells.item[held], point.x[held]
        self.slot, self.slots = cells.slot[held], cells.slots
        self.pool = np.where(np.append(loose, True)[self.slot], self.slots + self.agent, self.slot)
        self.low, self.high = self.economy.low.copy(), self.economy.high.copy()
        full, bare = (point.load[~slack & (point.sign == sign)] for sign in (1, -1))
        self.low[full], self.high[bare] = self.economy.high[full], self.economy.low[bare]
        self.costs, self.revenue = self.economy.costs(point.prices), 0.0
        """By item; and what all spend together, which is the same all over the face."""

    def certificate(self, budget: Budget) -> Duals | None:
        """None if the face is wrong.

        They are the point's, rounded and then moved onto the equations. They set `costs` and
        `revenue`, so that equal prices are equal floats.
        """
        economy, point, spreads = self.economy, self.point, self.economy.spreads
        held = np.bincount(self.agent, self.x, len(spreads))
        if abs(held - economy.demand).max() > settings.MISSING:
            return None
        budget.spend(500 + 3 * len(self.item) + 10 * len(spreads))
        unit = 10 ** (settings.SPARE_DIGITS - min(0, int(np.log10(point.margin))))
        priced = (self.low == self.high) & (economy.high > 0)
        terms: list[list[int]] = [[] for _ in self.costs]
        for j, k in zip(economy.item_of.tolist(), economy.load_of.tolist(), strict=True):
            terms[j] += [k] * bool(priced[k])
        sums, steps = self._equations()
        equations: list[dict[int, int]] = [{} for _ in sums]
        for equation, entries in zip(equations, sums, strict=True):
            for j, factor in entries:
                for k in terms[j]:
                    equation[k] = equation.get(k, 0) + factor
        rough = np.where(priced, point.prices * unit, 0)
        guess = [fmpq(round(price)) for price in rough.tolist()]
        prices = solve_sparse(equations, [0] * len(equations), guess, budget)
        assert prices is not None  # 0 solves them
        if abs(np.array([*map(float, prices)]) - rough).max() > unit * point.margin:
            return None
        costs = [sum((prices[k] for k in loads), fmpq(0)) for loads in terms]
        self.costs = np.array([float(cost / unit) for cost in costs])
        self.revenue = float(sum(map(mul, prices, map(int, self.low))) / unit)
        pairs = zip(point.weights.tolist(), spreads, strict=True)
        weights = [fmpq(round(w * unit), spread) for w, spread in pairs]
        for i, (a, b, gain) in steps.items():
            weights[i] = (costs[b] - costs[a]) / gain
        if min(weights) <= 0:
            return None
        if not economy.high.all():  # what has no seats gets a price at which nobody wants it
            keenest = max(w * spread for w, spread in zip(weights, spreads, strict=True))
            dear = fmpq((keenest + 2 * sum(map(abs, prices))).ceil())
            prices = [p if high else dear for p, high in zip(prices, economy.high, strict=True)]
        return [*map(to_fraction, weights)], [*map(to_fraction, prices)]

    def _equations(self) -> tuple[list[tuple[tuple[int, int], ...]], dict[int, tuple[int, ...]]]:
        """Sums of (item's price, factor) that are 0; and by agent, items a and b with u_b - u_a."""
        worth, size = self.economy.worth[self.agent, self.item], len(self.costs)
        order = np.lexsort((worth, self.pool))
        within = np.diff(self.pool[order]) == 0
        lower, upper = order[:-1][within], order[1:][within]
        tied = worth[lower] == worth[upper]
        root, sums = list(range(size)), dict[tuple[tuple[int, int], ...], None]()

        def find(j: int) -> int:
            while root[j] != j:
                root[j] = root[root[j]]
                j = root[j]
            return j

        for pair in set((self.item[lower[tied]] * size + self.item[upper[tied]]).tolist()):
            if (a := find(pair // size)) != (b := find(pair % size)):
                root[max(a, b)] = min(a, b)
                sums[(a, 1), (b, -1)] = None
        steps: dict[int, tuple[int, ...]] = {}
        lower, upper = lower[~tied], upper[~tied]
        for i, a, b in np.c_[self.agent[lower], self.item[lower], self.item[upper]].tolist():
            u = self.economy.rows[i]
            a, b, gain = step = find(a), find(b), u.get(b, 0) - u.get(a, 0)
            if (first := steps.setdefault(i, step)) != step:
                common = gcd(gain, first[2])
                gain, other = gain // common, first[2] // common
                sums[(b, other), (a, -other), (first[1], -gain), (first[0], gain)] = None
        return list(sums), steps
