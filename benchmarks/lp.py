"""Time solve_lp, QSopt_ex and SymPy's simplex on the same linear programs.

    python benchmarks/lp.py [--quick] [--out DIR]

The program is the EF-LP: the greatest welfare of an envy-free lottery that assigns n items to n
agents. Each solve has a process of its own, so that it can be stopped. Times are CPU seconds:

- solve_lp: the call, from sparse rows to the checked result, with libraries already loaded;
- QSopt_ex: its `esolver` command, which reads an LP file and writes the solution;
- SymPy: the call of its `linprog`, with matrices already built.

A time-out counts as an infinite time in the median. All optima must agree exactly.
"""

import math
import multiprocessing
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from importlib.util import find_spec
from pathlib import Path

import common

from exactfd.model.families import FAMILIES, family_utilities
from exactfd.model.text import counted


def envy_free_lp(utilities):
    """c, A_ub, b_ub, A_eq and b_eq, with sparse rows. Variable i n + j is x[i][j]."""
    n = len(utilities)
    envy = [
        {who * n + j: sign * u for who, sign in ((k, 1), (i, -1)) for j, u in enumerate(row) if u}
        for i, row in enumerate(utilities)
        for k in range(n)
        if k != i and any(row)
    ]
    sums = [{i * n + j: 1 for j in range(n)} for i in range(n)]
    sums += [{i * n + j: 1 for i in range(n)} for j in range(n)]
    return [-u for row in utilities for u in row], envy, [0] * len(envy), sums, [1] * len(sums)


def run_exactfd(program, limit):
    from exactfd.lp.solve import solve_lp

    solve_lp(*envy_free_lp(family_utilities("uniform", 5)))  # loads HiGHS
    begun = time.process_time()
    result = solve_lp(*program)
    return time.process_time() - begun, result.objective


def run_sympy(program, limit):
    from sympy import Matrix
    from sympy.solvers.simplex import linprog

    c, A_ub, b_ub, A_eq, b_eq = program
    A_ub, A_eq = ([[row.get(j, 0) for j in range(len(c))] for row in A] for A in (A_ub, A_eq))
    matrices = [Matrix(part) for part in ([c], A_ub, b_ub, A_eq, b_eq)]
    begun = time.process_time()
    value, _ = linprog(*matrices)
    return time.process_time() - begun, Fraction(value.p, value.q)


def lp_file(program):
    def terms(row):
        return "\n  ".join(f"{a:+d} x{j}" for j, a in row.items())

    c, A_ub, b_ub, A_eq, b_eq = program
    rows = [f"{terms(row)} <= {b}" for row, b in zip(A_ub, b_ub, strict=True)]
    rows += [f"{terms(row)} = {b}" for row, b in zip(A_eq, b_eq, strict=True)]
    body = "\n".join(f" r{i}: {row}" for i, row in enumerate(rows))
    return f"Minimize\n cost: {terms(dict(enumerate(c)))}\nSubject To\n{body}\nEnd\n"


def run_qsopt(program, limit):
    import resource

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "ef.lp").write_text(lp_file(program))
        command = ["esolver", "-L", "-O", "ef.sol", "ef.lp"]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(command, cwd=folder, capture_output=True, check=True, timeout=limit)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        value = re.search(r"Value = (\S+)", Path(folder, "ef.sol").read_text())
    return seconds, Fraction(value[1])


SOLVERS = {"solve_lp": run_exactfd, "QSopt_ex": run_qsopt, "SymPy": run_sympy}


def measure(solver, family, n, seed, limit):
    """One run's outcome, and if it was solved its time and optimum."""
    arguments = envy_free_lp(family_utilities(family, n, seed=seed)), limit
    try:
        if solver == "QSopt_ex":
            seconds, optimum = run_qsopt(*arguments)
        else:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                seconds, optimum = pool.apply_async(SOLVERS[solver], arguments).get(limit)
    except (multiprocessing.TimeoutError, subprocess.TimeoutExpired):
        return {"outcome": "time-out"}
    except Exception as error:
        return {"outcome": "failure", "error": repr(error)}
    return {"outcome": "solved", "seconds": seconds, "optimum": str(optimum)}


def summarise(runs):
    """The median time, and a table cell that also counts what went wrong."""
    if not runs:
        return math.nan, "not run"
    median = statistics.median(run.get("seconds", math.inf) for run in runs)
    outcomes = [run["outcome"] for run in runs]
    notes = [f"{o}: {outcomes.count(o)} of {len(runs)}" for o in sorted({*outcomes} - {"solved"})]
    return median, ", ".join([f"{median:.3f}"] * math.isfinite(median) + notes)


def compare(family, n, solvers, args, report):
    runs = {
        solver: [measure(solver, family, n, s, args.limit) for s in range(args.seeds)]
        for solver in solvers
    }
    optima = [
        {run.get("optimum") for run in same} - {None} for same in zip(*runs.values(), strict=True)
    ]
    medians, cells = zip(*(summarise(runs.get(solver)) for solver in SOLVERS), strict=True)
    ratio, agree = medians[0] / medians[1], all(len(found) <= 1 for found in optima)
    verdict = "" if math.isnan(ratio) else f"{ratio:.2f}"
    report.row(family, n, *cells, verdict, "yes" if agree else "NO", runs=runs)
    return runs, agree


def parse_options():
    parser = common.parser_for(__doc__, quick="n = 5 and 10, one seed, 5 s each")
    add, whole = parser.add_argument, common.positive(int)
    add("--sizes", type=whole, nargs="+", default=[5, 10, 20, 30], metavar="N")
    add("--seeds", type=whole, default=3, metavar="N")
    add("--limit", type=common.positive(float), default=30, metavar="SECONDS")
    add("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    return common.parse(parser, sizes=[5, 10], seeds=1, limit=5)


def compare_all(args, report):
    present = {"solve_lp": True, "QSopt_ex": shutil.which("esolver"), "SymPy": find_spec("sympy")}
    for solver in args.solvers:
        if not present[solver]:
            common.note(f"{solver} is not installed: skipped")
    report.table("The EF-LP", "family", "n", *SOLVERS, "solve_lp / QSopt_ex", "optima agree")
    wrong = False
    for family in FAMILIES:
        solvers = [solver for solver in args.solvers if present[solver]]
        for n in sorted(args.sizes):
            runs, agree = compare(family, n, solvers, args, report)
            wrong |= not agree or any("error" in run for run in runs.get("solve_lp", []))
            if {run["outcome"] for run in runs.get("SymPy", [])} == {"time-out"}:
                solvers.remove("SymPy")
    return int(wrong)


def main():
    args = parse_options()
    legend = (
        f"CPU seconds, the median of {counted(args.seeds, 'seed')}, with a limit of "
        f"{args.limit:g} s. SymPy is not run on sizes above one at which it always timed out."
    )
    return common.Report(args.out, "lp", "Exact LP solvers", legend).fill(compare_all, args)


if __name__ == "__main__":
    sys.exit(main())
