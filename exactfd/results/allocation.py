"""One whole allocation, as a draw or a decomposition gives it. Writers are imported late."""

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from exactfd.model.instances import Instance
from exactfd.model.quotas import Bundles
from exactfd.writers.names import named_hands, partition_names


class Allocation(Mapping[str, tuple[str, ...]]):
    """``allocation[agent]`` is the names of that agent's items, or of their one bundle.

    `bundles` says the same in indices, and `partition` is the index of the chosen partition, or
    None for the other kinds. The constructor is internal, and checks nothing.
    """

    def __init__(
        self,
        instance: Instance,
        bundles: Bundles | Callable[[], Bundles],
        partition: int | None = None,
    ) -> None:
        self.instance = instance
        self._bundles = bundles
        self.partition = partition

    @cached_property
    def bundles(self) -> Bundles:
        """Each agent's items. A long list of outcomes builds them only when they are asked for."""
        return self._bundles() if callable(self._bundles) else self._bundles

    @property
    def partition_name(self) -> str | None:
        """The name of the chosen partition, or None for the other kinds."""
        return next(iter(partition_names(self.instance, self.partition)), None)

    def to_dict(self) -> dict[str, Any]:
        """The allocation as ``exactfd draw --json`` prints it."""
        chosen = {} if self.partition is None else {"partition": self.partition}
        return chosen | {"bundles": [list(bundle) for bundle in self.bundles]}

    def to_csv(self) -> str:
        """CSV text with a row for each agent and item."""
        from exactfd.writers.csv import allocation_csv

        return allocation_csv(self.instance, (self.partition, self.bundles))

    @cached_property
    def _by_name(self) -> dict[str, tuple[str, ...]]:
        return named_hands(self.instance, (self.partition, self.bundles))

    def __getitem__(self, agent: str) -> tuple[str, ...]:
        return self._by_name[agent]

    def __iter__(self) -> Iterator[str]:
        return iter(self.instance.agents)

    def __len__(self) -> int:
        return len(self.instance.agents)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Allocation) and self.partition != other.partition:
            return False
        return super().__eq__(other)

    def __hash__(self) -> int:
        return hash((self.partition, frozenset(self.items())))

    def __repr__(self) -> str:
        chosen = "" if self.partition is None else f" from {self.partition_name!r}"
        return f"<exactfd allocation{chosen}: {self._by_name!r}>"

    def _repr_html_(self) -> str:
        from exactfd.writers.html.notebook import allocation_html

        return allocation_html(self, self.partition_name)


class Outcome(NamedTuple):
    """An allocation and its probability."""

    probability: Fraction
    allocation: Allocation
