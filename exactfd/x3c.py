"""The reduction from Exact Cover by 3-Sets (X3C) that makes maximum welfare NP-hard.

From t sets over r elements it builds 3t partitions for n = t + 1 + 2t^2 + 3r agents, and a
threshold K. For t >= 9, some envy-free and Pareto-optimal lottery has welfare at least K exactly
when some of the sets cover each element once. Such a lottery gives each set j a probability of
about 1/t, nearly all on P[j,1] (the set is in the cover) or nearly all on P[j,2] (it is not).

Sets are referred to by position, from 0. Names such as ``h[2,1]`` count from 1, as the paper does.
"""

import warnings
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from random import Random
from typing import Any

from exactfd.errors import InputError, InputWarning
from exactfd.model.limits import check_size
from exactfd.model.numbers import ZERO, to_count
from exactfd.model.partitions import Partitions
from exactfd.model.tables import as_list
from exactfd.model.text import counted, quoted
from exactfd.results.lottery import Lottery
from exactfd.verification.transfer import read_lottery

__all__ = ["Reduction", "random_sets"]

_LEAST_SOUND = 9
_TRIES_PER_SET = 50


class Reduction:
    """The fair-division `instance` and the `threshold` K of an X3C instance.

    `sets` lists triples of elements. `elements` is the universe; by default, whatever the sets
    hold, in order of appearance.
    """

    def __init__(self, sets: Iterable[Iterable[Hashable]], *, elements: Any = None) -> None:
        self.sets = tuple(_triple(members, j) for j, members in enumerate(_items(sets, "sets")))
        self._frequency = Counter(element for members in self.sets for element in members)
        self.elements = tuple(self._frequency if elements is None else _items(elements, "elements"))
        self._check_universe()
        t, r = len(self.sets), len(self.elements)
        _check_size(t, r)
        if t < _LEAST_SOUND:
            message = (
                f"with {counted(t, 'set')}, welfare K is not proved to imply a cover: "
                f"the proof needs at least {_LEAST_SOUND}"
            )
            warnings.warn(message, InputWarning, stacklevel=2)
        self._epsilon = Fraction(1, 12 * t * t)
        self._big_r, self._big_q = 6 * t**3 / self._epsilon, 6 * t / self._epsilon
        self.threshold = self._big_r + self._big_r / t + self._big_q + 6 + Fraction(r, t)

        agents = [f"b[{j}]" for j in range(t + 1)]
        agents += [f"h[{j + 1},{k + 1}]" for j in range(t) for k in range(2 * t)]
        agents += [f"{role}[{i + 1}]" for i in range(r) for role in "vwz"]
        position = {name: i for i, name in enumerate(agents)}
        self.instance = Partitions.from_sparse(
            (3 * t, len(agents), len(agents)),
            [
                (3 * j + c - 1, position[agent], position[bundle.lower()], utility)
                for j in range(t)
                for c in (1, 2, 3)
                for agent, bundle, utility in self._utilities(j + 1, c)
            ],
            agents=agents,
            partitions=[f"P[{j + 1},{c}]" for j in range(t) for c in (1, 2, 3)],
            bundles=[name.upper() for name in agents],
        )

    def is_cover(self, chosen: Iterable[int]) -> bool:
        """Whether the sets at these positions hold each element exactly once."""
        held = Counter(element for j in self._positions(chosen) for element in self.sets[j])
        return held == Counter(self.elements)

    def lottery_of(self, chosen: Iterable[int]) -> Lottery:
        """1/t on the canonical allocation of P[j,1] for each chosen set, and of P[j,2] otherwise.

        Its welfare is K whatever is chosen. It is envy-free only if the choice is an exact cover.
        """
        t, n, inside = len(self.sets), len(self.instance.agents), self._positions(chosen)
        starts = [n * (3 * j + (j not in inside)) for j in range(t)]
        chance = Fraction(1, t)
        return Lottery(self.instance, ({start + i: chance for start in starts} for i in range(n)))

    def cover_of(self, lottery: Any) -> tuple[int, ...] | None:
        """The exact cover that a lottery encodes, or None if the sets it picks are not one.

        It picks the sets j with at least (1 - 3 epsilon)/t on P[j,1]. `lottery` may take any
        form that `exactfd.verify` accepts.
        """
        t, n = len(self.sets), len(self.instance.agents)
        chances = [ZERO] * (3 * t)
        for o, chance in read_lottery(self.instance, lottery).shares[0].items():
            chances[o // n] += chance
        chosen = tuple(j for j in range(t) if chances[3 * j] >= (1 - 3 * self._epsilon) / t)
        return chosen if self.is_cover(chosen) else None

    def find_cover(self) -> tuple[int, ...] | None:
        """An exact cover, or None, by backtracking over the sets alone."""
        return _search(dict(enumerate(map(frozenset, self.sets))), frozenset(self.elements))

    def __repr__(self) -> str:
        sets, elements = counted(len(self.sets), "set"), counted(len(self.elements), "element")
        return f"<exactfd X3C reduction: {sets}, {elements}>"

    def _utilities(self, j: int, c: int) -> Iterator[tuple[str, str, Fraction | int]]:
        """The paper's table: (agent, bundle, utility) in partition P[j,c]."""
        t, epsilon = len(self.sets), self._epsilon
        yield "b[0]", "B[0]", self._big_r / t
        yield "b[0]", f"B[{j}]", self._big_r
        yield f"b[{j}]", f"B[{j}]", self._big_r
        if c == 3:
            for side, rivals in ((1, range(3, t + 2)), (2, range(t + 2, 2 * t + 1))):
                yield f"h[{j},{side}]", f"H[{j},{side}]", self._big_q * (1 - epsilon)
                yield from ((f"h[{j},{k}]", f"H[{j},{side}]", epsilon) for k in rivals)
        else:
            yield f"h[{j},{c}]", f"H[{j},{c}]", self._big_q
        for element in self.sets[j - 1]:
            i, share = self.elements.index(element) + 1, Fraction(1, self._frequency[element])
            yield f"z[{i}]", f"Z[{i}]", share
            if c != 2:
                yield f"v[{i}]", f"V[{i}]", 2
                yield f"z[{i}]", f"V[{i}]", Fraction(2, 3)
            if c != 1:
                yield f"w[{i}]", f"W[{i}]", 2
                yield f"z[{i}]", f"W[{i}]", (1 + share) * share

    def _check_universe(self) -> None:
        if not self.sets:
            raise InputError("sets: there must be at least one")
        for element, count in Counter(self.elements).items():
            if count > 1:
                raise InputError(f"elements: {quoted(str(element))} is repeated")
            if element not in self._frequency:
                raise InputError(
                    f"the element {quoted(str(element))} lies in no set, so there is no cover; "
                    "the reduction needs every element in some set"
                )
        universe = set(self.elements)
        for element in self._frequency:
            if element not in universe:
                raise InputError(f"sets: {quoted(str(element))} is not among the elements")

    def _positions(self, chosen: Iterable[int]) -> set[int]:
        positions = [to_count(j, 0) for j in _items(chosen, "the chosen sets")]
        if max(positions, default=0) >= len(self.sets) or len(set(positions)) < len(positions):
            last = len(self.sets) - 1
            raise InputError(f"the chosen sets: expected distinct positions from 0 to {last}")
        return set(positions)


def random_sets(
    sets: int, elements: int, *, cover: bool = True, seed: int = 0
) -> list[tuple[int, ...]]:
    """Seeded triples over 1..`elements`, each element in some, with or without an exact cover.

    A triple is repeated only when no new one that fits is found.
    """
    t, r = to_count(sets, 1), to_count(elements, 3)
    _check_size(t, r)
    if cover and r % 3:
        raise InputError(f"an exact cover needs a multiple of 3 elements, not {r}")
    if not cover and r == 3:
        raise InputError("any one set covers 3 elements: ask for more, to have no cover")
    if t < (least := r // 3 + (not cover)):
        wanted = "a cover" if cover else "each in some set and no exact cover"
        raise InputError(f"{r} elements need at least {least} sets to have {wanted}")
    rng, universe = Random(seed), frozenset(range(1, r + 1))
    order = _shuffled(rng, sorted(universe))
    if not cover:  # the first two sets overlap, and each set has an element to itself
        order = order[:3] + order[3 - (-r % 3 or 2) :]
        order += order[2 : 2 + -len(order) % 3]
    family = [frozenset(order[start : start + 3]) for start in range(0, len(order), 3)]
    while len(family) < t:
        for _ in range(_TRIES_PER_SET):
            new = frozenset(_shuffled(rng, sorted(universe))[:3])
            if new not in family and (
                cover or r % 3 or _search(dict(enumerate(family)), universe - new) is None
            ):
                break
        else:
            new = _shuffled(rng, family)[0]
        family.append(new)
    return [tuple(sorted(members)) for members in _shuffled(rng, family)]


def _search(sets: dict[int, frozenset[Any]], left: frozenset[Any]) -> tuple[int, ...] | None:
    """Cover `left` exactly, branching on the element that the fewest usable sets hold."""
    if not left:
        return ()
    usable = {j: members for j, members in sets.items() if members <= left}
    choices = ([j for j, members in usable.items() if element in members] for element in left)
    for j in min(choices, key=lambda options: (len(options), options)):
        if (rest := _search(usable, left - usable[j])) is not None:
            return tuple(sorted((j, *rest)))
    return None


def _shuffled(rng: Random, values: Sequence[Any]) -> list[Any]:
    """Only ``random.random`` gives the same stream in every version of Python."""
    return sorted(values, key=lambda _: rng.random())


def _check_size(t: int, r: int) -> None:
    n = t + 1 + 2 * t * t + 3 * r
    try:
        check_size(n, 3 * t * n)
    except InputError as error:
        raise InputError(f"the reduction is too large: {error}") from None


def _items(values: Any, place: str) -> list[Any]:
    if isinstance(values, set | frozenset):
        return sorted(values, key=lambda value: (len(str(value)), str(value)))
    return as_list(values, place)


def _triple(members: Any, j: int) -> tuple[Hashable, ...]:
    triple = tuple(_items(members, f"sets[{j}]"))
    if not all(isinstance(e, Hashable) for e in triple) or not len(triple) == len(set(triple)) == 3:
        raise InputError(f"sets[{j}]: expected three distinct elements")
    return triple
