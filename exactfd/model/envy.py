"""Who envies whom, exactly, in memory that grows with the lottery and not with the pairs.

Equal lotteries are valued once. An agent first values them all *roughly*, in 64-bit integers with a
known error, and then in full only those that the error leaves in doubt. Of a lottery with more
items than the agent may take, only the best part counts (docs/rules.md).
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any, NamedTuple

from exactfd.model.instances import Instance

_LISTED_PER_AGENT = 10
_CHANCE_BITS = 30  # of the 62 in a rough value; the utilities get what the sum leaves of the rest
_WORTH_NUMPY = 100_000  # multiplications; fewer take less time than importing it


class Envy(NamedTuple):
    """`agent` values their own lottery at `own`, and that of `envied` at `amount` more."""

    agent: str
    envied: str
    amount: Fraction
    own: Fraction


class Comparisons:
    """Each agent's value for everybody's chances, which lie in [0, 1]. Agents are indices."""

    def __init__(
        self,
        instance: Instance,
        shares: Sequence[Mapping[int, Fraction]],
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        self._instance, self._tick = instance, tick
        holders: dict[tuple[int, tuple[tuple[int, int], ...]], list[int]] = {}
        for h, row in enumerate(shares):
            one = lcm(*(x.denominator for x in row.values()))
            chances = sorted((o, x.numerator * (one // x.denominator)) for o, x in row.items())
            holders.setdefault((one, tuple(chances)), []).append(h)
        self._lotteries, self._holders = list(holders), list(holders.values())
        self._lottery_of = {h: k for k, agents in enumerate(self._holders) for h in agents}
        self._small = len(shares) * sum(len(chances) for _, chances in holders) < _WORTH_NUMPY
        self._judge: tuple[int, int, dict[int, int], int | None] = (-1, 1, {}, None)

    def value(self, agent: int, other: int) -> Fraction:
        """What `other`'s lottery is worth to `agent`. Ask for one agent's values in a row."""
        return Fraction(*self._ratio(agent, self._lottery_of[other]))

    def envied(self, agent: int, most: int | None = None) -> tuple[list[int], int]:
        """Those whom `agent` envies, worst first and at most `most`; and how many in all."""
        own = self._lottery_of[agent]
        doubtful: Sequence[int] = range(len(self._lotteries))
        count = 0
        if not self._small:
            rough, error = self._rough(agent)
            near = (rough > rough[own] - 2 * error).nonzero()[0]
            if most is not None and len(near) > most:  # plain envy, far from the worst, is counted
                values = rough[near]
                values.partition(-most)
                plain = (rough[near] > rough[own] + 2 * error) & (
                    rough[near] < values[-most] - 2 * error
                )
                count, near = int(self._arrays.heads[near[plain]].sum()), near[~plain]
            doubtful = near.tolist()
        top, bottom = self._ratio(agent, own)
        ratios = ((k, *self._ratio(agent, k)) for k in doubtful)
        better = [(-Fraction(a, b), k) for k, a, b in ratios if a * bottom > top * b]
        count += sum(len(self._holders[k]) for _, k in better)
        return [h for _, k in sorted(better) for h in self._holders[k][:most]][:most], count

    def rival(self, agent: int, *, envy_free: bool = False) -> int:
        """Another agent, whose lottery `agent` likes best. Knowing of no envy spares the ties."""
        own = self._lottery_of[agent]
        alone = len(self._holders[own]) == 1
        near: Sequence[int] = range(len(self._lotteries))
        if envy_free and not alone:
            near = [own]
        elif not self._small:
            rough, error = self._rough(agent)
            rough[own] = rough.min() if alone else rough[own]
            near = (rough >= rough.max() - 2 * error).nonzero()[0].tolist()
        values, limit = {}, self.value(agent, agent)
        for h in (h for k in near for h in self._holders[k][: 1 + (k == own)] if h != agent):
            values[h] = self.value(agent, h)
            if envy_free and values[h] == limit:
                break
        return max(values, key=values.__getitem__)

    def part(self, agent: int, other: int) -> dict[int, Fraction]:
        """The part of `other`'s lottery that counts for `agent`, the best objects first."""
        _, u, limit = self._utilities(agent)
        one, chances = self._lotteries[self._lottery_of[other]]
        return {o: Fraction(x, one) for o, x in _counted(u, chances, one, limit) if x}

    def _utilities(self, agent: int) -> tuple[int, dict[int, int], int | None]:
        if self._judge[0] != agent:
            self._tick()
            instance = self._instance
            self._judge = agent, *instance.whole_utilities(agent), instance.envy_limit(agent)
        return self._judge[1:]

    def _ratio(self, agent: int, k: int) -> tuple[int, int]:
        (unit, u, limit), (one, chances) = self._utilities(agent), self._lotteries[k]
        counted = chances if limit is None else _counted(u, chances, one, limit)
        return sum([u[o] * x for o, x in counted if o in u]), unit * one

    @cached_property
    def _arrays(self) -> "_Arrays":
        return _Arrays(self._lotteries, self._holders)

    def _rough(self, agent: int) -> tuple[Any, int]:
        """All lotteries' values on one scale, each off by less than the error."""
        return self._arrays.values(*self._utilities(agent)[1:])


def _counted(
    u: dict[int, int], chances: Sequence[tuple[int, int]], one: int, limit: int | None
) -> Iterator[tuple[int, int]]:
    """The chances of valued objects. Of those valued above 0, only the best, up to the limit."""
    room = one * (len(chances) if limit is None else limit)
    for worth, o, x in sorted([(u[o], o, x) for o, x in chances if o in u], reverse=True):
        if worth > 0:
            room -= (x := min(x, room))
        yield o, x


class _Arrays:
    """The distinct lotteries end to end, with a blank entry for an empty one."""

    def __init__(self, lotteries: list[tuple[int, Any]], holders: list[list[int]]) -> None:
        import numpy as np

        self._np = np
        self._place = {-1: 0}
        entries = [
            (self._place.setdefault(o, len(self._place)), (x << _CHANCE_BITS) // one)
            for one, chances in lotteries
            for o, x in chances or [(-1, 0)]
        ]
        self._objects, self._chances = np.array(entries, np.int64).T.copy()
        sizes = np.array([len(chances) or 1 for _, chances in lotteries])
        self._starts, self._longest = sizes.cumsum() - sizes, int(sizes.max())
        self._owners = np.arange(len(sizes), dtype=np.int64).repeat(sizes)
        self.heads = np.array([*map(len, holders)])

    def values(self, u: dict[int, int], limit: int | None) -> tuple[Any, int]:
        """With |U| <= 2^b and X <= 2^c both rounded down, a term is off by less than 2^b + 2^c."""
        bits = 61 - _CHANCE_BITS - self._longest.bit_length()
        size = max(map(abs, u.values()), default=0).bit_length()
        held = u.keys() & self._place.keys()
        row = self._np.zeros(len(self._place), self._np.int64)
        row[[self._place[o] for o in held]] = [(u[o] << bits) >> size for o in held]
        worth = row[self._objects]
        counted = self._chances if limit is None else self._best(worth, limit << _CHANCE_BITS)
        values = self._np.add.reduceat(worth * counted, self._starts)
        return values, self._longest * (2**bits + 2**_CHANCE_BITS) * bool(held)

    def _best(self, worth: Any, room: int) -> Any:
        """The chances, with those of positive worth cut down to the best `room` in each lottery."""
        np, counted, good = self._np, self._chances.copy(), worth > 0
        too_much = np.add.reduceat(counted * good, self._starts) > room
        if len(cut := (good & too_much[self._owners]).nonzero()[0]):
            cut = cut[((self._owners[cut] << 32) - worth[cut]).argsort()]
            before = counted[cut].cumsum() - counted[cut]
            is_first = np.diff(self._owners[cut], prepend=-1) > 0
            before -= np.maximum.accumulate(before * is_first)
            counted[cut] = (room - before).clip(0, counted[cut])
        return counted


def find_envy(
    instance: Instance,
    shares: Sequence[Mapping[int, Fraction]],
    tick: Callable[[], None] = lambda: None,
) -> tuple[list[Envy], int]:
    """Each agent's few largest envies, the largest first, and the number of envious pairs."""
    comparisons, names, found, pairs = Comparisons(instance, shares, tick), instance.agents, [], 0
    for i, name in enumerate(names):
        envied, count = comparisons.envied(i, _LISTED_PER_AGENT)
        own, pairs = comparisons.value(i, i), pairs + count
        found += [Envy(name, names[h], comparisons.value(i, h) - own, own) for h in envied]
    return sorted(found, key=lambda envy: -envy.amount), pairs
