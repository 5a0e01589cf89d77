"""For each agent, the best of the other agents' lotteries, by that agent's own utilities.

There are n² comparisons and the chances can have thousands of digits. So the chances are first
cut to a few bits, which is off by less than the sum of the agent's |utilities|, and only the
lotteries that may be best in spite of that error are valued in full.
"""

from fractions import Fraction
from typing import NamedTuple

from exactfd.drawing.cycles import in_integers
from exactfd.model.chances import Chances

_BITS = 48


class Rival(NamedTuple):
    """Another agent, and what their lottery is worth to the one who compares."""

    agent: int
    value: Fraction


def best_rivals(lottery: Chances) -> list[Rival]:
    """One rival for each agent of an envy-free lottery; none if there is only one agent."""
    unit, rows = in_integers(lottery)
    if len(rows) == 1:
        return []
    holders: dict[int, list[tuple[int, int]]] = {}
    for h, row in enumerate(rows):
        for o, amount in row.items():
            holders.setdefault(o, []).append((h, (amount << _BITS) // unit))
    rivals = []
    for agent in range(len(rows)):
        scale, utilities = lottery.instance.whole_utilities(agent)
        own = _dot(utilities, rows[agent])
        values: dict[int, int] = {}
        for h in _contenders(agent, len(rows), utilities, holders):
            values[h] = _dot(utilities, rows[h])
            if values[h] == own:  # without envy, nothing is worth more
                break
        best = max(values, key=values.__getitem__)
        rivals.append(Rival(best, Fraction(values[best], scale * unit)))
    return rivals


def _contenders(
    agent: int, n: int, utilities: dict[int, int], holders: dict[int, list[tuple[int, int]]]
) -> list[int]:
    rough = [0] * n
    for o, utility in utilities.items():
        for h, chance in holders.get(o, ()):
            rough[h] += utility * chance
    least = max(rough[:agent] + rough[agent + 1 :]) - 2 * sum(map(abs, utilities.values()))
    return [h for h, value in enumerate(rough) if value >= least and h != agent]


def _dot(utilities: dict[int, int], amounts: dict[int, int]) -> int:
    return sum(utilities[o] * amount for o, amount in amounts.items() if o in utilities)
