"""The table of methods: what each can solve, and which searches it runs."""

from collections.abc import Callable
from typing import NamedTuple

from exactfd.errors import InputError
from exactfd.model.instances import Division, Instance


class Method(NamedTuple):
    """The envy path stands behind every method, since it alone is sure to end."""

    market: bool = False
    market_first: bool = False
    """Whether the envy path waits for the market even where it would be short."""
    hull: bool = False
    """Whether the faces of the whole Pareto frontier are searched first."""
    floats: bool = True
    """Without them the path is the same on every machine, and its lottery is not improved."""
    require: Callable[[Instance], None] = lambda instance: None
    """Raises InputError for an instance that the method cannot solve."""


def _require_hull(instance: Instance) -> None:
    from exactfd.solvers.hull.faces import require_hull

    require_hull(instance)


def _require_market(instance: Instance) -> None:
    if isinstance(instance, Division) and not instance.is_of_goods:
        raise InputError(
            'the method "market" is for assignments, partitions and divisions of goods; use "auto"'
        )


METHODS = {
    "auto": Method(market=True),
    "lemke": Method(),
    "lemke-exact": Method(floats=False),
    "hull": Method(market=True, hull=True, require=_require_hull),
    "market": Method(market=True, market_first=True, require=_require_market),
}
