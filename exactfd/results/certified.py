"""A certified lottery. None exists that has not passed the checker."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from exactfd import checker
from exactfd.model.envy import Envy, find_envy
from exactfd.model.instances import ItemInstance
from exactfd.model.numbers import to_text
from exactfd.model.partitions import Partitions
from exactfd.results.lottery import Lottery


class Certified:
    """A Pareto-optimal lottery, with the weights and prices that prove it.

    It is `envy_free` unless envy was allowed. `weights` has one entry per agent. `prices` has one
    per item of an assignment, then one per group and one for any fixed total; it is
    ``[partition][bundle]`` for partitions, and is empty for a division.

    The constructor is internal. It takes the prices as one list, and raises checker.Refuted unless
    the certificate holds. `checked` is the checker's answer, if it has just read these very parts.
    """

    def __init__(
        self,
        lottery: Lottery,
        weights: Sequence[Fraction],
        prices: Sequence[Fraction],
        method: str,
        optimality: dict[str, Any] | None = None,
        *,
        allow_envy: bool = False,
        checked: checker.Checked | None = None,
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
        self.steps: Mapping[str, int] = {}
        """How many steps of each kind `solve` took. The file does not keep them, nor `seconds`."""
        self.seconds: float | None = None
        self._optimality = optimality
        self.welfare_bound: Fraction | None = None
        """A proved bound on the welfare of all envy-free, Pareto-optimal lotteries, if sought."""
        if checked is None:
            document = unproved(lottery, method) | {"certificate": self._certificate()}
            checked = checker.check(document, allow_envy=allow_envy)
        self.envy_free, self._welfare = checked.envy_free, checked.welfare
        if optimality is not None:
            checker.require(self.envy_free, "optimality", "it is about envy-free lotteries only")
            from exactfd import proof_checker

            proof_checker.check(self._document())
            self.welfare_bound = checker.number(optimality["bound"], "bound")

    @property
    def utilities(self) -> tuple[Fraction, ...]:
        """Each agent's expected utility, in the order of ``instance.agents``."""
        return self.lottery.utilities

    @property
    def welfare(self) -> Fraction:
        """The sum of the expected utilities."""
        return self._welfare

    @property
    def envy(self) -> tuple[Envy, ...]:
        """Who envies whom, the largest first, and at most ten for one agent."""
        return tuple(self._envy[0])

    @property
    def envious_pairs(self) -> int:
        """How many envies there are in all."""
        return self._envy[1]

    @cached_property
    def _envy(self) -> tuple[list[Envy], int]:
        return ([], 0) if self.envy_free else find_envy(self.instance, self.lottery.shares)

    def to_dict(self) -> dict[str, Any]:
        """The solution file's content, ready for ``json.dump``."""
        document: dict[str, Any] = with_text_numbers(self._document())
        return document

    def _document(self) -> dict[str, Any]:
        document = unproved(self.lottery, self.method)
        document |= {"welfare": self.welfare, "certificate": self._certificate()}
        return document | ({} if self._optimality is None else {"optimality": self._optimality})

    def _certificate(self) -> dict[str, Any]:
        prices = [list(row) if isinstance(row, tuple) else row for row in self.prices]
        cut = self.instance.quotas.cut if isinstance(self.instance, ItemInstance) else ()
        return {"weights": list(self.weights), "prices": prices} | ({"cut": [*cut]} if cut else {})


def unproved(lottery: Lottery, method: str) -> dict[str, Any]:
    """A solution file, as far as its lottery."""
    instance = lottery.instance
    return {
        "format": "exactfd-solution",
        "version": 2 if instance.has_rules else 1,
        "method": method,
        **({} if instance.scoring is None else {"scoring": instance.scoring}),
        "instance": instance.document(),
        "lottery": lottery.entries(),
    }


def with_text_numbers(value: Any) -> Any:
    """A copy of a document in which each Fraction is a string."""
    if isinstance(value, Fraction):
        return to_text(value)
    if isinstance(value, dict):
        return {key: with_text_numbers(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [with_text_numbers(entry) for entry in value]
    return value
