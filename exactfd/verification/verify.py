"""Judge a lottery from anywhere, and give the evidence.

Nothing rests on the LP solver. "Holds" means that the checker accepted a certificate, and
"dominated" that the better lottery was itself checked to be a lottery and to dominate.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from exactfd.checker import Checked, Malformed, Refuted, check
from exactfd.engine.budget import Budget, seconds_of
from exactfd.errors import InputError
from exactfd.model.envy import Envy, find_envy
from exactfd.model.instances import Instance
from exactfd.model.numbers import number_at
from exactfd.model.tables import as_list, is_collection
from exactfd.results.certificate import with_among_envy_free
from exactfd.results.certified import unproved
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.verification.claims import Claim
from exactfd.verification.feasibility import find_defects
from exactfd.verification.findings import Defect, Fault, Improvement
from exactfd.verification.transfer import as_claim
from exactfd.verification.verdict import Verdict
from exactfd.writers.numbers import number

_MOST_AGENTS_EXPLAINED = 3000  # that test takes seconds here, and grows with the square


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
    return judge_claim(instance, claim, Budget(seconds_of(time_limit), progress), round=round)


def judge_claim(instance: Instance, claim: Any, budget: Budget, *, round: bool) -> Verdict:
    """`verify`, on a budget that the caller can go on using."""
    read = as_claim(instance, claim)
    try:
        return _judge_rounded(read, budget) if round else _judge(read, budget)
    except Malformed as error:
        raise InputError(str(error)) from None


def explain(instance: Instance, document: Mapping[str, Any], budget: Budget) -> Verdict:
    """Why a solution file fails. If it is large, the costly test of Pareto optimality is spared."""
    claim = as_claim(instance, {key: document[key] for key in document.keys() - {"instance"}})
    return _judge(claim, budget, pareto=len(instance.agents) <= _MOST_AGENTS_EXPLAINED)


def _judge_rounded(claim: Claim, budget: Budget) -> Verdict:
    from exactfd.verification.rounding import distance, largest_move, last_digit, round_table

    limit = largest_move(claim.table)
    if not all(_is_float_error(defect, limit) for defect in claim.defects):
        note = "Rounding changes chances only a little, and cannot mend this."
    elif (lottery := round_table(claim.table, budget)) is None:
        note = f"Rounding found no lottery within {limit} of every chance."
    else:
        move = distance(claim.table, lottery)
        if move.changed and claim.stated.keys() - {"method"}:
            note = "The lottery was moved, so all else that the claim states is set aside."
            claim = claim._replace(stated={}, notes=(*claim.notes, note))
        verdict = replace(_judge(claim._replace(table=lottery, defects=()), budget), moved=move)
        if verdict.envy and move.changed and last_digit(claim.table):
            note = "If a small chance was printed as 0, only more decimals can restore it."
            return replace(verdict, notes=(*verdict.notes, note))
        return verdict
    return _judge(claim._replace(notes=(*claim.notes, note)), budget)


def _is_float_error(defect: Defect, limit: Fraction) -> bool:
    return defect.kind == "outcomes" and abs(defect.excess) <= limit


def _judge(claim: Claim, budget: Budget, *, pareto: bool = True) -> Verdict:
    lottery = claim.table
    verdict = Verdict(lottery_valid=False, notes=claim.notes, differences=claim.differences)
    if defects := claim.defects or find_defects(lottery.instance, lottery.shares):
        return replace(verdict, defects=tuple(sorted(defects, key=lambda d: -abs(d.excess))))
    budget.check("checking the certificate")
    own, faults = _own_certificate(claim, budget)
    # A certificate with waste holds, but leaves Pareto optimality open.
    found: Checked | Improvement | None = None if own is None or own.waste else own
    if found is None and pareto:
        found = _fresh_certificate(lottery, budget)
    envy, pairs = list[Envy](), 0
    if not any(isinstance(checked, Checked) and checked.envy_free for checked in (own, found)):
        tick = partial(budget.check, "looking for envy")
        envy, pairs = find_envy(lottery.instance, lottery.shares, tick)
    faults = [] if envy else faults  # as in the checker, envy comes before the certificate
    verdict = replace(
        verdict,
        lottery_valid=True,
        lottery=lottery,
        envy_free=not envy,
        envy=tuple(envy),
        envious_pairs=pairs,
        certificate_valid=True if own else False if faults else None,
        waste=own.waste if own and own.waste else None,
        faults=(*faults, *_wrong_welfare(claim)),
    )
    if found is None:
        note = (
            "Pareto optimality was not tested afresh, which is slow at this size. To test it, "
            "give the file twice: `exactfd verify FILE FILE`."
        )
        return replace(verdict, notes=(*verdict.notes, note))
    if isinstance(found, Improvement):
        return replace(verdict, pareto_optimal=False, _improvement=found)
    if verdict.waste:  # the claim's own certificate is too modest, and a fresh one replaces it
        verdict = replace(verdict, waste=None, certificate_valid=None)
    verdict = replace(verdict, pareto_optimal=True)
    return verdict if envy else _with_solution(verdict, claim, found)


def _own_certificate(claim: Claim, budget: Budget) -> tuple[Checked | None, list[Fault]]:
    """The checker's answer to the claim's own certificate, or why it does not hold."""
    if (given := claim.stated.get("certificate")) is None:
        return None, []
    if not isinstance(given, Mapping) or "weights" not in given:
        raise InputError('certificate: expected an object with "weights"')
    keys = (key for key in ("weights", "prices", "cut") if given.get(key) is not None)
    certificate = {key: _numbers(given[key], key) for key in keys}
    document = unproved(claim.table, "verify") | {"certificate": certificate}
    if claim.stated.get("version", 1) > 1 and claim.table.instance.kind == "assignment":
        document["version"] = 3  # which takes prices as version 2 does, with rules or none
    document = with_among_envy_free(document, claim.stated.get("among_envy_free"))
    try:
        return check(document, allow_envy=True, allow_dominated=True, tick=budget.checking), []
    except Refuted as refuted:  # the lottery has no defect, so "lottery" means another total
        cut = "its cut does not show that no more places can be filled"
        return None, [Fault("certificate", cut if refuted.part == "lottery" else refuted.reason)]


def _numbers(values: Any, place: str) -> list[Any]:
    return [
        (_numbers if is_collection(value) else number_at)(value, f"{place}[{k}]")
        for k, value in enumerate(as_list(values, place))
    ]


def _fresh_certificate(lottery: Lottery, budget: Budget) -> Checked | Improvement:
    """A certificate that the checker has passed, or else a better lottery."""
    from exactfd.verification.pareto import checked_improvement, is_small, judge_pareto

    if isinstance(found := judge_pareto(lottery, budget), Lottery):
        return checked_improvement(lottery, found, largest=is_small(lottery.instance))
    budget.check("checking the certificate")
    try:
        solution = Solution(lottery, *found, "verify", allow_envy=True, tick=budget.checking)
    except Refuted:
        raise RuntimeError("internal error: the weights and prices failed their check") from None
    return Checked(list(lottery.shares), *found, solution.welfare, solution.envy_free)


def _wrong_welfare(claim: Claim) -> Iterator[Fault]:
    if "welfare" in claim.stated:
        welfare = number_at(claim.stated["welfare"], "welfare")
        if gap := welfare - claim.table.welfare:
            size = f"{number(abs(gap))} too {'much' if gap > 0 else 'little'}"
            yield Fault("welfare", f"{number(welfare)} is {size}")


def _with_solution(verdict: Verdict, claim: Claim, checked: Checked) -> Verdict:
    """The lottery holds. Any proof about welfare stays with it only if that holds too."""
    method = str(claim.stated.get("method", "unknown")) if verdict.certificate_valid else "verify"
    certify = partial(
        Solution, claim.table, checked.weights, checked.prices, method, checked=checked
    )
    try:
        return replace(verdict, solution=certify(claim.stated.get("optimality")))
    except Refuted as refuted:
        faults = (*verdict.faults, Fault("optimality", refuted.reason))
        return replace(verdict, solution=certify(), faults=faults)
