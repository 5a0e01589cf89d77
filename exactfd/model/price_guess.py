"""Prices at which the agents' best hands roughly fit the loads. Floats: they only propose.

Each load's price moves against its excess demand, by a step that grows while the direction stays
and halves when it turns. Clashes are ignored.
"""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from exactfd.model.quotas import Quotas

_ROUNDS = 60  # more save less in the exact solution than they take
_FIRST_STEP = 0.05  # of the largest score
_GROWTH, _DECAY = 1.2, 0.5
_BITS = 20  # of a score, which leaves a float32 some for the noise
_NOISE = 0.25  # of the unit; it breaks ties, without which demand would jump


def guess_prices(
    quotas: Quotas, scores: Sequence[Sequence[int]], spare: int, takers: int
) -> tuple[list[int], list[list[int]]]:
    """A price for each load; and at those, each agent's best items, the best first.

    These are a full hand and `spare` more, and any item of which the agent is among the `takers`
    who would lose least by it, so that no item is left without.
    """
    table, shift = _rough(quotas, scores)
    members = np.array([(j, k) for j in range(quotas.items) for k in quotas.loads_of(j)]).T
    low, high = np.array(quotas.loads, float).T
    hands = np.array(quotas.hands).clip(0, quotas.items).T
    prices, direction = np.zeros(len(low)), np.zeros(len(low))
    prices[: quotas.items] = _by_popularity(table, high[: quotas.items], hands[1].sum())
    step = np.full(len(low), _FIRST_STEP * np.abs(table[np.isfinite(table)]).max(initial=1))
    for _ in range(_ROUNDS):
        surplus = table - np.bincount(members[0], prices[members[1]]).astype(np.float32)
        taken = np.bincount(members[1], _demand(surplus, *hands)[members[0]], len(low))
        target = np.where(prices > 0, high, np.where(prices < 0, low, taken.clip(low, high)))
        before, direction = direction, np.sign(taken - target)
        step *= np.where(before * direction < 0, _DECAY, np.where(before * direction, _GROWTH, 1))
        moved = prices + step * direction
        prices = np.where((prices * moved < 0) & (low < high), 0, moved)  # there the target jumps
    ranked = np.argsort(-surplus)
    listed = np.empty(table.shape, bool)
    np.put_along_axis(listed, ranked, np.arange(quotas.items) < hands[1][:, None] + spare, 1)
    loss = surplus.max(axis=1, keepdims=True, initial=-(2.0 ** (2 * _BITS))) - surplus
    keenest = np.argpartition(loss, min(takers, len(loss) - 1), axis=0)[:takers]
    np.put_along_axis(listed, keenest, True, 0)
    listed = np.take_along_axis(listed & np.isfinite(table), ranked, 1)
    orders = [row[kept].tolist() for row, kept in zip(ranked, listed, strict=True)]
    return [round(Fraction(price) * 2**shift) for price in prices.tolist()], orders


def _rough(quotas: Quotas, scores: Sequence[Sequence[int]]) -> tuple[Any, int]:
    """The scores over 2^shift with a little noise, or minus infinity where forbidden; the shift."""
    exact = np.array(scores, object)
    shift = max(max(exact.max(), -exact.min()).bit_length() - _BITS, 0)
    table = (exact >> shift if shift else exact).astype(np.float32)
    table += _NOISE * (np.random.default_rng(0).random(table.shape, np.float32) - 0.5)
    for row, barred in zip(table, quotas.forbidden, strict=True):
        if barred:
            row[list(barred)] = -np.inf
    return table, shift


def _by_popularity(table: Any, seats: Any, wanted: int) -> Any:
    """Each item's mean score above that of the last item needed, were all to agree on the means."""
    allowed = np.isfinite(table)
    means = table.sum(axis=0, where=allowed) / allowed.sum(axis=0).clip(1)
    order = np.argsort(-means)
    last = min(seats[order].cumsum().searchsorted(wanted), len(order) - 1)
    return (means - means[order[last]]).clip(0)


def _demand(surplus: Any, low: Any, high: Any) -> Any:
    """How many agents take each item, if each takes from `low` to `high` of their best."""
    if high.max() == 1:
        best = surplus.argmax(axis=1)
        takes = np.where(surplus[np.arange(len(best)), best] > 0, high, low)
        return np.bincount(best, takes, surplus.shape[1])
    ranked, agents = np.sort(surplus), np.arange(len(surplus))
    sizes = (surplus > 0).sum(axis=1).clip(low, high)
    least = np.where(sizes > 0, ranked[agents, -sizes], np.inf)
    return (surplus >= least[:, None]).sum(axis=0)
