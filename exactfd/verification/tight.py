"""The constraints that a noisy table holds tight, and exact points that keep them so.

The unknowns are the chances strictly between 0 and 1, and the probabilities of the partitions.

Agents with equal lotteries are all tight with each other, and a few of those pairs imply the rest.
So in a crowd each agent has only a few pairs at first, and gets more if envy is left.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.lu import solve_sparse
from exactfd.engine.algebra.sparse import dot
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fmpq, to_fraction
from exactfd.engine.simplex.program import LinearProgram
from exactfd.model.envy import Comparisons
from exactfd.model.envy_scan import BLOCK, Array, Scan, Worths, largest, scaled_row
from exactfd.model.numbers import ZERO
from exactfd.model.pieces import counted
from exactfd.model.quotas import Cell
from exactfd.results.lottery import Lottery
from exactfd.verification.feasibility import find_defects, lines, total

Pair = tuple[int, int]
"""An agent, and another whom they might envy."""

_PARTITION = -1  # (_PARTITION, k) is the cell of partition k's probability
_FLOAT_ERROR = 1e-15
_PAIRS_AT_FIRST = 10_000  # in all: every pair, up to 100 agents
_PAIRS_PER_AGENT = 3  # but at least so many at first, and at most so many more in a round
_SLACK_COST = 10**6  # against 1 for a move: a sliver of a seat left empty is waste
_MOST_ROUNDS = 20  # two or three are usual, and seven among 20,000 agents


class _Row(NamedTuple):
    """``terms . x = rhs``, or ``<=`` if not `equal`."""

    terms: dict[int, fmpq]
    rhs: fmpq
    equal: bool


class TightSet:
    """`table` is the claim without its dust. `tight` lists the envy constraints within the noise
    of 0, or some of them, and `envious` says whether one is broken by more than that."""

    def __init__(self, claim: Lottery, noise: Fraction, budget: Budget) -> None:
        self.noise, self._budget = noise, budget
        self.table = Lottery(
            claim.instance,
            (
                {o: x if x < 1 - noise else Fraction(1) for o, x in row.items() if x > noise}
                for row in claim.shares
            ),
        )
        cells = [(i, o) for i, row in enumerate(self.table.shares) for o in row if row[o] != 1]
        self._unknowns = {cell: j for j, cell in enumerate(cells)}
        self._sums = list(self._sum_rows())
        most = max(_PAIRS_PER_AGENT, _PAIRS_AT_FIRST // len(claim.shares))
        tight = _near_envy(self.table, float(noise), most, budget)
        self.tight, self.envious = tight or [], tight is None
        self._abridged = most < len(claim.shares) - 1

    @cached_property
    def _tight_sums(self) -> list[_Row]:
        claimed, noise = self._vector(self.table), to_fmpq(self.noise)
        return [
            row
            for row in self._sums
            if row.equal or _slack(row, claimed) <= noise * max(1, len(row.terms))
        ]

    def keeps_sums(self, lottery: Lottery) -> bool:
        """Whether the sums that are within the noise of a bound are at it."""
        x = self._vector(lottery)
        return not any(_slack(row, x) for row in self._tight_sums if not row.equal)

    def envy_at(self, lottery: Lottery) -> tuple[bool, bool]:
        """Whether the lottery is envy-free, and whether it keeps the tight constraints tight."""
        among = Comparisons(lottery.instance, lottery.shares, self._budget.check)
        envy_free = not any(among.envied(i, 1)[1] for i in range(len(lottery.shares)))
        return envy_free, all(among.value(i, h) == among.value(i, i) for i, h in self.tight)

    def solve(self, guess: Lottery) -> Lottery | None:
        """Solve the tight constraints as equations. What they leave free is taken from `guess`."""
        start = self._vector(guess)

        def solved(envy_rows: list[_Row]) -> Lottery | None:
            every = self._tight_sums + envy_rows
            equations, rhs = [row.terms for row in every], [row.rhs for row in every]
            x = solve_sparse(equations, rhs, start, self._budget)
            return None if x is None else self._lottery(x)

        return self._without_envy(solved, self.tight, mend=self._abridged and bool(self.tight))

    def _without_envy(
        self, find: Callable[[list[_Row]], Lottery | None], pairs: Sequence[Pair], *, mend: bool
    ) -> Lottery | None:
        """Find a table for the rows of `pairs`. To `mend` it, add those that it breaks."""
        rows = list(self._envy_rows(pairs))
        lottery = find(rows)
        for _ in range(_MOST_ROUNDS if mend else 0):
            if lottery is None or find_defects(lottery.instance, lottery.shares):
                break
            among, agents = (
                Comparisons(lottery.instance, lottery.shares, self._budget.check),
                range(len(lottery)),
            )
            broken = [(i, h) for i in agents for h in among.envied(i, _PAIRS_PER_AGENT)[0]]
            if not broken:
                break
            rows += self._envy_rows(broken)
            lottery = find(rows)
        return lottery

    def nearest(
        self, guess: Lottery, pairs: Sequence[Pair] | None, reach: Fraction
    ) -> Lottery | None:
        """The lottery on this support nearest to `guess` in total, with tight sums if it can.

        Given the `pairs` that are most in doubt, it has no envy either.
        """
        find = partial(self._nearest, guess, reach)
        return find([]) if pairs is None else self._without_envy(find, pairs, mend=True)

    def _nearest(self, guess: Lottery, reach: Fraction, envy_rows: list[_Row]) -> Lottery | None:
        start, lp = self._vector(guess), LinearProgram()
        room = to_fmpq(reach) * fmpq(9, 10)  # the guess has moved a little already
        filling = [fmpq()] * len(start)  # the slack that a step up takes from the tight sums
        for row in self._tight_sums:
            for j, a in () if row.equal else row.terms.items():
                filling[j] += a
        for value, filled in zip(start, filling, strict=True):
            for sign, space in ((1, 1 - value), (-1, value)):  # a step up or down, in `room`s
                most = 1 if space > room else space / room if space > 0 else 0
                lp.add_column(1 - sign * _SLACK_COST * filled, 0, most)
        for row in (*self._sums, *envy_rows):
            terms = {2 * j: a for j, a in row.terms.items()}
            terms |= {2 * j + 1: -a for j, a in row.terms.items()}
            slack = _slack(row, start) / room
            lp.add_row(terms, slack if row.equal else None, slack)
        if (result := lp.solve(self._budget)).status != "optimal":
            return None
        steps = zip(start, result.x[::2], result.x[1::2], strict=True)
        return self._lottery([value + room * (up - down) for value, up, down in steps])

    def _sum_rows(self) -> Iterator[_Row]:
        partitions = {}
        for line in lines(self.table.instance, self.table.shares):
            terms = [(cell, fmpq(1)) for cell in line.cells]
            if line.partition is not None:
                cell = (_PARTITION, line.partition)
                partitions[self._unknowns.setdefault(cell, len(self._unknowns))] = fmpq(1)
                terms.append((cell, fmpq(-1)))
            yield self._row(terms, line.high, line.low == line.high)
            if 0 < line.low < line.high:
                yield self._row(((cell, -a) for cell, a in terms), -line.low, False)
        if partitions:
            yield _Row(partitions, fmpq(1), True)

    def _envy_rows(self, pairs: Sequence[Pair]) -> Iterator[_Row]:
        shares, last = self.table.shares, None
        for i, h in pairs:
            self._budget.check("rounding the claim")
            if i != last:
                last, utilities = i, _scaled(self.table, i)
            own = [((i, o), -utilities[o]) for o in shares[i] if o in utilities]
            theirs = {o: utilities[o] for o in shares[h] if o in utilities}
            limit = self.table.instance.envy_limit(i)
            for t in [fmpq()] if limit is None else self._thresholds(h, theirs, limit):
                terms = [((h, o), part) for o, u in theirs.items() if (part := counted(u, t))]
                yield self._row(terms + own, -t * (limit or 0), False)

    def _thresholds(self, h: int, utilities: dict[int, fmpq], limit: int) -> Iterator[fmpq]:
        """The t of the pieces that are least up to the noise.

        For those, h's chances above t are at most the limit, and from t on are at least that.
        """
        chances, doubt = self.table.shares[h], self.noise * len(utilities)
        above = ZERO
        for t in sorted({u for u in utilities.values() if u > 0}, reverse=True):
            above += sum(chances[o] for o, u in utilities.items() if u == t)
            if above >= limit - doubt:
                yield t
            if above > limit + doubt:
                return
        yield fmpq()

    def _row(self, terms: Iterable[tuple[Cell, fmpq]], required: fmpq | int, equal: bool) -> _Row:
        """A cell that is no unknown is at 1, and goes to the right-hand side."""
        row, rhs = {}, fmpq(required)
        for cell, coefficient in terms:
            if cell in self._unknowns:
                row[self._unknowns[cell]] = coefficient
            else:
                rhs -= coefficient
        return _Row(row, rhs, equal)

    def _vector(self, table: Lottery) -> list[fmpq]:
        chances = defaultdict(list)
        for o, chance in table.shares[0].items():
            chances[o // len(table.shares)].append(chance)
        return [
            to_fmpq(total(chances[o]) if i == _PARTITION else table.shares[i].get(o, ZERO))
            for i, o in self._unknowns
        ]

    def _lottery(self, x: Sequence[fmpq]) -> Lottery:
        shares = [dict(row) for row in self.table.shares]
        for (i, o), value in zip(self._unknowns, x, strict=True):
            if i != _PARTITION:
                shares[i][o] = to_fraction(value)
        return Lottery(self.table.instance, shares)


def _slack(row: _Row, x: Sequence[fmpq]) -> fmpq:
    return row.rhs - dot(row.terms, x)


def _scaled(table: Lottery, agent: int) -> dict[int, fmpq]:
    """An agent's utilities, the largest being 1 in size."""
    _, row = table.instance.whole_utilities(agent)
    unit = max(map(abs, row.values()), default=1)
    return {o: fmpq(value, unit) for o, value in row.items()}


def _near_envy(table: Lottery, noise: float, most: int, budget: Budget) -> list[Pair] | None:
    """The pairs whose envy the noise could account for; or None, if some is beyond it.

    An agent has at most `most`: the next in a circle, so that equal agents form a ring.
    """
    cells = [(h, o, float(x)) for h, row in enumerate(table.shares) for o, x in row.items()]
    if not cells:
        return []
    n, place = len(table.shares), {o: p for p, o in enumerate({o for _, o, _ in cells})}
    holder, held, chance = map(np.array, zip(*((h, place[o], x) for h, o, x in cells), strict=True))
    error = np.where(chance < 1, noise, 0) + _FLOAT_ERROR
    chances, errors, highest = (
        Scan(holder, held, x, n, len(place)) for x in (chance, error, chance + error)
    )
    instance, tight, step = table.instance, list[Pair](), 1 + BLOCK // len(place)
    movable = np.bincount(holder, [x != 1 for row in table.shares for x in row.values()], n) > 0

    def first_few(pairs: Array) -> Array:
        """Each is i n + h."""
        return np.asarray(pairs[largest(pairs // n, -((pairs - pairs // n) % n), most)])

    for start in range(0, n, step):
        some, found = range(start, n)[:step], [np.zeros(0, int)]
        worth = np.array([scaled_row(instance.whole_utilities(i)[1], place) for i in some])
        limit = np.array([np.inf if d is None else d for d in map(instance.envy_limit, some)])
        agents, size, whole = np.array(some), np.abs(worth), np.full(len(some), np.inf)
        own = chances.pair_values(worth, limit, agents - start, agents)
        own_doubt = errors.own(size, agents)
        for row, h in highest.rivals(Worths(worth, limit), own - own_doubt, most + 1):
            budget.check("rounding the claim")
            envy = chances.pair_values(worth, limit, row, h) - own[row]
            doubt, i = errors.pair_values(size, whole, row, h) + own_doubt[row], row + start
            if (envy > doubt).any():
                return None
            near = (envy > -doubt) & (i != h) & (movable[i] | movable[h])
            found.append(first_few(np.unique((i * n + h)[near])))
        tight += [divmod(pair, n) for pair in first_few(np.unique(np.concatenate(found))).tolist()]
    return tight
