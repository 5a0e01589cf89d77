"""A certified lottery, and all that can be done with it."""

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from exactfd.checker import rounded_up
from exactfd.results.allocation import Allocation, Outcome
from exactfd.results.certified import Certified

if TYPE_CHECKING:
    from exactfd.drawing.balanced import Range


class Solution(Certified):
    """A lottery that has passed the checker: `envy_free` and `pareto_optimal`, or one of them."""

    sha256: str | None = None
    """Of the file that `load` read it from."""

    def outcomes(self, *, balanced: bool = False) -> list[Outcome]:
        """A short list of (probability, allocation) pairs that add up to the lottery exactly."""
        return self.lottery._outcomes(balanced)

    def draw(self, seed: str | int, *, balanced: bool = False) -> Allocation:
        """One allocation, with exactly the lottery's probabilities.

        The same lottery and seed give the same allocation on any machine and in any release.
        With `balanced`, and always under rules, each agent's utility stays within `ranges`.
        """
        return self.lottery._draw(seed, balanced)

    def ranges(self) -> list["Range | None"]:
        """Each agent's least and greatest utility in a balanced draw; None where items clash."""
        return self.lottery._ranges()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the solution file, atomically. ``exactfd.load`` reads it back."""
        from exactfd.files.access import write_atomically

        write_atomically(path, self._text())

    def _text(self) -> str:
        from exactfd.files.jsonio import dumps

        return dumps(self._document())

    def to_html(
        self,
        *,
        title: str | None = None,
        nouns: str | Sequence[str] | None = None,
        scores: bool = True,
        seed: str | int | None = None,
        balanced: bool = False,
    ) -> str:
        """The report: a whole page that needs no other file. Save it as UTF-8.

        `nouns` is a pair such as ("student", "project"). With `seed`, it shows that draw's result.
        """
        return self._report(nouns, title=title, scores=scores, seed=seed, balanced=balanced)

    def _report(self, nouns: str | Sequence[str] | None, **choices: Any) -> str:
        from exactfd.writers.html.report import report_html
        from exactfd.writers.html.view import View
        from exactfd.writers.nouns import Nouns

        proved = self.weights, self.object_prices, self.welfare_bound, self.envy_free, self.waste
        view = View(self.lottery, *proved, self.ranges, nouns=Nouns(nouns), **choices)
        if view.seed is not None:
            drawn = self.draw(view.seed, balanced=view.balanced)
            view.drawn = drawn.partition, drawn.bundles
        return report_html(view)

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
        envy = "" if self.envy_free else " with envy"
        waste = "" if self.pareto_optimal else f" that wastes at most {rounded_up(self.waste)}"
        return f"<exactfd solution{envy}{waste} for {self.instance.describe()}>"

    def __str__(self) -> str:
        from exactfd.writers.terminal import envy_table

        envy = "" if self.envy_free else f"\n\n{envy_table(self.envy, self.envious_pairs)}"
        return f"{self._caption()}\n\n{self.lottery}{envy}"

    def _repr_html_(self) -> str:
        from exactfd.writers.html.notebook import lottery_html

        return lottery_html(self.lottery, self._caption())

    def _caption(self) -> str:
        if not self.pareto_optimal:
            return (
                "An envy-free lottery that no envy-free one dominates, and that wastes at most "
                f"{rounded_up(self.waste)} ({self.instance.describe()})"
            )
        if not self.envy_free:
            return f"A Pareto-optimal lottery in which envy remains ({self.instance.describe()})"
        return f"An envy-free and Pareto-optimal lottery ({self.instance.describe()})"
