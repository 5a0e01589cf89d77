"""exactfd against float solvers: who is faster, and what exact verification says of the answers.

Writes floats.md, floats.json, floats-times.png and floats-defects.png. The instances are the four
n x n families. docs/benchmarks.md describes the baselines and how they are timed.
"""

import sys
from typing import NamedTuple

import common
import floats_report as report

from exactfd import Assignment
from exactfd.comparison.solvers import BASELINES, OWN
from exactfd.comparison.trials import Referee, Trial
from exactfd.model.families import FAMILIES, family_utilities


class Run(NamedTuple):
    n: int
    family: str
    seed: int
    largest_utility: int
    trial: Trial

    def document(self):
        return {k: v for k, v in self._asdict().items() if k != "trial"} | self.trial.document()


def parse_options():
    parser = common.parser_for(__doc__, "n = 10 and 30, two seeds and one, short limits")
    add, count, seconds = parser.add_argument, common.positive(int), common.positive(float)
    add("--small", type=count, nargs="*", default=[10, 20], metavar="N", help="default 10 20")
    add("--small-seeds", type=count, default=25, metavar="K", help="per family (default 25)")
    add("--small-limit", type=seconds, default=10, metavar="S", help="per solver (default 10)")
    add("--large", type=count, nargs="*", default=[80], metavar="N", help="default 80")
    add("--large-seeds", type=count, default=3, metavar="K", help="per family (default 3)")
    add("--large-limit", type=seconds, default=30, metavar="S", help="per solver (default 30)")
    milp = "of the MILP at small sizes above 10 (default 1); it is not run at the large ones"
    add("--milp-seeds", type=int, default=1, metavar="K", help=milp)
    add("--judging-limit", type=seconds, default=10, metavar="S", help="per verdict (default 10)")
    add("--baselines", nargs="+", choices=BASELINES, default=list(BASELINES))
    limits = {"small_limit": 3, "large_limit": 5, "judging_limit": 5}
    return common.parse(parser, small=[10], small_seeds=2, large=[30], large_seeds=1, **limits)


def plan(args):
    """Each instance as (n, family, seed), with the baselines to run on it and their limit."""
    without_milp = [name for name in args.baselines if name != "milp"]
    for n in sorted({*args.small, *args.large}):
        small = n in args.small
        for seed in range(args.small_seeds if small else args.large_seeds):
            with_milp = small and (n <= report.MILP_SIZE or seed < args.milp_seeds)
            for family in FAMILIES:
                limit = args.small_limit if small else args.large_limit
                yield n, family, seed, args.baselines if with_milp else without_milp, limit


def measure(args):
    steps = list(plan(args))
    with Referee([*OWN, *args.baselines]) as referee:
        for step, (n, family, seed, baselines, limit) in enumerate(steps, 1):
            common.note(f"{step}/{len(steps)}: {family}, n = {n}, seed {seed}")
            utilities = family_utilities(family, n, seed=seed)
            instance, largest = Assignment(utilities), max(map(max, utilities))
            trials = [
                referee.trial(solver, instance, limit, args.judging_limit)
                for solver in (*OWN, *baselines)
            ]
            yield from (Run(n, family, seed, largest, trial) for trial in trials)


def main():
    args, machine, runs, complete = parse_options(), common.machine(), [], True
    try:
        for run in measure(args):
            runs.append(run)  # one by one, so that Ctrl-C keeps them
    except KeyboardInterrupt:
        complete = False
    if not runs:
        sys.exit("nothing was run")
    paragraphs = ["# exactfd against float solvers", common.machine_text(machine)]
    paragraphs += [] if complete else ["**The run was interrupted: these figures are partial.**"]
    document = {
        "machine": machine,
        "complete": complete,
        "options": {key: value for key, value in vars(args).items() if key != "out"},
        "ratios": report.ratio_documents(runs),
        "runs": [run.document() for run in runs],
    }
    print(common.save(args.out, "floats", [*paragraphs, *report.paragraphs(runs)], document))
    common.plot(args.out / "floats-times.png", len(report.sizes(runs)), report.draw_times, runs)
    common.plot(args.out / "floats-defects.png", 2, report.draw_defects, runs)
    ours = [run.trial for run in runs if run.trial.solver in OWN]
    wrong = any(t.outcome == "failed" or (t.as_returned and t.as_returned.defects) for t in ours)
    return 130 if not complete else int(wrong)


if __name__ == "__main__":
    sys.exit(main())
