"""The clock and the count of effort that every long loop consults, and the way progress gets out.

*Effort* is work that has been done, counted from its sizes: pivots, entries, digits. Its unit is
what takes a second on the machine of docs/benchmarks.md. No clock enters it, so the same input
takes the same steps, however busy the machine is.
"""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from math import inf
from typing import Any

from exactfd.errors import InputError, TimeLimitError
from exactfd.model.limits import MAX_INPUT_DIGITS
from exactfd.model.numbers import number_at

IMPROVING = "found a certified lottery; looking for a better one"
"""The status from which on a stop loses nothing that was found."""
_SECONDS_BETWEEN_REPORTS = 0.2  # as fast as a line can be read


class OutOfEffort(Exception):
    """A share of effort is used up."""


def seconds_of(time_limit: Any) -> float | None:
    """A caller's time limit, which may be any kind of number. None is no limit."""
    if time_limit is None or (isinstance(time_limit, float) and time_limit == inf):
        return None
    seconds = number_at(time_limit, "time_limit", MAX_INPUT_DIGITS)
    if seconds < 0:
        raise InputError("time_limit: a number of seconds cannot be negative")
    return float(seconds) if seconds < 10**12 else None


class Budget:
    """A deadline, the effort so far, and a progress callback. `steps` counts the work by kind."""

    def __init__(
        self, seconds: float | None = None, progress: Callable[[str], None] | None = None
    ) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"progress: expected a function, found {type(progress).__name__}")
        self.steps: Counter[str] = Counter()
        self.effort = 0.0
        self.gaining = False
        """Whether the work has shown that it pays, and so has more than its trial."""
        self.has_result = False
        self._seconds, self._progress = seconds, progress
        self._start = self._reported = time.monotonic()
        self._deadline = inf if seconds is None else self._start + seconds
        self._most_effort = inf, inf  # on trial, and once gaining

    @contextmanager
    def share(
        self, effort: float = inf, trial: float = inf, time: float = 1, grace: float = 0
    ) -> Iterator[None]:
        """Allow the block so much `effort`, or only its `trial` until it is `gaining`.

        It may take the part `time` of the seconds that are left, and `grace` seconds more.
        """
        before = (on_trial, gaining), deadline = self._most_effort, self._deadline
        most = min(gaining, self.effort + effort)
        self._most_effort = min(on_trial, most, self.effort + trial), most
        if deadline < inf:
            self._deadline += grace - (1 - time) * self.remaining()
        try:
            yield
        finally:
            self._most_effort, self._deadline = before

    def spend(self, microseconds: float) -> None:
        """Count work, in millionths of the unit. The next `check` notices if it was too much."""
        self.effort += microseconds / 1e6

    def afford(self, microseconds: float) -> None:
        """Before work that cannot be cut short: count it, or raise OutOfEffort at once."""
        if microseconds / 1e6 > self.effort_left():
            raise OutOfEffort
        self.spend(microseconds)

    def effort_left(self) -> float:
        return self._most_effort[self.gaining] - self.effort

    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, never negative."""
        return inf if self._deadline == inf else max(0.0, self._deadline - time.monotonic())

    def check(self, status: str | Callable[[], str] | None = None) -> None:
        """Raise if the time or the effort is used up. Pass on `status`, a few times a second."""
        now = time.monotonic()
        if now >= self._deadline:
            raise TimeLimitError(f"the time limit of {self._seconds:g} s ran out")
        if self.effort > self._most_effort[self.gaining]:
            raise OutOfEffort
        if status:
            self._report(status, now)

    def checking(self) -> None:
        """A sign of life from the checker, which no limit cuts short."""
        if self._progress:
            self._report("checking the certificate", time.monotonic())

    def announce(self, status: str) -> None:
        """A stage that has begun, which is passed on however soon after the last status."""
        if self._progress:
            self._progress(status)

    def _report(self, status: str | Callable[[], str], now: float) -> None:
        if self._progress and now - self._reported >= _SECONDS_BETWEEN_REPORTS:
            self._reported = now
            self._progress(status if isinstance(status, str) else status())
