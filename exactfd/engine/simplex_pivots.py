"""The dual and the primal simplex method with bounded variables, in rationals.

From any basis, costs are shifted until it is dual feasible. Dual pivots then reach a feasible
basis, or a row that proves there is none. With the true costs back, primal pivots reach an optimum
or a ray. There are no artificial variables.

Why it ends. A step of positive length strictly improves the objective, so only a run of steps of
length zero can revisit a basis. A long run is met by perturbing costs or bounds, but only a fixed
number of times in all. After that it is met by Bland's rule (the least index enters, the least
index leaves), which cannot cycle and stays in force until a step has positive length.
"""

from collections import defaultdict
from typing import Literal, NamedTuple

from flint import fmpq

from exactfd.engine.simplex_basis import AT_LOWER, AT_UPPER, AT_ZERO, BASIC
from exactfd.engine.simplex_vertex import Vertex
from exactfd.engine.sparse import ONE, ZERO, Number, Vector, magnitude

Status = Literal["optimal", "infeasible", "unbounded"]

_PATIENCE = 8  # steps of length zero in a row
_PERTURBATIONS = 40


class Ending(NamedTuple):
    """The status; a feasible point unless there is none; the duals, Farkas vector or ray."""

    status: Status
    x: list[fmpq]
    proof: Vector


class _Stalls:
    """Counts steps of length zero, and says what to do about them."""

    def __init__(self) -> None:
        self.run = 0
        self._perturbations = _PERTURBATIONS

    @property
    def bland(self) -> bool:
        return self.run >= _PATIENCE

    def should_perturb(self, progressed: bool) -> bool:
        self.run = 0 if progressed else self.run + 1
        if not (self.bland and self._perturbations):
            return False
        self._perturbations -= 1
        self.run = 0
        return True


def optimise(vertex: Vertex, hint: int | None = None) -> Ending:
    """Pivot to the end. `hint` is a variable whose row or column may end the matter at once."""
    stalls = _Stalls()
    while True:
        if (farkas := _dual(vertex, stalls, hint)) is not None:
            return Ending("infeasible", [], farkas)
        feasible = list(vertex.x)
        if (ray := _primal(vertex, stalls, hint)) is not None:
            return Ending("unbounded", feasible, ray)
        if not vertex.widened:
            return Ending("optimal", vertex.x, vertex.prices()[0])
        vertex.restore_bounds()


def _dual(vertex: Vertex, stalls: _Stalls, hint: int | None) -> Vector | None:
    """Reach a feasible basis, or return a Farkas vector."""
    if not (violations := vertex.violations()):
        return None
    if hint in violations:
        y, slopes = vertex.row(hint, violations[hint] > 0)
        if not vertex.improving(slopes):
            return y
    _make_dual_feasible(vertex)
    stalls.run = 0
    weights: dict[int, int] = defaultdict(int)  # Devex weights, as binary logarithms
    while violations := vertex.violations():
        if stalls.bland:
            leaving = min(violations)
        else:
            leaving = max(violations, key=lambda k: magnitude(violations[k]) - weights[k])
        y, slopes = vertex.row(leaving, violations[leaving] > 0)
        if not (candidates := vertex.improving(slopes)):
            return y
        reduced = vertex.prices()[1]
        entering = _dual_ratio_test(candidates, reduced, slopes, stalls.bland)
        column = vertex.column(entering)
        vertex.move(entering, -violations[leaving] / column[leaving], column)
        vertex.pivot(entering, leaving, column)
        weights[entering] = base = weights[leaving] - magnitude(column[leaving])
        for k, rate in column.items():
            weights[k] = max(weights[k], base + magnitude(rate))
        weights[entering] = max(base, 0)
        if stalls.should_perturb(progressed=bool(reduced[entering])):
            _perturb_costs(vertex)
    vertex.restore_costs()
    return None


def _dual_ratio_test(
    candidates: list[int], reduced: list[Number], slopes: list[Number], bland: bool
) -> int:
    """The variable whose reduced cost reaches zero first; of several, the steepest or the least."""
    best = candidates[0]
    top, bottom = abs(reduced[best]), abs(slopes[best])
    for k in candidates:
        cost, slope = abs(reduced[k]), abs(slopes[k])
        difference = cost * bottom - top * slope
        if difference < 0 or (not difference and not bland and slope > bottom):
            best, top, bottom = k, cost, slope
    return best


def _primal(vertex: Vertex, stalls: _Stalls, hint: int | None) -> Vector | None:
    """From a feasible basis reach an optimal one, or return a ray."""
    stalls.run = 0
    while candidates := vertex.improving(reduced := vertex.prices()[1]):
        if stalls.bland:
            entering = candidates[0]
        elif hint is not None and hint in candidates:
            entering, hint = hint, None
        else:
            entering = max(candidates, key=lambda k: abs(reduced[k]))
        rising = reduced[entering] < 0
        column = vertex.column(entering)
        rates = {k: -rate for k, rate in column.items()} if rising else dict(column)
        rates[entering] = ONE if rising else -ONE
        if (block := _primal_ratio_test(vertex, rates, stalls.bland)) is None:
            return rates
        length, _, leaving = block
        vertex.move(entering, length if rising else -length, column)
        vertex.pivot(entering, leaving, column)
        if stalls.should_perturb(progressed=bool(length)):
            _widen_bounds(vertex)
    return None


def _primal_ratio_test(vertex: Vertex, rates: Vector, bland: bool) -> tuple[fmpq, int, int] | None:
    """The longest feasible step, a rank among ties, and the variable that blocks it, if any."""
    x, lower, upper = vertex.x, vertex.lower, vertex.upper
    blocks = (
        ((bound - x[k]) / rate, 0 if bland else -magnitude(rate), k)
        for k, rate in rates.items()
        if (bound := upper[k] if rate.p > 0 else lower[k]) is not None
    )
    return min(blocks, default=None)


def _make_dual_feasible(vertex: Vertex) -> None:
    """Shift each cost that has the wrong sign, by a whole amount where that will do."""
    _, reduced, scale = vertex.prices()
    shifts = {}
    for k in vertex.improving(reduced):
        excess = fmpq(reduced[k]) / scale
        if vertex.places[k] == AT_ZERO:
            shifts[k] = -excess
        else:
            shift = fmpq(abs(excess).ceil() + _scatter(k))
            shifts[k] = -shift if excess > 0 else shift
    vertex.shift_costs(shifts)


def _perturb_costs(vertex: Vertex) -> None:
    """Move the reduced costs that are zero a little, to the side on which they are feasible."""
    _, reduced, scale = vertex.prices()
    unit = _far_below([magnitude(d) - scale.bit_length() for d in reduced if d])
    sides = {AT_LOWER: unit, AT_UPPER: -unit, AT_ZERO: ZERO, BASIC: ZERO}
    ties = [k for k, d in enumerate(reduced) if not d and not vertex.fixed[k]]
    vertex.shift_costs({k: sides[vertex.places[k]] * _scatter(k + vertex.pivots) for k in ties})


def _widen_bounds(vertex: Vertex) -> None:
    """Move each bound on which a basic variable sits a little outwards."""
    x = vertex.x
    unit = _far_below([magnitude(x[k]) for k in vertex.basic if x[k]])
    for k in vertex.basic:
        if vertex.fixed[k]:
            continue  # once it leaves the basis, it never returns
        if x[k] == vertex.lower[k]:
            vertex.lower[k] = x[k] - unit * _scatter(k + vertex.pivots)
        elif x[k] == vertex.upper[k]:
            vertex.upper[k] = x[k] + unit * _scatter(k + vertex.pivots)
    vertex.widened = True


def _far_below(magnitudes: list[int]) -> fmpq:
    return fmpq(2) ** (min(magnitudes, default=0) - 24)


def _scatter(k: int) -> int:
    """A number from 1,024 to 2,047 that looks random and is the same on every machine."""
    return 1024 + pow(7, k + 11, 1_000_003) % 1024
