"""The one wrapper of HiGHS. A run counts its effort, and hears Ctrl-C and the budget's limits."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import highspy
import numpy as np

from exactfd.engine.budget import Budget
from exactfd.engine.memory import require_memory
from exactfd.engine.simplex.basis import AT_LOWER, Basis
from exactfd.engine.simplex.scaling import Array

OPTIMAL, INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible

_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "solver": "simplex",
    "presolve": "off",  # presolve leaves no basis when it finds a program infeasible
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
_MOST_ENTRIES_IN_A_BLINK = 2000  # so small a linear program need not listen for Ctrl-C
_SECONDS_BETWEEN_CHECKS = 0.05  # of the budget, while HiGHS runs
_LEAST_ROWS_FOR_INTERIOR = 2000  # with fewer, the simplex method is as quick
_INTERIOR_STEPS = 200  # about five times the usual
_BYTES_PER_ENTRY = 600  # and column: a run with less to spare may abort
_NO_LIMIT = 2**31 - 1
_PIVOTS_PER_NODE = 10  # of an integer program, whose callbacks count only its nodes
_PIVOTS_PER_INTERIOR_STEP = 100  # which take about as long


class Rows(NamedTuple):
    """``low <= A z <= high``, with A listed entry by entry."""

    row: Array
    column: Array
    entry: Array
    low: Array
    high: Array

    def then(self, other: "Rows") -> "Rows":
        other = other._replace(row=other.row + len(self.low))
        return Rows(*map(np.concatenate, zip(self, other, strict=True)))


class Solver:
    """After Ctrl-C or a time limit, HiGHS may still be running, so the solver is not used again."""

    def __init__(self, **options: Any) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in (_OPTIONS | options).items():
            self.highs.setOptionValue(option, value)
        self._stop: threading.Event | None = None
        self._has_integers = False

    def add_columns(
        self, cost: Array, lower: Array | float, upper: Array | float, *, integer: bool = False
    ) -> Array:
        """Returns their numbers."""
        highs, count = self.highs, len(cost)
        added: Array = highs.getNumCol() + np.arange(count, dtype=np.int32)
        highs.addVars(count, np.zeros(count) + lower, np.zeros(count) + upper)
        highs.changeColsCost(count, added, 1.0 * cost)
        if integer:
            highs.changeColsIntegrality(count, added, np.ones(count, np.uint8))
            highs.setOptionValue("solver", "choose")  # the simplex method would ignore them
            self._has_integers = True
        return added

    def add_rows(self, rows: Rows) -> None:
        row, column, entry, low, high = rows
        order = np.argsort(row, kind="stable")
        order = order[entry[order] != 0]
        starts = np.searchsorted(row[order], np.arange(len(low))).astype(np.int32)
        matrix = starts, column[order].astype(np.int32), 1.0 * entry[order]
        self.highs.addRows(len(low), 1.0 * low, 1.0 * high, len(order), *matrix)

    @contextmanager
    def options(self, **options: Any) -> Iterator[None]:
        before = {option: self.highs.getOptionValue(option)[1] for option in options}
        for option, value in options.items():
            self.highs.setOptionValue(option, value)
        try:
            yield
        finally:
            for option, value in before.items():
                self.highs.setOptionValue(option, value)

    def run(
        self, budget: Budget, status: str, inequalities: int = 0, most_pivots: int = _NO_LIMIT
    ) -> highspy.HighsModelStatus:
        """To the end, or for so many pivots. HiGHS is told how many the effort left allows.

        The rows that are `inequalities` are those that fill the basis's factors, and so cost most.
        """
        highs, entries = self.highs, self.highs.getNumNz()
        warm = highs.getNumRow() * inequalities / 200 * highs.getBasis().valid
        budget.afford(900 + entries / 4 + warm)  # Python, the factors and the edge weights
        each = 6 + entries / 300 + inequalities / 30
        affordable = int(min(1 + 1e6 * budget.effort_left() / each, _NO_LIMIT))
        highs.setOptionValue("simplex_iteration_limit", min(most_pivots, affordable))
        highs.setOptionValue("mip_max_nodes", 1 + affordable // _PIVOTS_PER_NODE)
        self._on_a_thread(budget, status)
        info = highs.getInfo()
        pivots = info.simplex_iteration_count + _PIVOTS_PER_INTERIOR_STEP * info.ipm_iteration_count
        budget.spend(each * max(pivots, _PIVOTS_PER_NODE * info.mip_node_count, 0))
        budget.check(status)
        return highspy.HighsModelStatus(highs.getModelStatus())

    def start_from_inside(self, budget: Budget, status: str) -> None:
        """A first basis for a large program: presolve, an interior-point method and crossover."""
        if self.highs.getNumRow() >= _LEAST_ROWS_FOR_INTERIOR:
            with self.options(presolve="on", solver="ipm", ipm_iteration_limit=_INTERIOR_STEPS):
                if self.run(budget, status) != OPTIMAL:
                    self.highs.clearSolver()

    def basis(self) -> Basis:
        basis = self.highs.getBasis()
        parts = (bytes(map(int, part)) for part in (basis.col_status, basis.row_status))
        return Basis(*(part.replace(b"\4", bytes([AT_LOWER])) for part in parts))  # "some bound"

    def run_roughly(self, budget: Budget, status: str, iterations: int) -> None:
        """So many steps of a first-order method. They end near the middle of the optima."""
        highs = self.highs
        budget.afford((iterations + 50) * (highs.getNumNz() + 4 * highs.getNumCol()) / 220)
        with self.options(solver="pdlp", pdlp_iteration_limit=iterations):
            self._on_a_thread(budget, status)
        budget.check(status)

    def _on_a_thread(self, budget: Budget, status: str) -> None:
        """This thread then hears Ctrl-C.

        HiGHS also fixes its number of threads once for each calling thread, and the caller may
        have, or want, another number.
        """
        highs, done, failures = self.highs, threading.Event(), list[Exception]()
        if budget.has_result:  # which an abort would lose
            require_memory(_BYTES_PER_ENTRY * (highs.getNumNz() + highs.getNumCol()))
        highs.setOptionValue("time_limit", highs.getRunTime() + budget.remaining())
        is_long = self._has_integers or highs.getNumNz() > _MOST_ENTRIES_IN_A_BLINK
        if self._stop is None and is_long:
            self._stop = stop = threading.Event()
            for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
                callback.subscribe(lambda event: stop.is_set() and event.interrupt())

        def run() -> None:
            try:
                highs.run()
                highs.resetGlobalScheduler(False)
            except Exception as error:
                failures.append(error)
            finally:
                done.set()

        try:
            try:
                threading.Thread(target=run).start()
            except RuntimeError as error:  # there is no room for its stack
                raise MemoryError from error
            while not done.wait(_SECONDS_BETWEEN_CHECKS):
                budget.check(status)
        except BaseException:
            if self._stop is not None:
                self._stop.set()
            raise
        if failures:
            raise failures[0]
