"""How good the lotteries are: welfare before and after the search for a better one, the proved
gap, and the ways out where the rules leave no solution.

Times are for whole commands in fresh processes. Writes quality.md and quality.json.
"""

import json
import sys
import tempfile
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import mean

import common
import generators
from solving import run_command
from solving_cases import INSTANCE, SOLUTION, prepare

import exactfd
from exactfd.engine.budget import Budget
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.readers.json_instance import instance_from_document
from exactfd.solvers.methods import METHODS
from exactfd.solvers.search import Options
from exactfd.solvers.solve import search
from exactfd.writers.terminal import total_envy

OWN_LISTS = "--unlisted", "forbidden"


def parse_options():
    parser = common.parser_for(__doc__, "small cases only")
    add, count = parser.add_argument, common.positive(int)
    add("--only", nargs="+", choices=list(PARTS), default=list(PARTS))
    add("--match", default="", metavar="TEXT", help="only the cases whose name has this")
    add("--seeds", type=count, default=10, metavar="K", help="for each family (default 10)")
    add("--mixed", type=count, default=420, metavar="K", help="mixed instances (default 420)")
    add("--data", type=Path, default=common.REAL_DATA, metavar="DIR", help="the real data")
    add("--baseline", type=Path, metavar="DIR", help="a checkout whose default runs beside ours")
    args = common.parse(parser, seeds=1, mixed=8, match="60")
    args.data = args.data.resolve()
    return args


def wpi(args, year="2017-2018"):
    table = args.data / "wpi" / f"IQP{year}" / "student_preference.csv"
    return table, "--capacities", table.with_name("project_capacity.csv")


def solved(case, options, checkout=common.CHECKOUT, limit=300):
    """The run, and any solution. A case is a generator, or a file and its options."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if callable(case):
            prepare(case, 0, folder)
        given = [INSTANCE] if callable(case) else case
        arguments = ["solve", *map(str, [*given, *options]), "-o", SOLUTION]
        run, path = run_command(arguments, folder, limit, checkout), folder / SOLUTION
        if not path.exists() or json.loads(path.read_text())["format"] != "exactfd-solution":
            return run, None
        accept = "allow_dominated" if "--allow-dominated" in options else "allow_envy"
        return run, exactfd.load(path, **{accept: True})


def present(args, cases):
    for name, case in cases.items():
        if args.match in name and (callable(case) or case[0].exists()):
            yield name, case


def unwanted(solution):
    """How many items worth 0 to their holders are expected."""
    rows = ((solution.instance.nonzero(i), row) for i, row in enumerate(solution.lottery.shares))
    return sum(x for liked, row in rows for o, x in row.items() if o not in liked)


def improvement(args, report):
    preflib, reviews = args.data / "preflib", ("--capacity", 3, "--demand", 10, *OWN_LISTS)
    cases = {
        "300 list 5 of 30": partial(generators.lists, 300, 30, 5, 11),
        "300 list 3 of 30": partial(generators.lists, 300, 30, 3, 12),
        "60 list 3 of 10": partial(generators.lists, 60, 10, 3, 7),
        "2,000 list 5 of 100": partial(generators.lists, 2000, 100, 5, 22),
        "Glasgow, year 8": (preflib / "00038-00000008.soi",),
        "AGH": (preflib / "00009-00000001.soc", "--capacity", 17),
        "2,000 list 8 of 200": partial(generators.city, 2000, 200),
        "WPI 2017–18": wpi(args),
        "WPI 2018–19": wpi(args, "2018-2019"),
        "AAMAS 2015": (preflib / "00037-00000001.cat", *reviews),
        "school of 1,700": partial(generators.school, 1700),
        "200 goods among 50": partial(generators.division, "correlated", 50, 200, 0),
        "2,000 goods among 200": partial(generators.division, "correlated", 200, 2000, 0),
        "200 chores among 50": partial(generators.division, "correlated", 50, 200, -1001),
        "10 agents, 1,000 partitions": generators.partitions,
        "30 agents, 20 partitions": partial(generators.common_partitions, 30, 20),
        "survey, 3,000 take 1 of 50": partial(generators.survey, 3000, 50, 2, [1]),
        "5,000 × 50, correlated": partial(generators.table, "correlated", 5000),
        "20,000 × 50, correlated": partial(generators.table, "correlated", 20_000),
    }
    columns = "welfare", "on an item worth 0", "seconds"
    header = [f"{column}, {how}" for column in columns for how in ("`--quick`", "default")]
    report.table("Before and after", "case", *header, "uncertain chances", "digits", "baseline")
    for name, case in present(args, cases):
        runs, both = zip(solved(case, ["--quick"]), solved(case, []), strict=True)
        theirs = solved(case, [], args.baseline) if args.baseline else None
        chances = [x for row in both[1].lottery.shares for x in row.values() if x != 1]
        report.row(
            name,
            *(f"{float(solution.welfare):,.2f}" for solution in both),
            *(f"{float(unwanted(solution)):.1f}" for solution in both),
            *(common.digits(run["seconds"]) for run in runs),
            f"{len(chances) / len(both[1].weights):.1f}",
            len(str(max((x.denominator for x in chances), default=1))),
            f"{float(theirs[1].welfare):,.2f} in {common.digits(theirs[0]['seconds'])} s"
            if theirs
            else "",
        )


def shortfall(args, report):
    n = 6 if args.quick else 12
    header = "`--quick`", "default", "ms, `--quick`", "ms, default"
    report.table(f"Mean shortfall from the proved maximum at n = {n}", "family", *header)
    for family in FAMILIES:
        rows = []
        for seed in range(args.seeds):
            instance = exactfd.Assignment(family_utilities(family, n, seed=seed))
            most = exactfd.solve(instance, maximize_welfare=True).welfare
            both = [exactfd.solve(instance, quick=quick) for quick in (True, False)]
            rows.append([*(1 - s.welfare / most for s in both), *(s.seconds for s in both)])
        means = [mean(map(float, column)) for column in zip(*rows, strict=True)]
        report.row(family, *(f"{m:.3%}" for m in means[:2]), *(f"{m * 1e3:.0f}" for m in means[2:]))


def gap(args, report):
    cases = {
        "60 list 2 of 10": partial(generators.lists, 60, 10, 2, 8),
        "1,000 list 5 of 50": partial(generators.lists, 1000, 50, 5, 22),
        "WPI 2017–18": wpi(args),
        "WPI 2018–19": wpi(args, "2018-2019"),
    }
    report.table("`--maximize-welfare`", "case", "welfare", "proved bound", "gap", "seconds")
    for name, case in present(args, cases):
        run, solution = solved(case, ["--maximize-welfare"])
        welfare, bound = solution.welfare, solution.welfare_bound
        figures = (
            f"{float(welfare):,.2f}",
            f"{float(bound):,.2f}",
            f"{float(1 - welfare / bound):.3%}",
        )
        report.row(name, *figures, common.digits(run["seconds"]))


def ways_out(args, report):
    own_lists = partial(generators.lists, own_only=True)
    cases = {
        "300 list 5 of 30, own lists, half the skew": partial(own_lists, 300, 30, 5, 11, skew=0.5),
        "60 list 5 of 10, own lists": partial(own_lists, 60, 10, 5, 7),
        "300 list 5 of 30, own lists": partial(own_lists, 300, 30, 5, 11),
        "2,000 list 5 of 100, own lists": partial(own_lists, 2000, 100, 5, 22, skew=0.5),
        "The same, twice as skewed": partial(own_lists, 2000, 100, 5, 22),
        "900 × 45, uniform, 5% forbidden": partial(generators.with_bans, "uniform", 900, 45),
    }
    report.table("The ways out", "case", "option", "welfare", "waste", "total envy", "seconds")
    for name, case in present(args, cases):
        for options in ([], ["--allow-dominated"], ["--allow-envy"]):
            run, solution = solved(case, options)
            figures = [run.get("error", run["outcome"])[:6], "", ""]
            if solution:
                exact = solution.welfare, solution.waste, total_envy(solution.envy)[0]
                figures = [f"{float(Fraction(value)):,.2f}" for value in exact]
            report.row(name, " ".join(options), *figures, common.digits(run["seconds"]))


def mixed(args, report):
    """The JSON has the seeds of each outcome."""
    outcomes, seconds, waits = {}, {}, {}
    for seed in range(args.mixed):
        instance, budget = instance_from_document(generators.mixed(seed)), Budget()

        def watch(_, findings, seed=seed, budget=budget):
            if findings.has_outlook:
                waits.setdefault(seed, budget.elapsed())

        found = search(instance, Options(METHODS["auto"], improving=0, outlook=True), budget, watch)
        outcomes[seed] = "a solution" if found.fair else "none" if found.proof else "undecided"
        seconds[seed] = budget.elapsed()
        common.note(f"{seed}: {outcomes[seed]}, {seconds[seed]:.2f} s")
    header = "outcome", "instances", "most seconds", "most seconds to the ways out"
    report.table("Mixed instances of 6 to 300 agents", *header)
    for outcome in sorted(set(outcomes.values())):
        seeds = [seed for seed in outcomes if outcomes[seed] == outcome]
        longest = (max(times.get(seed, 0) for seed in seeds) for times in (seconds, waits))
        report.row(outcome, len(seeds), *map(common.digits, longest), seeds=seeds)


PARTS = {part.__name__: part for part in (improvement, shortfall, gap, ways_out, mixed)}


def measure(args, report):
    for part in args.only:
        PARTS[part](args, report)


if __name__ == "__main__":
    options = parse_options()
    legend = "Digits are those of the longest denominator; uncertain chances are for each agent."
    sys.exit(common.Report(options.out, "quality", "Quality", legend).fill(measure, options))
