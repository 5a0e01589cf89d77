"""One line of progress on a terminal, rewritten in place and wiped at the end; and the log."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from exactfd.model.text import printable

if TYPE_CHECKING:
    from exactfd.solvers.route import Report

_QUIET_SECONDS = 0.5


@contextmanager
def progress_line() -> Iterator[Callable[[str], None] | None]:
    """A callback that shows a status with the time spent, or None if stderr is not a terminal.

    The status "" wipes the line.
    """
    if not sys.stderr.isatty():
        yield None
        return
    start, shown = time.monotonic(), 0

    def show(status: str) -> None:
        nonlocal shown
        if not status:
            print(f"\r{'':<{shown}}\r" * bool(shown), end="", file=sys.stderr, flush=True)
            shown = 0
        elif (elapsed := time.monotonic() - start) >= _QUIET_SECONDS:
            line = f"[{elapsed:.0f} s] {printable(status)}"[: _columns() - 1]
            print(f"\r{line:<{shown}}", end="", file=sys.stderr, flush=True)
            shown = len(line)

    try:
        yield show
    finally:
        show("")


def log_line(report: "Report", *, heading: bool) -> str:
    """Of one step of the route. A share with a trial has both figures."""
    step, line = report.step, "{:<22}{:>9}{:>9}{:>9}  {}".format
    limits = sorted({min(step.trial, step.share), step.share} - {math.inf})
    share = "/".join(f"{limit:.3g}" for limit in limits) or "-"
    top = line("Step", "Share", "Effort", "Seconds", "Found") + "\n" if heading else ""
    return top + line(
        step.name, share, f"{report.effort:.2f}", f"{report.seconds:.2f}", report.found or "nothing"
    )


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (OSError, ValueError):
        return 80
