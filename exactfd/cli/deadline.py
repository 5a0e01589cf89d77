"""A time limit for a whole command, including the parts that never look at a clock."""

import re
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from exactfd.errors import TimeLimitError

_GRACE_SECONDS = 0.2


class _Alarm(KeyboardInterrupt):
    """Like Ctrl-C: no handler takes it for a failure, and a search keeps its best so far."""


class Deadline:
    """Starts when it is made. `seconds` is None for no limit."""

    def __init__(self, seconds: float | None) -> None:
        self._seconds = None if seconds is None or seconds > 10**8 else seconds
        self._start = time.monotonic()

    def remaining(self) -> float | None:
        if self._seconds is None:
            return None
        return max(0.0, self._seconds - (time.monotonic() - self._start))

    def explained(self, stop: BaseException | None) -> BaseException | None:
        """The alarm is no Ctrl-C. And a solver knows only the time that was left for it."""
        if isinstance(stop, KeyboardInterrupt) and self.remaining() == 0:
            return TimeLimitError(f"the time limit of {self._seconds:g} s ran out")
        if isinstance(stop, TimeLimitError):
            whole = f"limit of {self._seconds or 0:g} s"
            return TimeLimitError(re.sub(r"limit of \S+ s", whole, str(stop)))
        return stop

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Interrupt the block shortly after the deadline, where the system has timers."""
        remaining = self.remaining()
        on_main_thread = threading.current_thread() is threading.main_thread()
        if sys.platform == "win32" or remaining is None or not on_main_thread:
            yield
            return
        previous = signal.signal(signal.SIGALRM, _ring)
        try:
            try:
                signal.setitimer(signal.ITIMER_REAL, remaining + _GRACE_SECONDS)
                yield
            finally:
                signal.setitimer(signal.ITIMER_REAL, 0)
                signal.signal(signal.SIGALRM, previous or signal.SIG_DFL)
        except KeyboardInterrupt as stop:  # pplpy turns the alarm into a plain one
            raise self.explained(stop) or stop from None


def _ring(number: int, frame: object) -> None:
    raise _Alarm
