"""A process to run calls in, so that a time limit holds even inside a solver's compiled code."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Self, TypeVar

from exactfd.errors import TimeLimitError

T = TypeVar("T")

GRACE_SECONDS = 1.0
"""For a call to stop by itself, which spares starting another process."""

_POLL_SECONDS = 0.2


class Died(Exception):
    """The process ended without an answer, for example because memory ran out."""


class Worker:
    """Runs one call at a time. Each new process first runs `prepare`, outside any time limit."""

    def __init__(
        self, prepare: Callable[[], object], on_wait: Callable[[], None] = lambda: None
    ) -> None:
        self._prepare, self._on_wait = prepare, on_wait
        self._process: Any = None
        self._pipe: Any = None

    def call(self, seconds: float, function: Callable[..., T], *arguments: Any) -> T:
        """The call's result or its exception; TimeLimitError if it had to be killed; or Died."""
        if self._process is None:
            self._start()
            self.call(float("inf"), self._prepare)
        try:
            self._pipe.send((function, arguments))
            self._wait(seconds)
            error, result = self._pipe.recv()
        except TimeLimitError:  # which is an OSError too
            self.close()
            raise
        except (EOFError, OSError):
            raise Died(f"its process ended with code {self.close()}") from None
        if error is not None:
            raise error
        return result  # type: ignore[no-any-return]

    def _wait(self, seconds: float) -> None:
        deadline = time.monotonic() + seconds + GRACE_SECONDS
        while not self._pipe.poll(_POLL_SECONDS):
            if time.monotonic() > deadline:
                raise TimeLimitError(f"the time limit of {seconds:g} s ran out")
            self._on_wait()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with theirs, _ignoring_ctrl_c():
            process.start()
        self._process = process

    def close(self) -> int | None:
        """End the process, and return its exit code. The next call starts another."""
        process, self._process = self._process, None
        if process is None:
            return None
        process.kill()
        process.join()
        self._pipe.close()
        return int(process.exitcode)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


@contextmanager
def _ignoring_ctrl_c() -> Iterator[None]:
    """A process started meanwhile inherits this, and so prints no traceback while it loads."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    previous = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous or signal.SIG_DFL)


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # a solver's chatter would spoil our JSON
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            function, arguments = pipe.recv()
            reply: tuple[Exception | None, Any]
            try:
                reply = None, function(*arguments)
            except Exception as error:
                reply = error, None
            pipe.send(reply)


def _end_with_parent() -> None:
    if (parent := multiprocessing.parent_process()) is not None:
        parent.join()
        os._exit(1)
