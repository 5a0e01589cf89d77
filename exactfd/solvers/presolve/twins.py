"""Equal treatment of equals.

Twins are agents with the same rules and, up to units, utilities. In an envy-free lottery they
value each other's lotteries equally, so giving each the average changes nobody's utility. It causes
no envy where envy is linear. Unequal demands make it concave, so the paths merge twins beforehand.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction

from exactfd.engine.budget import Budget
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.numbers import ZERO
from exactfd.results.lottery import Lottery
from exactfd.solvers.presolve.reduction import Answer, Reduction
from exactfd.solvers.presolve.units import unitless_row


class Twins(Reduction):
    """The instance stays as it is, and twins' lotteries are averaged afterwards."""

    def __init__(
        self, original: Instance, budget: Budget, rows: Iterable[Mapping[int, int]] | None = None
    ) -> None:
        """`rows` are the agents' unitless utilities, if they are at hand."""
        super().__init__(original, budget)
        rows = rows or (unitless_row(original, i)[0] for i in range(len(original.agents)))
        quotas = original.quotas if isinstance(original, ItemInstance) else None
        groups: dict[object, list[int]] = {}
        for i, row in enumerate(rows):
            rules = quotas and (quotas.hands[i], quotas.forbidden[i])
            valued = tuple(sorted(row))
            groups.setdefault((valued, tuple(map(row.get, valued)), rules), []).append(i)
        self.groups = list(groups.values())

    def apply(self) -> Instance:
        return self.original

    def invert(self, answer: Answer) -> Answer:
        shares = list(answer.shares)
        for twins in (group for group in self.groups if len(group) > 1):
            total: dict[int, Fraction] = {}
            for agent in twins:
                for o, chance in shares[agent].items():
                    total[o] = total.get(o, ZERO) + chance
            average = {o: chance / len(twins) for o, chance in total.items()}
            for agent in twins:
                shares[agent] = average
        return answer._replace(shares=shares)


def equalize(lottery: Lottery) -> Lottery:
    """Give twins the same lottery, where that is sure to cause no envy."""
    if any(lottery.instance.envy_limit(i) is not None for i in range(len(lottery.shares))):
        return lottery
    answer = Twins(lottery.instance, Budget()).invert(Answer(lottery.shares, (), (), ""))
    return Lottery(lottery.instance, answer.shares)
