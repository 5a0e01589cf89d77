"""The flow network of any quotas, against a list of all their allocations."""

from collections import Counter
from itertools import combinations, product
from random import Random

import pytest

from exactfd.model.network import QuotaNetwork
from exactfd.model.quotas import Bounds, Quotas


def random_quotas(rng):
    n, m = rng.randint(1, 3), rng.randint(1, 4)
    forbidden = [frozenset(j for j in range(m) if rng.random() < 0.2) for _ in range(n)]
    if rng.random() < 0.15:
        return Quotas([Bounds(0, m + 1)] * n, [Bounds(1, 1)] * m, forbidden)

    def bounds(most):
        return Bounds(rng.choice((0, 0, rng.randint(0, high := rng.randint(0, most)))), high)

    groups = [tuple(range(rng.randint(1, m))) for _ in range(rng.randint(0, 2))]
    clashes = [tuple(rng.sample(range(m), 2))] if m > 1 and rng.random() < 0.5 else []
    loads = [bounds(3) for _ in range(m)] + [bounds(5) for _ in groups]
    return Quotas([bounds(3) for _ in range(n)], loads, forbidden, clashes, groups)


def hands_of(quotas, i):
    low, high = quotas.hands[i]
    hands = (h for size in range(low, high + 1) for h in combinations(quotas.allowed(i), size))
    return [h for h in hands if all(len(set(h) & set(clash)) < 2 for clash in quotas.clashes)]


@pytest.mark.parametrize("seed", range(10))
def test_the_best_allocation_and_its_prices(seed):
    rng = Random(seed)
    for _ in range(40):
        quotas = random_quotas(rng)
        sets = [(j,) for j in range(quotas.items)] + list(quotas.groups)
        hands = [hands_of(quotas, i) for i in range(len(quotas.hands))]
        admissible = [
            each
            for each in product(*hands)
            for taken in [Counter(j for hand in each for j in hand)]
            if all(
                low <= sum(taken[j] for j in items) <= high
                for items, (low, high) in zip(sets, quotas.loads, strict=True)
            )
        ]
        assert QuotaNetwork(quotas).balance() == bool(admissible)
        network = QuotaNetwork(quotas)
        for most in (1, 9, 10**30) if admissible else ():  # each starts from the last answer
            table = [[rng.randint(-most, most) for _ in range(quotas.items)] for _ in hands]
            worth = {a: sum(table[i][j] for i, h in enumerate(a) for j in h) for a in admissible}
            best, prices = network.best(table)
            assert worth[best] == max(worth.values())
            cost = [sum(p for p, s in zip(prices, sets, strict=True) if j in s) for j in range(4)]
            bound = sum(
                max(p * b.low, p * b.high) for p, b in zip(prices, quotas.loads, strict=True)
            )
            for row, own in zip(table, hands, strict=True):
                bound += max(sum(row[j] - cost[j] for j in hand) for hand in own)
            assert bound == worth[best]
