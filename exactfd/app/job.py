"""One search for a lottery, in a process of its own, so that it can be stopped and may die."""

import json
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import exactfd
from exactfd.checker import Refuted
from exactfd.engine.budget import IMPROVING
from exactfd.errors import InputError
from exactfd.files.access import Content
from exactfd.files.jsonio import dumps
from exactfd.model.instances import Instance
from exactfd.readers.solutions import load
from exactfd.results.solution import Solution

_GRACE = 10
"""Seconds that a worker has to hand over its best lottery, once it is asked to stop."""


class Job:
    """`allow` is "envy", "dominated" or None. A thread fills in the rest as the worker reports."""

    def __init__(self, instance: Instance, allow: str | None) -> None:
        self.instance, self.allow = instance, allow
        self.running, self.stopping, self.stopped_early = True, False, False
        self.improving = False
        """Whether it has a lottery already."""
        self.solution: Solution | None = None
        self.file: Content | None = None
        """Of the solution, or of the proof that there is none."""
        self.verdict: str | None = None
        """Why there is no solution, if that is how it ended."""
        self.ways: dict[str, dict[str, Any]] = {}
        self.failure: str | None = None
        self._start = time.monotonic()
        home = os.path.dirname(os.path.dirname(exactfd.__file__))
        start = f"import sys; sys.path.append({home!r}); import exactfd.app.worker as w; w.main()"
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", start],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C in the terminal is for the app
        )
        self._follower = threading.Thread(target=self._follow, daemon=True)
        self._follower.start()

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self._start)

    def stop(self) -> None:
        if self.running and not self.stopping:
            self.stopping = True
            threading.Thread(target=self._interrupt, daemon=True).start()

    def end(self) -> None:
        self.stopping = True
        self.process.kill()
        self._follower.join()

    def _interrupt(self) -> None:
        if self.improving:
            self._write("\n")
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(_GRACE)
        self.process.kill()

    def _write(self, text: str) -> None:
        assert self.process.stdin is not None
        with suppress(OSError, ValueError):
            self.process.stdin.write(text.encode())
            self.process.stdin.flush()

    def _follow(self) -> None:
        assert self.process.stdout is not None
        job = {"instance": dumps(self.instance.document()), "scoring": self.instance.scoring}
        self._write(json.dumps(job | {"allow": self.allow}) + "\n")
        try:
            with suppress(OSError), self.process:
                for line in self.process.stdout:
                    if line.endswith(b"\n"):
                        self._take(json.loads(line))
        except (InputError, Refuted) as error:
            self.failure = f"the lottery that was found did not pass the check: {error}"
        finally:
            if not (self.solution or self.verdict or self.failure or self.stopping):
                self.failure = "the search broke off. The computer may have run out of memory"
            self.running = False

    def _take(self, message: dict[str, Any]) -> None:
        if "solution" in message:  # which is checked again here, as the file that will be published
            self.file = Content(message["solution"].encode(), "solution.json")
            ways = {f"allow_{way}": way == self.allow for way in ("envy", "dominated")}
            self.solution, self.stopped_early = load(self.file, **ways), message["stopped"]
        elif "verdict" in message:
            self.file = message["proof"] and Content(message["proof"].encode(), "proof.json")
            self.verdict = message["verdict"]
        elif "way" in message:
            self.ways = self.ways | {message["way"]: message}
        else:
            self.improving |= message.get("status") == IMPROVING
            self.failure = message.get("failure")
