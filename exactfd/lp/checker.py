"""Checks the proof of a linear program's answer, with no code from the simplex.

Write every constraint, bounds included, as ``a x <= b``, ``a x = b`` or ``a x >= b``, and give each
a multiplier y that is <= 0, free or >= 0 in that order. Then ``(Σ y a) x >= Σ y b`` for every
feasible x. With ``Σ y a = c`` this bounds the objective from below. With ``Σ y a = 0`` and
``Σ y b > 0`` it shows that no x is feasible.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

Exact = int | Fraction
Row = dict[int, Exact]


class Problem(NamedTuple):
    """The arguments of `solve_lp`, with sparse rows. A bound of None is infinite."""

    c: list[Exact]
    A_ub: list[Row]
    b_ub: list[Exact]
    A_eq: list[Row]
    b_eq: list[Exact]
    lower: list[Exact | None]
    upper: list[Exact | None]


class Multipliers(NamedTuple):
    """A number for each row of A_ub and of A_eq, and for each lower and each upper bound.

    ``ineqlin <= 0``, ``lower >= 0`` and ``upper <= 0``. An infinite bound has 0.
    """

    ineqlin: list[Fraction]
    eqlin: list[Fraction]
    lower: list[Fraction]
    upper: list[Fraction]


class WrongProof(AssertionError):
    """The solver's proof does not hold. This is a bug in exactfd, whatever the input."""


def check_optimal(problem: Problem, x: Sequence[Fraction], value: Exact, y: Multipliers) -> None:
    _check_point(problem, x)
    _require(_dot(problem.c, x) == value, "the objective is not that of x")
    _require(_proved_bound(problem, y, problem.c) == value, "the duals leave a gap")


def check_infeasible(problem: Problem, y: Multipliers) -> None:
    bound = _proved_bound(problem, y, [0] * len(problem.c))
    _require(bound > 0, "the Farkas vector gives no contradiction")


def check_unbounded(problem: Problem, x: Sequence[Fraction], ray: Sequence[Fraction]) -> None:
    _check_point(problem, x)
    directions = problem._replace(
        b_ub=[0] * len(problem.b_ub),
        b_eq=[0] * len(problem.b_eq),
        lower=[None if bound is None else 0 for bound in problem.lower],
        upper=[None if bound is None else 0 for bound in problem.upper],
    )
    _check_point(directions, ray)
    _require(_dot(problem.c, ray) < 0, "the objective does not fall along the ray")


def _check_point(problem: Problem, x: Sequence[Fraction]) -> None:
    _require(len(x) == len(problem.c), "a vector has the wrong length")
    for value, low, high in zip(x, problem.lower, problem.upper, strict=True):
        _require(low is None or low <= value, "a lower bound is broken")
        _require(high is None or value <= high, "an upper bound is broken")
    whole, scale = _whole(x)
    support = {j for j, value in enumerate(whole) if value}

    def activity(row: Row) -> Exact:
        return sum([row[j] * whole[j] for j in support.intersection(row)])

    for row, b in zip(problem.A_ub, problem.b_ub, strict=True):
        _require(activity(row) <= b * scale, "an inequality is broken")
    for row, b in zip(problem.A_eq, problem.b_eq, strict=True):
        _require(activity(row) == b * scale, "an equation is broken")


def _proved_bound(problem: Problem, y: Multipliers, cost: Sequence[Exact]) -> Fraction:
    """The lower bound on ``cost · x`` that y proves."""
    m, n = len(problem.A_ub) + len(problem.A_eq), len(cost)
    lengths = [len(problem.A_ub), len(problem.A_eq), n, n]
    _require(list(map(len, y)) == lengths, "a vector has the wrong length")
    whole, scale = _whole([value for part in y for value in part])
    lower, upper = whole[m : m + n], whole[m + n :]
    _require(max(whole[: len(y.ineqlin)] + upper, default=0) <= 0, "a multiplier is positive")
    _require(min(lower, default=0) >= 0, "a multiplier is negative")
    total: list[Exact] = [low + high for low, high in zip(lower, upper, strict=True)]
    for weight, row in zip(whole[:m], problem.A_ub + problem.A_eq, strict=True):
        if weight:
            for j, entry in row.items():
                total[j] += weight * entry
    _require(total == [c * scale for c in cost], "the multipliers do not add up to the cost")
    sides = [*problem.b_ub, *problem.b_eq, *problem.lower, *problem.upper]
    used = [(weight, side) for weight, side in zip(whole, sides, strict=True) if weight]
    _require(all(side is not None for _, side in used), "an infinite bound has a multiplier")
    return Fraction(sum(weight * side for weight, side in used if side), scale)


def _whole(values: Sequence[Fraction]) -> tuple[list[int], int]:
    """The values times their least common denominator, and that denominator."""
    denominators = {value.denominator for value in values}
    scale = lcm(*denominators)
    factors = {denominator: scale // denominator for denominator in denominators}
    return [value.numerator * factors[value.denominator] for value in values], scale


def _dot(row: Iterable[Exact], x: Sequence[Fraction]) -> Fraction:
    whole, scale = _whole(x)
    return Fraction(sum(a * value for a, value in zip(row, whole, strict=True) if value), scale)


def _require(condition: bool, fault: str) -> None:
    if not condition:
        raise WrongProof(f"the proof of a linear program failed its check: {fault}")
