"""`exactfd verify`: check a solution file, or judge anyone's lottery for an instance."""

import argparse
import sys
from dataclasses import replace
from typing import Any

from exactfd.checker import Refuted
from exactfd.cli.options import (
    INSTANCE_OPTIONS,
    add_instance_options,
    input_files,
    read_instance,
    seconds,
)
from exactfd.cli.progress import progress_line
from exactfd.errors import InputError, TimeLimitError
from exactfd.files.access import check_writable, file_name, is_standard_output, located, warn
from exactfd.files.jsonio import dumps, load_json
from exactfd.model.instances import Instance
from exactfd.model.tables import Table
from exactfd.readers import solutions
from exactfd.readers.json_instance import instance_from_document
from exactfd.verification.findings import Fault
from exactfd.verification.verdict import Verdict

_TWO_FORMS = "To judge a lottery for an instance, give both: `exactfd verify FILE CLAIM`"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s SOLUTION.json [options]\n       %(prog)s FILE CLAIM [options]"
    add = parser.add_argument
    add("file", metavar="FILE", help="a solution file or, with CLAIM, an instance")
    add(
        "claim",
        metavar="CLAIM",
        nargs="?",
        help="a table of probabilities (CSV, XLSX, JSON), a list of outcomes, or a solution",
    )
    add("--round", action="store_true", help="first move float output to a nearby exact lottery")
    add("--claim-sheet", metavar="NAME", help="the claim's sheet in a workbook, by name or number")
    add("--time-limit", type=seconds, metavar="SECONDS", help="give up after this long (exit 3)")
    add("-o", "--output", metavar="SOLUTION.json", help="save the lottery, if it can be certified")
    add("--json", action="store_true", help="print the verdict and all its evidence as JSON")
    add_instance_options(parser)


def run(args: argparse.Namespace) -> int:
    if args.output is not None:
        if args.json and is_standard_output(args.output):
            raise InputError("--json and -o cannot both write to standard output")
        check_writable(args.output, [args.claim, *input_files(args)])
    verdict = _check_solution(args) if args.claim is None else _judge_claim(args)
    shown = sys.stderr if is_standard_output(args.output) else sys.stdout
    print(dumps(verdict.to_dict()) if args.json else f"{verdict}\n", end="", file=shown)
    if args.output is not None:
        if verdict.solution is None:
            print(f"Nothing was written to {file_name(args.output)}.", file=sys.stderr)
        else:
            verdict.solution.save(args.output)
            print(f"Saved the certified lottery to {file_name(args.output)}.", file=sys.stderr)
    return 0 if verdict else 1


def _judge_claim(args: argparse.Namespace) -> Verdict:
    from exactfd.readers.claims import read_claim

    if args.file == args.claim == "-":
        raise InputError("FILE and CLAIM cannot both be standard input")
    instance = read_instance(args)
    with located(args.claim):
        claim = read_claim(args.claim, instance, sheet=args.claim_sheet, encoding=args.encoding)
        if args.transpose and isinstance(claim, Table):
            warn("--transpose applies to the instance only; each row of the claim is an agent")
        return _judge(args, instance, claim)


def _check_solution(args: argparse.Namespace) -> Verdict:
    """The checker decides. The solvers are loaded only to explain a failure."""
    given = [name for name in (*INSTANCE_OPTIONS, "claim_sheet") if getattr(args, name) is not None]
    if given := given + ["round"] * args.round:
        option = given[0].replace("_", "-")
        raise InputError(f"--{option} does not apply to a solution file. {_TWO_FORMS}")
    with located(args.file):
        if args.file.lower().endswith((".csv", ".tsv", ".xlsx")):
            raise InputError(f"a table is not a solution file. {_TWO_FORMS}")
        document = load_json(args.file)
        if not isinstance(document, dict) or "format" not in document:
            raise InputError(f'this is not a solution file: it has no "format". {_TWO_FORMS}')
        try:
            solution = solutions.solution_from_document(document)
        except Refuted as refuted:
            return _explained(args, document, refuted)
    return Verdict(
        lottery_valid=True,
        envy_free=True,
        pareto_optimal=True,
        certificate_valid=True,
        lottery=solution.lottery,
        solution=solution,
    )


def _explained(args: argparse.Namespace, document: dict[str, Any], refuted: Refuted) -> Verdict:
    """Judge the lottery afresh, to tell a bad lottery from a bad proof. The refusal stands."""
    instance = instance_from_document(document["instance"])
    try:
        verdict = _judge(args, instance, document)
    except TimeLimitError:
        raise refuted from None
    if verdict:  # a claim may do without a certificate, but a solution file may not
        fault = Fault(refuted.part, refuted.reason)
        return replace(verdict, faults=(fault,), certificate_valid=refuted.part != "certificate")
    return verdict


def _judge(args: argparse.Namespace, instance: Instance, claim: Any) -> Verdict:
    from exactfd.verification.verify import verify

    with progress_line() as progress:
        verdict = verify(
            instance, claim, round=args.round, time_limit=args.time_limit, progress=progress
        )
    if args.claim is not None and not args.round and _looks_like_float_error(verdict):
        hint = "The error is tiny. If these numbers come from a float solver, try --round."
        return replace(verdict, notes=(*verdict.notes, hint))
    return verdict


def _looks_like_float_error(verdict: Verdict) -> bool:
    if verdict.lottery is None:
        return verdict.worst_infeasibility * 10**5 <= 1
    nonzero = verdict.lottery.instance.nonzero
    scales = {
        agent: max(map(abs, nonzero(i).values()), default=0)
        for i, agent in enumerate(verdict.lottery)
    }
    gaps = [*verdict.gains.items(), *((envy.agent, envy.amount) for envy in verdict.envy)]
    return bool(gaps) and all(gap * 10**6 <= scales[agent] for agent, gap in gaps)
