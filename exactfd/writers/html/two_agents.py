"""The Pareto frontier of two agents: a concave chain of utility pairs, found exactly.

Partitions have two allocations each. In a division, items pass from one agent to the other in
the order of their utility ratios. Otherwise, maximise welfare with weights normal to the
segment between two known corners: that either finds a corner beyond it or shows there is none.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from heapq import heappop, heappush

from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.network import QuotaNetwork
from exactfd.model.partitions import items_or_partitions

Point = tuple[int, int]
Values = tuple[list[int], list[int]]


def frontier_corners(instance: Instance) -> list[tuple[Fraction, Fraction]]:
    """The corners, from the second agent's best to the first agent's best."""
    instance = items_or_partitions(instance)
    (x_scale, first), (y_scale, second) = map(instance.whole_utilities, (0, 1))
    u, v = ([row.get(o, 0) for o in range(instance.object_count)] for row in (first, second))
    if isinstance(instance, ItemInstance) and not instance.is_plain:
        network = QuotaNetwork(instance.quotas)
        points = _searched_points(lambda values: network.best(values)[0], u, v)
    elif isinstance(instance, Assignment):
        points = _searched_points(lambda values: _best_hands(values, instance), u, v)
    elif instance.kind == "division":
        points = _division_points(u, v)
    else:
        points = [(u[o], v[o ^ 1]) for o in range(len(u))]
    return [(Fraction(x, x_scale), Fraction(y, y_scale)) for x, y in _concave_chain(points)]


def _concave_chain(points: Iterable[Point]) -> list[Point]:
    chain: list[Point] = []
    for x, y in sorted(set(points), reverse=True):
        if chain and y <= chain[-1][1]:
            continue
        while len(chain) > 1:
            (x0, y0), (x1, y1) = chain[-2:]
            if (x1 - x0) * (y - y0) > (y1 - y0) * (x - x0):
                break
            chain.pop()
        chain.append((x, y))
    return chain[::-1]


def _division_points(u: list[int], v: list[int]) -> list[Point]:
    """Start from the second agent's best: all goods and no chores. Then concede item by item."""
    pairs = list(zip(u, v, strict=True))
    x = sum(a for a, b in pairs if b < 0 or (b == 0 and a > 0))
    y = sum(b for b in v if b > 0)
    points = [(x, y)]
    for a, b in sorted((p for p in pairs if p[0] * p[1] > 0), key=lambda p: Fraction(p[1], p[0])):
        x, y = x + abs(a), y - abs(b)
        points.append((x, y))
    return points


def _searched_points(
    best_hands: Callable[[Values], Sequence[Iterable[int]]], u: list[int], v: list[int]
) -> list[Point]:
    def best(a: int, b: int) -> Point:
        hands = best_hands(([a * x for x in u], [b * y for y in v]))
        return sum(u[j] for j in hands[0]), sum(v[j] for j in hands[1])

    overriding = 1 + sum(map(abs, u + v))
    points = [best(1, overriding), best(overriding, 1)]
    segments = [(points[0], points[1])] if points[0] != points[1] else []
    while segments:
        left, right = segments.pop()
        a, b = left[1] - right[1], right[0] - left[0]
        x, y = point = best(a, b)
        if a * x + b * y > a * left[0] + b * left[1]:
            points.append(point)
            segments += [(left, point), (point, right)]
    return points


def _best_hands(values: Values, instance: Assignment) -> tuple[set[int], set[int]]:
    """Maximise the total value, by successive best augmenting paths.

    With two agents a path is short: one takes a free seat, or takes an item from the other, who
    takes a free seat instead. That is about ten times as fast as the network, but knows no rules.
    """
    seats, demand = instance.seats, instance.demand
    hands: tuple[set[int], set[int]] = (set(), set())
    free = list(seats)
    wishes = [sorted(range(len(seats)), key=row.__getitem__) for row in values]
    spare: tuple[list[Point], list[Point]] = ([], [])  # heaps of (loss if passed on, item)

    def take(i: int, j: int) -> None:
        hands[i].add(j)
        if seats[j] == 1:
            heappush(spare[i], (values[i][j] - values[1 - i][j], j))

    for _ in range(min(2 * demand, sum(seats))):
        paths = []
        for i, wish in enumerate(wishes):
            while wish and (not free[wish[-1]] or wish[-1] in hands[i]):
                wish.pop()  # only items with a single seat change hands, and it stays taken
            if wish and len(hands[i]) < demand:
                paths.append((values[i][wish[-1]], i, False))
            if wish and spare[i] and len(hands[1 - i]) < demand:
                paths.append((values[i][wish[-1]] - spare[i][0][0], i, True))
        _, i, passes = max(paths)
        if passes:
            _, j = heappop(spare[i])
            hands[i].remove(j)
            take(1 - i, j)
        free[wishes[i][-1]] -= 1
        take(i, wishes[i][-1])
    return hands
