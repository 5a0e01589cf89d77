"""``exactfd solve``: read an instance, find a certified lottery, show it and save it."""

import argparse
import os
import sys
import textwrap
from collections.abc import Callable
from contextlib import nullcontext
from fractions import Fraction

from exactfd.cli.deadline import Deadline
from exactfd.cli.options import add_instance_options, input_files, read_instance, seconds
from exactfd.cli.progress import log_line, progress_line
from exactfd.cli.stored import warn_of_ids
from exactfd.cli.ways_out import ways_out_text
from exactfd.engine.budget import Budget
from exactfd.errors import InputError, TimeLimitError
from exactfd.files.access import (
    check_writable,
    file_name,
    is_standard_output,
    located,
    write_atomically,
)
from exactfd.files.jsonio import dumps
from exactfd.files.shell import for_terminal
from exactfd.model.limits import MAX_SOLUTION_DIGITS
from exactfd.model.numbers import to_number
from exactfd.model.text import printable
from exactfd.results.findings import Findings
from exactfd.results.no_solution import NoSolutionProof
from exactfd.results.solution import Solution
from exactfd.solvers.methods import METHODS
from exactfd.solvers.route import Report
from exactfd.solvers.solve import answer, checked_options, search
from exactfd.writers.choices import takes_several
from exactfd.writers.commands import draw_command, verify_command
from exactfd.writers.numbers import short_decimal, short_fraction
from exactfd.writers.terminal import comparison_text, envy_table, lottery_table, waste_text

_GUARANTEES = """\
Checked in exact arithmetic. Both hold in expectation, that is, before the draw:
  Envy-free       Nobody values anyone else's chances above their own.
  Pareto-optimal  No other lottery is better for somebody and worse for nobody."""
_WITH_ENVY = """\
Checked in exact arithmetic. The lottery keeps every rule, and before the draw it is
  Pareto-optimal  No other lottery is better for somebody and worse for nobody.
Its envy, listed above, need not be the least possible."""
_WITH_WASTE = """\
Checked in exact arithmetic. The lottery keeps every rule, and before the draw it is
  Envy-free       Nobody values anyone else's chances above their own.
Without --allow-dominated, `solve` searches longer for a lottery that wastes nothing."""
_GOING_ON = """\
no envy-free, Pareto-optimal lottery so far. The search goes on, and Ctrl-C ends it.
If you would rather not wait, these are the ways out."""
_STOPS = (
    (KeyboardInterrupt, "Ctrl-C"),
    (TimeLimitError, "The time limit"),
    (MemoryError, "Lack of memory"),
)
_NO_SOLUTION, _UNDECIDED = 1, 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV, TSV, XLSX, JSON or PrefLib; - is standard input")
    add("-o", "--output", metavar="SOLUTION.json", help="save the lottery and its certificate")
    add("--csv", metavar="FILE", help="save the chances as a spreadsheet")
    add("--json", action="store_true", help="print the solution file instead of the table")
    group = parser.add_argument_group("solving")
    group.add_argument("--method", choices=list(METHODS), default="auto")
    group.add_argument("--quick", action="store_true", help="take the first certified lottery")
    goal = group.add_mutually_exclusive_group().add_argument
    goal("--maximize-welfare", action="store_true", help="the largest sum of utilities (NP-hard)")
    goal("--welfare-at-least", type=_target, metavar="K", help="is welfare K reachable? 1 if not")
    goal("--allow-envy", action="store_true", help="if need be, keep the rules and list the envy")
    goal("--allow-dominated", action="store_true", help="if need be, accept waste but no envy")
    limit = "then keep the best lottery so far, or exit with 3"
    group.add_argument("--time-limit", type=seconds, metavar="SECONDS", help=limit)
    group.add_argument("--seed", type=int, default=0, metavar="N", help="breaks ties (default 0)")
    group.add_argument("--log", action="store_true", help="say what each step cost and found")
    add_instance_options(parser)


def _target(text: str) -> Fraction:
    try:
        return to_number(text, MAX_SOLUTION_DIGITS)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def run(args: argparse.Namespace) -> int:
    deadline = Deadline(args.time_limit)
    _check_outputs(args)
    if args.quick and (args.maximize_welfare or args.welfare_at_least is not None):
        raise InputError("--quick takes the first lottery, so it cannot search for welfare")
    with deadline.enforced():
        instance = read_instance(args, with_scoring=not _shows_table(args))
    way_out = args.allow_envy, args.allow_dominated
    maximum = args.maximize_welfare or args.welfare_at_least is not None
    options = checked_options(args.method, args.seed, args.quick, maximum, *way_out)
    options = options._replace(target=args.welfare_at_least, outlook=True)
    with located(args.file), progress_line() as progress:
        narrator = _Narrator(args, progress)
        # A search for welfare stops by itself: an alarm would lose the proof of its bound.
        with nullcontext() if maximum else deadline.enforced():
            findings = search(instance, options, Budget(deadline.remaining(), progress), narrator)
    findings.stopped = deadline.explained(findings.stopped)
    if findings.solution is None and (findings.proof or findings.is_undecided):
        narrator.conclude(findings)
        return _NO_SOLUTION if findings.proof else _UNDECIDED
    if findings.solution is not None:
        _deliver(findings.solution, instance.scoring, findings.stopped is not None, args)
    solution = answer(findings, options)
    if solution._stopped_by:
        cause = next(words for kind, words in _STOPS if issubclass(solution._stopped_by, kind))
        text = f"{cause} ended the search for a better lottery: this is the best so far."
        print(text, file=sys.stderr)
    return int(args.welfare_at_least is not None and solution.welfare < args.welfare_at_least)


class _Narrator:
    """What goes to standard error while the search goes on: the log, a proof, and the ways out."""

    def __init__(self, args: argparse.Namespace, progress: Callable[[str], None] | None) -> None:
        self._args, self._progress = args, progress
        self._has_logged = self._has_verdict = False
        self._ways_out = ""

    def __call__(self, report: Report, findings: Findings) -> None:
        args = self._args
        if args.log:
            self._say(log_line(report, heading=not self._has_logged))
            self._has_logged = True
        if findings.solution or findings.allowed:
            return
        if findings.proof:  # at once, as the figures of the ways out may take some seconds
            self._give_verdict(findings)
        elif findings.has_outlook and not (self._ways_out or findings.stopped):
            self._say(f"exactfd: {_GOING_ON}\n")
            self._show_ways_out(findings)
            self._say("")

    def conclude(self, findings: Findings) -> None:
        self._progress = None
        self._give_verdict(findings)
        self._show_ways_out(findings)

    def _give_verdict(self, findings: Findings) -> None:
        if not self._has_verdict:
            self._has_verdict = True
            saved = _deliver_proof(findings.proof, self._args) if findings.proof else ""
            self._say(f"exactfd: {printable(findings.verdict().rstrip('.') + saved)}\n")

    def _show_ways_out(self, findings: Findings) -> None:
        text = ways_out_text(findings, self._args.arguments)
        self._say("The ways out are as above." if text == self._ways_out else text)
        self._ways_out = text

    def _say(self, text: str) -> None:
        if self._progress:
            self._progress("")
        print(text, file=sys.stderr, flush=True)


def _check_outputs(args: argparse.Namespace) -> None:
    outputs = [path for path in (args.output, args.csv) if path is not None]
    for path in outputs:
        check_writable(path, input_files(args))
    if len(outputs) == 2 and os.path.realpath(args.output) == os.path.realpath(args.csv):
        raise InputError("-o and --csv name the same file")
    if is_standard_output(args.csv) and (args.json or is_standard_output(args.output)):
        raise InputError("the JSON and the CSV cannot both go to standard output")


def _shows_table(args: argparse.Namespace) -> bool:
    return not (args.json or is_standard_output(args.output) or is_standard_output(args.csv))


def _deliver_proof(proof: NoSolutionProof, args: argparse.Namespace) -> str:
    """The proof goes wherever the solution file would have gone. Returns the words for that."""
    advice = "Add -o PROOF.json to save the proof, which anyone can check"
    if args.output is not None:
        proof.save(args.output)
        command = for_terminal(verify_command(args.output))
        advice = f"The proof is saved, and anyone can check it: {command}"
    if args.json and not is_standard_output(args.output):
        sys.stdout.write(dumps(proof.to_dict()))
    if is_standard_output(args.output) or (args.json and args.output is None):
        return ""
    return f". {advice}"


def _deliver(solution: Solution, rule: str | None, stopped: bool, args: argparse.Namespace) -> None:
    """Files first, so that a closed pipe loses nothing; and show the result even if they fail."""
    text = solution._text() if args.json or args.output is not None else ""
    saved = False
    try:
        if args.output is not None:
            write_atomically(args.output, text)
            saved = True
        if args.csv is not None:
            write_atomically(args.csv, solution.to_csv())
            warn_of_ids(solution.instance.agents)
    finally:
        if _shows_table(args):
            print(_summary(solution, rule, stopped, args), end="\n\n")
            print(_next_steps(solution, args.output if saved else None))
        else:
            if args.json and not is_standard_output(args.output):
                sys.stdout.write(text)
            if solution.welfare_bound is not None:
                print(*_welfare_lines(solution, args.welfare_at_least), sep="\n", file=sys.stderr)
            if not solution.envy_free:
                print(envy_table(solution.envy, solution.envious_pairs), file=sys.stderr)
            if not solution.pareto_optimal:
                print(waste_text(solution.waste), file=sys.stderr)
        sys.stdout.flush()


def _summary(solution: Solution, rule: str | None, stopped: bool, args: argparse.Namespace) -> str:
    heading = [f"Lottery for the {solution.instance.describe()}", *textwrap.wrap(rule or "", 88)]
    welfare = _welfare_lines(solution, args.welfare_at_least)
    parts = ["\n".join(heading), lottery_table(solution.lottery)]
    if not solution.envy_free:
        parts.append(envy_table(solution.envy, solution.envious_pairs))
    holds = _GUARANTEES if solution.envy_free else _WITH_ENVY
    if not solution.pareto_optimal:
        parts.append(waste_text(solution.waste))
        holds = _WITH_WASTE
    parts.append("\n".join([holds, *welfare]))
    return "\n\n".join([*parts, comparison_text(solution.lottery, quick=args.quick or stopped)])


def _welfare_lines(solution: Solution, target: Fraction | None) -> list[str]:
    lines = [f"Welfare (the sum of expected utilities): {_amount(solution.welfare)}"]
    bound = solution.welfare_bound
    if bound == solution.welfare:
        lines.append("Proved maximal: no envy-free, Pareto-optimal lottery has more.")
    elif bound is not None:
        lines.append(
            f"Proved upper bound for envy-free, Pareto-optimal lotteries: {_amount(bound)}"
        )
    if target is not None and bound is not None:
        verdict = "not reachable" if bound < target else "undecided"
        verdict = "reachable, by this lottery" if solution.welfare >= target else verdict
        lines.append(f"Welfare {_amount(target)} is {verdict}.")
    return lines


def _amount(value: Fraction) -> str:
    text = short_fraction(value)
    return f"{text} ({short_decimal(value)})" if "/" in text else text


def _next_steps(solution: Solution, output: str | None) -> str:
    several = takes_several(solution.instance)
    if output is None:
        text = "Add -o SOLUTION.json to save it. Anyone can then check it with `exactfd verify`."
    else:
        flaw = "waste" if solution.envy_free else "envy"
        code = (
            ""
            if solution.envy_free and solution.pareto_optimal
            else f"  (exits with 1, for the {flaw})"
        )
        holds = {"envy_free": solution.envy_free, "pareto_optimal": solution.pareto_optimal}
        draw = draw_command(output, "TEXT", balanced=several, **holds)
        text = (
            f"Saved, with its certificate, to {file_name(output)}\n"
            f"  Anyone can check it:  {for_terminal(verify_command(output))}{code}\n"
            "  Or, with no Python:   exactfd check-page -o check.html\n"
            f"  Draw one allocation:  {for_terminal(draw)}"
        )
    why = (
        "\nAgents take several items: `draw --balanced` keeps each close to their expected utility."
    )
    return text + why * several
