"""Checking a published file: what it claims, whether it is of the given instance, and its hash."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from exactfd.checker import Malformed, Refuted
from exactfd.errors import InputError, TimeLimitError
from exactfd.files import access
from exactfd.files.access import Source
from exactfd.files.encoding import decode
from exactfd.files.jsonio import parse_json
from exactfd.model.instances import Instance, require_instance
from exactfd.model.text import printable, quoted
from exactfd.readers.solutions import solution_from_document, stored_instance
from exactfd.verification.findings import Fault
from exactfd.verification.verdict import ProofVerdict, Verdict

TWO_FORMS = "To judge a lottery for an instance, give both: `exactfd verify FILE CLAIM`"
_SENTENCE = 1000
"""Characters of a sentence on the scoring that are shown."""


def audit(
    file: Source,
    *,
    against: Instance | None = None,
    time_limit: Any = None,
    progress: Callable[[str], None] | None = None,
) -> Verdict:
    """Check a solution file, or a proof that there is none. `file` is a path, or the bytes.

    With `against`, it is refuted unless it has that instance's names, scores and rules. The
    verdict's `sha256` is that of the bytes that were judged. A checker decides, whatever the
    `time_limit`, which bounds only the search for why a file fails.
    """
    with access.located(file):
        if access.suffix(file) in ("csv", "tsv", "xlsx", "xls", "ods"):
            raise InputError(f"a table is not a solution file. {TWO_FORMS}")
        document = parse_json(decode(data := access.read_bytes(file)))
        if not isinstance(document, dict) or "format" not in document:
            raise InputError(f'this is not a solution file: it has no "format". {TWO_FORMS}')
        if document["format"] == "exactfd-no-solution":
            verdict = _check_proof(document)
        else:
            verdict = _check_solution(document, time_limit, progress)
    verdict = replace(verdict, sha256=access.sha256(data))
    return verdict if against is None else held_against(verdict, against, "the instance given")


def _check_proof(document: dict[str, Any]) -> Verdict:
    from exactfd.proof_checker import check_no_solution

    faults = []
    try:
        check_no_solution(document)
    except Refuted as refuted:
        faults.append(Fault("proof", refuted.reason))
    except Malformed as error:
        raise InputError(str(error)) from None
    instance = stored_instance(document["instance"])
    return ProofVerdict(lottery_valid=True, faults=tuple(faults), _instance=instance)


def _check_solution(
    document: dict[str, Any], time_limit: Any, progress: Callable[[str], None] | None
) -> Verdict:
    """The solvers are loaded only to tell a bad lottery from a bad proof. The refusal stands."""
    try:
        solution = solution_from_document(document)
    except Refuted as error:
        refuted, instance = error, stored_instance(document["instance"])
    else:
        return Verdict(
            lottery_valid=True,
            envy_free=True,
            pareto_optimal=True,
            certificate_valid=True,
            lottery=solution.lottery,
            solution=solution,
            _instance=solution.instance,
        )
    from exactfd.engine.budget import Budget, seconds_of
    from exactfd.verification.verify import explain

    budget = Budget(seconds_of(time_limit), progress)
    try:
        verdict = replace(explain(instance, document, budget), _instance=instance)
    except (TimeLimitError, Malformed):
        raise refuted from None
    except InputError as error:  # such as rules that no allocation meets
        if refuted.part != "lottery":
            raise refuted from None
        notes = (printable(f"The checker: {refuted} (indices count from 0). Also, {error}."),)
        return Verdict(lottery_valid=False, notes=notes, _instance=instance)
    if verdict:  # a claim may do without a certificate, but a solution file may not
        lacks_cut = refuted.part == "lottery"
        too_modest = refuted.part == "pareto" and verdict.pareto_optimal
        part = "certificate" if lacks_cut or too_modest else refuted.part
        fault = Fault(part, refuted.reason)
        return replace(verdict, faults=(fault,), certificate_valid=part != "certificate")
    return verdict


def held_against(verdict: Verdict, given: Instance, name: str) -> Verdict:
    """The verdict of `audit`, with every difference from an instance that messages call `name`."""
    from exactfd.verification.differences import compare

    require_instance(given)
    own = verdict._instance
    assert own is not None
    found, same_order = compare(own, given)
    notes = [] if found else [f"Its names, scores and rules are those of {name}."]
    if own.scoring and own.scoring != given.scoring:  # no refutation: a release may reword it
        ours = "nothing: its numbers are the scores"
        ours = quoted(given.scoring, _SENTENCE) if given.scoring else ours
        theirs = quoted(own.scoring, _SENTENCE)
        access.warn(f"the file says of its scores {theirs}, but the reading of {name} says {ours}")
        notes.append("Its sentence on the scoring is not confirmed, and a report would print it.")
    if not same_order:
        access.warn(
            f"the rows or columns are in another order than in {name}. "
            "The order can decide between fair lotteries, and it enters the draw"
        )
        notes.append("Its agents or items stand in another order. They were matched by name.")
    return replace(verdict, differences=tuple(map(str, found)), notes=(*verdict.notes, *notes))
