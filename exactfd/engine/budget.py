"""The clock that every long loop consults, and the way progress gets out."""

import time
from collections import Counter
from collections.abc import Callable
from copy import copy
from typing import Any, Self

from exactfd.errors import InputError, TimeLimitError
from exactfd.model.limits import MAX_INPUT_DIGITS
from exactfd.model.numbers import number_at

IMPROVING = "found a certified lottery; looking for a better one"
"""The status from which on a stop loses nothing that was found."""
_SECONDS_BETWEEN_REPORTS = 0.2  # as fast as a line can be read


def seconds_of(time_limit: Any) -> float | None:
    """A caller's time limit, which may be any kind of number. None is no limit."""
    if time_limit is None or (isinstance(time_limit, float) and time_limit == float("inf")):
        return None
    seconds = number_at(time_limit, "time_limit", MAX_INPUT_DIGITS)
    if seconds < 0:
        raise InputError("time_limit: a number of seconds cannot be negative")
    return float(seconds) if seconds < 10**12 else None


class Budget:
    """A deadline and a progress callback. Without a deadline, the clock steers nothing.

    Methods count what they do in `steps`, by kind, and share their effort by such counts.
    """

    def __init__(
        self, seconds: float | None = None, progress: Callable[[str], None] | None = None
    ) -> None:
        if progress is not None and not callable(progress):
            raise InputError(f"progress: expected a function, found {type(progress).__name__}")
        self.steps: Counter[str] = Counter()
        self._seconds = seconds
        self._progress = progress
        self._start = self._reported = time.monotonic()

    def extended(self, seconds: float) -> Self:
        """A budget that runs out that much later."""
        later = copy(self)
        later._start += seconds
        return later

    def share(self, part: float) -> Self:
        """A budget that runs out after this part of the time."""
        sooner = copy(self)
        sooner._seconds = self._seconds and self._seconds * part
        return sooner

    def report_to(self, progress: Callable[[str], None] | None) -> None:
        self._progress = progress

    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def remaining(self) -> float:
        """Seconds left: infinite without a limit, never negative."""
        if self._seconds is None:
            return float("inf")
        return max(0.0, self._seconds - self.elapsed())

    def check(self, status: str | Callable[[], str] | None = None) -> None:
        """Raise TimeLimitError if time is up; otherwise pass on `status`, a few times a second."""
        now = time.monotonic()
        if self._seconds is not None and now - self._start >= self._seconds:
            raise TimeLimitError(f"the time limit of {self._seconds:g} s ran out")
        if status:
            self._report(status, now)

    def checking(self) -> None:
        """A sign of life from the checker, which no time limit cuts short."""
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
