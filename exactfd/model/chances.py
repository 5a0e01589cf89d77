"""The data of a lottery: each agent's chance of each object."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any

from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.model.quotas import Bundles

Deal = tuple[int | None, Bundles]
"""One whole allocation: its partition, or None for the other kinds, and each agent's items."""


class Chances:
    def __init__(self, instance: Instance, shares: Iterable[Mapping[int, Fraction]]) -> None:
        self.instance = instance
        self.shares = tuple({o: row[o] for o in sorted(row) if row[o]} for row in shares)
        """Internal: for each agent, the non-zero chances by object number."""

    @property
    def matrix(self) -> list[Any]:
        """All chances as nested lists, laid out like the instance's utilities."""
        n, count = len(self.shares), self.instance.object_count
        if isinstance(items_or_partitions(self.instance), Partitions):
            return [
                [[row.get(start + j, ZERO) for j in range(n)] for row in self.shares]
                for start in range(0, count, n)
            ]
        return [[row.get(j, ZERO) for j in range(count)] for row in self.shares]

    @cached_property
    def utilities(self) -> tuple[Fraction, ...]:
        """Each agent's expected utility, in the order of ``instance.agents``."""
        whole = self.instance.whole_utilities
        return tuple(_dot(*whole(agent), row) for agent, row in enumerate(self.shares))

    @property
    def welfare(self) -> Fraction:
        """The sum of the expected utilities."""
        return sum(self.utilities, ZERO)

    def entries(self) -> list[dict[str, Any]]:
        """Internal: the entries of a solution file, with Fractions for the probabilities."""
        n = len(self.shares)
        cells = [(i, o, chance) for i, row in enumerate(self.shares) for o, chance in row.items()]
        if isinstance(items_or_partitions(self.instance), Partitions):
            return [
                {"partition": o // n, "agent": i, "item": o % n, "probability": chance}
                for i, o, chance in cells
            ]
        return [{"agent": i, "item": o, "probability": chance} for i, o, chance in cells]


def _dot(unit: int, utilities: Mapping[int, int], chances: Mapping[int, Fraction]) -> Fraction:
    """Reduced once at the end: with long chances, the gcds are most of the work."""
    valued = chances.keys() & utilities.keys()
    terms = [(utilities[o] * chances[o].numerator, chances[o].denominator) for o in valued]
    common = lcm(*(bottom for _, bottom in terms))
    return Fraction(sum(top * (common // bottom) for top, bottom in terms), common * unit)
