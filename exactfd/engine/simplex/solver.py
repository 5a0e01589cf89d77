"""HiGHS's simplex method, run so that it hears Ctrl-C and the time limit."""

import threading
from typing import Any

import highspy

from exactfd.engine.budget import Budget

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    "presolve": "off",  # presolve leaves no basis when it finds a program infeasible
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_MOST_ENTRIES_IN_A_BLINK = 2000  # so small a program need not listen for Ctrl-C
_SECONDS_BETWEEN_CHECKS = 0.05  # of the budget, while HiGHS runs


class Solver:
    def __init__(self, **options: Any) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in (_OPTIONS | options).items():
            self.highs.setOptionValue(option, value)
        self._stop: threading.Event | None = None

    def run(self, budget: Budget, status: str) -> None:
        """Run HiGHS on a thread of its own.

        This thread then hears Ctrl-C. HiGHS also fixes its number of threads once for each
        calling thread, and the caller may have, or want, another number.
        """
        highs, done = self.highs, threading.Event()
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining())
        if self._stop is None and highs.getNumNz() > _MOST_ENTRIES_IN_A_BLINK:
            self._stop = stop = threading.Event()
            highs.cbSimplexInterrupt.subscribe(lambda event: stop.is_set() and event.interrupt())

        def run() -> None:
            try:
                highs.run()
                highs.resetGlobalScheduler(False)
            finally:
                done.set()

        try:
            threading.Thread(target=run).start()
            while not done.wait(_SECONDS_BETWEEN_CHECKS):
                budget.check(status)
        except BaseException:
            if self._stop is not None:
                self._stop.set()
            raise
        budget.check(status)
