"""What a report is made from."""

import html
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

from exactfd.drawing.balanced import Range
from exactfd.model.chances import Chances, Deal
from exactfd.writers.choices import Ranking, rankings_of, takes_several
from exactfd.writers.names import legible
from exactfd.writers.nouns import Nouns


@dataclass
class View:
    """A checked lottery with its certificate, and the organiser's choices."""

    lottery: Chances
    weights: Sequence[Fraction]
    prices: Sequence[Fraction]
    bound: Fraction | None
    envy_free: bool
    waste: Fraction
    ranges: Callable[[], Sequence[Range | None]]
    title: str | None = None
    nouns: Nouns = field(default_factory=Nouns)
    scores: bool = True
    seed: str | int | None = None
    balanced: bool = False
    drawn: Deal | None = None
    """The result of that draw, if there is a seed."""
    file_name: str = "solution.json"
    """With `sha256`, the solution file that readers are told to check."""
    sha256: str | None = None

    def say(self, sentence: str) -> str:
        """A sentence of ours as HTML, in the organiser's nouns."""
        return html.escape(legible(self.nouns.put(sentence)))

    @property
    def shows_ranges(self) -> bool:
        """The balanced draw's promise, where it says more than the worst and the best item."""
        instance = self.lottery.instance
        balanced = self.balanced or instance.always_balanced
        return self.scores and balanced and takes_several(instance)

    @cached_property
    def rankings(self) -> list[Ranking]:
        return rankings_of(self.lottery.instance)
