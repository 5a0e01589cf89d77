"""A certified lottery, and all that can be done with it."""

import os
from typing import Any

from exactfd.results.allocation import Allocation, Outcome
from exactfd.results.certified import Certified


class Solution(Certified):
    """An envy-free and Pareto-optimal lottery that has passed the checker."""

    def outcomes(self) -> list[Outcome]:
        """A short list of (probability, allocation) pairs that add up to the lottery exactly."""
        from exactfd.drawing.outcomes import outcomes

        listed = outcomes(self.lottery)
        return [Outcome(p, Allocation(self.instance, bundles, k)) for p, (k, bundles) in listed]

    def draw(self, seed: str | int) -> Allocation:
        """One allocation, with exactly the lottery's probabilities.

        The same lottery and seed give the same allocation on any machine and in any release.
        """
        from exactfd.drawing.draw import draw

        partition, bundles = draw(self.lottery, seed)
        return Allocation(self.instance, bundles, partition)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the solution file, atomically. ``exactfd.load`` reads it back."""
        from exactfd.files.access import write_atomically
        from exactfd.files.jsonio import dumps

        write_atomically(path, dumps(self._document()))

    def to_html(self, *, title: str | None = None) -> str:
        """The report: a whole page that needs no other file. Save it as UTF-8."""
        from exactfd.writers.html.report import report_html

        return report_html(
            self.lottery, self.weights, self.object_prices, self.welfare_bound, title
        )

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

    def __repr__(self) -> str:
        return f"<exactfd solution for {self.instance.describe()}>"

    def __str__(self) -> str:
        return f"{self._caption()}\n\n{self.lottery}"

    def _repr_html_(self) -> str:
        from exactfd.writers.html.notebook import lottery_html

        return lottery_html(self.lottery, self._caption())

    def _caption(self) -> str:
        return f"An envy-free and Pareto-optimal lottery ({self.instance.describe()})"
