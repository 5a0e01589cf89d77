"""An allocation of the most welfare under the same rules, with no regard for fairness."""

from collections import Counter
from collections.abc import Sequence
from math import lcm

from exactfd.engine.matching import best_matching
from exactfd.model.chances import Chances, Deal
from exactfd.model.instances import ItemInstance
from exactfd.model.quotas import Bounds, Bundles, Quotas
from exactfd.model.sifting import Effort, OutOfEffort, Scores, best_allocation
from exactfd.writers.choices import Ranking

_EFFORT_PER_CELL = 12  # the least that a cell takes, from reading it to pricing it
_BITS_PER_CELL = 256  # a longer number counts as several cells
_LARGEST_MATCHING = 100  # agents; up to here the Hungarian method beats the network


def most_welfare(lottery: Chances, rankings: Sequence[Ranking], effort: int) -> Deal | None:
    """It is exact. None if the sizes say that it takes more than `effort`, or if it then does."""
    instance, n = lottery.instance, len(rankings)
    if (scores := _on_one_scale(rankings, instance.object_count, effort)) is None:
        return None
    try:
        if not isinstance(instance, ItemInstance):
            starts = range(0, instance.object_count, n)
            return _best_partition([[row[o : o + n] for row in scores] for o in starts], effort)
        hands = best_allocation(instance.quotas, scores, lottery.shares, Effort(effort))
    except OutOfEffort:
        return None
    return None, _without_worthless(instance.quotas, scores, hands)


def _on_one_scale(rankings: Sequence[Ranking], objects: int, effort: int) -> Scores | None:
    """All utilities times a common denominator, unless that table would be too large."""
    most_bits = _BITS_PER_CELL * (effort // (_EFFORT_PER_CELL * len(rankings) * objects))
    common = 1
    for unit in {ranking.unit for ranking in rankings}:
        if (common := lcm(common, unit)).bit_length() > most_bits:
            return None
    table = []
    for ranking in rankings:
        table.append(row := [0] * objects)
        factor = common // ranking.unit
        for o, score in ranking.scores.items():
            row[o] = factor * score
    return table


def _best_partition(tables: list[Scores], allowed: int) -> Deal:
    """The most promising first, until no other can be better."""
    effort, n = Effort(allowed), len(tables[0])
    ceilings = [min(sum(map(max, t)), sum(map(max, zip(*t, strict=True)))) for t in tables]
    best: tuple[int, Deal] | None = None
    for k in sorted(range(len(tables)), key=ceilings.__getitem__, reverse=True):
        if best is not None and best[0] >= ceilings[k]:
            break
        if n <= _LARGEST_MATCHING:
            effort.spend(n**3)
            owners = best_matching(tables[k])[0]
            hands: Bundles = tuple((j,) for j in sorted(range(n), key=owners.__getitem__))
        else:
            quotas = Quotas([Bounds(1, 1)] * n, [Bounds(1, 1)] * n, [frozenset()] * n)
            hands = best_allocation(quotas, tables[k], [[i] for i in range(n)], effort)
        welfare = sum(row[j] for row, (j,) in zip(tables[k], hands, strict=True))
        if best is None or welfare > best[0]:
            best = welfare, (k, hands)
    assert best is not None
    return best[1]


def _without_worthless(quotas: Quotas, scores: Scores, hands: Bundles) -> Bundles:
    """As in the lottery, nobody keeps an item worth 0 to them unless a quota needs it."""
    taken = Counter(k for hand in hands for j in hand for k in quotas.loads_of(j))
    kept = [list(hand) for hand in hands]
    for hand, row, bounds in zip(kept, scores, quotas.hands, strict=True):
        for j in [j for j in hand if not row[j]]:
            loads = list(quotas.loads_of(j))
            if len(hand) > bounds.low and all(taken[k] > quotas.loads[k].low for k in loads):
                hand.remove(j)
                taken.subtract(loads)
    return tuple(map(tuple, kept))
