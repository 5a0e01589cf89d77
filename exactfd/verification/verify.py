"""Judge a lottery from anywhere, and give the evidence.

Nothing rests on the LP solver. "Holds" means that the checker accepted a certificate, and
"dominated" that the better lottery was itself checked to be a lottery and to dominate.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from exactfd import checker
from exactfd.checker import Malformed, Refuted
from exactfd.engine.budget import Budget, seconds_of
from exactfd.errors import InputError
from exactfd.model.instances import Instance, require_instance
from exactfd.model.numbers import number_at
from exactfd.model.partitions import Partitions
from exactfd.model.tables import as_list
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.verification.claims import Claim, as_claim
from exactfd.verification.envy import find_envy
from exactfd.verification.feasibility import find_defects
from exactfd.verification.verdict import Defect, Fault, Verdict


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
    require_instance(instance)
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

    envy, pairs = find_envy(lottery, budget)
    verdict = replace(verdict, envy_free=not envy, envy=tuple(envy), envious_pairs=pairs)
    found = judge_pareto(lottery, budget)
    if isinstance(found, Lottery):
        gains = _checked_gains(lottery, found)
        return replace(verdict, pareto_optimal=False, dominating=found, gains=gains)
    if envy:
        _check_pareto_certificate(lottery, *found)
        return replace(verdict, pareto_optimal=True)
    return replace(verdict, pareto_optimal=True, solution=Solution(lottery, *found, "verify"))


def _judge_stated(claim: Claim) -> Verdict:
    """Judge what the claim says beside its lottery. If its certificate holds, it is a solution."""
    lottery, stated = claim.table, claim.stated
    faults, solution, certificate_valid = [], None, None
    for optimality in (stated.get("optimality"), None) if "certificate" in stated else ():
        try:
            weights, prices = _certificate(lottery.instance, stated["certificate"])
            method = str(stated.get("method", "unknown"))
            solution, certificate_valid = (
                Solution(lottery, weights, prices, method, optimality),
                True,
            )
        except Refuted as refuted:
            if refuted.part in ("certificate", "optimality"):
                faults.append(Fault(refuted.part, refuted.reason))
            if refuted.part == "optimality":
                continue
            certificate_valid = False if faults else None
        break
    if (
        "welfare" in stated
        and (welfare := number_at(stated["welfare"], "welfare")) != lottery.welfare
    ):
        from exactfd.verification.wording import number

        gap = welfare - lottery.welfare
        reason = f"{number(welfare)} is {number(abs(gap))} too {'much' if gap > 0 else 'little'}"
        faults.append(Fault("welfare", reason))
    notes = claim.notes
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


def _check_pareto_certificate(
    lottery: Lottery, weights: list[Fraction], prices: list[Fraction]
) -> None:
    """The checker stops at envy, so an envious lottery is held against its bound directly."""
    problem = checker.read_problem(lottery.instance.document())
    units = [checker.common_denominator(row.values()) for row in problem.utilities]
    u = [checker.scaled(row, unit) for row, unit in zip(problem.utilities, units, strict=True)]
    per_unit = [weight / unit for weight, unit in zip(weights, units, strict=True)]
    scale = checker.common_denominator(per_unit + prices)
    w, beta = ([int(value * scale) for value in values] for values in (per_unit, prices))
    reached = sum(weight * value for weight, value in zip(weights, lottery.utilities, strict=True))
    signs = min(w) > 0 and (problem.kind != "assignment" or problem.short or min(beta) >= 0)
    if not signs or reached * scale < checker.bound(problem, u, w, beta):
        raise RuntimeError("internal error: the weights and prices failed their check")
