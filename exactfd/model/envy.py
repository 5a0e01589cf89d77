"""Who envies whom, exactly, in memory that grows with the lottery and not with the pairs.

Equal lotteries are valued once. An agent first values them all *roughly*, by the scan in floats,
whose error is known, and then in full only those that the error leaves in doubt. Of a lottery with
more items than the agent may take, only the best part counts (model/pieces.py).
An agent with a short list needs no scan: model/envy_index.py names the lotteries that matter.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import inf, lcm
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from exactfd.model.envy_index import MOST_PAIRS_PER_CHANCE, EnvyIndex, Lottery
from exactfd.model.instances import Instance
from exactfd.model.pieces import Piece, least_threshold

if TYPE_CHECKING:
    from exactfd.model.envy_scan import Scan

_LISTED_PER_AGENT = 10
_ROWS_PER_AGENT_AND_ROUND = 3  # more rarely bind, and fewer take more rounds
_WORTH_NUMPY = 100_000  # multiplications; fewer take less time than importing it
_AGENTS_AT_ONCE = 64  # enough for a fast product, and little is lost if only one is asked for
_PAIR_COST = 16  # chances that the scan values in the time of looking up one pair of objects
_LOTTERY_COST = 30  # the same for valuing one lottery exactly


class Tastes(Protocol):
    """How agents judge lotteries. An Instance is one."""

    def whole_utilities(self, agent: int) -> tuple[int, dict[int, int]]: ...

    def envy_limit(self, agent: int) -> int | None: ...


class Envy(NamedTuple):
    """`agent` values their own lottery at `own`, and that of `envied` at `amount` more."""

    agent: str
    envied: str
    amount: Fraction
    own: Fraction


class Comparisons:
    """Each agent's value for everybody's chances, which lie in [0, 1]. Agents are indices.

    With `within`, only those agents are compared, and nobody else's tastes or chances are read.
    """

    def __init__(
        self,
        tastes: Tastes,
        shares: Sequence[Mapping[int, Fraction]],
        tick: Callable[[], None] = lambda: None,
        *,
        within: Iterable[int] | None = None,
    ) -> None:
        self._tastes, self._tick = tastes, tick
        self._agents = range(len(shares)) if within is None else sorted(within)
        holders: dict[Lottery, list[int]] = {}
        for h in self._agents:
            row = shares[h]
            one = lcm(*(x.denominator for x in row.values()))
            chances = sorted((o, x.numerator * (one // x.denominator)) for o, x in row.items())
            holders.setdefault((one, tuple(chances)), []).append(h)
        self._lotteries, self._holders = list(holders), list(holders.values())
        self._lottery_of = {h: k for k, agents in enumerate(self._holders) for h in agents}
        self._chances = sum(len(chances) for _, chances in holders)
        self._small = len(self._agents) * self._chances < _WORTH_NUMPY
        self._judges: dict[int, tuple[int, dict[int, int], int | None]] = {}
        self._rough_values: dict[int, Any] = {}
        """These two hold the agents that are being asked about, and no others."""

    def value(self, agent: int, other: int) -> Fraction:
        """What `other`'s lottery is worth to `agent`. Ask for one agent's values in a row."""
        return Fraction(*self._ratio(agent, self._lottery_of[other]))

    def envied(self, agent: int, most: int | None = None) -> tuple[list[int], int]:
        """Those whom `agent` envies, worst first and at most `most`; and how many in all."""
        own = self._lottery_of[agent]
        top, bottom = self._ratio(agent, own)
        doubtful: Sequence[int] = range(len(self._lotteries))
        count, several = 0, None
        if top >= 0 and (several := self._with_several(agent)) is not None:
            assert self._index
            unit, u, _ = self._utilities(agent)
            count = self._index.copies_above(u, several, top, bottom // unit)
            doubtful = [*several, *self._index.best_with_one(u, several, min(most or count, count))]
        elif not self._small:
            rough, error = self._rough(agent)
            near = (rough > rough[own] - 2 * error).nonzero()[0]
            if most is not None and len(near) > most:  # plain envy, far from the worst, is counted
                values = rough[near]
                values.partition(-most)
                plain = (rough[near] > rough[own] + 2 * error) & (
                    rough[near] < values[-most] - 2 * error
                )
                count, near = int(self._copies[near[plain]].sum()), near[~plain]
            doubtful = near.tolist()
        ratios = ((k, *self._ratio(agent, k)) for k in doubtful)
        better = [(k, a, b) for k, a, b in ratios if a * bottom > top * b]
        count += sum(len(self._holders[k]) for k, *_ in better if several is None or k in several)
        return [h for k in _best_first(better, most) for h in self._holders[k][:most]][:most], count

    def rival(self, agent: int, *, envy_free: bool = False) -> int:
        """Another agent, whose lottery `agent` likes best. Knowing of no envy spares the ties."""
        own = self._lottery_of[agent]
        alone = len(self._holders[own]) == 1
        near: Sequence[int] = range(len(self._lotteries))
        if envy_free and not alone:
            near = [own]
        elif indexed := self._best_by_index(agent):
            near = indexed
        elif not self._small:
            rough, error = self._rough(agent)
            rough = rough.copy()
            rough[own] = rough.min() if alone else rough[own]
            near = (rough >= rough.max() - 2 * error).nonzero()[0].tolist()
        best, (top, bottom) = None, self._ratio(agent, own)
        for h in (h for k in near for h in self._holders[k][: 1 + (k == own)] if h != agent):
            a, b = self._ratio(agent, self._lottery_of[h])
            if best is None or a * best[2] > best[1] * b:
                best = h, a, b
                if envy_free and a * bottom == top * b:
                    break
        assert best, "there is no other agent"
        return best[0]

    def part(self, agent: int, other: int) -> dict[int, Fraction]:
        """The part of `other`'s lottery that counts for `agent`, the best objects first."""
        _, u, limit = self._utilities(agent)
        one, chances = self._lotteries[self._lottery_of[other]]
        return {o: Fraction(x, one) for o, x in _counted(u, chances, one, limit) if x}

    def worst_pieces(self) -> Iterator[Piece]:
        """The rows that a linear program should add: the least pieces of the worst envies."""
        for agent in self._agents:
            for other in self.envied(agent, _ROWS_PER_AGENT_AND_ROUND)[0]:
                _, u, limit = self._utilities(agent)
                one, chances = self._lotteries[self._lottery_of[other]]
                theta = 0 if limit is None else least_threshold(u, chances, limit * one)
                yield Piece(agent, other, theta)

    @cached_property
    def _index(self) -> EnvyIndex | None:
        pairs = sum(len(chances) ** 2 for _, chances in self._lotteries) // 2
        if pairs > MOST_PAIRS_PER_CHANCE * self._chances:
            return None
        return EnvyIndex(self._lotteries, [*map(len, self._holders)])

    def _with_several(self, agent: int) -> set[int] | None:
        """The lotteries with several of the agent's objects, if the index beats the scan."""
        _, u, limit = self._utilities(agent)
        is_short = _PAIR_COST * len(u) ** 2 // 2 < self._chances
        if self._small or not is_short or limit == 0 or not self._index:
            return None
        found = self._index.with_pairs(u)
        return (
            set().union(*found) if _LOTTERY_COST * sum(map(len, found)) <= self._chances else None
        )

    def _best_by_index(self, agent: int) -> list[int]:
        """The agent's rival holds one of these lotteries. Empty where the index cannot tell."""
        if (several := self._with_several(agent)) is None:
            return []
        assert self._index
        own, u = self._lottery_of[agent], self._utilities(agent)[1]
        near = several.union(self._index.best_with_one(u, several | {own}, 1), [own])
        near.update(range(len(self._lotteries))[:2])  # in case that all others are worth 0
        beats_the_rest = any(self._ratio(agent, k)[0] >= 0 for k in near if k != own)
        return sorted(near) if beats_the_rest else []

    def _utilities(self, agent: int) -> tuple[int, dict[int, int], int | None]:
        if agent not in self._judges:
            self._judges = {agent: self._judge(agent)}
        return self._judges[agent]

    def _judge(self, agent: int) -> tuple[int, dict[int, int], int | None]:
        self._tick()
        return *self._tastes.whole_utilities(agent), self._tastes.envy_limit(agent)

    def _ratio(self, agent: int, k: int) -> tuple[int, int]:
        (unit, u, limit), (one, chances) = self._utilities(agent), self._lotteries[k]
        counted = chances if limit is None else _counted(u, chances, one, limit)
        return sum([u[o] * x for o, x in counted if o in u]), unit * one

    @cached_property
    def _copies(self) -> Any:
        import numpy as np

        return np.array([*map(len, self._holders)])

    @cached_property
    def _scan(self) -> tuple["Scan", dict[int, int]]:
        """The distinct lotteries in floats, and each object's place among those that are held."""
        import numpy as np

        from exactfd.model.envy_scan import Scan

        place: dict[int, int] = {}
        held = [place.setdefault(o, len(place)) for _, row in self._lotteries for o, _ in row]
        x = np.array([chance / one for one, row in self._lotteries for _, chance in row])
        count = len(self._lotteries)
        owner = np.arange(count).repeat([len(row) for _, row in self._lotteries])
        return Scan(owner, np.array(held, int), x, count, len(place)), place

    def _rough(self, agent: int) -> tuple[Any, float]:
        """All lotteries' values on one scale, each off by less than the error."""
        scan, place = self._scan
        if agent not in self._rough_values:
            import numpy as np

            from exactfd.model.envy_scan import scaled_row

            start = bisect_left(self._agents, agent)
            some = self._agents[start : start + min(scan.block, _AGENTS_AT_ONCE)]
            self._judges = {i: self._judge(i) for i in some}
            worth = np.array([scaled_row(u, place) for _, u, _ in self._judges.values()])
            limit = np.array([inf if d is None else d for *_, d in self._judges.values()])
            values = scan.values(worth, limit, np.full(len(some), -inf))
            self._rough_values = dict(zip(some, values, strict=True))
        values_nothing = self._utilities(agent)[1].keys().isdisjoint(place)
        return self._rough_values[agent], 0 if values_nothing else scan.error


def _best_first(ratios: list[tuple[int, int, int]], most: int | None) -> list[int]:
    """The lotteries of (lottery, numerator, denominator); at least the `most` best of them."""
    if most is not None and len(ratios) > most:  # whole numbers sort far quicker than fractions
        scale = max(b for *_, b in ratios)
        rounded = [a * scale // b for _, a, b in ratios]
        least = sorted(rounded)[-most]
        ratios = [ratio for ratio, value in zip(ratios, rounded, strict=True) if value >= least]
    return [k for _, k in sorted((Fraction(-a, b), k) for k, a, b in ratios)]


def _counted(
    u: dict[int, int], chances: Sequence[tuple[int, int]], one: int, limit: int | None
) -> Iterator[tuple[int, int]]:
    """The chances of valued objects. Of those valued above 0, only the best, up to the limit."""
    room = one * (len(chances) if limit is None else limit)
    for worth, o, x in sorted([(u[o], o, x) for o, x in chances if o in u], reverse=True):
        if worth > 0:
            room -= (x := min(x, room))
        yield o, x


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
