"""The answer of `verify`, as data, as JSON and in words."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from exactfd.model.numbers import ZERO
from exactfd.results.certified import with_text_numbers
from exactfd.results.lottery import Lottery
from exactfd.verification.findings import Findings, Improvement
from exactfd.verification.wording import describe, describe_proof

if TYPE_CHECKING:
    from exactfd.engine.budget import Budget


class Verdict(Findings):
    """True if the claim is an envy-free, Pareto-optimal lottery and all that it states is right.

    ``print(verdict)`` gives the evidence in words. The constructor is internal.

    Among hundreds of agents the verdict does not wait for the largest gain. That is worked out,
    with no time limit, when `dominating`, `gains`, `total_gain` or `to_dict` first asks for it.
    """

    @property
    def dominating(self) -> Lottery | None:
        """Of the lotteries that leave nobody worse off, one with the largest total gain."""
        return None if self._largest is None else self._largest.lottery

    @property
    def gains(self) -> Mapping[str, Fraction]:
        """What each agent gains in `dominating`."""
        return {} if self._largest is None else self._largest.gains

    @property
    def total_gain(self) -> Fraction | None:
        """The most welfare to be gained at nobody's loss; None if the claim is no lottery."""
        return None if self.pareto_optimal is None else sum(self.gains.values(), ZERO)

    @cached_property
    def _largest(self) -> Improvement | None:
        return self._with_largest_gain(None)._improvement

    def _with_largest_gain(self, budget: "Budget | None") -> "Verdict":
        if self.lottery is None or self._improvement is None or self._improvement.largest:
            return self
        from exactfd.engine.budget import Budget
        from exactfd.verification.pareto import largest_improvement

        return replace(self, _improvement=largest_improvement(self.lottery, budget or Budget()))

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
            "differences": self.differences,
            "notes": self.notes,
        }
        if self.lottery is not None and self.lottery.instance.shows_envied_part:
            pairs = zip(self.envy, evidence["envy"], strict=True)
            for envy, entry in sorted(pairs, key=lambda pair: pair[0].agent):
                entry["part"] = self.envied_part(envy)
        if self.waste is not None:
            evidence |= {"undominated_among_envy_free": True, "waste": self.waste}
        if self.dominating is not None:
            evidence["dominating"] = {"lottery": self.dominating.entries()}
            evidence["gains"] = dict(self.gains)
        if self.moved is not None and self.lottery is not None:
            evidence |= {"moved": self.moved._asdict(), "lottery": self.lottery.entries()}
        if (solution := self.solution) is not None:
            if not self.certificate_valid:
                evidence["certificate"] = solution._certificate()
            if solution.welfare_bound is not None:
                evidence["welfare_bound"] = solution.welfare_bound
                evidence["welfare_maximal"] = solution.welfare_bound == solution.welfare
        return evidence

    def __str__(self) -> str:
        return describe(self)

    def __repr__(self) -> str:
        return (
            f"<exactfd verdict: {'verified' if self else 'fails on ' + ', '.join(self.failures)}>"
        )


class ProofVerdict(Verdict):
    """Internal: the verdict on a proof that there is no solution. It has no lottery."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "verified": bool(self),
            "no_solution": not self.faults,
            "failures": list(self.failures),
            "faults": [fault._asdict() for fault in self.faults],
            "differences": list(self.differences),
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        return describe_proof(self)
