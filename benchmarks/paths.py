"""What each path through the solvers buys: one case, with the path and without it.

A path has its place if it buys a verdict, welfare, or a factor of two. Times are the processor's,
in the library. Writes paths.md and paths.json.
"""

import sys
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

import common
import generators
import market_failures

import exactfd
from exactfd.readers.json_instance import instance_from_document
from exactfd.writers.choices import rankings_of
from exactfd.writers.most_welfare import most_welfare
from exactfd.writers.terminal import total_envy

NEVER = 10**18


class Switch(NamedTuple):
    """Setting `target`, in exactfd.solvers unless it says otherwise, to `off` takes a path out."""

    path: str
    target: str
    off: object
    case: str
    make: object
    options: dict = {"quick": True}


def nothing(*_, **__):
    return None


def no_rows(program, _):
    return program.pieces[:0]


def no_guess(quotas, scores, *_):
    return [0] * len(quotas.loads), [[] for _ in scores]


def wpi(args):
    folder = args.data / "wpi" / "IQP2017-2018"
    if folder.exists():
        seats = folder / "project_capacity.csv"
        return exactfd.read(folder / "student_preference.csv", capacities=seats)
    return None


def switches(args):
    g = generators
    lists = "300 list 5 of 30", partial(g.lists, 300, 30, 5, 11, 0), {}
    cohort = "2,000 × 50, correlated", partial(g.table, "correlated", 2000, 0), None
    bans = partial(g.with_bans, "uniform", 900, 45, 0)
    rows = [
        (
            ("market for partitions", "partition_market.by_market", nothing),
            ("100 agents, 20 partitions", partial(g.common_partitions, 100, 20, 0)),
        ),
        (
            ("convex program for goods", "goods.by_market", nothing),
            ("500 goods among 100", partial(g.division, "correlated", 100, 500, 0, 0)),
        ),
        (
            ("repair", "market.settings.REPAIRABLE", 0),
            ("80 agents, one score of a million", lambda: market_failures.random_instance(12)[1]),
        ),
        (
            ("pooled lists", "market.settings.POOLED_CELLS", NEVER),
            ("5,000 list 8 of 300", partial(g.city, 5000, 300, 0)),
        ),
        (
            ("rows for those next in line", "envy_free.program.EnvyProgram._next_in_line", no_rows),
            ("20,000 list 8 of 200, seed 1", partial(g.city, 20_000, 200, 1)),
        ),
        (
            ("shortlist of items", "presolve.shortlist._FEW_ITEMS", NEVER),
            ("40 agents, 3,000 items", partial(g.assignment, "correlated", 40, 3000, 0)),
        ),
        (
            ("restarts of the envy path", "lemke.settings.STARTS", 1),
            ("mixed, seed 12", partial(g.mixed, 12)),
        ),
        (
            ("the market's face for less envy", "ways_out.search._FEW_AGENTS", NEVER),
            ("900 × 45, 5% forbidden", bans, {"allow_envy": True}),
        ),
        (
            ("walk", "improve.search.Improvement.walk", nothing),
            ("2,000 list 5 of 100", partial(g.lists, 2000, 100, 5, 22, 0), {}),
        ),
        (("descent", "improve.search.Improvement.descend", nothing), lists),
        (
            ("rough rounds", "envy_free.settings.HARD_ROWS", NEVER),
            ("WPI 2017–18", partial(wpi, args), {}),
        ),
        (
            ("perturbed costs", "envy_free.settings.NOISE", 0),
            ("80 × 80, likert", partial(g.assignment, "likert", 80, 80, 0), {}),
        ),
        (("sifting", "exactfd.model.sifting._FEW_CELLS", NEVER), cohort),
        (("price guess", "exactfd.model.price_guess.guess_prices", no_guess), cohort),
    ]
    return [Switch(*path, *case) for path, case in rows]


def solved(instance, options, limit):
    """What came of it, in a few words."""
    try:
        solution = exactfd.solve(instance, **options, progress=partial(watch, time.time() + limit))
    except Overrun:
        return "unfinished"
    except exactfd.NoSolution:
        return "proved to have none"
    except exactfd.TimeLimitError:
        return "undecided"
    envy = "" if solution.envy_free else f", envy {float(total_envy(solution.envy)[0]):,.1f}"
    return f"welfare {float(solution.welfare):,.2f}{envy}"


class Overrun(Exception):
    pass


def watch(end, _status):
    """A time limit would not do: it also changes the route."""
    if time.time() > end:
        raise Overrun


def without_fairness(lottery):
    """The allocation of most welfare, which `solve` shows beside the lottery."""
    deal = most_welfare(lottery, rankings_of(lottery.instance), NEVER)
    return f"welfare {sum(lottery.instance.utility(i, j) for i, (j,) in enumerate(deal[1]))}"


def switched_off(target, off):
    return patch(target if target.startswith("exactfd") else f"exactfd.solvers.{target}", off)


def timed(run):
    start = time.process_time()
    return run(), common.digits(time.process_time() - start)


def measure(args, report):
    report.table("With and without", "path", "case", "with", "seconds", "without", "its seconds")
    exactfd.solve(instance_from_document(generators.assignment("correlated", 30, 30, 0)))
    for path, target, off, case, make, options in switches(args):
        if args.match not in path or (instance := make()) is None:
            continue
        instance = instance_from_document(instance) if isinstance(instance, dict) else instance
        run = partial(solved, instance, options, args.limit)
        if options is None:
            run = partial(without_fairness, exactfd.solve(instance, quick=True).lottery)
        with_it = timed(run)
        with switched_off(target, off):
            report.row(path, case, *with_it, *timed(run))


def main():
    parser = common.parser_for(__doc__, "one small case")
    add = parser.add_argument
    add("--match", default="", metavar="TEXT", help="only the paths whose name has this")
    add("--limit", type=common.positive(float), default=40, metavar="S", help="default 40 s")
    add("--data", type=Path, default=common.REAL_DATA, metavar="DIR", help="the real data")
    args = common.parse(parser, match="perturbed")
    legend = f"A run is unfinished after {args.limit:g} s."
    return common.Report(args.out, "paths", "What each path buys", legend).fill(measure, args)


if __name__ == "__main__":
    sys.exit(main())
