"""The speed of solving: each case as a whole `exactfd` command, in a fresh process.

A time covers start-up, reading, solving, the check of the certificate, and writing the solution.
Writes solving.md, solving.json and solving-growth.png. Exits with 1 if a command fails.
"""

import math
import os
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path
from statistics import median

import common
from solving_cases import GROUPS, SOLUTION

from exactfd.model.families import FAMILIES
from exactfd.model.text import counted

HEADER = ["case", "seconds", "range", "peak MB", "method", "result"]


def parse_options():
    quick = "preflib, partitions, and the families up to n = 40, with one seed"
    parser = common.parser_for(__doc__, quick)
    add, count = parser.add_argument, common.positive(int)
    groups = list(GROUPS)
    add("--only", nargs="+", choices=groups, default=groups, metavar="G", help=", ".join(groups))
    sizes = [20, 40, 80, 200, 400]
    add("--sizes", nargs="+", type=count, default=sizes, metavar="N", help=f"default {sizes}")
    add("--seeds", type=count, default=3, metavar="K", help="for each family and size (default 3)")
    limit = "seconds after which a command is killed (default 120)"
    add("--limit", type=common.positive(float), default=120, metavar="S", help=limit)
    add("--data", type=Path, default=common.REAL_DATA, metavar="DIR", help="has preflib/ and wpi/")
    args = common.parse(parser, only=groups[:4], sizes=[20, 40], seeds=1, limit=20)
    args.data = args.data.resolve()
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


def run_command(arguments, folder, limit):
    if arguments[0] == "solve":
        (folder / SOLUTION).unlink(missing_ok=True)
    with open(folder / "errors.txt", "w+", errors="replace") as errors:
        command, start = [sys.executable, "-m", "exactfd", *arguments], time.perf_counter()
        process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=errors)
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
    return {"outcome": "done", **run, "method": method_of(folder) * (arguments[0] == "solve")}


def method_of(folder):
    """Without loading the file: a child's peak memory starts from this process's."""
    with open(folder / SOLUTION, encoding="utf-8") as file:
        return re.search(r'"method":\s*"([^"]*)"', file.read(1000))[1]


def measure(case, folder, limit):
    """The case's runs and their median, in which an unfinished run counts as endless."""
    row = {"case": case.name}
    commands = (case.command(seed, folder) for seed in range(case.seeds) if case.command)
    runs = [run_command(arguments, folder, limit) for arguments in commands if arguments]
    if not runs:
        return row | {"result": f"skipped: {case.reason or 'there is no solution'}", "runs": []}
    seconds = median(run["seconds"] if run["outcome"] == "done" else math.inf for run in runs)
    megabytes = max(run["megabytes"] or 0 for run in runs) or None
    return row | {
        "curve": case.curve,
        "seconds": seconds if math.isfinite(seconds) else None,
        "megabytes": megabytes,
        "result": result(runs),
        "runs": runs,
    }


def result(runs):
    if errors := [run["error"] for run in runs if "error" in run]:
        return f"**failed**, {errors[0]}"
    late = sum(run["outcome"] == "time-out" for run in runs)
    return f"time-out: {late} of {len(runs)}" if late else ""


def cells(row, limit):
    runs = row["runs"]
    if not runs:
        return [row["case"], "", "", "", "", row["result"]]
    times = [
        f"> {limit:g}" if run["outcome"] == "time-out" else common.digits(run["seconds"])
        for run in sorted(runs, key=lambda run: run["seconds"])
    ]
    methods = Counter(run["method"] for run in runs if run.get("method"))
    unfinished = "" if any("error" in run for run in runs) else f"> {limit:g}"
    return [
        row["case"],
        common.digits(row["seconds"]) if row["seconds"] else unfinished,
        f"{times[0]} to {times[-1]}" if len(runs) > 1 else "",
        f"{row['megabytes']:,.0f}" if row["megabytes"] else "",
        ", ".join(name + f" ({k})" * (len(methods) > 1) for name, k in methods.items()),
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
        "Seconds on the wall clock for a whole command, certificate included. The families take "
        f"the median over {counted(args.seeds, 'seed')}, and the most memory of any. The "
        "method is `auto` unless a case names another; its column says what found the lottery.",
        common.markdown(HEADER, [cells(row, args.limit) for row in rows]),
    ]
    document = {"machine": machine, "limit": args.limit, "cases": rows}
    return common.save(args.out, "solving", paragraphs, document)


def main():
    args, machine, rows, interrupted = parse_options(), common.machine(), [], False
    try:
        with tempfile.TemporaryDirectory() as folder:
            for case in (case for group in args.only for case in GROUPS[group](args)):
                rows.append(measure(case, Path(folder), args.limit))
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
