"""Certified lotteries for short lists, of any size, made without a solver.

Prices come first. Each student buys the best lottery that one budget affords, so nobody envies. The
seats are then set to what was bought, and a few more agents, who value items at their prices, buy
up the fractions of seats. They spend the rest of their budgets on the last item.
"""

from fractions import Fraction
from itertools import accumulate
from math import ceil, exp
from random import Random

BUDGET = 1000


def priced_lists(n, m, listed, seed):
    """A solution file of version 3, with a few more than `n` agents and `m` items."""
    rng = Random(seed)
    appeal = [-1] + [rng.gauss(0, 1) for _ in range(m - 2)]
    prices = [max(0, round(BUDGET * (a + 0.6))) for a in appeal]
    free, odds = [j for j, p in enumerate(prices) if not p], [*accumulate(map(exp, appeal))]
    rows, shares, weights, loads = [], [], [], [Fraction(0)] * (m - 1)
    for _ in range(n):
        row = {}
        while len(row) < listed:
            row.setdefault(rng.choices(range(m - 1), cum_weights=odds)[0], listed - len(row))
        share, weight = _purchase({rng.choice(free): 0} | row, prices)
        rows.append(row), shares.append(share), weights.append(weight)
        for j, x in share.items():
            loads[j] += x
    pieces = []
    for j, price in enumerate(prices):
        if price and (rest := -loads[j] % 1):
            count = 2 + price // BUDGET
            pieces += [(j, rest / count)] * count
    last = sum(BUDGET - prices[j] * x for j, x in pieces)
    for j, x in pieces:
        y = (BUDGET - prices[j] * x) / last
        rows.append({j: prices[j], m - 1: last}), weights.append(1)
        shares.append({j: x, m - 1: y, free[0]: 1 - x - y})
    seats = [ceil(load) if price else len(rows) for load, price in zip(loads, prices, strict=True)]
    entries = [[i, j, str(u)] for i, row in enumerate(rows) for j, u in sorted(row.items())]
    instance = {"kind": "assignment", "shape": [len(rows), m], "sparse_utilities": entries}
    return {
        "format": "exactfd-solution",
        "version": 3,
        "instance": instance | {"capacities": [*seats, 1]},
        "lottery": [
            {"agent": i, "item": j, "probability": str(x)}
            for i, share in enumerate(shares)
            for j, x in share.items()
            if x
        ],
        "certificate": {"weights": [*map(str, weights)], "prices": [*map(str, [*prices, last])]},
    }


def _purchase(row, prices):
    """The best chances within the budget, and the weight at which no others have more surplus."""
    j = max((j for j in row if not prices[j]), key=row.get)
    while better := [k for k in row if row[k] > row[j]]:
        weight, k = min((Fraction(prices[k] - prices[j], row[k] - row[j]), k) for k in better)
        if prices[k] > BUDGET:
            x = Fraction(BUDGET - prices[j], prices[k] - prices[j])
            return {j: 1 - x, k: x}, weight
        j = k
    return {j: Fraction(1)}, BUDGET
