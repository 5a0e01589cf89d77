"""What exact verification says of an answer, cut down to three verdicts and their sizes."""

from fractions import Fraction
from typing import Any, NamedTuple

from exactfd.engine.budget import Budget, seconds_of
from exactfd.model.instances import Instance
from exactfd.verification.verify import judge_claim


class Judgement(NamedTuple):
    """The amounts are a Verdict's, and None where they do not apply.

    If verification itself did not finish, all are None and `unjudged` says why.
    """

    worst_infeasibility: Fraction | None = None
    worst_envy: Fraction | None = None
    total_gain: Fraction | None = None
    welfare: Fraction | None = None
    moved: Fraction | None = None
    """The largest change that rounding made to a chance."""
    unjudged: str | None = None

    @property
    def defects(self) -> dict[str, Fraction]:
        """By how much the answer is "no lottery", "envious" or "dominated", where it is so."""
        amounts = {
            "no lottery": self.worst_infeasibility,
            "envious": self.worst_envy,
            "dominated": self.total_gain,
        }
        return {name: amount for name, amount in amounts.items() if amount}

    @property
    def verified(self) -> bool | None:
        return None if self.unjudged else not self.defects

    def document(self) -> dict[str, Any]:
        def is_zero(amount: Fraction | None) -> bool | None:
            return None if amount is None else not amount

        return {
            "verified": self.verified,
            "lottery_valid": is_zero(self.worst_infeasibility),
            "envy_free": is_zero(self.worst_envy),
            "pareto_optimal": is_zero(self.total_gain),
            **self._asdict(),
        }


def judge(instance: Instance, claim: Any, round: bool, limit: float) -> Judgement:
    budget = Budget(seconds_of(limit))
    verdict = judge_claim(instance, claim, budget, round=round)._with_largest_gain(budget)
    judgement = Judgement(
        verdict.worst_infeasibility,
        verdict.worst_envy,
        verdict.total_gain,
        None if verdict.lottery is None else verdict.lottery.welfare,
        None if verdict.moved is None else verdict.moved.largest,
    )
    if judgement.verified != bool(verdict):
        raise RuntimeError(f"internal error: the amounts do not explain {verdict!r}")
    return judgement
