"""Small awkward instances, and all their allocations by brute force."""

from fractions import Fraction
from itertools import combinations, permutations, product
from random import Random

from exactfd import Assignment, Division, Partitions

KINDS = ("assignment", "division", "partitions")
STYLES = ("plain", "ties", "mixed", "chores", "zeros", "twins", "gaps", "scales")


def random_rows(rng, n, width, style):
    low, high = {"plain": (0, 100), "ties": (0, 2), "chores": (-9, -1)}.get(style, (-4, 6))
    rows = [[Fraction(rng.randint(low, high)) for _ in range(width)] for _ in range(n)]
    if style == "zeros":
        return [[value * (rng.random() < 0.3) for value in row] for row in rows]
    if style == "twins":
        factors = [rng.randint(1, 3) for _ in rows]
        return [[f * v for v in rows[rng.randrange(min(n, 2))]] for f in factors]
    if style == "gaps":
        bases = [rows[rng.randrange(min(n, 2))] for _ in rows]
        return [[v // 3 + Fraction(rng.randint(-2, 2), 10**40) for v in row] for row in bases]
    if style == "scales":
        factors = [Fraction(10) ** rng.choice((-30, 0, 30)) for _ in rows]
        return [[f * v for v in row] for f, row in zip(factors, rows, strict=True)]
    return rows


def random_instance(seed, most=5, kind=None, style=None):
    """At most `most` agents and items, or at most three partitions."""
    rng = Random(seed)
    kind, style = kind or rng.choice(KINDS), style or rng.choice(STYLES)
    n, m = (max(rng.randint(1, most), rng.randint(1, most)) for _ in range(2))
    if kind == "partitions":
        count = rng.randint(1, 3)
        rows = random_rows(rng, n, count * n, style)
        return Partitions([[row[k * n : k * n + n] for row in rows] for k in range(count)])
    rows = random_rows(rng, n, m, style)
    if kind == "division":
        return Division(rows)
    capacities = [rng.choice((0, 1, 1, 1, 2, 3, 9)) for _ in range(m)] if rng.random() < 0.6 else 1
    return Assignment(rows, capacities, rng.choice((1, 1, 1, 2, 3)))


def allocations(instance):
    """Every admissible allocation, as a tuple of object numbers for each agent."""
    n = len(instance.agents)
    if instance.kind == "partitions":
        for k, order in product(range(len(instance.partitions)), permutations(range(n))):
            yield tuple((k * n + j,) for j in order)
        return
    items = range(len(instance.items))
    if instance.kind == "division":
        for owners in product(range(n), repeat=len(items)):
            yield tuple(tuple(j for j in items if owners[j] == i) for i in range(n))
        return
    seats = [min(capacity, n) for capacity in instance.capacities]
    short = sum(seats) < n * instance.demand
    sizes = range(instance.demand + 1) if short else [instance.demand]
    hands = [hand for size in sizes for hand in combinations(items, size)]
    for allocation in product(hands, repeat=n):
        taken = [sum(j in hand for hand in allocation) for j in items]
        if taken == seats if short else all(taken[j] <= seats[j] for j in items):
            yield allocation


def profile(instance, allocation):
    """Each agent's utility in one allocation."""
    return tuple(
        sum((instance.nonzero(i).get(o, 0) for o in hand), Fraction(0))
        for i, hand in enumerate(allocation)
    )
