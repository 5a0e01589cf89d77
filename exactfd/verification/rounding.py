"""From a float solver's table to the exact lottery that it stands for.

At a noise level, chances that close to 0 or 1 are set there, and the sums and envy constraints
that close to tight are taken to be tight. That names a face. A point of it near the claim is sought
first among simple fractions, entry by entry, and then by solving the face's equations, which
recovers a vertex however long its fractions are. A wrong guess at the noise gives a contradiction
or a point too far away, and a finer level is tried. Last, an LP finds the nearest lottery.
A table that was printed to few decimals has no finer level than half of its last digit.

Floats only choose the candidates. Each is checked exactly to be a lottery near the claim.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial

from exactfd.engine.budget import Budget
from exactfd.model.envy import find_envy
from exactfd.model.numbers import ZERO
from exactfd.results.lottery import Lottery
from exactfd.verification.feasibility import find_defects, total
from exactfd.verification.findings import Move
from exactfd.verification.pareto import Duals, judge_pareto
from exactfd.verification.tight import Pair, TightSet

LARGEST_MOVE = Fraction(1, 1000)
"""No chance is moved by more, unless the table has only two decimals."""

_LEVELS = [Fraction(1, 10**digits) for digits in (6, 8, 10, 12, 14)]
_ROOM = 10  # how many times the noise a chance may move, as equations can magnify an error
_CONVINCING = 50  # times closer than 1/q^2
_LARGEST_SIMPLE = 10**7  # a float has too few digits to single out larger denominators


def largest_move(table: Lottery) -> Fraction:
    return max(LARGEST_MOVE, last_digit(table))


def round_table(table: Lottery, budget: Budget) -> Lottery | None:
    """A lottery near `table`, envy-free if the table is so up to its noise; or else None."""
    defects, limit = find_defects(table.instance, table.shares), largest_move(table)
    if any(not -limit <= x <= 1 + limit for x in _chances(table)):
        return None
    printed = last_digit(table) / 2
    if printed and not defects and _is_fair(table, budget):
        return table
    noise = max([_LEVELS[0], printed, *(4 * abs(defect.excess) for defect in defects)])
    noise = min(noise, limit)
    reach = min(_ROOM * noise, limit)
    levels = [noise, *(level for level in ([printed] if printed else _LEVELS) if level < noise)]
    # A coarse level sweeps a printed table's least chances away, and that can look like envy.
    sets = [TightSet(table, level, budget) for level in (levels if printed else levels[:1])]
    doubts = next((held.tight for held in sets if not held.envious), None)

    best: tuple[tuple[bool, bool], Lottery] | None = None
    for held, lottery, last_resort in _candidates(table, sets, levels, doubts, reach, budget):
        if distance(table, lottery).largest > reach or find_defects(table.instance, lottery.shares):
            continue
        envy_free, tight = held.envy_at(lottery)
        merit = (envy_free or doubts is None, last_resort or (tight and held.keeps_sums(lottery)))
        if all(merit):
            return lottery
        if best is None or merit > best[0]:
            best = merit, lottery
    return None if best is None else best[1]


def _is_fair(lottery: Lottery, budget: Budget) -> bool:
    """Decimals can add up by chance, and still leave a little envy, or a sliver of a seat."""
    if find_envy(lottery.instance, lottery.shares, budget.check)[1]:
        return False
    return isinstance(judge_pareto(lottery, budget), Duals)


def distance(table: Lottery, lottery: Lottery) -> Move:
    changes = [
        abs(new.get(o, ZERO) - old.get(o, ZERO))
        for old, new in zip(table.shares, lottery.shares, strict=True)
        for o in old.keys() | new.keys()
        if old.get(o) != new.get(o)
    ]
    return Move(max(changes, default=ZERO), Fraction(total(changes)), len(changes))


def _candidates(
    table: Lottery,
    sets: list[TightSet],
    levels: list[Fraction],
    doubts: list[Pair] | None,
    reach: Fraction,
    budget: Budget,
) -> Iterator[tuple[TightSet, Lottery, bool]]:
    """Tables to try, the simplest first, and whether tightness is no longer to be insisted on.

    `sets` are those of the first levels. `doubts` is None if there is envy beyond the noise.
    """
    for position, level in enumerate(levels):
        budget.check("rounding the claim")
        held = sets[position] if position < len(sets) else TightSet(table, level, budget)
        for finer in levels[position:]:
            if simple := _mapped(held.table, partial(simple_fraction, noise=finer)):
                yield held, simple, False
        yield held, held.table, False
        if solved := held.solve(_guess(held)):
            yield held, solved, False
    as_given = TightSet(table, ZERO, budget)
    for pairs in [None] if doubts is None else [doubts, None]:
        for held in (*sets, as_given):
            if nearest := held.nearest(_guess(held), pairs, reach):
                yield held, nearest, True


def simple_fraction(value: Fraction, noise: Fraction) -> Fraction | None:
    """The first convergent within `noise` that is closer than its denominator would explain.

    Any number is within 1/q^2 of its convergents p/q. One that is far closer is no accident.
    """
    top, bottom = value.as_integer_ratio()
    unit, (p0, q0), (p1, q1) = bottom, (0, 1), (1, 0)
    while bottom and q1 < _LARGEST_SIMPLE:
        (digit, bottom), top = divmod(top, bottom), bottom
        (p0, q0), (p1, q1) = (p1, q1), (digit * p1 + p0, digit * q1 + q0)
        # The error of p1/q1 is bottom / (q1 * unit).
        if bottom * q1 * _CONVINCING <= unit and Fraction(bottom, q1 * unit) <= noise:
            return Fraction(p1, q1)
    return None


def _guess(held: TightSet) -> Lottery:
    """Values for the chances that no equation settles: on one grid, unless plainly simple."""
    steps = 10**4
    while steps * held.noise < 100 and steps < 10**16:
        steps *= 10

    def short(value: Fraction) -> Fraction:
        simple = simple_fraction(value, held.noise)
        if simple is not None and abs(simple - value) * simple.denominator**2 <= _LEVELS[0]:
            return simple
        return Fraction(round(value * steps), steps)

    return _mapped(held.table, short) or held.table


def _mapped(table: Lottery, change: Callable[[Fraction], Fraction | None]) -> Lottery | None:
    change, rows = cache(change), []
    for row in table.shares:
        rows.append(changed := dict(row))
        for o, chance in row.items():
            if (new := change(chance)) is None:
                return None
            changed[o] = new
    return Lottery(table.instance, rows)


def _chances(table: Lottery) -> Iterator[Fraction]:
    return (chance for row in table.shares for chance in row.values())


def last_digit(table: Lottery) -> Fraction:
    """The unit of the last decimal place, if there are fractions and six places hold them all.

    Tenths count as hundredths.
    """
    denominators = {chance.denominator for chance in _chances(table)} - {1}
    for places in range(2, 7) if denominators else ():
        if all(10**places % denominator == 0 for denominator in denominators):
            return Fraction(1, 10**places)
    return ZERO
