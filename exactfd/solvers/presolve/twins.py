"""Equal treatment of equals.

Twins are agents whose utilities agree up to units. In an envy-free lottery they value each other's
lotteries equally, so giving each the average changes nobody's utility and causes no envy.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from exactfd.model.numbers import ZERO
from exactfd.results.lottery import Lottery
from exactfd.solvers.presolve.units import unitless_row


def twin_groups(rows: Iterable[Mapping[int, int]]) -> list[list[int]]:
    """The agents, grouped by their unitless utilities."""
    groups: dict[frozenset[tuple[int, int]], list[int]] = {}
    for agent, row in enumerate(rows):
        groups.setdefault(frozenset(row.items()), []).append(agent)
    return list(groups.values())


def equalize(lottery: Lottery, groups: list[list[int]] | None = None) -> Lottery:
    """Give twins the same lottery. `groups` saves finding them again."""
    instance, shares = lottery.instance, list(lottery.shares)
    for group in groups or twin_groups(unitless_row(instance, i)[0] for i in range(len(shares))):
        if len(group) > 1:
            total: dict[int, Fraction] = {}
            for agent in group:
                for o, chance in shares[agent].items():
                    total[o] = total.get(o, ZERO) + chance
            average = {o: chance / len(group) for o, chance in total.items()}
            for agent in group:
                shares[agent] = average
    return Lottery(instance, shares)
