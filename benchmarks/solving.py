"""The speed of `solve --quick`: each case as a whole `exactfd` command, in a fresh process.

A time covers start-up, reading, solving, the check of the certificate, and writing the solution.
With --baseline, another checkout runs the same cases without that option, in turn with this.
Writes solving.md, solving.json and solving-growth.png. Exits with 1 if a command fails.
"""

import math
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import common
from solving_cases import GROUPS, SOLUTION, prepare, summary

from exactfd.model.families import FAMILIES

HEADER = ["case", "seconds", "range", "processor", "peak MB", "method", "chances", "longest"]
HEADER += ["baseline", "its MB", "result"]


def parse_options():
    quick = "preflib, partitions, and the families up to n = 40, with one seed"
    parser = common.parser_for(__doc__, quick)
    add, count = parser.add_argument, common.positive(int)
    groups = list(GROUPS)
    add("--only", nargs="+", choices=groups, default=groups, metavar="G", help=", ".join(groups))
    add("--match", default="", metavar="TEXT", help="only the cases whose name has this")
    add("--baseline", type=Path, metavar="DIR", help="a checkout to compare with")
    sizes = [20, 40, 80, 200, 400]
    add("--sizes", nargs="+", type=count, default=sizes, metavar="N", help=f"default {sizes}")
    add("--seeds", type=count, default=3, metavar="K", help="for each generated case (default 3)")
    limit = "seconds after which a command is killed (default 60)"
    add("--limit", type=common.positive(float), default=60, metavar="S", help=limit)
    add("--data", type=Path, default=common.REAL_DATA, metavar="DIR", help="the real data")
    args = common.parse(parser, only=groups[:4], sizes=[20, 40], seeds=1, limit=20)
    args.data = args.data.resolve()
    if args.baseline and not (args.baseline / "exactfd").is_dir():
        parser.error(f"--baseline: {args.baseline} has no folder exactfd")
    return args


def wait(process):
    """The process's CPU seconds and peak megabytes, where the system tells them."""
    if not hasattr(os, "wait4"):
        process.wait()
        return None, None
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    unit = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * unit / 10**6


def run_command(arguments, folder, limit, checkout):
    if arguments[0] == "solve":
        (folder / SOLUTION).unlink(missing_ok=True)
    with open(folder / "errors.txt", "w+", errors="replace") as errors:
        command, start = [sys.executable, "-m", "exactfd", *arguments], time.perf_counter()
        env = os.environ | {"PYTHONPATH": str(checkout.resolve())}
        process = subprocess.Popen(
            command, cwd=folder, env=env, stdout=subprocess.DEVNULL, stderr=errors
        )
        timer = threading.Timer(limit, process.kill)
        timer.start()
        try:
            cpu, megabytes = wait(process)
            seconds = time.perf_counter() - start
        finally:
            timer.cancel()
            process.kill()
        errors.seek(0)
        message = (errors.read().splitlines() or [""])[-1]
    run = {"seconds": seconds, "cpu_seconds": cpu, "megabytes": megabytes}
    if process.returncode and seconds >= limit:
        return {"outcome": "time-out", **run}
    if process.returncode:
        return {"outcome": "failed", **run, "error": f"exit {process.returncode}: {message}"}
    return {"outcome": "done", **run}


def aside(function, *arguments):
    """Call it in another process: a command's peak memory starts from this one's."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def measure(case, folder, limit, seeds=1, baseline=None):
    """The case's runs, and those of the baseline."""
    runs, theirs, solves = [], [], case.arguments[0] == "solve"
    if case.absent or not (solves or (folder / SOLUTION).exists()):
        reason = "name the folder of its files with --data" if solves else "there is no solution"
        return {"case": case.name, "result": f"skipped: {reason}", "runs": []}
    for seed in range(seeds if case.make else 1):
        if case.make:
            aside(prepare, case.make, seed, folder)
        settled = sum(run["outcome"] == "time-out" for run in theirs) > seeds / 2
        if baseline and not settled:
            plain = [argument for argument in case.arguments if argument != "--quick"]
            theirs.append(run_command(plain, folder, limit, baseline))
        runs.append(run := run_command(case.arguments, folder, limit, common.CHECKOUT))
        if solves and run["outcome"] == "done":
            run |= aside(summary, folder)
    row = {"case": case.name, "curve": case.curve, "seconds": middle(runs, "seconds")}
    return row | {"result": result(runs), "runs": runs, "baseline": theirs}


def middle(runs, key):
    """The median, in which an unfinished run counts as endless. None if it is endless."""
    value = median(run[key] or 0 if run["outcome"] == "done" else math.inf for run in runs)
    return value if math.isfinite(value) else None


def result(runs):
    if errors := [run["error"] for run in runs if "error" in run]:
        return f"**failed**, {errors[0]}"
    late = sum(run["outcome"] == "time-out" for run in runs)
    return f"time-out: {late} of {len(runs)}" if late else ""


def cells(row, limit):
    if not (runs := row["runs"]):
        return [row["case"], *[""] * (len(HEADER) - 2), row["result"]]

    def seconds(runs, key="seconds"):
        if not runs or any("error" in run for run in runs):
            return ""
        return f"> {limit:g}" if (value := middle(runs, key)) is None else common.digits(value)

    def most(runs, key, form="{:,.0f}"):
        return form.format(max(found)) if (found := [r[key] for r in runs if r.get(key)]) else ""

    by_time = sorted(runs, key=lambda run: run["seconds"])
    methods = Counter(run["method"] for run in runs if "method" in run)
    return [
        row["case"],
        seconds(runs),
        f"{seconds(by_time[:1])} to {seconds(by_time[-1:])}" if len(runs) > 1 else "",
        seconds(runs, "cpu_seconds"),
        most(runs, "megabytes"),
        ", ".join(name + f" ({k})" * (len(methods) > 1) for name, k in methods.items()),
        most(runs, "chances", "{:.1f}"),
        most(runs, "longest"),
        seconds(row["baseline"]),
        most(row["baseline"], "megabytes"),
        row["result"],
    ]


def draw_growth(axes, rows, limit):
    panel, sizes = axes[0], sorted({row["curve"][2] for row in rows})
    for family, colour in zip(FAMILIES, common.COLOURS, strict=False):
        own = sorted((r["curve"][2], r["seconds"]) for r in rows if r["curve"][1] == family)
        done = [(n, seconds) for n, seconds in own if seconds]
        panel.plot([n for n, _ in done], [s for _, s in done], "o-", color=colour, label=family)
        if late := [n for n, seconds in own if not seconds]:
            panel.plot(late, [limit] * len(late), "^", color=colour, label=f"{family}, unfinished")
    panel.set(xscale="log", yscale="log", xlabel="n", ylabel="median seconds")
    panel.set_title("exactfd solve on n × n, as a whole command")
    panel.set_xticks(sizes, map(str, sizes))
    panel.set_xticks([], minor=True)


def save(args, machine, rows):
    paragraphs = [
        "# Solving",
        common.machine_text(machine),
        "Seconds on the wall clock, and of the processor, for a whole command, certificate "
        "included. A generated case takes the median over its seeds, and the most of any for "
        "memory, for an agent's mean number of uncertain chances, and for the characters of the "
        "longest chance. The method is `auto` unless a case names another; its column says what "
        "found the lottery.",
        common.markdown(HEADER, [cells(row, args.limit) for row in rows]),
    ]
    document = {"machine": machine, "limit": args.limit, "cases": rows}
    return common.save(args.out, "solving", paragraphs, document)


def main():
    args, machine, rows, interrupted = parse_options(), common.machine(), [], False
    try:
        with tempfile.TemporaryDirectory() as folder:
            for case in (case for group in args.only for case in GROUPS[group](args)):
                if args.match not in case.name:
                    continue
                rows.append(measure(case, Path(folder), args.limit, args.seeds, args.baseline))
                common.note(" | ".join(filter(None, cells(rows[-1], args.limit))))
                save(args, machine, rows)
    except KeyboardInterrupt:
        interrupted = True
    print(save(args, machine, rows))
    if growth := [row for row in rows if row.get("curve") and row["curve"][0] == "auto"]:
        common.plot(args.out / "solving-growth.png", 1, draw_growth, growth, args.limit)
    return 130 if interrupted else int(any("error" in run for r in rows for run in r["runs"]))


if __name__ == "__main__":
    sys.exit(main())
