"""From the market's face to an envy-free lottery on it.

On the face, l's envy of h is at most what h spends more than l. So one program looks for a vertex
at which spending is nearly equal, where few envy rows are needed and few chances are uncertain.
"""

from collections.abc import Mapping
from fractions import Fraction
from itertools import pairwise
from random import Random

import numpy as np

from exactfd.engine.algebra.inverse import Array
from exactfd.engine.budget import Budget
from exactfd.engine.simplex.solver import Rows
from exactfd.model.envy_scan import largest
from exactfd.solvers.envy_free.program import EnvyProgram
from exactfd.solvers.envy_free.readable import readable
from exactfd.solvers.envy_free.settings import DUST
from exactfd.solvers.envy_free.space import numbered
from exactfd.solvers.market import settings
from exactfd.solvers.market.classes import Classes


def lotteries_on(
    classes: Classes, seed: int, budget: Budget, stalls: int
) -> list[Mapping[int, Fraction]] | None:
    """Each agent's chances, or None if no envy-free ones are found."""
    cells = _sample(classes, seed)
    even = EnvyProgram(classes.space(cells), budget, "market: ruling out envy")
    _even_out(even, classes, cells)
    if not even.solve(stalls) or (x := readable(even)) is None:
        return None
    return even.space.lotteries(x)


def _sample(classes: Classes, seed: int) -> Array:
    """Ties can put most cells on a face. Of many, each is kept by the luck of its share."""
    luck = np.frombuffer(Random(seed).randbytes(4 * len(classes.x)), "<u4") / 2**32
    part = numbered(numbered(classes.holder, classes.full * (classes.slot + 1)), classes.level)
    rest = np.bincount(part, classes.x) - classes.x[largest(part, classes.x, 1)]
    # The largest may be near its cap, and need the rest.
    share = classes.x / rest.clip(DUST, 1)[part]
    rivals = np.minimum(np.bincount(part)[part], np.bincount(classes.item)[classes.item])
    few = rivals <= settings.SAMPLE
    return np.flatnonzero(few | (luck < settings.SAMPLE * share * classes.copies[classes.holder]))


def _even_out(program: EnvyProgram, classes: Classes, columns: Array) -> None:
    """Make it cost to spend other than the rest, for each class that has a choice.

    Classes that buy at the same prices are one *kind*. They are the likeliest to envy each other,
    so they deviate together:  spending - average = the kind's deviation + a costly own one.
    """
    holder = classes.holder[columns]
    count, full = len(classes.copies), classes.full[columns]
    cost = classes.face.costs[classes.item[columns]]
    pool = numbered(holder, full * (classes.slot[columns] + 1))
    first = np.unique(pool, return_index=True)[1]
    extra = cost - cost[first][pool]
    varied, chooses = np.bincount(pool, abs(extra)) > 0, np.bincount(holder, abs(extra)) > 0
    if not chooses.any():
        return
    rest = classes.demand - np.bincount(holder[first], full[first], count)
    places = np.where(full[first], 1, rest[holder[first]])
    base = np.bincount(holder[first], places * cost[first], count)
    spent = np.bincount(classes.holder, classes.x * classes.face.costs[classes.item])[chooses]
    copies = classes.copies[chooses]
    average = (classes.face.revenue - classes.copies @ (base * ~chooses)) / copies.sum()

    owner, mark = np.divmod(
        np.unique((holder * 2**32 + classes.level[columns])[varied[pool]]), 2**32
    )
    seen: dict[bytes, int] = {}
    spans = zip(pairwise(np.searchsorted(owner, range(count + 1))), chooses, strict=True)
    kind = np.array([seen.setdefault(mark[a:b].tobytes(), len(seen)) for (a, b), on in spans if on])
    kind_copies, off = np.bincount(kind, copies), spent - copies @ spent / copies.sum()
    near = (
        abs(np.bincount(kind, copies * off) / kind_copies)
        + np.sqrt(copies @ off**2 / copies.sum()) / 2
    )
    everybody, several = np.arange(len(copies)), np.flatnonzero(np.bincount(kind)[kind] > 1)
    used = np.flatnonzero(extra)
    terms = [((np.cumsum(chooses) - 1)[holder[used]], used, extra[used])]
    for sign in (1, -1):
        for rows, added in (
            (everybody, program.add_columns(kind_copies, 0, near)[kind]),
            (everybody, program.add_columns(settings.FAR_COST * kind_copies, 0, np.inf)[kind]),
            (several, program.add_columns(settings.APART_COST * copies[several], 0, np.inf)),
        ):
            terms.append((rows, added, np.full(len(rows), sign)))
    row, column, entry = map(np.concatenate, zip(*terms, strict=True))
    program.add_rows(Rows(row, column, entry, *[average - base[chooses]] * 2))
