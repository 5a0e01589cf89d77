"""How many get their first, second and later choices: in a lottery, and by taking turns.

An agent's choices are their allowed items in order of utility, and equal ones share a place. Where
several items lie at 0 below something better, they were passed over, and are no choice at all.
"""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import islice
from operator import neg
from random import Random
from typing import NamedTuple

from exactfd.model.assignment import Assignment
from exactfd.model.chances import Chances, Deal
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.model.quotas import Bundles

_ORDINALS = ("first", "second", "third", "fourth", "fifth")
PASSED_OVER = -1
_LATER = len(_ORDINALS)
SIMULATION_SEED = 0
# A large instance averages over its agents, and so needs fewer runs to be as precise.
_SIMULATED_PICKS, _FEWEST_RUNS, _MOST_RUNS = 25_000, 2, 200

Tally = dict[int, Fraction]
"""The expected number of items received at each place, with the later places as one."""


class Ranking:
    """One agent's order of the objects that they may have."""

    def __init__(self, instance: Instance, agent: int) -> None:
        self._barred = frozenset[int]()
        if isinstance(instance, ItemInstance):
            self._barred = instance.quotas.forbidden[agent]
        self._count = instance.object_count
        _, scores = instance.whole_utilities(agent)
        if self._barred:
            scores = {o: score for o, score in scores.items() if o not in self._barred}
        zeros = self._count - len(self._barred) - len(scores)
        self._scores = scores
        self._levels = sorted({*scores.values(), *[0][:zeros]}, reverse=True)
        self._passes_over = zeros > 1 and self._levels[0] > 0

    def place(self, o: int) -> int:
        """0 for a first choice, 1 for a second, and so on; or PASSED_OVER."""
        score = self._scores.get(o, 0)
        if self._passes_over and not score:
            return PASSED_OVER
        return bisect_left(self._levels, -score, key=neg)

    def classes(self) -> dict[int, list[int]]:
        """The allowed objects by their utility, on some scale, best first."""
        classes: dict[int, list[int]] = {level: [] for level in self._levels}
        for o in range(self._count):
            if o not in self._barred:
                classes[self._scores.get(o, 0)].append(o)
        return classes

    def favourites(self) -> list[int]:
        """The first choices; none if all are alike."""
        if len(self._levels) < 2:
            return []
        if not self._levels[0]:
            return self.classes()[0]
        return [o for o, score in self._scores.items() if score == self._levels[0]]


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


def expected(lottery: Chances, rankings: Iterable[Ranking] | None = None) -> Tally:
    rankings = rankings or (Ranking(lottery.instance, i) for i in range(len(lottery.shares)))
    pairs = zip(rankings, lottery.shares, strict=True)
    return sums((min(r.place(o), _LATER), x) for r, row in pairs for o, x in row.items())


def received(deal: Deal, rankings: Sequence[Ranking]) -> Tally:
    first = (deal[0] or 0) * len(rankings)
    pairs = zip(rankings, deal[1], strict=True)
    counts = Counter(min(r.place(first + j), _LATER) for r, hand in pairs for j in hand)
    return {place: Fraction(count) for place, count in counts.items()}


def by_turns(lottery: Chances, rankings: Sequence[Ranking]) -> tuple[Tally, int]:
    """The average over runs of random serial dictatorship, and the number of runs."""
    from exactfd.drawing.dictatorship import dictatorships
    from exactfd.drawing.draw import draw_with

    instance = lottery.instance
    assert isinstance(instance, Assignment)
    quotas, least = instance.quotas, int(instance.optional)  # the least utility that is wanted
    wishes = []
    for classes in map(Ranking.classes, rankings):
        ordered, wanted = list(classes.values()), sum(level >= least for level in classes)
        wishes.append((ordered[:wanted], ordered[wanted:]))
    start: Bundles = ((),) * len(rankings)
    if any(bounds.low for bounds in (*quotas.hands, *quotas.loads)):
        _, start = draw_with(lottery, lambda bound: 0)
    runs = min(max(_SIMULATED_PICKS // (places(instance) or 1), _FEWEST_RUNS), _MOST_RUNS)
    results = islice(dictatorships(quotas, wishes, start, Random(SIMULATION_SEED)), runs)
    totals = sums(entry for hands in results for entry in received((None, hands), rankings).items())
    return {place: total / runs for place, total in totals.items()}, runs


def takes_several(instance: Instance) -> bool:
    """Whether an agent can end with more than one item."""
    if isinstance(instance, Assignment):
        return min(max(instance.demands), len(instance.items)) > 1
    return isinstance(instance, ItemInstance) and len(instance.items) > 1


def places(instance: Instance) -> int:
    """How many items the agents could take in all."""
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
