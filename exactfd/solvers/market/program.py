"""A linear program in floats over a face's lotteries, and its last vertex in rationals."""

from fractions import Fraction

import highspy
import numpy as np
from flint import fmpq

from exactfd.engine.algebra.inverse import Array
from exactfd.engine.algebra.lu import solve_sparse
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.solver import Solver
from exactfd.solvers.market.classes import Classes, largest
from exactfd.solvers.market.economy import runs
from exactfd.solvers.presolve.scaled_problem import Steps

Piece = tuple[int, int, int]
"""An agent, a class that they must not envy, and the item whose worth is θ."""

_MOST_ROUNDS = 60  # about five times the usual
_ROWS_PER_ENVIED = 5  # in a round; the other agents' envy mostly goes with theirs
_SLACK_GAIN, _ENVY_COST = 1e3, 1e6  # each outweighs the costs before it
_BASIC, _AT_UPPER = int(highspy.HighsBasisStatus.kBasic), int(highspy.HighsBasisStatus.kUpper)


class FaceProgram:
    """The quotas over some `columns` of the classes, and the envy rows that have been violated.

    The first variables are chances times `grid`, within a `box` of whole numbers.
    """

    def __init__(
        self, classes: Classes, columns: Array, grid: int, box: tuple[Array, Array], budget: Budget
    ) -> None:
        self.classes, self.columns, self.grid, self.budget = classes, columns, grid, budget
        self.holder, self.item = classes.holder[columns], classes.item[columns]
        self.x = np.zeros(len(columns))
        self.pieces: dict[int, Piece] = {}
        """By row."""
        self.expected: list[Piece] = []
        """To be added before the first round."""
        self._starts = np.searchsorted(self.holder, np.arange(len(classes.heads) + 1))
        self._solver, self._slack = Solver(), 0.0
        self._highs = self._solver.highs
        self._allowances: Array | None = None
        self._whole: list[tuple[Array, ...]] = []
        self._highs.addVars(len(columns), *box)
        self._add_quotas()

    def _add_quotas(self) -> None:
        classes, economy, slot = self.classes, self.classes.economy, self.classes.slot[self.columns]
        every, demand = np.arange(len(slot)), self.grid * classes.demand
        self.add_whole_rows(self.holder, every, np.ones(len(slot)), demand, demand)
        shared = np.flatnonzero((slot >= 0) & (np.bincount(slot + 1)[slot + 1] > 1))
        _, first, row = np.unique(slot[shared], return_index=True, return_inverse=True)
        low = self.grid * classes.full[self.columns[shared[first]]]
        self.add_whole_rows(row, shared, np.ones(len(row)), low, np.full(len(low), self.grid))
        depth = np.bincount(economy.item_of, minlength=economy.empty + 1)
        taken, place = runs((np.cumsum(depth) - depth)[self.item], depth[self.item])
        bounds = self.grid * classes.face.low, self.grid * classes.face.high
        self.add_whole_rows(
            economy.load_of[place], taken, classes.heads[self.holder[taken]], *bounds
        )

    def add_whole_rows(self, row: Array, *rest: Array) -> None:
        """Rows in whole numbers, which `lotteries` takes as they are. They precede all others."""
        self._whole.append((row + self._highs.getNumRow(), *rest))
        self.add_rows(row, *rest)

    def add_rows(self, row: Array, column: Array, entry: Array, low: Array, high: Array) -> None:
        order = np.argsort(row, kind="stable")
        order = order[entry[order] != 0]
        starts = np.searchsorted(row[order], np.arange(len(low))).astype(np.int32)
        indices = column[order].astype(np.int32)
        self._highs.addRows(
            len(low), 1.0 * low, 1.0 * high, len(order), starts, indices, entry[order]
        )

    def add_columns(self, cost: Array, lower: Array | float, upper: Array | float) -> Array:
        """Further variables. Returns their numbers."""
        count = len(cost)
        added: Array = self._highs.getNumCol() + np.arange(count, dtype=np.int32)
        self._highs.addVars(count, np.zeros(count) + lower, np.zeros(count) + upper)
        self._highs.changeColsCost(count, added, cost)
        return added

    def set_costs(self, cost: Array) -> None:
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def seek_slack(self, money: float) -> None:
        """From now on, reward each envy row for slack, up to so much money times `grid`."""
        self._slack = money
        self._reward(list(self.pieces))

    def _reward(self, rows: list[int]) -> None:
        weights = self.classes.face.point.weights[[self.pieces[row][0] for row in rows]]
        count, ones = len(rows), np.ones(len(rows))
        columns = -_SLACK_GAIN * ones, 0 * ones, self._slack * ones
        entries = np.arange(count, dtype=np.int32), np.array(rows, np.int32), 1 / weights
        self._highs.addCols(count, *columns, count, *entries)

    def solve(self, allow_envy: bool, patience: int = _MOST_ROUNDS) -> Steps[bool]:
        """Add envy rows until none is violated. False if no such point is found.

        It gives up after `patience` rounds in which the envious have not halved in number.
        With `allow_envy`, each agent has an allowance of envy, and their sum is least.
        """
        classes, highs = self.classes, self._highs
        if allow_envy and self._allowances is None:
            self._allowances = self.add_columns(_ENVY_COST * classes.economy.heads, 0, np.inf)
        pieces, self.expected = self.expected, []
        fewest, idle = np.inf, 0
        for _ in range(_MOST_ROUNDS):
            self._forbid(pieces)
            self._solver.run(self.budget, f"market: ruling out envy, {len(self.pieces):,} pairs")
            self.budget.steps["finishing rounds"] += 1
            # Microseconds: Python, the pivots, and valuing every lottery for every agent.
            pivots = (highs.getInfo().simplex_iteration_count + 100) * highs.getNumRow() / 20
            yield 1000 + pivots + classes.economy.worth.size * len(classes.heads) / 5000
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return False
            values = np.array(highs.getSolution().col_value) / self.grid
            self.x = values[: len(self.columns)]
            used = self.x > 0
            allowed = 0 if self._allowances is None else values[self._allowances]
            agent, other, item, amount = classes.envies(self.columns[used], self.x[used], allowed)
            if not len(agent):
                return True
            fewest, idle = (len(agent), 0) if len(agent) <= fewest / 2 else (fewest, idle + 1)
            if idle > patience:
                break
            judge = agent if allow_envy else classes.class_of[agent]
            chosen = largest(judge * len(classes.heads) + other, amount, 1)
            if not allow_envy:
                chosen = chosen[largest(other[chosen], amount[chosen], _ROWS_PER_ENVIED)]
            pieces = [*map(tuple, np.c_[agent, other, item][chosen].tolist())]
        return allow_envy

    def _forbid(self, pieces: list[Piece]) -> None:
        """Rows  Σ (u - min(θ, max(u, 0))) x_other - u·x_own <= allowance - d θ."""
        if not (count := len(pieces)):
            return
        economy, (agent, other, item) = self.classes.economy, np.array(pieces).T
        theta, holders = economy.worth[agent, item], np.append(other, self.classes.class_of[agent])
        side, column = runs(self._starts[holders], np.diff(self._starts)[holders])
        row = side % count
        worth = economy.worth[agent[row], self.item[column]]
        entry = np.where(side < count, worth - worth.clip(0, theta[row]), -worth)
        if self._allowances is not None:
            row, column = np.append(row, range(count)), np.append(column, self._allowances[agent])
            entry = np.append(entry, -np.ones(count))
        added = dict(enumerate(pieces, self._highs.getNumRow()))
        high = -theta * economy.demand[agent] * self.grid
        self.add_rows(row, column, entry, np.full(count, -np.inf), high)
        self.pieces |= added
        if self._slack:
            self._reward(list(added))

    def lotteries(self) -> list[dict[int, Fraction]] | None:
        """Each class's chances at the last vertex: its basis, solved exactly."""
        basis = self._highs.getBasis()
        basic = np.array([*map(int, basis.col_status)]) == _BASIC
        status = np.array([*map(int, basis.row_status)])
        z = np.round(self._highs.getSolution().col_value)
        row, column, entry, low, high = map(np.concatenate, zip(*self._whole, strict=True))
        rest = np.where(status[: len(low)] == _AT_UPPER, high, low)
        rest = rest - np.bincount(row, entry * np.where(basic, 0, z)[column], len(low))
        rhs, whole = dict(enumerate(map(int, rest.tolist()))), [*map(int, z.tolist())]
        equations: dict[int, dict[int, int]] = {
            r: {} for r in np.flatnonzero(status != _BASIC).tolist()
        }
        kept = basic[column] & (status[row] != _BASIC)
        for r, c, value in np.c_[row, column, entry][kept].astype(int).tolist():
            equations[r][c] = value
        for r in equations.keys() & self.pieces.keys():
            entries, rhs[r] = self._exact_row(*self.pieces[r])
            equations[r] = {c: value for c, value in entries.items() if basic[c]}
            rhs[r] -= sum(value * whole[c] for c, value in entries.items() if not basic[c])
        sides = [*equations.values()], [rhs[r] for r in equations]
        values = solve_sparse(*sides, [*map(fmpq, whole)], self.budget)
        if values is None or min(values[: len(self.columns)]) < 0:
            return None
        lotteries: list[dict[int, Fraction]] = [{} for _ in self.classes.heads]
        for h, j, value in zip(self.holder.tolist(), self.item.tolist(), values, strict=False):
            if value and j != self.classes.economy.empty:
                lotteries[h][j] = to_fraction(value / self.grid)
        return lotteries

    def _exact_row(self, agent: int, other: int, item: int) -> tuple[dict[int, int], int]:
        """The row of `_forbid`, in the agent's whole utilities."""
        economy, own = self.classes.economy, self.classes.class_of[agent]
        u, entries = economy.rows[agent], {}
        theta = u.get(item, 0)
        for c in range(*self._starts[other : other + 2]):
            entries[c] = (worth := u.get(self.item.item(c), 0)) - min(theta, max(worth, 0))
        for c in range(*self._starts[own : own + 2]):
            entries[c] = -u.get(self.item.item(c), 0)
        if self._allowances is not None:
            entries[self._allowances.item(agent)] = -economy.spreads[agent]
        return entries, -theta * economy.demand.item(agent) * self.grid
