"""The table of methods: what each can solve, and which searches it runs."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from exactfd.errors import InputError
from exactfd.model.instances import Division, Instance


class Method(NamedTuple):
    """The envy path stands behind every method, since it alone is sure to end."""

    name: str
    market: Literal["first", "racing", "never"] = "never"
    """Whether the envy path waits until the market has given up, or shares the effort with it."""
    hull: bool = False
    """Whether the faces of the whole Pareto frontier are searched first."""
    floats: bool = True
    """Without them the result is the same on every machine, and is not improved afterwards."""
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
    method.name: method
    for method in (
        Method("auto", market="racing"),
        Method("lemke"),
        Method("lemke-exact", floats=False),
        Method("hull", market="racing", hull=True, require=_require_hull),
        Method("market", market="first", require=_require_market),
    )
}
