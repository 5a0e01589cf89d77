"""Lotteries that are mixtures of random allocations: valid, and with no claim to be fair."""

from collections import Counter
from fractions import Fraction
from math import prod
from random import Random

from small_instances import KINDS, allocations, random_instance

from exactfd import Allocation, Assignment, Lottery, Outcome, Solution
from exactfd.drawing import draw as drawing
from exactfd.drawing import outcomes as listing


def mixture(instance, weighted):
    """The lottery of (weight, allocation) pairs, with allocations in object numbers."""
    weighted = list(weighted)
    total = sum(weight for weight, _ in weighted)
    shares = [Counter() for _ in instance.agents]
    for weight, allocation in weighted:
        for share, hand in zip(shares, allocation, strict=True):
            for o in hand:
                share[o] += Fraction(weight) / total
    return Lottery(instance, shares)


def random_lottery(seed, most=4, parts=6, heaviest=9):
    """The kinds take turns, and instances with next to no choice are mostly passed over."""
    rng = Random(seed)
    choices = []
    while len(choices) < (6 if seed % 10 else 1):
        instance = random_instance(rng.random(), most, KINDS[seed % 3], "plain")
        if instance.kind != "assignment" or instance.demand == 1 or len(instance.agents) < 4:
            choices = list(allocations(instance))
    chosen = rng.choices(choices, k=rng.randint(2, parts))
    return mixture(instance, [(rng.randint(1, heaviest), allocation) for allocation in chosen])


def named(lottery, deal):
    return Allocation(lottery.instance, deal[1], deal[0])


def draw(lottery, seed, **options):
    """Solution.draw, for a lottery that need not be fair."""
    return named(lottery, drawing.draw(lottery, seed, **options))


def outcomes(lottery, **options):
    """Solution.outcomes, likewise."""
    return [Outcome(p, named(lottery, deal)) for p, deal in listing.outcomes(lottery, **options)]


def in_objects(allocation):
    """An Allocation in the form that `allocations` yields."""
    offset = len(allocation) * (allocation.partition or 0)
    return tuple(tuple(offset + j for j in bundle) for bundle in allocation.bundles)


def every_draw(lottery, balanced=False):
    """Each sequence of random choices: its probability, and the allocation it leads to."""
    pending = [()]
    while pending:
        script, made, bounds = pending.pop(), [], []

        def below(bound, script=script, made=made, bounds=bounds):
            if len(made) >= len(script):
                pending.extend((*made, other) for other in range(1, bound))
            made.append(script[len(made)] if len(made) < len(script) else 0)
            bounds.append(bound)
            return made[-1]

        allocation = named(lottery, drawing.draw_with(lottery, below, balanced))
        yield Fraction(1, prod(bounds)), in_objects(allocation)


def large_solution(n, m):
    """Everybody has chances of three favourite items only, so the certificate is plain."""
    rng = Random(0)
    parts = [(rng.randrange(10**60), rng.sample([(i % m,) for i in range(n)], n)) for _ in range(3)]
    shares = mixture(Assignment([[0]] * n), parts).shares
    utilities = [[9 if j in row else rng.randrange(9) for j in range(m)] for row in shares]
    instance = Assignment(utilities, -(-n // m), agents=[f"Zoë {i}" for i in range(n)])
    return Solution(Lottery(instance, shares), [Fraction(1)] * n, [Fraction(0)] * m, "given")
