"""`exactfd verify`: check a solution file or a proof, or judge anyone's lottery for an instance."""

import argparse
import sys
from dataclasses import replace
from typing import Any

from exactfd.checker import Refuted
from exactfd.cli.deadline import Deadline
from exactfd.cli.options import (
    add_instance_options,
    given_options,
    input_files,
    read_instance,
    seconds,
)
from exactfd.cli.progress import progress_line
from exactfd.errors import InputError, TimeLimitError
from exactfd.files.access import (
    Content,
    check_writable,
    file_name,
    is_standard_output,
    located,
    read_bytes,
    sha256,
    warn,
)
from exactfd.files.jsonio import dumps
from exactfd.model.instances import Instance
from exactfd.model.tables import Table
from exactfd.results.certified import with_text_numbers
from exactfd.verification.audit import TWO_FORMS, audit, held_against
from exactfd.verification.verdict import Verdict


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
    verdict = _check_file(args) if args.claim is None else _judge_claim(args)
    facts: dict[str, Any] = {"sha256": verdict.sha256}
    more = [f"SHA-256 of {file_name(args.claim or args.file)}: {verdict.sha256}"]
    if args.agent:
        from exactfd.verification.statement import statements

        instance = verdict._instance
        assert instance is not None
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
        own = ["claim_sheet"] * (args.claim_sheet is not None) + ["round"] * args.round
        reading = list(given_options(args)) if args.against is None else []
        if given := reading + own:
            option = given[0].replace("_", "-")
            reads = "It says how to read the FILE of --against. " * (given[0] in reading)
            raise InputError(f"--{option} does not apply to a solution file. {reads}{TWO_FORMS}")
    if args.output is not None:
        if args.json and is_standard_output(args.output):
            raise InputError("--json and -o cannot both write to standard output")
        check_writable(args.output, (*input_files(args), args.claim, args.against))


def _judge_claim(args: argparse.Namespace) -> Verdict:
    from exactfd.readers.claims import read_claim

    instance = read_instance(args)
    with located(args.claim):
        file = Content(read_bytes(args.claim), file_name(args.claim))
        claim = read_claim(file, instance, sheet=args.claim_sheet, encoding=args.encoding)
        if args.transpose and isinstance(claim, Table):
            warn("--transpose applies to the instance only; each row of the claim is an agent")
        return replace(_judge(args, instance, claim), sha256=sha256(file), _instance=instance)


def _check_file(args: argparse.Namespace) -> Verdict:
    deadline = Deadline(args.time_limit)
    with progress_line() as progress:
        verdict = audit(args.file, time_limit=args.time_limit, progress=progress)
        if args.json and not verdict:
            from exactfd.engine.budget import Budget

            try:
                verdict = verdict._with_largest_gain(Budget(deadline.remaining(), progress))
            except TimeLimitError:
                raise Refuted(verdict.failures[0], str(verdict).partition("\n")[0]) from None
    if args.against is not None:
        given = read_instance(argparse.Namespace(**vars(args) | {"file": args.against}))
        verdict = held_against(verdict, given, file_name(args.against))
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
