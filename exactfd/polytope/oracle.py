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
from exactfd.model.instances import Assignment, Instance
from exactfd.model.partitions import Partitions
from exactfd.results.lottery import Lottery

Allocation = tuple[tuple[int, ...], ...]
"""Each agent's objects."""

Profile = tuple[int, ...]
Form = dict[tuple[int, int], int]
"""A linear function of allocations: the coefficient of (l, h) is for l's value of h's objects."""


def in_own_units(instance: Instance) -> tuple[list[Fraction], list[list[int]]]:
    """Each agent's unit, and all that agent's utilities as multiples of it."""
    units, utilities = [], []
    for row in map(instance.nonzero, range(len(instance.agents))):
        top = gcd(*(value.numerator for value in row.values())) or 1
        units.append(unit := Fraction(top, lcm(*(value.denominator for value in row.values()))))
        utilities.append([int(row.get(o, 0) / unit) for o in range(instance.object_count)])
    return units, utilities


def mixture(instance: Instance, parts: Iterable[tuple[Allocation, Fraction]]) -> Lottery:
    """The lottery that draws each allocation with its probability."""
    shares: list[dict[int, Fraction]] = [{} for _ in instance.agents]
    for allocation, chance in parts:
        for row, hand in zip(shares, allocation, strict=True):
            row.update((o, row.get(o, 0) + chance) for o in hand)
    return Lottery(instance, shares)


class Allocations(ABC):
    def __init__(self, instance: Instance, budget: Budget) -> None:
        self.instance, self.budget = instance, budget
        self.units, self.utilities = in_own_units(instance)

    def value(self, agent: int, hand: Sequence[int]) -> int:
        return sum(map(self.utilities[agent].__getitem__, hand))

    def profile(self, allocation: Allocation) -> Profile:
        return tuple(self.value(i, hand) for i, hand in enumerate(allocation))

    def evaluate(self, form: Form, allocation: Allocation) -> int:
        return sum(factor * self.value(i, allocation[h]) for (i, h), factor in form.items())

    @abstractmethod
    def best(self, weights: Sequence[int]) -> Allocation:
        """An allocation of the largest weighted welfare."""

    @abstractmethod
    def face(self, weights: Sequence[int]) -> Callable[[Form], Allocation]:
        """A function that maximises a form over the allocations of the largest weighted welfare."""


class ListedAllocations(Allocations):
    """Partitions: all m * n! allocations, less the dominated ones."""

    def __init__(self, instance: Partitions, budget: Budget) -> None:
        super().__init__(instance, budget)
        n = len(instance.agents)
        groups: dict[Profile, list[Allocation]] = {}
        for start in range(0, instance.object_count, n):
            budget.check("listing allocations")
            for allocation in permutations([(o,) for o in range(start, start + n)]):
                groups.setdefault(self.profile(allocation), []).append(allocation)
        self._profiles = undominated(list(groups), budget)
        self._groups = [groups[profile] for profile in self._profiles]

    def _welfares(self, weights: Sequence[int]) -> list[int]:
        return [sum(map(mul, weights, profile)) for profile in self._profiles]

    def best(self, weights: Sequence[int]) -> Allocation:
        welfares = self._welfares(weights)
        return self._groups[welfares.index(max(welfares))][0]

    def face(self, weights: Sequence[int]) -> Callable[[Form], Allocation]:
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

    def best(self, weights: Sequence[int]) -> Allocation:
        return self._search(self._weighted(weights))

    def face(self, weights: Sequence[int]) -> Callable[[Form], Allocation]:
        weighted = self._weighted(weights)
        totals = [sum(map(abs, row)) for row in self.utilities]

        def maximize(form: Form) -> Allocation:
            # One unit of weighted welfare outweighs any difference in the form.
            big = 1 + 2 * sum(abs(factor) * totals[i] for (i, _), factor in form.items())
            table = [[big * score for score in row] for row in weighted]
            for (i, h), factor in form.items():
                pairs = zip(table[h], self.utilities[i], strict=True)
                table[h] = [score + factor * value for score, value in pairs]
            return self._search(table)

        return maximize

    def _weighted(self, weights: Sequence[int]) -> list[list[int]]:
        return [[w * v for v in row] for w, row in zip(weights, self.utilities, strict=True)]

    def _search(self, table: list[list[int]]) -> Allocation:
        if isinstance(self.instance, Assignment):
            return best_assignment(table, self.instance.seats, self.instance.demand, self.budget)
        hands: list[list[int]] = [[] for _ in table]
        for j, offers in enumerate(zip(*table, strict=True)):
            hands[offers.index(max(offers))].append(j)
        return tuple(map(tuple, hands))


def best_assignment(
    table: list[list[int]], seats: Sequence[int], demand: int, budget: Budget
) -> Allocation:
    """Fill as many seats as possible, at the best total score, by longest augmenting paths.

    Along a path an agent with a free hand takes an item, whose holder takes another instead, and
    so on until a free seat is taken.
    """
    agents, free = range(len(table)), list(seats)
    hands: list[set[int]] = [set() for _ in agents]
    for _ in range(min(sum(seats), len(table) * demand)):
        budget.check()
        gain = {i: 0 for i in agents if len(hands[i]) < demand}
        taker: dict[int, tuple[int, int]] = {}  # an agent loses an item: to whom, and which
        waiting = list(gain)
        for i in waiting:
            for h in agents:
                for j in hands[h] - hands[i]:
                    through = gain[i] + table[i][j] - table[h][j]
                    if h not in gain or through > gain[h]:
                        gain[h], taker[h] = through, (i, j)
                        waiting.append(h)
        vacant = [j for j, left in enumerate(free) if left]
        ends = ((gain[i] + table[i][j], i, j) for i in gain for j in vacant if j not in hands[i])
        _, i, j = max(ends)
        free[j] -= 1
        hands[i].add(j)
        while i in taker:
            loser, (i, j) = i, taker[i]
            hands[loser].remove(j)
            hands[i].add(j)
    return tuple(tuple(sorted(hand)) for hand in hands)


def allocations_of(instance: Instance, budget: Budget) -> Allocations:
    if isinstance(instance, Partitions):
        return ListedAllocations(instance, budget)
    return ItemAllocations(instance, budget)
