"""What verification found, as exact data in the user's own names."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from exactfd.model.numbers import ZERO
from exactfd.results.certified import with_text_numbers
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution


class Defect(NamedTuple):
    """A condition on lotteries, ``found <relation> required``, that the claim breaks.

    `kind` says what was added up: one "probability", an "agent"'s row, an "item"'s column, the
    probabilities of all "partitions" or all "outcomes", or the times that an "entry" is listed.
    With `outcome`, a position from 0, the condition is on that one allocation.
    """

    kind: str
    found: Fraction
    relation: str
    required: Fraction
    agent: str | None = None
    item: str | None = None
    partition: str | None = None
    outcome: int | None = None

    @property
    def excess(self) -> Fraction:
        """By how much it is off: positive if too much, negative if too little."""
        return self.found - self.required


class Envy(NamedTuple):
    """`agent` values their own lottery at `own`, and that of `envied` at `amount` more."""

    agent: str
    envied: str
    amount: Fraction
    own: Fraction


class Fault(NamedTuple):
    """Something wrong beside the lottery: its "certificate", "welfare" or "optimality" proof."""

    part: str
    reason: str


class Move(NamedTuple):
    """How far rounding moved the claim: the largest change, their sum, and how many there are."""

    largest: Fraction
    total: Fraction
    changed: int


@dataclass(frozen=True, kw_only=True, repr=False)
class Verdict:
    """True if the claim is an envy-free, Pareto-optimal lottery and all that it states is right.

    ``print(verdict)`` gives the evidence in words. The constructor is internal.
    """

    lottery_valid: bool
    envy_free: bool | None = None
    """None, like `pareto_optimal`, if the claim is no lottery."""
    pareto_optimal: bool | None = None
    lottery: Lottery | None = None
    """The lottery that was judged, after any rounding."""
    defects: tuple[Defect, ...] = ()
    """Why the claim is no lottery, the largest first."""
    envy: tuple[Envy, ...] = ()
    """The largest first, and at most ten for one agent; `envious_pairs` counts them all."""
    envious_pairs: int = 0
    dominating: Lottery | None = None
    """Of the lotteries that leave nobody worse off, one with the largest total gain."""
    gains: Mapping[str, Fraction] = field(default_factory=dict)
    """What each agent gains in `dominating`."""
    solution: Solution | None = None
    """The lottery with a checked certificate, if it is envy-free and Pareto-optimal."""
    certificate_valid: bool | None = None
    """Whether the claim's own certificate holds; None if it has none or that was not reached."""
    faults: tuple[Fault, ...] = ()
    moved: Move | None = None
    """None unless rounding was asked for and found a lottery."""
    notes: tuple[str, ...] = ()

    def __bool__(self) -> bool:
        return not self.failures

    @property
    def failures(self) -> tuple[str, ...]:
        """What fails, of "lottery", "envy", "pareto", "certificate", "welfare", "optimality"."""
        tests = {
            "lottery": self.lottery_valid,
            "envy": self.envy_free,
            "pareto": self.pareto_optimal,
        }
        failed = [part for part, holds in tests.items() if holds is False]
        return (*failed, *(fault.part for fault in self.faults))

    @property
    def worst_infeasibility(self) -> Fraction:
        """The most by which a condition on lotteries is broken; 0 for a lottery."""
        return max((abs(defect.excess) for defect in self.defects), default=ZERO)

    @property
    def worst_envy(self) -> Fraction | None:
        """The largest envy, in the envious agent's utility; None if the claim is no lottery."""
        if not self.lottery_valid:
            return None
        return self.envy[0].amount if self.envy else ZERO

    @property
    def total_gain(self) -> Fraction | None:
        """The most welfare to be gained at nobody's loss; None if the claim is no lottery."""
        return sum(self.gains.values(), ZERO) if self.lottery_valid else None

    def to_dict(self) -> dict[str, Any]:
        """What ``exactfd verify --json`` prints, ready for ``json.dump``."""
        document: dict[str, Any] = {
            "verified": bool(self),
            "lottery_valid": self.lottery_valid,
            "envy_free": self.envy_free,
            "pareto_optimal": self.pareto_optimal,
            "certificate_valid": self.certificate_valid,
            "failures": self.failures,
            "welfare": None if self.lottery is None else self.lottery.welfare,
            "worst_infeasibility": self.worst_infeasibility,
            "worst_envy": self.worst_envy,
            "total_gain": self.total_gain,
        }
        text: dict[str, Any] = with_text_numbers(document | self._evidence())
        return text

    def _evidence(self) -> dict[str, Any]:
        evidence: dict[str, Any] = {
            "defects": [
                {key: value for key, value in defect._asdict().items() if value is not None}
                | {"excess": defect.excess}
                for defect in self.defects
            ],
            "envy": [envy._asdict() for envy in self.envy],
            "envious_pairs": self.envious_pairs,
            "faults": [fault._asdict() for fault in self.faults],
            "notes": self.notes,
        }
        if self.dominating is not None:
            evidence["dominating"] = {"lottery": self.dominating.entries()}
            evidence["gains"] = dict(self.gains)
        if self.moved is not None and self.lottery is not None:
            evidence |= {"moved": self.moved._asdict(), "lottery": self.lottery.entries()}
        if (solution := self.solution) is not None:
            if not self.certificate_valid:
                evidence["certificate"] = {"weights": solution.weights, "prices": solution.prices}
            if solution.welfare_bound is not None:
                evidence["welfare_bound"] = solution.welfare_bound
                evidence["welfare_maximal"] = solution.welfare_bound == solution.welfare
        return evidence

    def __str__(self) -> str:
        from exactfd.verification.wording import describe

        return describe(self)

    def __repr__(self) -> str:
        return (
            f"<exactfd verdict: {'verified' if self else 'fails on ' + ', '.join(self.failures)}>"
        )
