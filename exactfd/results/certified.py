"""A certified lottery. None exists that has not passed the checker."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

from exactfd import checker
from exactfd.model.assignment import Assignment
from exactfd.model.envy import Envy, find_envy
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.numbers import ZERO, to_text
from exactfd.results.certificate import Certificate
from exactfd.results.lottery import Lottery


class Certified:
    """A lottery, with the weights and prices that prove what is claimed of it.

    It is `envy_free` unless envy was allowed, and `pareto_optimal` unless a dominated lottery was.
    Then no envy-free lottery dominates it, and the weights and prices bound its `waste`.

    `weights` has one entry per agent. `prices` has one per item of an assignment, then one per
    group and one for any fixed total; it is ``[partition][bundle]`` for partitions, and is empty
    for a division.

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
        among_envy_free: dict[str, Any] | None = None,
        checked: checker.Checked | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        if checked is not None and among_envy_free is None:
            prices = _fit_for_saving(lottery.instance, prices)
        certificate = Certificate(weights, prices, among_envy_free)
        self._certify(lottery, certificate, method, optimality, allow_envy, checked, tick)

    @classmethod
    def _proved_by(
        cls,
        lottery: Lottery,
        certificate: Certificate,
        method: str,
        optimality: dict[str, Any] | None = None,
        *,
        allow_envy: bool = False,
    ) -> Self:
        """As the constructor, for a certificate of any kind."""
        self = cls.__new__(cls)
        self._certify(lottery, certificate, method, optimality, allow_envy)
        return self

    def _certify(
        self,
        lottery: Lottery,
        certificate: Certificate,
        method: str,
        optimality: dict[str, Any] | None,
        allow_envy: bool,
        checked: checker.Checked | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> None:
        self.instance, self.lottery, self._proof = lottery.instance, lottery, certificate
        self.weights, self.prices = certificate.weights, certificate.laid_out_prices(self.instance)
        self.object_prices = certificate.prices
        """Internal: the prices as the constructor takes them."""
        self._among_envy_free = certificate.among_envy_free
        self.method = method
        self.steps: Mapping[str, int] = {}
        """How many steps of each kind `solve` took. The file does not keep them, nor `seconds`."""
        self.seconds: float | None = None
        self._stopped_by: type[BaseException] | None = None  # in the search for a better one
        self._optimality = optimality
        self.welfare_bound: Fraction | None = None
        """A proved bound on the welfare of all envy-free, Pareto-optimal lotteries, if sought."""
        if checked is None:
            document = unproved(lottery, method) | certificate.document(self.instance)
            checked = checker.check(
                document, allow_envy=allow_envy, allow_dominated=True, tick=tick
            )
        self.envy_free, self._welfare = checked.envy_free, checked.welfare
        self.waste = checked.waste
        """No lottery that leaves nobody worse off gains more than this in total."""
        self.pareto_optimal = not self.waste
        if optimality is not None:
            checker.require(self.envy_free, "optimality", "it is about envy-free lotteries only")
            checker.require(self.pareto_optimal, "optimality", "it needs Pareto optimality")
            from exactfd import proof_checker

            proof_checker.check(self._document())
            self.welfare_bound = checker.number(optimality["bound"], "bound")

    def _with(self, lottery: Lottery) -> Self:
        """The same certificate, method and proofs on another lottery, checked afresh."""
        parts = self._proof, self.method, self._optimality
        other = self._proved_by(lottery, *parts, allow_envy=not self.envy_free)
        other.steps, other.seconds = self.steps, self.seconds
        return other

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
        document |= {"welfare": self.welfare} | self._proof.document(self.instance)
        return document | ({} if self._optimality is None else {"optimality": self._optimality})

    def _certificate(self) -> dict[str, Any]:
        return dict(self._proof.document(self.instance)["certificate"])


def unproved(lottery: Lottery, method: str) -> dict[str, Any]:
    """A solution file, as far as its lottery."""
    instance = lottery.instance
    sparse = isinstance(instance, ItemInstance) and not instance.is_written_densely
    return {
        "format": "exactfd-solution",
        "version": 3 if sparse else 2 if instance.needs_version_2 else 1,
        "method": method,
        **({} if instance.scoring is None else {"scoring": instance.scoring}),
        "instance": instance.document(),
        "lottery": lottery.entries(),
    }


def _fit_for_saving(instance: Instance, prices: Sequence[Fraction]) -> Sequence[Fraction]:
    """An instance with no rule in use is saved as version 1, whatever it was read from.

    That has no negative price unless seats are short. Nobody holds such an item, so 0 does as well.
    """
    if isinstance(instance, Assignment) and not (instance.needs_version_2 or instance.short):
        return [max(price, ZERO) for price in prices]
    return prices


def with_text_numbers(value: Any) -> Any:
    """A copy of a document in which each Fraction is a string."""
    if isinstance(value, Fraction):
        return to_text(value)
    if isinstance(value, dict):
        return {key: with_text_numbers(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [entry if type(entry) in (str, int) else with_text_numbers(entry) for entry in value]
    return value
