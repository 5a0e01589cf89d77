"""A lottery, as each agent's chance of each object.

The methods that display or export it are a facade: they import the layers above when called.
"""

from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from math import lcm
from typing import Any

from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions

ObjectName = str | tuple[str, str]


class _Chances(dict[ObjectName, Fraction]):
    """One agent's non-zero chances. Any other object of the instance reads as 0."""

    known: frozenset[ObjectName]

    def __missing__(self, name: ObjectName) -> Fraction:
        if name not in self.known:
            raise KeyError(name)
        return ZERO


class Lottery(Mapping[str, Mapping[ObjectName, Fraction]]):
    """``lottery[agent][item]`` is a chance; for partitions, ``lottery[agent][partition, bundle]``.

    Lotteries come from solutions and verdicts. The constructor is internal, and checks nothing.
    """

    def __init__(self, instance: Instance, shares: Iterable[Mapping[int, Fraction]]) -> None:
        self.instance = instance
        self.shares = tuple({o: row[o] for o in sorted(row) if row[o]} for row in shares)
        """Internal: for each agent, the non-zero chances by object number."""

    @property
    def matrix(self) -> list[Any]:
        """All chances as nested lists, laid out like the instance's utilities."""
        n, count = len(self.shares), self.instance.object_count
        if isinstance(self.instance, Partitions):
            return [
                [[row.get(start + j, ZERO) for j in range(n)] for row in self.shares]
                for start in range(0, count, n)
            ]
        return [[row.get(j, ZERO) for j in range(count)] for row in self.shares]

    @cached_property
    def utilities(self) -> tuple[Fraction, ...]:
        """Each agent's expected utility, in the order of ``instance.agents``."""
        return tuple(
            _dot(self.instance.nonzero(agent), row) for agent, row in enumerate(self.shares)
        )

    @property
    def welfare(self) -> Fraction:
        """The sum of the expected utilities."""
        return sum(self.utilities, ZERO)

    def to_csv(self) -> str:
        """CSV text with exact fractions, which ``exactfd verify`` accepts as a claim."""
        from exactfd.writers.csv import lottery_csv

        return lottery_csv(self)

    def to_latex(self) -> str:
        """A ``tabular`` of exact fractions, which needs no LaTeX package."""
        from exactfd.writers.latex import lottery_latex

        return lottery_latex(self)

    def to_numpy(self) -> Any:
        """An object array of Fractions, laid out like the utilities; ``astype(float)`` rounds."""
        from exactfd.writers.arrays import to_numpy

        return to_numpy(self)

    def to_pandas(self) -> Any:
        """A DataFrame of Fractions: agents by items, or by (partition, bundle). Needs pandas."""
        from exactfd.writers.arrays import to_pandas

        return to_pandas(self)

    def to_sympy(self) -> Any:
        """A Matrix of Rationals, or a list with one for each partition. Needs SymPy."""
        from exactfd.writers.arrays import to_sympy

        return to_sympy(self)

    def entries(self) -> list[dict[str, Any]]:
        """Internal: the entries of a solution file, with Fractions for the probabilities."""
        n = len(self.shares)
        cells = [(i, o, chance) for i, row in enumerate(self.shares) for o, chance in row.items()]
        if isinstance(self.instance, Partitions):
            return [
                {"partition": o // n, "agent": i, "item": o % n, "probability": chance}
                for i, o, chance in cells
            ]
        return [{"agent": i, "item": o, "probability": chance} for i, o, chance in cells]

    @cached_property
    def _by_name(self) -> dict[str, _Chances]:
        name = self.instance.object_name
        known = frozenset(map(name, range(self.instance.object_count)))
        by_name = {}
        for agent, row in zip(self.instance.agents, self.shares, strict=True):
            by_name[agent] = _Chances((name(o), chance) for o, chance in row.items())
            by_name[agent].known = known
        return by_name

    def __getitem__(self, agent: str) -> Mapping[ObjectName, Fraction]:
        return self._by_name[agent]

    def __iter__(self) -> Iterator[str]:
        return iter(self.instance.agents)

    def __len__(self) -> int:
        return len(self.shares)

    def __repr__(self) -> str:
        return f"<exactfd lottery for {self.instance.describe()}>"

    def __str__(self) -> str:
        from exactfd.writers.terminal import lottery_table

        return lottery_table(self)

    def _repr_html_(self) -> str:
        from exactfd.writers.html.notebook import lottery_html

        return lottery_html(self, f"A lottery ({self.instance.describe()})")


def _dot(utilities: Mapping[int, Fraction], chances: Mapping[int, Fraction]) -> Fraction:
    """Reduced once at the end: with long chances, the gcds are most of the work."""
    terms = [
        (utilities[o].numerator * chance.numerator, utilities[o].denominator * chance.denominator)
        for o, chance in chances.items()
        if o in utilities
    ]
    common = lcm(*(bottom for _, bottom in terms))
    return Fraction(sum(top * (common // bottom) for top, bottom in terms), common)
