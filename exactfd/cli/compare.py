"""``exactfd compare``: our solver and the float baselines on one file, all judged exactly."""

import argparse
import math
import textwrap
from collections.abc import Iterator, Sequence
from fractions import Fraction

from exactfd.cli.options import add_instance_options, read_instance, seconds
from exactfd.cli.progress import progress_line
from exactfd.comparison.judging import Judgement
from exactfd.comparison.solvers import BASELINES, OURS, title
from exactfd.comparison.trials import Referee, Trial
from exactfd.errors import InputError, TimeLimitError
from exactfd.files.jsonio import dumps
from exactfd.model.text import printable, quoted
from exactfd.writers.numbers import short_decimal
from exactfd.writers.terminal import table

_MEANINGS = {
    "no lottery": "by the most that a chance, a row or a column is off",
    "envious": "by the largest envy, in the envious agent's utility",
    "dominated": "by the most welfare that can be gained at nobody's loss",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s FILE [options]"
    add = parser.add_argument
    add("file", metavar="FILE", help="CSV, TSV, XLSX, JSON or PrefLib; - is standard input")
    add(
        "--baselines",
        type=_baselines,
        default=list(BASELINES),
        metavar="LIST",
        help=f"some of {','.join(BASELINES)} (default: all)",
    )
    add(
        "--time-limit",
        type=seconds,
        default=60.0,
        metavar="SECONDS",
        help="for each solver, and again for each verdict on its answer (default 60)",
    )
    add("--json", action="store_true", help="print the exact amounts instead of the table")
    add_instance_options(parser)


def _baselines(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if unknown := [name for name in names if name not in BASELINES]:
        raise argparse.ArgumentTypeError(
            f"there is no baseline {quoted(unknown[0])}; choose from {', '.join(BASELINES)}"
        )
    return list(dict.fromkeys(names))


def run(args: argparse.Namespace) -> int:
    instance, solvers, limit = read_instance(args), [OURS, *args.baselines], args.time_limit
    with progress_line() as progress, Referee(solvers, progress) as referee:
        trials = [referee.trial(solver, instance, limit, limit) for solver in solvers]
    if args.json:
        stated = limit if math.isfinite(limit) else None
        document = {"time_limit": stated, "solvers": [trial.document() for trial in trials]}
        print(dumps(document).rstrip("\n"))
    else:
        print(comparison_text(trials))
    if trials[0].outcome == "time-out":
        raise TimeLimitError(f"the time limit of {limit:g} s ran out for exactfd's own solver")
    if trials[0].outcome == "failed":
        raise InputError(f"exactfd's own solver failed: {trials[0].reason}")
    return int(trials[0].outcome == "none")


def comparison_text(trials: Sequence[Trial]) -> str:
    header = ["Solver", "Seconds", "Its answer", "Welfare", "Exact verdict"]
    rows = [row for trial in trials for row in _rows(trial)]
    found = {name for trial in trials for _, j in _judgements(trial) for name in j.defects}
    legend = [f"  {name:<12}{meaning}" for name, meaning in _MEANINGS.items() if name in found]
    notes = [
        textwrap.fill(f"{title(trial.solver)}: {printable(trial.reason)}.", 100)
        for trial in trials
        if trial.reason
    ]
    parts = table(header, rows, right=(1, 3)), "\n".join(legend), "\n".join(notes)
    return "\n\n".join(filter(None, parts))


def _judgements(trial: Trial) -> list[tuple[str, Judgement]]:
    stages = ("as returned", trial.as_returned), ("rounded", trial.rounded)
    return [(stage, judgement) for stage, judgement in stages if judgement is not None]


def _rows(trial: Trial) -> Iterator[list[str]]:
    name, time = title(trial.solver), "" if trial.seconds is None else f"{trial.seconds:.3f}"
    if trial.outcome != "answered":
        yield [name, time and f"> {trial.seconds:g}", trial.outcome, "", ""]
    for stage, judgement in _judgements(trial):
        welfare = "" if judgement.welfare is None else short_decimal(judgement.welfare)
        yield [name, time, stage, welfare, _verdict(judgement)]
        name = time = ""


def _verdict(judgement: Judgement) -> str:
    if judgement.unjudged:
        return f"not judged: {judgement.unjudged}"
    defects = [f"{name} by {_amount(size)}" for name, size in judgement.defects.items()]
    return ", ".join(defects) or "envy-free and Pareto-optimal"


def _amount(size: Fraction) -> str:
    """Three digits are plenty, where a float can hold them."""
    if Fraction(1, 10**300) < size < 10**300:
        return f"{float(size):.3g}"
    return short_decimal(size)
