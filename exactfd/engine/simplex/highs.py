"""HiGHS proposes a basis, from a scaled float copy of the program. Nothing here is trusted."""

from itertools import chain
from typing import NamedTuple

import highspy
import numpy as np

from exactfd.engine.algebra.sparse import magnitude
from exactfd.engine.budget import Budget
from exactfd.engine.simplex.basis import BASIC, Data
from exactfd.engine.simplex.scaling import Array, Split, scalings, split
from exactfd.engine.simplex.solver import INFEASIBLE, Solver
from exactfd.engine.simplex.vertex import Vertex

_STATUSES = [highspy.HighsBasisStatus(code) for code in range(4)]
_LARGEST_COST = 2.0**30  # beyond these, a number is as good as infinite and only harms precision
_LARGEST_BOUND = 2.0**50
_LARGEST_MAGNIFIED = 2.0**20  # beside an error of size 1, which must stay visible
_ITERATIONS_PER_VARIABLE = 30  # about ten times the usual: past that, HiGHS is stalling
_STATUS = "simplex: finding a basis in floats"
_WELL_SCALED = range(-3, 11)  # binary exponents at which HiGHS's tolerances suit the numbers


class Proposal(NamedTuple):
    """The variables' places, and the one that may show infeasibility or unboundedness."""

    places: bytearray
    hint: int | None


class Errors(NamedTuple):
    """The exponents of the worst reduced cost and of the worst infeasibility, once scaled."""

    dual: float
    primal: float


class Proposer:
    """One HiGHS instance, kept in step with a program whose matrix only grows."""

    def __init__(self, data: Data, interior: bool = False) -> None:
        self._data, self._interior = data, interior
        self._solver = Solver(simplex_scale_strategy=0)  # ours takes fewer iterations on envy rows
        self._highs = self._solver.highs
        self._shape = (-1, -1)
        self._places: bytes | None = None  # the basis that HiGHS holds
        self._cost_shift = self._bound_shift = 0

    def propose(self, start: bytearray | None, budget: Budget) -> Proposal | None:
        data = self._data
        if self._shape != (len(data.rows), len(data.columns)):
            self._read_matrix()
            budget.spend(500 + len(self._entries))
        budget.spend(400 + 3 * sum(self._shape))
        costs, shifts = split(data.cost), -self._shifts[: len(data.cost)]
        self._cost_shift = _centring(costs.exponents(shifts))
        self._set_costs(_clip(costs.floats(shifts + self._cost_shift), _LARGEST_COST))
        bounds = split([bound or 0 for bound in data.lower + data.upper])
        self._bound_shift = _centring(bounds.exponents(np.tile(self._shifts, 2)))
        self._load_bounds(bounds, self._bound_shift, _LARGEST_BOUND)
        if start is None and self._interior:
            self._solver.start_from_inside(budget, _STATUS)
        return self._solve(start, budget)

    def errors(self, vertex: Vertex) -> Errors:
        _, reduced, scale = vertex.prices()
        shifts = self._shifts.tolist()
        dual = (magnitude(reduced[k]) - shifts[k] for k in vertex.improving(reduced))
        primal = (magnitude(gap) + shifts[k] for k, gap in vertex.violations().items())
        return Errors(max(dual, default=-np.inf) - scale.bit_length(), max(primal, default=-np.inf))

    def refine(self, vertex: Vertex, errors: Errors, budget: Budget) -> Proposal | None:
        """Solve again as seen from `vertex`, with its dual errors magnified, or else its primal."""
        data, n = self._data, self._shape[1]
        bound_shift = self._bound_shift
        if errors.dual > -np.inf:
            self._cost_shift = -int(errors.dual)
        if errors.primal > -np.inf and (errors.dual == -np.inf or self._found_infeasible()):
            bound_shift = -int(errors.primal)
        _, reduced, scale = vertex.prices()
        movable = [0 if fixed else d for d, fixed in zip(reduced, vertex.fixed, strict=True)]
        shifts = self._cost_shift - scale.bit_length() - self._shifts
        cost = _clip(split(movable).floats(shifts), _LARGEST_MAGNIFIED)
        self._set_costs(cost[:n] + self._times_matrix(cost[n:]))
        pairs = zip(data.lower + data.upper, vertex.x * 2, strict=True)
        distances = split([0 if bound is None else bound - x for bound, x in pairs])
        self._load_bounds(distances, bound_shift, _LARGEST_MAGNIFIED)
        return self._solve(vertex.places, budget)

    def _found_infeasible(self) -> bool:
        return bool(self._highs.getModelStatus() == INFEASIBLE)

    def _times_matrix(self, y: Array) -> Array:
        return np.bincount(self._columns, self._entries * y[self._rows], self._shape[1])

    def _read_matrix(self) -> None:
        data = self._data
        m, _ = self._shape = len(data.rows), len(data.columns)
        lengths = np.fromiter(map(len, data.rows), np.int32, m)
        self._rows = np.repeat(np.arange(m), lengths)
        self._columns = np.fromiter(chain.from_iterable(data.rows), np.int32)
        self._starts = (np.cumsum(lengths) - lengths).astype(np.int32)
        self._unscaled = split(list(chain.from_iterable(row.values() for row in data.rows)))
        self._scalings = scalings(self._rows, self._columns, self._unscaled, self._shape)
        self._load_matrix()

    def rescale(self) -> bool:
        """Change to the other scaling, if there is one."""
        if len(self._scalings) == 1:
            return False
        self._scalings.reverse()
        self._load_matrix()
        return True

    def _load_matrix(self) -> None:
        (m, n), (down, across) = self._shape, self._scalings[0]
        self._entries = self._unscaled.floats(down[self._rows] + across[self._columns])
        self._shifts = np.concatenate([-across, down])  # of each variable's value
        highs = self._highs
        highs.clearModel()
        highs.addVars(n, np.zeros(n), np.zeros(n))
        count, starts = len(self._entries), self._starts
        highs.addRows(m, np.zeros(m), np.zeros(m), count, starts, self._columns, self._entries)
        self._cost = np.zeros(n)
        self._bounds = np.zeros((2, n + m))
        self._places = None

    def _set_costs(self, cost: Array) -> None:
        changed = np.flatnonzero(cost != self._cost).astype(np.int32)
        if len(changed):
            self._highs.changeColsCost(len(changed), changed, cost[changed])
        self._cost = cost

    def _load_bounds(self, numbers: Split, shift: int, largest: float) -> None:
        """`numbers` holds the lower and then the upper bounds, with any value where infinite."""
        finite = _clip(numbers.floats(np.tile(self._shifts, 2) + shift), largest).reshape(2, -1)
        missing = [[b is None for b in side] for side in (self._data.lower, self._data.upper)]
        bounds = np.where(missing, [[-np.inf], [np.inf]], finite)
        n = self._shape[1]
        changed = np.flatnonzero((bounds != self._bounds).any(axis=0)).astype(np.int32)
        if len(columns := changed[changed < n]):
            self._highs.changeColsBounds(len(columns), columns, *bounds[:, columns])
        for k in changed[changed >= n].tolist():
            self._highs.changeRowBounds(k - n, bounds[0, k], bounds[1, k])
        self._bounds = bounds

    def _solve(self, start: bytearray | None, budget: Budget) -> Proposal | None:
        highs, n = self._highs, self._shape[1]
        if start is not None and bytes(start) != self._places:
            basis = highspy.HighsBasis()
            statuses = [_STATUSES[at] for at in start]
            basis.col_status, basis.row_status = statuses[:n], statuses[n:]
            basis.valid, basis.alien = True, start.count(BASIC) != self._shape[0]
            highs.setBasis(basis)
        self._places = None
        inequalities = int((self._bounds[0, n:] < self._bounds[1, n:]).sum())
        most_pivots = 1000 + _ITERATIONS_PER_VARIABLE * sum(self._shape)
        self._solver.run(budget, _STATUS, inequalities, most_pivots)
        if not highs.getBasis().valid:
            return None
        self._places = b"".join(self._solver.basis())
        return Proposal(bytearray(self._places), self._hint(self._places))

    def _hint(self, places: bytes) -> int | None:
        """The variable from whose row or column of the tableau HiGHS took its ray."""
        highs, m = self._highs, self._shape[0]
        status, basic = highs.getModelStatus(), np.frombuffer(places, np.uint8) == BASIC
        if self._found_infeasible() and highs.getDualRayExist()[1]:
            y = highs.getDualRay()[2]
            row = self._times_matrix(y)
            return int(np.argmax(np.abs(np.concatenate([row, y])) * basic))
        if status == highspy.HighsModelStatus.kUnbounded and highs.getPrimalRayExist()[1]:
            ray = highs.getPrimalRay()[2]
            column = np.bincount(self._rows, self._entries * ray[self._columns], m)
            return int(np.argmax(np.abs(np.concatenate([ray, column])) * ~basic))
        return None


def _clip(values: Array, largest: float) -> Array:
    return np.minimum(np.maximum(values, -largest), largest)


def _centring(exponents: Array) -> int:
    """The shift that brings the typical exponent near zero, if it is far."""
    if not len(exponents):
        return 0
    typical = int(np.sort(exponents)[len(exponents) * 3 // 4])
    return 0 if typical in _WELL_SCALED else -typical
