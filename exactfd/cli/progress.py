"""One line of progress on a terminal, rewritten in place and wiped at the end."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from exactfd.model.text import printable

_QUIET_SECONDS = 0.5


@contextmanager
def progress_line() -> Iterator[Callable[[str], None] | None]:
    """A callback that shows a status with the time spent, or None if stderr is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    start, shown = time.monotonic(), 0

    def show(status: str) -> None:
        nonlocal shown
        if (elapsed := time.monotonic() - start) >= _QUIET_SECONDS:
            line = f"[{elapsed:.0f} s] {printable(status)}"[: _columns() - 1]
            print(f"\r{line:<{shown}}", end="", file=sys.stderr, flush=True)
            shown = len(line)

    try:
        yield show
    finally:
        if shown:
            print(f"\r{'':<{shown}}\r", end="", file=sys.stderr, flush=True)


def _columns() -> int:
    try:
        return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    except (OSError, ValueError):
        return 80
