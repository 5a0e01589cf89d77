"""What verification found, as exact data in the user's own names."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from exactfd.model.envy import Comparisons, Envy
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.results.lottery import Lottery, ObjectName
from exactfd.results.solution import Solution


class Defect(NamedTuple):
    """A condition on lotteries, ``found <relation> required``, that the claim breaks.

    `kind` says what was added up: one "probability", an "agent"'s row, an "item"'s column, the
    probabilities of all "partitions" or all "outcomes", or the times that an "entry" is listed.
    Under rules it may be the chance of a "forbidden" pair, an agent's items in a "clash", a "group"
    or the "total"; `rule` names the clash or the group, or says "minimum" of an item.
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
    rule: str | None = None

    @property
    def excess(self) -> Fraction:
        """By how much it is off: positive if too much, negative if too little."""
        return self.found - self.required


class Fault(NamedTuple):
    """Something wrong beside the lottery: its "certificate", "welfare" or "optimality" proof.

    It is "pareto" if a file does not prove Pareto optimality, and that was not tested afresh.
    """

    part: str
    reason: str


class Move(NamedTuple):
    """How far rounding moved the claim: the largest change, their sum, and how many there are."""

    largest: Fraction
    total: Fraction
    changed: int


class Improvement(NamedTuple):
    """A lottery that leaves nobody worse off, its gains, and whether none has a larger total."""

    lottery: Lottery
    gains: dict[str, Fraction]
    largest: bool


@dataclass(frozen=True, kw_only=True, repr=False)
class Findings:
    """The fields of a Verdict."""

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
    _improvement: Improvement | None = None
    """The evidence against Pareto optimality."""
    solution: Solution | None = None
    """The lottery with a checked certificate, if it is envy-free and Pareto-optimal."""
    certificate_valid: bool | None = None
    """Whether the claim's own certificate holds; None if it has none or that was not reached."""
    waste: Fraction | None = None
    """If its own certificate proves that no envy-free lottery dominates it, in place of Pareto
    optimality: that certificate's bound on `total_gain`."""
    faults: tuple[Fault, ...] = ()
    differences: tuple[str, ...] = ()
    """Where the claim's own instance had to be the one given, and is not."""
    moved: Move | None = None
    """None unless rounding was asked for and found a lottery."""
    notes: tuple[str, ...] = ()
    sha256: str | None = None
    """Of the file that `audit` checked."""
    _instance: Instance | None = None
    """That file's own."""

    def __bool__(self) -> bool:
        return not self.failures

    @property
    def failures(self) -> tuple[str, ...]:
        """What fails, of "instance", "lottery", "envy", "pareto", and the parts of `faults`."""
        tests = {
            "instance": not self.differences,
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

    def envied_part(self, envy: Envy) -> dict[ObjectName, Fraction]:
        """The chances in the envied lottery that count for the envious agent, the best first."""
        assert self.lottery is not None
        part = self._comparisons.part(self._numbers[envy.agent], self._numbers[envy.envied])
        return {self.lottery.instance.object_name(o): chance for o, chance in part.items()}

    @cached_property
    def _comparisons(self) -> Comparisons:
        assert self.lottery is not None
        return Comparisons(self.lottery.instance, self.lottery.shares)

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return {agent: i for i, agent in enumerate(self.lottery or ())}
