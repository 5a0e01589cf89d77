"""The program of program.py in rationals, for where its optimum or its duals must be exact."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import isfinite

from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.program import Basis, LinearProgram, Result
from exactfd.model.envy import Comparisons
from exactfd.model.pieces import Piece
from exactfd.solvers.envy_free.space import Space


def exact_optimum(
    space: Space,
    gains: Mapping[int, Fraction],
    budget: Budget,
    expected: Iterable[Piece] = (),
    start: Basis | None = None,
) -> tuple[Result, list[Piece]]:
    """Maximise the `gains` without envy. The space's rows are followed by one for each piece.

    A program in floats may propose the pieces, and a basis to `start` from.
    """
    program, rows = LinearProgram(), [dict[int, int]() for _ in space.rows.low]
    for c, (low, high) in enumerate(zip(space.lower.tolist(), space.upper.tolist(), strict=True)):
        program.add_column(-gains.get(c, 0), _whole(low), _whole(high))
    for r, c, entry in zip(*(part.tolist() for part in space.rows[:3]), strict=True):
        rows[r][c] = int(entry)
    for row, low, high in zip(rows, *(part.tolist() for part in space.rows[3:]), strict=True):
        program.add_row(row, _whole(low), _whole(high))
    pieces, new = list[Piece](), list(expected)
    while True:
        for piece in new:
            row, bound = space.exact_envy(piece)
            program.add_row(row, None, bound)
        pieces += new
        budget.check("ruling out envy, exactly")
        if (result := program.solve(budget, start)).status != "optimal":
            return result, pieces
        lotteries = space.lotteries([*map(to_fraction, result.x)])
        worst = Comparisons(space.judges, lotteries, budget.check).worst_pieces()
        start, of = None, space.lottery_of.tolist()
        if not (new := sorted({piece._replace(other=of[piece.other]) for piece in worst})):
            return result, pieces


def _whole(bound: float) -> int | None:
    return int(bound) if isfinite(bound) else None
