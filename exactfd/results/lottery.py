"""A lottery by name, with the methods that display and export it. Writers are imported late."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exactfd.model.chances import Chances
from exactfd.model.numbers import ZERO
from exactfd.results.allocation import Allocation, Outcome

if TYPE_CHECKING:
    from exactfd.drawing.balanced import Range

ObjectName = str | tuple[str, str]


class _Row(dict[ObjectName, Fraction]):
    """One agent's non-zero chances. Any other object of the instance reads as 0."""

    known: frozenset[ObjectName]

    def __missing__(self, name: ObjectName) -> Fraction:
        if name not in self.known:
            raise KeyError(name)
        return ZERO


class Lottery(Chances, Mapping[str, Mapping[ObjectName, Fraction]]):
    """``lottery[agent][item]`` is a chance; for partitions, ``lottery[agent][partition, bundle]``.

    Lotteries come from solutions and verdicts. The constructor is internal, and checks nothing.
    A solution and its report draw only by `_draw`, `_outcomes` and `_ranges`.
    """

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

    def _draw(self, seed: str | int, balanced: bool) -> Allocation:
        from exactfd.drawing.draw import draw

        partition, bundles = draw(self, seed, balanced)
        return Allocation(self.instance, bundles, partition)

    def _outcomes(self, balanced: bool) -> list[Outcome]:
        from exactfd.drawing.outcomes import outcomes

        listed = outcomes(self, balanced)
        return [Outcome(p, Allocation(self.instance, bundles, k)) for p, (k, bundles) in listed]

    def _ranges(self) -> list["Range | None"]:
        from exactfd.drawing.balanced import ranges

        return ranges(self)

    @cached_property
    def _by_name(self) -> dict[str, _Row]:
        name = self.instance.object_name
        known = frozenset(map(name, range(self.instance.object_count)))
        by_name = {}
        for agent, row in zip(self.instance.agents, self.shares, strict=True):
            by_name[agent] = _Row((name(o), chance) for o, chance in row.items())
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
