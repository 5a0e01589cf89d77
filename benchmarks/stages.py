"""Where `solve --quick` spends its time on the four families: each stage, by the wall clock."""

import argparse
import time
from collections import Counter
from functools import wraps

from exactfd import Assignment, solve
from exactfd.engine.simplex.solver import Solver
from exactfd.model.envy_scan import Scan
from exactfd.model.families import FAMILIES, family_utilities
from exactfd.solvers.envy_free.program import EnvyProgram
from exactfd.solvers.lemke import method as envy_path
from exactfd.solvers.lemke.dual import DualSystem
from exactfd.solvers.lemke.primal import PrimalSystem
from exactfd.solvers.market.active_set import ActiveSet
from exactfd.solvers.market.budgets import Market
from exactfd.solvers.market.interior import Interior
from exactfd.solvers.presolve.scaled_problem import ScaledProblem

STAGES = {
    "set-up and first inverses": [(ScaledProblem, "__init__"), (envy_path, "LemkePath")],
    "pivots": [
        (DualSystem, "enter"),
        *((PrimalSystem, name) for name in ("start", "enter", "exchange")),
    ],
    "market steps": [(Market, "step"), (Interior, "step"), (Interior, "shortlist")],
    "rounds of the finish": [(Solver, "run"), (Scan, "envies"), (EnvyProgram, "__init__")],
    "exact equations": [
        (envy_path, "confirm"),
        (ActiveSet, "certificate"),
        (EnvyProgram, "vertex"),
    ],
    "certificate and checker": [(ScaledProblem, "checked")],
}


def instrument(seconds):
    """Charge each moment to the innermost stage that is running."""
    running = ["other"]

    def timed(function, stage):
        @wraps(function, updated=())
        def wrapper(*arguments, **options):
            running.append(stage)
            start = time.perf_counter()
            try:
                return function(*arguments, **options)
            finally:
                spent = time.perf_counter() - start
                seconds[running.pop()] += spent
                seconds[running[-1]] -= spent

        return wrapper

    for stage, places in STAGES.items():
        for owner, name in places:
            setattr(owner, name, timed(getattr(owner, name), stage))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[10, 80], metavar="N")
    parser.add_argument("--seeds", type=int, default=10, metavar="K")
    args, seconds = parser.parse_args(), Counter()
    solve(Assignment(family_utilities("correlated", 50)), quick=True)  # loads the libraries
    instrument(seconds)
    for n in args.sizes:
        tables = [family_utilities(f, n, seed=s) for f in FAMILIES for s in range(args.seeds)]
        instances = list(map(Assignment, tables))
        seconds.clear()
        start = time.perf_counter()
        for instance in instances:
            solve(instance, quick=True)
        total = time.perf_counter() - start
        seconds["other"] += total
        print(f"n = {n}: {1000 * total / len(instances):.1f} ms on average")
        for stage in [*STAGES, "other"]:
            print(f"  {seconds[stage] / total:4.0%}  {stage}")


if __name__ == "__main__":
    main()
