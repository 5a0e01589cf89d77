"""The numbers that prove what is claimed of a lottery, and their part of the solution file."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from exactfd import checker
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.partitions import Partitions, items_or_partitions


class Certificate:
    """Weights and one list of prices; for a lottery with waste, the proof `among_envy_free` too.

    It checks nothing.
    """

    def __init__(
        self,
        weights: Sequence[Fraction],
        prices: Sequence[Fraction],
        among_envy_free: dict[str, Any] | None = None,
    ) -> None:
        self.weights, self.prices = tuple(weights), tuple(prices)
        self.among_envy_free = among_envy_free and _in_fractions(among_envy_free)

    def laid_out_prices(self, instance: Instance) -> tuple[Any, ...]:
        """As the file has them: by load, or ``[partition][bundle]``."""
        if isinstance(items_or_partitions(instance), Partitions):
            n = len(instance.agents)
            return tuple(self.prices[k : k + n] for k in range(0, len(self.prices), n))
        return self.prices

    def document(self, instance: Instance) -> dict[str, Any]:
        """The keys that it adds to a solution file, and any later "version" that they need."""
        rows = self.laid_out_prices(instance)
        prices = [list(row) if isinstance(row, tuple) else row for row in rows]
        numbers = {"weights": list(self.weights), "prices": prices}
        if isinstance(instance, ItemInstance) and (cut := instance.quotas.cut):
            numbers["cut"] = list(cut)
        return with_among_envy_free({"certificate": numbers}, self.among_envy_free)


def with_among_envy_free(document: dict[str, Any], claim: Any) -> dict[str, Any]:
    """The solution file with that part, if there is one, and in the version that it needs."""
    return document if claim is None else document | {"version": 3, "among_envy_free": claim}


def _in_fractions(claim: dict[str, Any]) -> dict[str, Any]:
    """An "among_envy_free", with ints for its indices and Fractions for its numbers."""

    def exact(value: Any) -> Fraction:
        return checker.number(value, "among_envy_free")

    def indices(values: list[Any]) -> list[int]:
        return [int(exact(value)) for value in values]

    def part(key: str, value: Any) -> Any:
        if key in ("envy", "prices"):
            return [[*indices(entry[:-1]), exact(entry[-1])] for entry in value]
        return indices(value) if key == "pair" else exact(value)

    return {
        "weights": [*map(exact, claim["weights"])],
        "tree": [{key: part(key, value) for key, value in node.items()} for node in claim["tree"]],
        "waste": exact(claim["waste"]),
    }
