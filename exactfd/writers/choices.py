"""How many get their first, second and later choices: in a lottery, and by taking turns.

An agent's choices are their allowed items in order of utility, and equal ones share a place. Where
several items lie at 0 below something better, they were passed over, and are no choice at all.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import filterfalse, islice
from operator import neg
from random import Random
from typing import NamedTuple

from exactfd.model.assignment import Assignment
from exactfd.model.chances import Chances, Deal
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import items_or_partitions
from exactfd.model.quotas import Bundles

_ORDINALS = ("first", "second", "third", "fourth", "fifth")
PASSED_OVER = -1
_LATER = len(_ORDINALS)
SIMULATION_SEED = 0

Tally = dict[int, Fraction]
"""The expected number of items received at each place, with the later places as one."""


class Column(NamedTuple):
    """What one way of allocating comes to."""

    tally: Tally
    welfare: Fraction


class _Classes:
    """The objects at some `levels` of score, in classes of equals. Few are ever looked at."""

    def __init__(self, ranking: "Ranking", levels: list[int]) -> None:
        self._ranking, self._levels = ranking, levels

    def __iter__(self) -> Iterator[list[int]]:
        return map(self._ranking.at_level, self._levels)


class Ranking:
    """One agent's order of the objects that they may have.

    `scores` has their non-zero utilities for those objects, times `unit`.
    """

    def __init__(self, instance: Instance, agent: int) -> None:
        self._barred, self._count = instance.barred(agent), instance.object_count
        self.unit, scores = instance.whole_utilities(agent)
        if self._barred:
            scores = {o: score for o, score in scores.items() if o not in self._barred}
        zeros = self._count - len(self._barred) - len(scores)
        self.scores = scores
        self._levels = sorted({*scores.values(), *[0][:zeros]}, reverse=True)
        self._passes_over = zeros > 1 and self._levels[0] > 0

    def place(self, o: int) -> int:
        """0 for a first choice, 1 for a second, and so on; or PASSED_OVER."""
        score = self.scores.get(o, 0)
        if self._passes_over and not score:
            return PASSED_OVER
        return bisect_left(self._levels, -score, key=neg)

    def at_level(self, level: int) -> list[int]:
        """The allowed objects with that score, in rising order."""
        if not level:
            taken = self._barred.union(self.scores)
            return list(filterfalse(taken.__contains__, range(self._count)))
        order, score = self._order, self.scores.__getitem__
        start = bisect_left(order, level, key=score)
        return order[start : bisect_right(order, level, start, key=score)]

    @cached_property
    def _order(self) -> list[int]:
        return sorted(sorted(self.scores), key=self.scores.__getitem__)

    def classes(self) -> Iterable[list[int]]:
        """The allowed objects in classes of equal utility, best first."""
        return _Classes(self, self._levels)

    def wishes(self, least: int) -> tuple[Iterable[list[int]], Iterable[list[int]]]:
        """The classes with a score of `least` or more, and the others."""
        wanted = bisect_right(self._levels, -least, key=neg)
        return _Classes(self, self._levels[:wanted]), _Classes(self, self._levels[wanted:])

    def is_unwanted(self, o: int) -> bool:
        """Whether it is worth 0, and something else more."""
        return o not in self.scores and self._levels[0] > 0

    def favourites(self) -> list[int]:
        """The first choices; none if all are alike."""
        if len(self._levels) < 2:
            return []
        if not self._levels[0]:
            return self.at_level(0)
        return [o for o, score in self.scores.items() if score == self._levels[0]]


def place_name(place: int) -> str:
    if place < _LATER:
        return "unranked or scored 0" if place == PASSED_OVER else f"{_ORDINALS[place]} choice"
    return f"choice no. {place + 1:,}"


def sums(terms: Iterable[tuple[int, Fraction]]) -> Tally:
    """The total for each key. Chances share a few long denominators, so add their numerators."""
    tops = Counter[tuple[int, int]]()
    for key, term in terms:
        tops[key, term.denominator] += term.numerator
    totals = defaultdict[int, Fraction](Fraction)
    for (key, bottom), top in tops.items():
        totals[key] += Fraction(top, bottom)
    return dict(totals)


def rankings_of(instance: Instance) -> list[Ranking]:
    return [Ranking(instance, i) for i in range(len(instance.agents))]


def first_choices(instance: Instance) -> Counter[int]:
    """How many agents like each object best, alone or beside others."""
    fans = Counter[int]()
    for i in range(len(instance.agents)):
        ranking = Ranking(instance, i)
        only_one = len(instance.barred(i)) == instance.object_count - 1
        fans.update(*ranking.classes() if only_one else [ranking.favourites()])
    return fans


def expected(lottery: Chances, rankings: Iterable[Ranking]) -> Column:
    pairs = zip(rankings, lottery.shares, strict=True)
    tally = sums((min(r.place(o), _LATER), x) for r, row in pairs for o, x in row.items())
    return Column(tally, sums((0, utility) for utility in lottery.utilities)[0])


def received(deals: Iterable[Deal], rankings: Sequence[Ranking]) -> Column:
    """The average over whole allocations."""
    counts, worth, runs = Counter[int](), Counter[int](), 0  # the worth is by unit
    for partition, hands in deals:
        first, runs = (partition or 0) * len(rankings), runs + 1
        for ranking, hand in zip(rankings, hands, strict=True):
            for j in hand:
                counts[min(ranking.place(first + j), _LATER)] += 1
                worth[ranking.unit] += ranking.scores.get(first + j, 0)
    welfare = sum((Fraction(total, unit * runs) for unit, total in worth.items()), ZERO)
    return Column({place: Fraction(count, runs) for place, count in counts.items()}, welfare)


def by_turns(lottery: Chances, rankings: Sequence[Ranking], runs: int) -> Column:
    """The average over runs of random serial dictatorship."""
    from exactfd.drawing.dictatorship import dictatorships
    from exactfd.drawing.draw import draw_with

    instance = lottery.instance
    assert isinstance(instance, Assignment)
    quotas, least = instance.quotas, int(instance.optional)  # the least utility that is wanted
    wishes = [ranking.wishes(least) for ranking in rankings]
    start: Bundles = ((),) * len(rankings)
    if any(bounds.low for bounds in (*quotas.hands, *quotas.loads)):
        _, start = draw_with(lottery, lambda bound: 0)
    results = islice(dictatorships(quotas, wishes, start, Random(SIMULATION_SEED)), runs)
    return received(((None, hands) for hands in results), rankings)


def takes_several(instance: Instance) -> bool:
    """Whether an agent can end with more than one item."""
    instance = items_or_partitions(instance)
    if isinstance(instance, Assignment):
        return min(max(instance.demands), len(instance.items)) > 1
    return isinstance(instance, ItemInstance) and len(instance.items) > 1


def places(instance: Instance) -> int:
    """How many items the agents could take in all."""
    instance = items_or_partitions(instance)
    if isinstance(instance, Assignment):
        return sum(min(demand, len(instance.items)) for demand in instance.demands)
    return len(instance.items) if isinstance(instance, ItemInstance) else len(instance.agents)


def counted_noun(instance: Instance) -> str:
    """What a tally counts."""
    if instance.kind == "division":
        return "items"
    return "places" if takes_several(instance) else "agents"


class Line(NamedTuple):
    label: str
    counts: list[Fraction]


def lines(instance: Instance, *tallies: Tally) -> list[Line]:
    """The tallies side by side, down to the last place that occurs; then what is left over."""
    used = set[int]().union(*tallies)
    shown = [*range(max(used | {0}) + 1), *used & {PASSED_OVER}]
    labels = ("A later choice" if k == _LATER else place_name(k).capitalize() for k in shown)
    result = [
        Line(label, [tally.get(k, ZERO) for tally in tallies])
        for label, k in zip(labels, shown, strict=True)
    ]
    if any(rest := [places(instance) - sum(tally.values(), ZERO) for tally in tallies]):
        result.append(Line("Demand not met" if takes_several(instance) else "Nothing", rest))
    return result
