"""The state that the primal and the dual simplex method share: a basis and its basic solution."""

from functools import cached_property

from flint import fmpq

from exactfd.engine.algebra.sparse import (
    ONE,
    ZERO,
    Number,
    Vector,
    add_combination,
    magnitude,
    over_one_denominator,
)
from exactfd.engine.budget import Budget
from exactfd.engine.simplex.basis import AT_LOWER, AT_UPPER, AT_ZERO, BASIC, BasisMatrix, Data


class Vertex:
    """A basic solution `x`, feasible or not, under working copies of the costs and bounds."""

    def __init__(self, data: Data, places: bytearray, budget: Budget) -> None:
        self.data, self.places, self.budget = data, places, budget
        self.pivots = 0
        budget.spend(100 + 2 * len(places))
        self.matrix = BasisMatrix(data, places, budget)
        self.basic = {k: None for k, at in enumerate(places) if at == BASIC}  # an ordered set
        self.fixed = [
            low is not None and high is not None and low == high
            for low, high in zip(data.lower, data.upper, strict=True)
        ]
        self.restore_costs()
        self.restore_bounds()

    @cached_property
    def units(self) -> list[int]:
        """The exponent of each variable's natural size: for a row, that of its largest entry."""
        sizes = [magnitude(max(map(abs, row.values()), default=1)) for row in self.data.rows]
        return [0] * len(self.data.columns) + sizes

    def restore_costs(self) -> None:
        self.cost: list[Number] = self.data.cost + [0] * len(self.data.rows)
        self._prices: tuple[Vector, list[Number], Number] | None = None

    def restore_bounds(self) -> None:
        self.lower, self.upper = list(self.data.lower), list(self.data.upper)
        self.widened = False
        self.locate()

    def locate(self) -> None:
        """Put each variable outside the basis on a bound that it has, and solve for the rest."""
        places, n = self.places, len(self.data.columns)
        self.x = x = [ZERO] * len(places)
        for k, (at, low, high) in enumerate(zip(places, self.lower, self.upper, strict=True)):
            if at == BASIC:
                continue
            if high is not None and (at == AT_UPPER or low is None):
                places[k], x[k] = AT_UPPER, high
            elif low is not None:
                places[k], x[k] = AT_LOWER, low
            else:
                places[k] = AT_ZERO
        whole, denominator = over_one_denominator({j: v for j, v in enumerate(x[:n]) if v})
        activity: list[Number] = [0] * len(self.data.rows)
        add_combination(activity, whole, self.data.columns, self.budget)
        unit = fmpq(1, denominator)
        gaps = (r - unit * a if a else r for r, a in zip(x[n:], activity, strict=True))
        for k, value in self.matrix.solve({i: v for i, v in enumerate(gaps) if v}).items():
            x[k] = value

    def prices(self) -> tuple[Vector, list[Number], Number]:
        """The duals, the reduced costs times a positive number, and that number."""
        if self._prices is None:
            cost = self.cost
            y = self.matrix.solve_transposed({k: fmpq(cost[k]) for k in self.basic if cost[k]})
            self._prices = (y, *self.data.reduced_costs(y, cost, self.budget))
        return self._prices

    def shift_costs(self, shifts: Vector) -> None:
        for k, shift in shifts.items():
            self.cost[k] += int(shift.p) if shift.q == 1 else shift
            self._prices = None

    def violations(self) -> Vector:
        """For each variable outside its bounds, the change that would bring it back."""
        x, lower, upper = self.x, self.lower, self.upper
        found = {}
        for k in self.basic:
            value, low, high = x[k], lower[k], upper[k]
            if low is not None and value < low:
                found[k] = low - value
            elif high is not None and value > high:
                found[k] = high - value
        return found

    def improving(self, slopes: list[Number]) -> list[int]:
        """The variables outside the basis that are free to move against their slope."""
        places, fixed = self.places, self.fixed
        return [
            k
            for k, slope in enumerate(slopes)
            if slope
            and (at := places[k]) != BASIC
            and not fixed[k]
            and at != (AT_LOWER if slope > 0 else AT_UPPER)
        ]

    def column(self, variable: int) -> Vector:
        """How fast each basic variable falls as `variable` rises."""
        return self.matrix.solve(self.data.column(variable))

    def row(self, variable: int, rising: bool) -> tuple[Vector, list[Number]]:
        """For a basic variable that should rise or fall: the duals and slopes of that aim."""
        y = self.matrix.solve_transposed({variable: -ONE if rising else ONE})
        return y, self.data.reduced_costs(y, None, self.budget)[0]

    def move(self, entering: int, step: fmpq, column: Vector) -> None:
        if step:
            x = self.x
            x[entering] += step
            for k, rate in column.items():
                x[k] -= step * rate

    def pivot(self, entering: int, leaving: int, column: Vector) -> None:
        """Exchange two variables, of which `leaving` has reached a bound. They may be the same."""
        self.places[leaving] = AT_LOWER if self.x[leaving] == self.lower[leaving] else AT_UPPER
        if entering != leaving:
            self.places[entering] = BASIC
            del self.basic[leaving]
            self.basic[entering] = None
            self.matrix.replace(leaving, entering, column)
            self._prices = None
        self.pivots += 1
        self.budget.spend(len(self.places))
        self.budget.check(lambda: f"simplex: {self.pivots:,} exact pivots")
