"""Who envies whom: all n^2 values at once, as the exact product of utilities and chances."""

import heapq
from collections.abc import Iterator

from flint import fmpq, fmpq_mat

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.results.lottery import Lottery
from exactfd.verification.verdict import Envy

_LISTED_PER_AGENT = 10
_VALUES_AT_ONCE = 100_000


def values_of(lottery: Lottery, budget: Budget) -> Iterator[tuple[int, list[fmpq]]]:
    """Each agent who cares about anything handed out, and their value for everyone's lottery.

    Objects that nobody holds or values are left out, and equal lotteries are valued once.
    """
    n, held = len(lottery.shares), {o for row in lottery.shares for o in row}
    rows = {i: row for i in range(n) if not held.isdisjoint(row := lottery.instance.nonzero(i))}
    place = {o: p for p, o in enumerate(held & {o for row in rows.values() for o in row})}
    distinct: dict[tuple[tuple[int, int, int], ...], int] = {}
    keys = (
        tuple((place[o], *chance.as_integer_ratio()) for o, chance in row.items() if o in place)
        for row in lottery.shares
    )
    column_of = [distinct.setdefault(key, len(distinct)) for key in keys]
    chances = fmpq_mat(len(place), len(distinct))
    for key, column in distinct.items():
        for p, top, bottom in key:
            chances[p, column] = fmpq(top, bottom)
    agents, step = list(rows), max(1, _VALUES_AT_ONCE // len(distinct))
    for start in range(0, len(agents), step):
        budget.check("looking for envy")
        batch = agents[start : start + step]
        utilities = fmpq_mat(len(batch), len(place))
        for r, i in enumerate(batch):
            for o, value in rows[i].items():
                if o in place:
                    utilities[r, place[o]] = to_fmpq(value)
        for i, values in zip(batch, (utilities * chances).tolist(), strict=True):
            yield i, [values[column] for column in column_of]


def find_envy(lottery: Lottery, budget: Budget) -> tuple[list[Envy], int]:
    """Each agent's few largest envies, the largest first, and the number of envious pairs."""
    agents, found, pairs = lottery.instance.agents, [], 0
    for i, values in values_of(lottery, budget):
        own = values[i]
        envied = [h for h, value in enumerate(values) if value > own]
        pairs += len(envied)
        worst = heapq.nlargest(_LISTED_PER_AGENT, envied, key=values.__getitem__)
        found += [(values[h] - own, i, h, own) for h in worst]
    found.sort(key=lambda entry: -entry[0])
    return [
        Envy(agents[i], agents[h], to_fraction(amount), to_fraction(own))
        for amount, i, h, own in found
    ], pairs
