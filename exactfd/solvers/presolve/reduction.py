"""The one shape of a presolve step."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactfd.engine.budget import Budget
from exactfd.model.instances import Instance
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution


class Answer(NamedTuple):
    """A lottery and its certificate, on their way to the checker."""

    shares: Sequence[Mapping[int, Fraction]]
    weights: Sequence[Fraction]
    prices: Sequence[Fraction]
    method: str

    def checked(
        self, instance: Instance, allow_envy: bool = False, tick: Callable[[], None] = lambda: None
    ) -> Solution:
        parts = Lottery(instance, self.shares), self.weights, self.prices, self.method
        return Solution(*parts, allow_envy=allow_envy, tick=tick)


class Reduction(ABC):
    weights: Sequence[Fraction] | None = None
    """Good starting weights for the reduced instance, if any are known."""

    @staticmethod
    def accepts(instance: Instance) -> bool:
        """Whether the step suits the instance and honours all its rules."""
        return True

    def __init__(self, original: Instance, budget: Budget) -> None:
        self.original, self.budget = original, budget

    @abstractmethod
    def apply(self) -> Instance:
        """The instance to solve in place of the original."""

    @abstractmethod
    def invert(self, answer: Answer) -> Answer | None:
        """The answer for the original; or None if too much was left out, to `apply` again."""
