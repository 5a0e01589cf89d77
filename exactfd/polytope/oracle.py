"""The best whole allocation at given weights, for the methods that suit few agents.

All is in integers: each agent's utilities are divided by a unit of their own that makes them whole
and coprime, so nothing here depends on anyone's units.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import permutations
from math import gcd, lcm
from operator import mul

import numpy as np

from exactfd.engine.budget import Budget
from exactfd.model.instances import Division, Instance, ItemInstance
from exactfd.model.network import QuotaNetwork
from exactfd.model.partitions import Partitions, items_or_partitions
from exactfd.model.pieces import counted
from exactfd.model.quotas import Bundles
from exactfd.polytope.mixtures import evaluate
from exactfd.polytope.pricing import Form, PartitionPricer
from exactfd.results.lottery import Lottery

Profile = tuple[int, ...]


def in_own_units(instance: Instance) -> tuple[list[Fraction], list[list[int]]]:
    """Each agent's unit, and all that agent's utilities as multiples of it."""
    units, utilities = [], []
    for scale, row in map(instance.whole_utilities, range(len(instance.agents))):
        units.append(Fraction(top := gcd(*row.values()) or 1, scale))
        utilities.append([row.get(o, 0) // top for o in range(instance.object_count)])
    return units, utilities


def welfare_form(units: Sequence[Fraction]) -> tuple[Form, int]:
    """Welfare as a form in whole numbers over the agents' own units, and its denominator."""
    scale = lcm(*(unit.denominator for unit in units))
    return {(i, i): int(unit * scale) for i, unit in enumerate(units)}, scale


def mixture(instance: Instance, parts: Iterable[tuple[Bundles, Fraction]]) -> Lottery:
    """The lottery that draws each allocation with its probability."""
    shares: list[dict[int, Fraction]] = [{} for _ in instance.agents]
    for allocation, chance in parts:
        for row, hand in zip(shares, allocation, strict=True):
            row.update((o, row.get(o, 0) + chance) for o in hand)
    return Lottery(instance, shares)


class Allocations(ABC):
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.units, self.utilities = in_own_units(instance)
        self.judges = self.utilities.copy()  # by which forms value hands: the agents, then pieces
        self._pieces: dict[tuple[int, int], int] = {}

    def piece(self, agent: int, threshold: int) -> int:
        """The judge who has the agent's utilities, with up to `threshold` taken off each good."""
        if (agent, threshold) not in self._pieces:
            self._pieces[agent, threshold] = len(self.judges)
            self.judges.append([counted(u, threshold) for u in self.utilities[agent]])
        return self._pieces[agent, threshold]

    def value(self, judge: int, hand: Sequence[int]) -> int:
        return sum(map(self.judges[judge].__getitem__, hand))

    def profile(self, allocation: Bundles) -> Profile:
        return tuple(self.value(i, hand) for i, hand in enumerate(allocation))

    def evaluate(self, form: Form, allocation: Bundles) -> int:
        return evaluate(self.judges, form, allocation)

    @abstractmethod
    def best(self, weights: Sequence[int]) -> Bundles:
        """An allocation of the largest weighted welfare."""

    @abstractmethod
    def among_best(self, weights: Sequence[int]) -> Callable[[Form], Bundles]:
        """A function that maximises a form over the allocations of the largest weighted welfare."""


class ListedAllocations(Allocations):
    """Partitions: all m * n! allocations, less the dominated ones."""

    def __init__(self, instance: Partitions, budget: Budget) -> None:
        super().__init__(instance)
        n = len(instance.agents)
        groups: dict[Profile, list[Bundles]] = {}
        for start in range(0, instance.object_count, n):
            budget.check("listing allocations")
            for allocation in permutations([(o,) for o in range(start, start + n)]):
                groups.setdefault(self.profile(allocation), []).append(allocation)
        self._profiles = undominated(list(groups), budget)
        self._groups = [groups[profile] for profile in self._profiles]

    def _welfares(self, weights: Sequence[int]) -> list[int]:
        return [sum(map(mul, weights, profile)) for profile in self._profiles]

    def best(self, weights: Sequence[int]) -> Bundles:
        welfares = self._welfares(weights)
        return self._groups[welfares.index(max(welfares))][0]

    def among_best(self, weights: Sequence[int]) -> Callable[[Form], Bundles]:
        most = max(welfares := self._welfares(weights))
        pairs = zip(welfares, self._groups, strict=True)
        tight = [allocation for welfare, group in pairs if welfare == most for allocation in group]
        return lambda form: max(tight, key=lambda allocation: self.evaluate(form, allocation))


def undominated(profiles: list[Profile], budget: Budget) -> list[Profile]:
    """Of distinct profiles, those that no other matches or beats for every agent."""
    profiles = sorted(profiles, key=sum, reverse=True)
    columns = []
    for values in zip(*profiles, strict=True):  # ranks compare as the values do, and fit an array
        rank = {value: position for position, value in enumerate(sorted(set(values)))}
        columns.append([rank[value] for value in values])
    ranks, left = np.array(columns), np.arange(len(profiles))
    kept = []
    while len(left):
        budget.check("dropping dominated allocations")
        kept.append(profiles[left[0]])
        escapes = (ranks > ranks[:, :1]).any(axis=0)
        ranks, left = ranks[:, escapes], left[escapes]
    return kept


class ItemAllocations(Allocations):
    """Assignments and divisions, whose allocations are too many to list and easy to search."""

    def __init__(self, instance: ItemInstance, budget: Budget) -> None:
        super().__init__(instance)
        self._network = QuotaNetwork(instance.quotas, budget.check)

    def best(self, weights: Sequence[int]) -> Bundles:
        return self._network.best(self._weighted(weights))[0]

    def among_best(self, weights: Sequence[int]) -> Callable[[Form], Bundles]:
        weighted = self._weighted(weights)
        total = max(sum(map(abs, row)) for row in self.utilities)

        def maximize(form: Form) -> Bundles:
            # One unit of weighted welfare outweighs any difference in the form.
            big = 1 + 2 * total * sum(map(abs, form.values()))
            table = [[big * score for score in row] for row in weighted]
            for (i, h), factor in form.items():
                pairs = zip(table[h], self.judges[i], strict=True)
                table[h] = [score + factor * value for score, value in pairs]
            return self._network.best(table)[0]

        return maximize

    def _weighted(self, weights: Sequence[int]) -> list[list[int]]:
        return [[w * v for v in row] for w, row in zip(weights, self.utilities, strict=True)]


def allocations_of(instance: Instance, budget: Budget) -> Allocations:
    instance = items_or_partitions(instance)
    if isinstance(instance, Partitions):
        return ListedAllocations(instance, budget)
    return ItemAllocations(instance, budget)


def prices_at(instance: Instance, weights: Sequence[Fraction], budget: Budget) -> list[Fraction]:
    """The prices of a certificate with these weights."""
    instance = items_or_partitions(instance)
    if isinstance(instance, Partitions):
        return PartitionPricer(instance).price(weights, budget)[1]
    if isinstance(instance, Division):
        return []
    units, utilities = in_own_units(instance)
    scale = lcm(*(w.denominator for w in map(mul, weights, units)))
    whole = (int(w * scale) for w in map(mul, weights, units))
    table = [[w * value for value in row] for w, row in zip(whole, utilities, strict=True)]
    return [Fraction(p, scale) for p in QuotaNetwork(instance.quotas, budget.check).best(table)[1]]
