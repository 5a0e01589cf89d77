"""Judge a lottery from anywhere, and give the evidence.

Nothing rests on the LP solver. "Holds" means that the checker accepted a certificate, and
"dominated" that the better lottery was itself checked to be a lottery and to dominate.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactfd.checker import Malformed, Refuted
from exactfd.engine.budget import Budget, seconds_of
from exactfd.errors import InputError
from exactfd.model.envy import find_envy
from exactfd.model.instances import Instance
from exactfd.model.numbers import number_at
from exactfd.model.partitions import Partitions
from exactfd.model.tables import as_list
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.verification.claims import Claim
from exactfd.verification.feasibility import find_defects
from exactfd.verification.findings import Defect, Fault
from exactfd.verification.transfer import as_claim
from exactfd.verification.verdict import Verdict
from exactfd.verification.wording import number


def verify(
    instance: Instance,
    claim: Any,
    *,
    round: bool = False,
    time_limit: Any = None,
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """Is `claim` an envy-free and Pareto-optimal lottery for `instance`?

    `claim` is a table laid out like the utilities, a list of entries or of outcomes, a solution
    document, a Solution or a Lottery. Its numbers are judged exactly as they are. With `round`, a
    float solver's output is first moved to a nearby exact lottery. After `time_limit` seconds,
    TimeLimitError is raised.
    """
    budget = Budget(seconds_of(time_limit), progress)
    read = as_claim(instance, claim)
    try:
        return _judge_rounded(read, budget) if round else _judge(read, budget)
    except Malformed as error:
        raise InputError(str(error)) from None


def _judge_rounded(claim: Claim, budget: Budget) -> Verdict:
    from exactfd.verification.rounding import LARGEST_MOVE, distance, round_table

    if not all(_is_float_error(defect, LARGEST_MOVE) for defect in claim.defects):
        note = "Rounding changes chances only a little, and cannot mend this."
    elif (lottery := round_table(claim.table, budget)) is None:
        note = f"Rounding found no lottery within {LARGEST_MOVE} of every chance."
    else:
        move = distance(claim.table, lottery)
        if move.changed and claim.stated.keys() - {"method"}:
            note = "The lottery was moved, so all else that the claim states is set aside."
            claim = claim._replace(stated={}, notes=(*claim.notes, note))
        return replace(_judge(claim._replace(table=lottery, defects=()), budget), moved=move)
    return _judge(claim._replace(notes=(*claim.notes, note)), budget)


def _is_float_error(defect: Defect, limit: Fraction) -> bool:
    return defect.kind == "outcomes" and abs(defect.excess) <= limit


def _judge(claim: Claim, budget: Budget) -> Verdict:
    lottery = claim.table
    if defects := claim.defects or find_defects(lottery.instance, lottery.shares):
        ordered = sorted(defects, key=lambda defect: -abs(defect.excess))
        return Verdict(lottery_valid=False, defects=tuple(ordered), notes=claim.notes)
    verdict = _judge_stated(claim)
    if verdict.solution is not None:
        return replace(verdict, envy_free=True, pareto_optimal=True)

    from exactfd.verification.pareto import judge_pareto

    envy, pairs = find_envy(lottery.instance, lottery.shares, budget.check)
    verdict = replace(verdict, envy_free=not envy, envy=tuple(envy), envious_pairs=pairs)
    found = judge_pareto(lottery, budget)
    if isinstance(found, Lottery):
        gains = _checked_gains(lottery, found)
        return replace(verdict, pareto_optimal=False, dominating=found, gains=gains)
    try:
        solution = Solution(lottery, *found, "verify", allow_envy=bool(envy))
    except Refuted:
        raise RuntimeError("internal error: the weights and prices failed their check") from None
    return replace(verdict, pareto_optimal=True, solution=None if envy else solution)


def _judge_stated(claim: Claim) -> Verdict:
    """Judge what the claim says beside its lottery. If its certificate holds, it is a solution."""
    lottery, stated, notes = claim.table, claim.stated, claim.notes
    solution, faults = _stated_solution(claim) if "certificate" in stated else (None, [])
    certificate_valid = solution is not None if solution or faults else None
    welfare = number_at(stated["welfare"], "welfare") if "welfare" in stated else None
    if welfare is not None and (gap := welfare - lottery.welfare):
        reason = f"{number(welfare)} is {number(abs(gap))} too {'much' if gap > 0 else 'little'}"
        faults.append(Fault("welfare", reason))
    if "optimality" in stated and "certificate" not in stated:
        notes += ("Without a certificate, the claim's proof of maximum welfare is set aside.",)
    return Verdict(
        lottery_valid=True,
        lottery=lottery,
        solution=solution,
        certificate_valid=certificate_valid,
        faults=tuple(faults),
        notes=notes,
    )


def _stated_solution(claim: Claim) -> tuple[Solution | None, list[Fault]]:
    """The lottery with the claim's own certificate, and with its proof about welfare if sound."""
    lottery, method = claim.table, str(claim.stated.get("method", "unknown"))
    try:
        parts = lottery, *_certificate(lottery.instance, claim.stated["certificate"]), method
        return Solution(*parts, claim.stated.get("optimality")), []
    except Refuted as refuted:
        faults = [] if refuted.part == "envy" else [Fault(refuted.part, refuted.reason)]
        return Solution(*parts) if refuted.part == "optimality" else None, faults


def _certificate(instance: Instance, given: Any) -> tuple[list[Fraction], list[Fraction]]:
    if not isinstance(given, Mapping) or "weights" not in given:
        raise InputError('certificate: expected an object with "weights"')
    weights = as_list(given["weights"], "weights")
    prices = [] if given.get("prices") is None else as_list(given["prices"], "prices")
    if isinstance(instance, Partitions):
        rows = [as_list(row, "prices") for row in prices]
        if any(len(row) != len(instance.agents) for row in rows):
            raise Refuted("certificate", "a partition does not have one price per bundle")
        prices = [price for row in rows for price in row]
    return (
        [number_at(weight, f"weights[{i}]") for i, weight in enumerate(weights)],
        [number_at(price, "prices") for price in prices],
    )


def _checked_gains(lottery: Lottery, better: Lottery) -> dict[str, Fraction]:
    gains = [new - old for old, new in zip(lottery.utilities, better.utilities, strict=True)]
    if find_defects(better.instance, better.shares) or min(gains) < 0 or not any(gains):
        raise RuntimeError("internal error: the better lottery failed its check")
    return dict(zip(lottery.instance.agents, gains, strict=True))
