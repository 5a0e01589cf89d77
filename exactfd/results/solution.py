"""A certified lottery. No Solution exists that has not passed the checker."""

import os
from collections.abc import Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactfd import checker
from exactfd.model.numbers import to_text
from exactfd.model.partitions import Partitions
from exactfd.results.lottery import Lottery

if TYPE_CHECKING:
    from exactfd.results.allocation import Allocation, Outcome


class Solution:
    """An envy-free and Pareto-optimal lottery, with the weights and prices that prove it.

    `weights` has one entry per agent. `prices` has one per item of an assignment, is
    ``[partition][bundle]`` for partitions, and is empty for a division.

    The constructor is internal. It takes one price per object, and raises checker.Refuted
    unless the certificate holds.
    """

    def __init__(
        self,
        lottery: Lottery,
        weights: Sequence[Fraction],
        prices: Sequence[Fraction],
        method: str,
        optimality: dict[str, Any] | None = None,
    ) -> None:
        self.instance = lottery.instance
        self.lottery = lottery
        self.weights = tuple(weights)
        self.object_prices = tuple(prices)
        """Internal: the prices as the constructor takes them."""
        self.prices: tuple[Any, ...] = self.object_prices
        if isinstance(self.instance, Partitions):
            n = len(self.instance.agents)
            self.prices = tuple(self.prices[k : k + n] for k in range(0, len(prices), n))
        self.method = method
        self._optimality = optimality
        self.welfare_bound: Fraction | None = None
        """A proved bound on the welfare of all envy-free, Pareto-optimal lotteries, if sought."""
        document = self._document()
        checker.check(document)
        if optimality is not None:
            from exactfd import proof_checker

            proof_checker.check(document)
            self.welfare_bound = checker.number(optimality["bound"], "bound")

    @property
    def utilities(self) -> tuple[Fraction, ...]:
        """Each agent's expected utility, in the order of ``instance.agents``."""
        return self.lottery.utilities

    @property
    def welfare(self) -> Fraction:
        """The sum of the expected utilities."""
        return self.lottery.welfare

    def outcomes(self) -> list["Outcome"]:
        """A short list of (probability, allocation) pairs that add up to the lottery exactly."""
        from exactfd.drawing.outcomes import outcomes

        return outcomes(self.lottery)

    def draw(self, seed: str | int) -> "Allocation":
        """One allocation, with exactly the lottery's probabilities.

        The same lottery and seed give the same allocation on any machine and in any release.
        """
        from exactfd.drawing.draw import draw

        return draw(self.lottery, seed)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the solution file, atomically. ``exactfd.load`` reads it back."""
        from exactfd.readers.solutions import save

        save(self, path)

    def to_html(self, *, title: str | None = None) -> str:
        """The report: a whole page that needs no other file. Save it as UTF-8."""
        from exactfd.writers.html.report import report_html

        return report_html(self, title)

    def to_csv(self) -> str:
        """The lottery as CSV text: see `Lottery.to_csv`."""
        return self.lottery.to_csv()

    def to_latex(self) -> str:
        """The lottery as a LaTeX table: see `Lottery.to_latex`."""
        return self.lottery.to_latex()

    def to_numpy(self) -> Any:
        """The lottery as an array of Fractions: see `Lottery.to_numpy`."""
        return self.lottery.to_numpy()

    def to_pandas(self) -> Any:
        """The lottery as a DataFrame of Fractions: see `Lottery.to_pandas`."""
        return self.lottery.to_pandas()

    def to_sympy(self) -> Any:
        """The lottery as a Matrix of Rationals: see `Lottery.to_sympy`."""
        return self.lottery.to_sympy()

    def to_dict(self) -> dict[str, Any]:
        """The solution file's content, ready for ``json.dump``."""
        document: dict[str, Any] = with_text_numbers(self._document())
        return document

    def _document(self) -> dict[str, Any]:
        prices = [list(row) if isinstance(row, tuple) else row for row in self.prices]
        return {
            "format": "exactfd-solution",
            "version": 1,
            "method": self.method,
            "instance": self.instance.document(),
            "lottery": self.lottery.entries(),
            "welfare": self.welfare,
            "certificate": {"weights": list(self.weights), "prices": prices},
        } | ({} if self._optimality is None else {"optimality": self._optimality})

    def __repr__(self) -> str:
        return f"<exactfd solution for {self.instance.describe()}>"

    def __str__(self) -> str:
        return f"{self._caption()}\n\n{self.lottery}"

    def _repr_html_(self) -> str:
        from exactfd.writers.html.notebook import lottery_html

        return lottery_html(self.lottery, self._caption())

    def _caption(self) -> str:
        return f"An envy-free and Pareto-optimal lottery ({self.instance.describe()})"


def with_text_numbers(value: Any) -> Any:
    """A copy of a document in which each Fraction is a string."""
    if isinstance(value, Fraction):
        return to_text(value)
    if isinstance(value, dict):
        return {key: with_text_numbers(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [with_text_numbers(entry) for entry in value]
    return value
