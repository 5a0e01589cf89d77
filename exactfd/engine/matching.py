"""The assignment problem in integers, by shortest augmenting paths (the Hungarian method)."""

from collections.abc import Sequence

_MANY_ROWS = 20  # with fewer, all paths are short


def best_matching(values: Sequence[Sequence[int]]) -> tuple[list[int], list[int]]:
    """Maximise over permutations of a square table: the row of each column, and its price.

    At these prices each row's column is a best buy, which proves the matching optimal.
    """
    n = len(values)
    prices, surplus = _first_prices(values), [0] * n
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
    least = min(prices, default=0)
    return owner, [price - least for price in prices]


def _first_prices(values: Sequence[Sequence[int]]) -> list[int]:
    """Any will do. The mean values shorten the paths where rows agree, and lengthen them elsewhere.

    Independent rows have about 63% of the columns as their first choices.
    """
    n, first_choices = len(values), {row.index(max(row)) for row in values}
    if n < _MANY_ROWS or 2 * len(first_choices) >= n:
        return [0] * n
    return [sum(column) // n for column in zip(*values, strict=True)]
