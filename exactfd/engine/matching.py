"""The assignment problem in integers, by shortest augmenting paths (the Hungarian method)."""

from collections.abc import Sequence


def best_matching(values: Sequence[Sequence[int]]) -> tuple[list[int], list[int]]:
    """Maximise over permutations of a square table: the row of each column, and its price.

    At these prices each row's column is a best buy, which proves the matching optimal.
    """
    n = len(values)
    prices, surplus = [0] * n, [0] * n
    owner = [-1] * n
    for root, row in enumerate(values):
        distance = [price - value for price, value in zip(prices, row, strict=True)]
        before = [-1] * n
        waiting, reached = list(range(n)), []
        while owner[j := min(waiting, key=distance.__getitem__)] >= 0:
            waiting.remove(j)
            reached.append(j)
            base, other = distance[j] + surplus[owner[j]], values[owner[j]]
            for k in waiting:
                if (through := base + prices[k] - other[k]) < distance[k]:
                    distance[k], before[k] = through, j
        surplus[root] = -distance[j]
        for k in reached:
            prices[k] += distance[j] - distance[k]
            surplus[owner[k]] -= distance[j] - distance[k]
        while j >= 0:
            owner[j] = owner[before[j]] if before[j] >= 0 else root
            j = before[j]
    return owner, prices
