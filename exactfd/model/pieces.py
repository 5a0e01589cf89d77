"""What a lottery is worth to an agent who counts only the best d items of it (docs/rules.md).

For each threshold θ >= 0, the *piece*

    d θ  +  Σ_j counted(u_j, θ) x_j

is at least that worth, and the least piece equals it. With θ = 0 all of the lottery counts, and
that is the only piece where nobody can hold more than the agent does.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from exactfd.model.instances import Instance


class Piece(NamedTuple):
    """One linear upper bound on `agent`'s envy of `other`. `theta` is in whole utilities."""

    agent: int
    other: int
    theta: int = 0


def counted(utility: Any, theta: Any) -> Any:
    """A loss in full, and of a gain what is above θ. For numbers of any type, and for arrays."""
    return utility * (utility < 0) + (utility - theta) * (utility > theta)


def least_threshold(
    utilities: Mapping[int, Any], chances: Iterable[tuple[int, Any]], room: Any
) -> Any:
    """The θ of the least piece: the utility at which the best chances pass the `room`, or 0."""
    for utility, chance in sorted(((utilities.get(o, 0), x) for o, x in chances), reverse=True):
        if utility > 0 and (room := room - chance) < 0:
            return utility
    return 0


def thresholds(instance: Instance, i: int, h: int) -> list[Fraction]:
    """The θ of each piece that can be the least for i and h; none where i's value is linear."""
    mine, theirs = instance.envy_limit(i), instance.envy_limit(h)
    if mine is None or (theirs is not None and theirs <= mine):
        return []
    goods = sorted((value for value in instance.nonzero(i).values() if value > 0), reverse=True)
    return sorted({Fraction(0), *goods[max(mine - 1, 0) :]})
