"""Utilities without their units.

Multiplying an agent's utilities by a positive number changes neither envy nor Pareto optimality.
Nor does adding a constant, where everybody always holds the same number of objects. The solvers
work on the one representative in coprime integers, so their answers cannot depend on units.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import gcd, lcm

from exactfd.model.instances import Assignment, Instance
from exactfd.model.partitions import Partitions


def unitless_row(instance: Instance, agent: int) -> tuple[dict[int, int], Fraction]:
    """An agent's non-zero utilities in coprime integers, and the factor that gave them."""
    unit, row = instance.whole_utilities(agent)
    dense = len(row) == instance.object_count
    if (isinstance(instance, Assignment) and not instance.short) or (
        isinstance(instance, Partitions) and dense
    ):
        least = min(row.values()) if dense else min([0, *row.values()])
        if least:
            shifted = ((o, row.get(o, 0) - least) for o in range(instance.object_count))
            row = {o: value for o, value in shifted if value}
    divisor = gcd(*row.values()) or 1
    if divisor > 1:
        row = {o: value // divisor for o, value in row.items()}
    return row, Fraction(unit, divisor)


class Unitless:
    """An instance in coprime integers, and the way back to the user's units."""

    def __init__(self, original: Instance) -> None:
        pairs = [unitless_row(original, agent) for agent in range(len(original.agents))]
        self.rows = [row for row, _ in pairs]
        self.factors = [factor for _, factor in pairs]
        self.spreads = [max([0, *row.values()]) - min([0, *row.values()]) or 1 for row in self.rows]
        fraction = cache(Fraction)
        self.original = original
        self.instance = original.with_utilities(
            [{o: fraction(value) for o, value in row.items()} for row in self.rows]
        )

    def certificate(
        self, weights: Sequence[Fraction], prices: Sequence[Fraction]
    ) -> tuple[list[Fraction], list[Fraction]]:
        """The same certificate for the original utilities, in small integers if there are any."""
        numbers = [w * factor for w, factor in zip(weights, self.factors, strict=True)]
        numbers += prices
        unit = 1
        for number in numbers:
            if (unit := lcm(unit, number.denominator)) > 10**12:
                break
        else:
            scale = Fraction(unit, gcd(*(int(number * unit) for number in numbers)) or 1)
            numbers = [number * scale for number in numbers]
        return numbers[: len(weights)], numbers[len(weights) :]
