"""The best allocation of each partition for a linear objective, and prices that prove it best."""

import heapq
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import islice
from math import lcm
from typing import Any, NamedTuple

from exactfd.engine.budget import Budget
from exactfd.engine.matching import best_matching
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions

Form = Mapping[tuple[int, int], Any]
"""A linear function of lotteries: the factor of (l, h) is for l's value of h's lottery."""
Table = dict[int, dict[int, Any]]
"""Numbers by agent and object. Those left out are 0."""


def blocks_of(instance: Partitions, rows: Sequence[Mapping[int, Any]] = ()) -> list[Table]:
    """The utilities, or these `rows` in their place, cut into one table for each partition."""
    n, blocks = len(instance.agents), [Table() for _ in instance.partitions]
    for i, row in enumerate(rows or map(instance.nonzero, range(n))):
        for o, value in row.items():
            blocks[o // n].setdefault(i, {})[o] = value
    return blocks


def scores(form: Form, utilities: Table) -> Table:
    """A form's coefficient of each share: ``s[h][o] = Σ_l form[l, h] * utilities[l][o]``."""
    table: Table = {}
    for (i, h), factor in form.items():
        if i in utilities:
            row = table.setdefault(h, {})
            for o, value in utilities[i].items():
                row[o] = row.get(o, 0) + factor * value
    return table


class Pricing(NamedTuple):
    """The `partitions` that are to enter, the largest `excess`, and `prices` by partition.

    A partition has no prices where the price 0 for all its bundles keeps it within the claim.
    """

    partitions: list[int]
    excess: Fraction
    prices: dict[int, list[Fraction]]


class PartitionPricer:
    """Solves one assignment problem per partition, in integers, skipping the zeros."""

    def __init__(self, instance: Partitions) -> None:
        self._n = len(instance.agents)
        self._units, rows = zip(*map(instance.whole_utilities, range(self._n)), strict=True)
        self.blocks = blocks_of(instance, rows)

    def price(
        self, weights: Sequence[Fraction], budget: Budget
    ) -> tuple[list[Fraction], list[Fraction]]:
        """The largest weighted welfare of each partition, and a price for each object."""
        form = {(i, i): weight for i, weight in enumerate(weights)}
        _, best, prices = zip(*self._bounds(form, budget), strict=True)
        return list(best), [price for some in prices for price in some]

    def entering(
        self, form: Form, claimed: Fraction, most: int, budget: Budget, skip: Iterable[int] = ()
    ) -> Pricing:
        """The `most` partitions in which the form's largest value is furthest above `claimed`."""
        found = list(self._bounds(form, budget, skip, claimed))
        excesses = {k: value - claimed for k, value, _ in found if value > claimed}
        best = heapq.nlargest(most, excesses, excesses.__getitem__)
        return Pricing(best, excesses[best[0]] if best else ZERO, {k: p for k, _, p in found})

    def _bounds(
        self, form: Form, budget: Budget, skip: Iterable[int] = (), enough: Fraction | None = None
    ) -> Iterator[tuple[int, Fraction, list[Fraction]]]:
        """Each partition, the form's largest value in it, and its bundles' prices.

        Where everybody's first choices add up to no more than `enough`, that sum is given alone.
        """
        factors = {(i, h): f / self._units[i] for (i, h), f in form.items()}
        scale = lcm(*(int(factor.denominator) for factor in factors.values()))
        whole = {pair: int(factor * scale) for pair, factor in factors.items()}
        for k in sorted(set(range(len(self.blocks))).difference(skip)):
            budget.check("pricing partitions")
            table, prices = scores(whole, self.blocks[k]), list[int]()
            if enough is None or (value := first_choices(table, self._n)) > enough * scale:
                value, prices = self._best(table, k)
            budget.spend(10 + sum(map(len, table.values())) * (0.4 + bool(prices) * 1.5))
            yield k, Fraction(value, scale), [Fraction(p, scale) if p else ZERO for p in prices]

    def _best(self, table: Table, k: int) -> tuple[int, list[int]]:
        """The bundles that nobody scores are *blank*, and all cost the same.

        Of a bundle's len(valued) + 1 best bidders one gets a blank, and so sets its price high
        enough that nobody further down wants it. So only those bidders take part.
        """
        valued = sorted({o for row in table.values() for o in row})
        idle = islice((i for i in range(self._n) if i not in table), few := len(valued) + 1)
        rows = [[table.get(i, {}).get(o, 0) for o in valued] for i in (*table, *idle)]
        if len(table) > few:
            bids = zip(*rows, strict=True)
            best = (heapq.nlargest(few, range(len(rows)), key=bid.__getitem__) for bid in bids)
            rows = [rows[i] for i in sorted(set[int]().union(*best))]
        rows = [row + [0] * (len(rows) - len(valued)) for row in rows]
        owner, prices = best_matching(rows)
        value = sum(rows[i][j] for j, i in enumerate(owner))
        known = dict(zip(valued, prices, strict=False))
        return value, [known.get(k * self._n + j, prices[-1]) for j in range(self._n)]


def first_choices(table: Table, n: int) -> Any:
    """The sum of each agent's largest score in a partition of n bundles."""
    return sum(
        max(row.values()) if len(row) == n else max(0, *row.values()) for row in table.values()
    )
