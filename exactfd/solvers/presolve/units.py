"""Utilities without their units.

Multiplying an agent's utilities by a positive number changes neither envy nor Pareto optimality.
Nor does adding a constant, where everybody always holds the same number of objects. The solvers
work on the one representative in coprime integers, so their answers cannot depend on units.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import gcd, lcm
from operator import mul

from exactfd.engine.budget import Budget
from exactfd.model.instances import Instance, ItemInstance
from exactfd.solvers.presolve.reduction import Answer, Reduction

_LARGEST_DENOMINATOR = 10**12  # beyond it, whole numbers are no easier to read than fractions
_GRID = 2**16  # starting weights only have to be near, and short ones keep exact pivots cheap


def unitless_row(instance: Instance, agent: int) -> tuple[dict[int, int], Fraction]:
    """An agent's non-zero utilities in coprime integers, and the factor that gave them."""
    unit, row = instance.whole_utilities(agent)
    dense = len(row) == instance.object_count
    if instance.quotas.hands_alike if isinstance(instance, ItemInstance) else dense:
        least = min(row.values()) if dense else min([0, *row.values()])
        if least and dense:
            row = {o: value - least for o, value in row.items() if value != least}
        elif least:
            shifted = ((o, row.get(o, 0) - least) for o in range(instance.object_count))
            row = {o: value for o, value in shifted if value}
    divisor = gcd(*row.values()) or 1
    if divisor > 1:
        row = {o: value // divisor for o, value in row.items()}
    return row, Fraction(unit, divisor)


class Units(Reduction):
    """An instance in coprime integers, and the way back to the user's units."""

    def __init__(self, original: Instance, budget: Budget) -> None:
        super().__init__(original, budget)
        pairs = [unitless_row(original, agent) for agent in range(len(original.agents))]
        self.rows = [row for row, _ in pairs]
        budget.spend(5 * len(pairs) + sum(map(len, self.rows)) / 2)
        self.factors = [factor for _, factor in pairs]
        self.spreads = [max([0, *row.values()]) - min([0, *row.values()]) or 1 for row in self.rows]

    def apply(self) -> Instance:
        return self.original.with_utilities(self.rows)

    def invert(self, answer: Answer) -> Answer:
        """The same certificate for the original utilities, in small integers if there are any."""
        n = len(self.factors)
        numbers = [*map(mul, answer.weights, self.factors), *answer.prices]
        unit = 1
        for number in numbers:
            if (unit := lcm(unit, number.denominator)) > _LARGEST_DENOMINATOR:
                break
        else:
            scale = Fraction(unit, gcd(*(int(number * unit) for number in numbers)) or 1)
            numbers = [number * scale for number in numbers]
        return answer._replace(weights=numbers[:n], prices=numbers[n:])


def rounded_weights(weights: Sequence[float | Fraction]) -> list[Fraction] | None:
    """Short weights, the least of them 1, in about the same proportions. None if there are none."""
    if not all(0 < weight < float("inf") for weight in weights):
        return None
    least = Fraction(min(weights))
    return [Fraction(round(Fraction(weight) / least * _GRID), _GRID) for weight in weights]
