"""HiGHS proposes a basis, from a scaled float copy of the program. Nothing here is trusted."""

import threading
from itertools import chain
from typing import Any

import highspy
import numpy as np

from exactfd.engine.budget import Budget
from exactfd.engine.scaling import Array, matrix_shifts, split
from exactfd.engine.simplex_basis import AT_LOWER, BASIC, Bound, Data
from exactfd.engine.sparse import Number

_STATUSES = [highspy.HighsBasisStatus(code) for code in range(4)]
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    "presolve": "off",  # presolve leaves no basis when it finds a program infeasible
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_LARGEST_COST = 2.0**30
_LARGEST_BOUND = 2.0**50
_MOST_ENTRIES_IN_A_BLINK = 2000


class Proposer:
    """One HiGHS instance, kept in step with a program whose matrix only grows."""

    def __init__(self, data: Data) -> None:
        self._data = data
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            self._highs.setOptionValue(option, value)
        self._shape = (-1, -1)
        self._places: bytes | None = None  # the basis that HiGHS holds
        self._stop: threading.Event | None = None

    def propose(
        self, start: bytearray | None, budget: Budget
    ) -> tuple[bytearray, int | None] | None:
        """The places of the variables, and the one that shows infeasibility or unboundedness."""
        data = self._data
        if self._shape != (len(data.rows), len(data.columns)):
            self._load_matrix()
        self._load_costs(data.cost)
        self._load_bounds(data.lower, data.upper)
        return self._solve(start, budget)

    def _load_matrix(self) -> None:
        data = self._data
        m, n = self._shape = len(data.rows), len(data.columns)
        lengths = np.fromiter(map(len, data.rows), np.int32, m)
        self._rows = np.repeat(np.arange(m), lengths)
        self._columns = np.fromiter(chain.from_iterable(data.rows), np.int32)
        entries = split(list(chain.from_iterable(row.values() for row in data.rows)))
        down, across = matrix_shifts(self._rows, self._columns, entries.exponent, (m, n))
        self._entries = entries.floats(down[self._rows] + across[self._columns])
        self._shifts = np.concatenate([-across, down])  # of each variable's value
        starts = (np.cumsum(lengths) - lengths).astype(np.int32)
        highs = self._highs
        highs.clearModel()
        highs.addVars(n, np.zeros(n), np.zeros(n))
        count = len(self._entries)
        highs.addRows(m, np.zeros(m), np.zeros(m), count, starts, self._columns, self._entries)
        highs.setOptionValue("simplex_iteration_limit", 1000 + 30 * (m + n))
        self._cost = np.zeros(n)
        self._bounds = np.zeros((2, n + m))
        self._places = None
        if count > _MOST_ENTRIES_IN_A_BLINK and self._stop is None:
            self._stop = stop = threading.Event()
            highs.cbSimplexInterrupt.subscribe(lambda event: stop.is_set() and event.interrupt())

    def _load_costs(self, exact: list[Number]) -> None:
        n = len(exact)
        numbers, shifts = split(exact), -self._shifts[:n]
        cost = numbers.floats(shifts + _centring(numbers.exponents(shifts)))
        self._set_costs(np.clip(cost, -_LARGEST_COST, _LARGEST_COST))

    def _set_costs(self, cost: Array) -> None:
        changed = np.flatnonzero(cost != self._cost).astype(np.int32)
        if len(changed):
            self._highs.changeColsCost(len(changed), changed, cost[changed])
        self._cost = cost

    def _load_bounds(self, lower: list[Bound], upper: list[Bound]) -> None:
        exact = lower + upper
        numbers, shifts = split([bound or 0 for bound in exact]), np.tile(self._shifts, 2)
        bounds = numbers.floats(shifts + _centring(numbers.exponents(shifts)))
        bounds = np.clip(bounds, -_LARGEST_BOUND, _LARGEST_BOUND).reshape(2, -1)
        missing = np.array([bound is None for bound in exact]).reshape(2, -1)
        self._set_bounds(np.where(missing, [[-np.inf], [np.inf]], bounds))

    def _set_bounds(self, bounds: Array) -> None:
        n = self._shape[1]
        changed = np.flatnonzero((bounds != self._bounds).any(axis=0)).astype(np.int32)
        if len(columns := changed[changed < n]):
            self._highs.changeColsBounds(len(columns), columns, *bounds[:, columns])
        for k in changed[changed >= n].tolist():
            self._highs.changeRowBounds(k - n, bounds[0, k], bounds[1, k])
        self._bounds = bounds

    def _solve(
        self, start: bytearray | None, budget: Budget
    ) -> tuple[bytearray, int | None] | None:
        highs, n = self._highs, self._shape[1]
        if start is not None and start != self._places:
            basis = highspy.HighsBasis()
            statuses = [_STATUSES[at] for at in start]
            basis.col_status, basis.row_status = statuses[:n], statuses[n:]
            basis.valid, basis.alien = True, start.count(BASIC) != self._shape[0]
            highs.setBasis(basis)
        self._places = None
        self._run(budget)
        basis = highs.getBasis()
        if not basis.valid:
            return None
        codes = bytes(map(int, basis.col_status + basis.row_status))
        self._places = codes.replace(b"\4", bytes([AT_LOWER]))  # HiGHS's "some bound"
        return bytearray(self._places), self._hint(self._places)

    def _run(self, budget: Budget) -> None:
        """Run HiGHS on a thread of its own.

        This thread then hears Ctrl-C. HiGHS also fixes its number of threads once for each
        calling thread, and the caller may have, or want, another number.
        """
        highs, done = self._highs, threading.Event()
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining())

        def run() -> None:
            try:
                highs.run()
                highs.resetGlobalScheduler(False)
            finally:
                done.set()

        threading.Thread(target=run).start()
        try:
            while not done.wait(0.05):
                budget.check("simplex: finding a basis in floats")
        except BaseException:
            if self._stop is not None:
                self._stop.set()
            raise
        budget.check()

    def _hint(self, places: bytes) -> int | None:
        """The variable from whose row or column of the tableau HiGHS took its ray."""
        highs, (m, n) = self._highs, self._shape
        status, basic = highs.getModelStatus(), np.frombuffer(places, np.uint8) == BASIC
        if status == highspy.HighsModelStatus.kInfeasible and highs.getDualRayExist()[1]:
            y = highs.getDualRay()[2]
            row = np.bincount(self._columns, self._entries * y[self._rows], n)
            return int(np.argmax(np.abs(np.concatenate([row, y])) * basic))
        if status == highspy.HighsModelStatus.kUnbounded and highs.getPrimalRayExist()[1]:
            ray = highs.getPrimalRay()[2]
            column = np.bincount(self._rows, self._entries * ray[self._columns], m)
            return int(np.argmax(np.abs(np.concatenate([ray, column])) * ~basic))
        return None


def _centring(exponents: Array) -> int:
    """The shift that brings the typical exponent near zero, if it is far."""
    if not len(exponents):
        return 0
    typical = int(np.sort(exponents)[len(exponents) * 3 // 4])
    return 0 if -3 <= typical <= 10 else -typical
