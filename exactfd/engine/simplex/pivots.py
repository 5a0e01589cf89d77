"""The dual and the primal simplex method with bounded variables, in rationals.

From any basis, costs are shifted until it is dual feasible. Dual pivots then reach a feasible
basis, or a row that proves there is none. With the true costs back, primal pivots reach an optimum
or a ray. There are no artificial variables.

Why it ends. A step of positive length strictly improves the objective, so only a run of steps of
length zero can revisit a basis. A long run is met by perturbing costs or bounds, but only a fixed
number of times in all. After that it is met by Bland's rule (the least index enters, the least
index leaves), which cannot cycle and stays in force until a step has positive length.
"""

from typing import Literal, NamedTuple

from flint import fmpq

from exactfd.engine.algebra.sparse import ONE, ZERO, Number, Vector, magnitude
from exactfd.engine.simplex.basis import AT_LOWER, AT_UPPER, AT_ZERO, BASIC
from exactfd.engine.simplex.vertex import Vertex

Status = Literal["optimal", "infeasible", "unbounded"]

_PATIENCE = 8  # steps of length zero in a row
_PERTURBATIONS = 40  # any finite number ends; Bland's rule is slow, so it comes late
_PERTURBATION_BITS = 24  # below the smallest number in play, so that its order is kept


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


def ending_at(vertex: Vertex, hint: int | None) -> Ending | None:
    """The ending, if this basis is optimal or the row or column of `hint` proves there is none."""
    if violations := vertex.violations():
        if hint in violations:
            y, slopes = vertex.row(hint, violations[hint] > 0)
            if not vertex.improving(slopes):
                return Ending("infeasible", [], y)
        return None
    y, reduced, _ = vertex.prices()
    if not (candidates := vertex.improving(reduced)):
        return Ending("optimal", vertex.x, y)
    if hint in candidates:
        rates = _edge(hint, reduced[hint] < 0, vertex.column(hint))
        if _primal_ratio_test(vertex, rates, bland=False) is None:
            return Ending("unbounded", vertex.x, rates)
    return None


def optimise(vertex: Vertex) -> Ending:
    """Pivot to the end."""
    stalls = _Stalls()
    while True:
        if (farkas := _dual(vertex, stalls)) is not None:
            return Ending("infeasible", [], farkas)
        feasible = list(vertex.x)
        if (ray := _primal(vertex, stalls)) is not None:
            return Ending("unbounded", feasible, ray)
        if not vertex.widened:
            return Ending("optimal", vertex.x, vertex.prices()[0])
        vertex.restore_bounds()


def _dual(vertex: Vertex, stalls: _Stalls) -> Vector | None:
    """Reach a feasible basis, or return a Farkas vector."""
    if not vertex.violations():
        return None
    _make_dual_feasible(vertex)
    stalls.run = 0
    weights = list(vertex.units)  # Devex weights, as binary logarithms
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
        weights[entering] = max(base, vertex.units[entering])
        if stalls.should_perturb(progressed=bool(reduced[entering])):
            _perturb_costs(vertex)
    vertex.restore_costs()
    return None


def _dual_ratio_test(
    candidates: list[int], reduced: list[Number], slopes: list[Number], bland: bool
) -> int:
    """The k of least ``|reduced[k] / slopes[k]|``; of several, the steepest or the least."""
    best = candidates[0]
    top, bottom = abs(reduced[best]), abs(slopes[best])
    for k in candidates:
        cost, slope = abs(reduced[k]), abs(slopes[k])
        difference = cost * bottom - top * slope
        if difference < 0 or (not difference and not bland and slope > bottom):
            best, top, bottom = k, cost, slope
    return best


def _primal(vertex: Vertex, stalls: _Stalls) -> Vector | None:
    """From a feasible basis reach an optimal one, or return a ray."""
    stalls.run = 0
    while candidates := vertex.improving(reduced := vertex.prices()[1]):
        if stalls.bland:
            entering = candidates[0]
        else:
            units = vertex.units
            entering = max(candidates, key=lambda k: magnitude(reduced[k]) + units[k])
        rising = reduced[entering] < 0
        column = vertex.column(entering)
        rates = _edge(entering, rising, column)
        if (block := _primal_ratio_test(vertex, rates, stalls.bland)) is None:
            return rates
        length, _, leaving = block
        vertex.move(entering, length if rising else -length, column)
        vertex.pivot(entering, leaving, column)
        if stalls.should_perturb(progressed=bool(length)):
            _widen_bounds(vertex)
    return None


def _edge(entering: int, rising: bool, column: Vector) -> Vector:
    """How fast each variable changes as `entering` leaves its bound."""
    if rising:
        return {k: -rate for k, rate in column.items()} | {entering: ONE}
    return column | {entering: -ONE}


def _primal_ratio_test(vertex: Vertex, rates: Vector, bland: bool) -> tuple[fmpq, int, int] | None:
    """The least ``(bound[k] - x[k]) / rates[k]``, a rank among ties, and that k, if any."""
    x, lower, upper = vertex.x, vertex.lower, vertex.upper
    blocks = (
        ((bound - x[k]) / rate, 0 if bland else -magnitude(rate), k)
        for k, rate in rates.items()
        if (bound := upper[k] if rate.p > 0 else lower[k]) is not None
    )
    return min(blocks, default=None)


def _make_dual_feasible(vertex: Vertex) -> None:
    """Send variables to their other bound where that mends a reduced cost; else shift costs.

    All variables with one bound are shifted alike, which keeps their order of merit.
    """
    _, reduced, scale = vertex.prices()
    places, lower, upper = vertex.places, vertex.lower, vertex.upper
    wrong = vertex.improving(reduced)
    if boxed := {k for k in wrong if lower[k] is not None and upper[k] is not None}:
        for k in boxed:
            places[k] = AT_LOWER if reduced[k] > 0 else AT_UPPER
        vertex.locate()
    if not (wrong := [k for k in wrong if k not in boxed]):
        return
    units = vertex.units
    size = max(magnitude(reduced[k]) + units[k] for k in wrong) - scale.bit_length() + 2
    shifts = {k: -fmpq(reduced[k]) / scale for k in wrong if places[k] == AT_ZERO}
    for k, at in enumerate(places):
        if at != BASIC and (lower[k] is None) != (upper[k] is None):
            shifts[k] = fmpq(2 if at == AT_LOWER else -2) * fmpq(2) ** (size - units[k])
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
    return fmpq(2) ** (min(magnitudes, default=0) - _PERTURBATION_BITS)


def _scatter(k: int) -> int:
    """A number from 1,024 to 2,047 that looks random and is the same on every machine."""
    return 1024 + pow(7, k + 11, 1_000_003) % 1024
