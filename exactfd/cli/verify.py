"""`exactfd verify`: check a solution file or a proof, or judge anyone's lottery for an instance."""

import argparse
import hashlib
import os
import sys
from dataclasses import replace
from typing import Any

from exactfd.checker import Malformed, Refuted
from exactfd.cli.options import (
    INSTANCE_OPTIONS,
    add_instance_options,
    input_files,
    read_instance,
    seconds,
)
from exactfd.cli.progress import progress_line
from exactfd.errors import InputError, TimeLimitError
from exactfd.files.access import (
    check_writable,
    file_name,
    is_standard_output,
    located,
    read_bytes,
    warn,
)
from exactfd.files.encoding import decode
from exactfd.files.jsonio import dumps, parse_json
from exactfd.model.instances import Instance
from exactfd.model.tables import Table
from exactfd.model.text import printable, quoted
from exactfd.readers.json_instance import instance_from_document
from exactfd.readers.solutions import solution_from_document
from exactfd.results.certified import with_text_numbers
from exactfd.verification.findings import Fault
from exactfd.verification.verdict import ProofVerdict, Verdict

_SENTENCE = 1000
"""Characters of a sentence on the scoring that are shown."""
_TWO_FORMS = "To judge a lottery for an instance, give both: `exactfd verify FILE CLAIM`"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = (
        "%(prog)s SOLUTION.json [--against FILE] [options]\n       %(prog)s FILE CLAIM [options]"
    )
    add = parser.add_argument
    add("file", metavar="FILE", help="a solution or a proof file or, with CLAIM, an instance")
    add(
        "claim",
        metavar="CLAIM",
        nargs="?",
        help="a table of probabilities (CSV, XLSX, JSON), a list of outcomes, or a solution",
    )
    add("--against", metavar="FILE", help="refute it unless it has FILE's names, scores and rules")
    add("--agent", metavar="NAME", action="append", help="print this agent's scores and chances")
    add("--round", action="store_true", help="first move float output to a nearby exact lottery")
    add("--claim-sheet", metavar="NAME", help="the claim's sheet in a workbook, by name or number")
    add("--time-limit", type=seconds, metavar="SECONDS", help="give up after this long (exit 3)")
    add("-o", "--output", metavar="SOLUTION.json", help="save the lottery, if it can be certified")
    add("--json", action="store_true", help="print the verdict and all its evidence as JSON")
    add_instance_options(parser)


def run(args: argparse.Namespace) -> int:
    _check_options(args)
    instance, verdict, data = _check_file(args) if args.claim is None else _judge_claim(args)
    if args.against is not None:
        verdict = _held_against(args, instance, verdict)
    facts: dict[str, Any] = {} if data is None else {"sha256": hashlib.sha256(data).hexdigest()}
    more = [f"SHA-256 of {file_name(args.claim or args.file)}: {h}" for h in facts.values()]
    if args.agent:
        from exactfd.verification.statement import statements

        found, notes = statements(instance, verdict.lottery, args.agent, strict=bool(verdict))
        verdict = replace(verdict, notes=(*verdict.notes, *notes))
        facts["agents"] = with_text_numbers([statement.to_dict() for statement in found])
        more[:0] = map(str, found)
    shown = sys.stderr if is_standard_output(args.output) else sys.stdout
    if args.json:
        print(dumps(verdict.to_dict() | facts), end="", file=shown)
    else:
        print(verdict, *more, sep="\n\n", file=shown)
    if args.output is not None:
        if verdict.solution is None or verdict.differences:
            print(f"Nothing was written to {file_name(args.output)}.", file=sys.stderr)
        else:
            verdict.solution.save(args.output)
            print(f"Saved the certified lottery to {file_name(args.output)}.", file=sys.stderr)
    return 0 if verdict else 1


def _check_options(args: argparse.Namespace) -> None:
    if args.claim is not None and args.against is not None:
        raise InputError("--against goes with one file: `exactfd verify SOLUTION --against FILE`")
    if args.file == "-" and "-" in (args.claim, args.against):
        raise InputError("the two files cannot both be standard input")
    if args.claim is None:
        unused = ["claim_sheet", *(INSTANCE_OPTIONS if args.against is None else ())]
        given = [name for name in unused if getattr(args, name) is not None]
        if given := given + ["round"] * args.round:
            option = given[0].replace("_", "-")
            reads = "It says how to read the FILE of --against. " * (given[0] in INSTANCE_OPTIONS)
            raise InputError(f"--{option} does not apply to a solution file. {reads}{_TWO_FORMS}")
    if args.output is not None:
        if args.json and is_standard_output(args.output):
            raise InputError("--json and -o cannot both write to standard output")
        check_writable(args.output, (*input_files(args), args.claim, args.against))


def _judge_claim(args: argparse.Namespace) -> tuple[Instance, Verdict, bytes | None]:
    from exactfd.readers.claims import read_claim

    instance = read_instance(args)
    with located(args.claim):
        claim = read_claim(args.claim, instance, sheet=args.claim_sheet, encoding=args.encoding)
        is_file = args.claim != "-" and os.path.isfile(args.claim)  # a pipe cannot be read twice
        data = read_bytes(args.claim) if is_file else None
        if args.transpose and isinstance(claim, Table):
            warn("--transpose applies to the instance only; each row of the claim is an agent")
        return instance, _judge(args, instance, claim), data


def _check_file(args: argparse.Namespace) -> tuple[Instance, Verdict, bytes]:
    """A checker decides. The solvers are loaded only to explain a failure."""
    with located(args.file):
        if args.file.lower().endswith((".csv", ".tsv", ".xlsx", ".xls", ".ods")):
            raise InputError(f"a table is not a solution file. {_TWO_FORMS}")
        document = parse_json(decode(data := read_bytes(args.file)))
        if not isinstance(document, dict) or "format" not in document:
            raise InputError(f'this is not a solution file: it has no "format". {_TWO_FORMS}')
        if document["format"] == "exactfd-no-solution":
            return *_check_proof(document), data
        try:
            solution = solution_from_document(document)
        except Refuted as refuted:
            instance = instance_from_document(document["instance"])
            return instance, _explained(args, instance, document, refuted), data
    verdict = Verdict(
        lottery_valid=True,
        envy_free=True,
        pareto_optimal=True,
        certificate_valid=True,
        lottery=solution.lottery,
        solution=solution,
    )
    return solution.instance, verdict, data


def _check_proof(document: dict[str, Any]) -> tuple[Instance, Verdict]:
    from exactfd.proof_checker import check_no_solution

    faults = []
    try:
        check_no_solution(document)
    except Refuted as refuted:
        faults.append(Fault("proof", refuted.reason))
    except Malformed as error:
        raise InputError(str(error)) from None
    verdict = ProofVerdict(lottery_valid=True, faults=tuple(faults))
    return instance_from_document(document["instance"]), verdict


def _held_against(args: argparse.Namespace, own: Instance, verdict: Verdict) -> Verdict:
    from exactfd.verification.differences import compare

    given = read_instance(argparse.Namespace(**vars(args) | {"file": args.against}))
    found, same_order = compare(own, given)
    notes = (
        [] if found else [f"Its names, scores and rules are those of {file_name(args.against)}."]
    )
    if own.scoring and own.scoring != given.scoring:  # no refutation: a release may reword it
        ours = (
            quoted(given.scoring, _SENTENCE)
            if given.scoring
            else "nothing: its numbers are the scores"
        )
        warn(
            f"the file says of its scores {quoted(own.scoring, _SENTENCE)}, but the reading of "
            f"{file_name(args.against)} says {ours}"
        )
        notes.append("Its sentence on the scoring is not confirmed, and a report would print it.")
    if not same_order:
        warn(
            f"the rows or columns are in another order than in {file_name(args.against)}. "
            "The order can decide between fair lotteries, and it enters the draw"
        )
        notes.append("Its agents or items stand in another order. They were matched by name.")
    return replace(verdict, differences=tuple(map(str, found)), notes=(*verdict.notes, *notes))


def _explained(
    args: argparse.Namespace, instance: Instance, document: dict[str, Any], refuted: Refuted
) -> Verdict:
    """Judge the lottery afresh, to tell a bad lottery from a bad proof. The refusal stands."""
    from exactfd.engine.budget import Budget, seconds_of
    from exactfd.verification.verify import explain

    try:
        with progress_line() as progress:
            budget = Budget(seconds_of(args.time_limit), progress)
            verdict = explain(instance, document, budget)
            verdict = verdict._with_largest_gain(budget) if args.json else verdict
    except TimeLimitError:
        raise refuted from None
    except InputError as error:  # such as rules that no allocation meets
        if refuted.part != "lottery":
            raise refuted from None
        notes = (printable(f"The checker: {refuted} (indices count from 0). Also, {error}."),)
        return Verdict(lottery_valid=False, notes=notes)
    if verdict:  # a claim may do without a certificate, but a solution file may not
        lacks_cut = refuted.part == "lottery"
        too_modest = refuted.part == "pareto" and verdict.pareto_optimal
        part = "certificate" if lacks_cut or too_modest else refuted.part
        fault = Fault(part, refuted.reason)
        return replace(verdict, faults=(fault,), certificate_valid=part != "certificate")
    return verdict


def _judge(args: argparse.Namespace, instance: Instance, claim: Any) -> Verdict:
    from exactfd.engine.budget import Budget, seconds_of
    from exactfd.verification.verify import judge_claim

    with progress_line() as progress:
        budget = Budget(seconds_of(args.time_limit), progress)
        verdict = judge_claim(instance, claim, budget, round=args.round)
        verdict = verdict._with_largest_gain(budget) if args.json else verdict
    if not args.round and _looks_like_float_error(verdict):
        whole = verdict._improvement is None or verdict._improvement.largest
        error = "The error" if whole else "The error that was found"
        hint = f"{error} is tiny. If these numbers come from a float solver, try --round."
        return replace(verdict, notes=(*verdict.notes, hint))
    return verdict


def _looks_like_float_error(verdict: Verdict) -> bool:
    if verdict.lottery is None:
        return verdict.worst_infeasibility * 10**5 <= 1
    gaps = [(envy.agent, envy.amount) for envy in verdict.envy]
    if verdict._improvement is not None:
        gaps += [(agent, gain) for agent, gain in verdict._improvement.gains.items() if gain]
    nonzero, number = verdict.lottery.instance.nonzero, verdict._numbers
    return bool(gaps) and all(
        gap * 10**6 <= max(map(abs, nonzero(number[agent]).values()), default=0)
        for agent, gap in gaps
    )
