"""For an agent with a short list, the few lotteries that are worth comparing, exactly.

A lottery with none of the agent's objects is worth 0. Among those with one, more of a good is
better, so only the first few of its holders matter. Few have two or more, and an index by pairs of
objects finds them.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate, combinations, islice

Lottery = tuple[int, tuple[tuple[int, int], ...]]
"""A denominator, and each object in rising order with its chance times that."""

MOST_PAIRS_PER_CHANCE = 10  # longer lotteries would make an index much larger than they are


class EnvyIndex:
    """Distinct `lotteries`, with so many `copies` each. `u` has an agent's non-zero utilities."""

    def __init__(self, lotteries: Sequence[Lottery], copies: Sequence[int]) -> None:
        self._lotteries, self._copies = lotteries, copies
        self._with_both = defaultdict[tuple[int, int], list[int]](list)
        self._holders = defaultdict[int, list[tuple[int, int, int]]](list)
        """By object: each chance's numerator, denominator and lottery, the largest chance first."""
        for k, (one, chances) in enumerate(lotteries):
            for o, x in chances:
                self._holders[o].append((x, one, k))
            for pair in combinations([o for o, _ in chances], 2):
                self._with_both[pair].append(k)
        self._copies_before = {}
        for o, holders in self._holders.items():
            holders.sort(key=lambda h: (h[0] / h[1], Fraction(h[0], h[1])), reverse=True)
            self._copies_before[o] = [0, *accumulate(copies[k] for *_, k in holders)]

    def with_pairs(self, u: Mapping[int, int]) -> list[list[int]]:
        """For each two of the agent's objects, the lotteries that have both, if there are any."""
        return [*filter(None, map(self._with_both.get, combinations(sorted(u), 2)))]

    def best_with_one(self, u: Mapping[int, int], several: set[int], most: int) -> Iterator[int]:
        """Of the lotteries outside `several`, the `most` best for each of the agent's goods."""
        for o, worth in u.items():
            if worth > 0 and o in self._holders:
                yield from islice((k for _, _, k in self._holders[o] if k not in several), most)

    def copies_above(self, u: Mapping[int, int], several: set[int], top: int, bottom: int) -> int:
        """How many hold a lottery outside `several` that is worth more than top / bottom >= 0."""

        def is_above(o: int, x: int, one: int) -> bool:
            return u.get(o, 0) * x * bottom > top * one

        def count(o: int) -> int:
            end = bisect_left(self._holders[o], True, key=lambda h: not is_above(o, h[0], h[1]))
            return self._copies_before[o][end]

        held = u.keys() & self._holders.keys()
        total = sum(count(o) for o in held if is_above(o, *self._holders[o][0][:2]))
        for k in several if total else ():
            one, chances = self._lotteries[k]
            total -= self._copies[k] * sum(is_above(o, x, one) for o, x in chances)
        return total
