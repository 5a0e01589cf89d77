"""A linear program in floats over a space's envy-free lotteries, and its last vertex in rationals.

Few of the envy rows ever bind. So each round adds the worst for each envious agent and for each
envied lottery, and drops those that have been slack for two rounds.
"""

from fractions import Fraction

import highspy
import numpy as np
from flint import fmpq

from exactfd.engine.algebra.lu import solve_sparse
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.basis import AT_LOWER, AT_UPPER, BASIC, Basis
from exactfd.engine.simplex.solver import Solver
from exactfd.model.envy_scan import NO_ITEM, Array, Envies, Scan, largest
from exactfd.model.pieces import Piece, counted
from exactfd.solvers.envy_free.space import Rows, Space
from exactfd.solvers.presolve.scaled_problem import Steps

DUST = 1e-9  # the float solver's tolerance
_MOST_ROUNDS = 200  # about five times the usual on the largest programs
_ROWS_PER_ENVIED = 5  # in a round; the other agents' envy mostly goes with theirs
_IDLE_ROUNDS = 2  # a row that is dropped sooner often has to come back
_FEW_ROWS = 300  # up to here, dropping rows saves nothing
_CROWD = 2000  # lotteries
_VISIBLE = 1e-8  # less envy or slack than this may be the float solver's tolerance
# A run stops to have its effort counted, though seldom: going on from there takes further pivots.
_EFFORT_AT_ONCE, _FEWEST_PIVOTS = 4e6, 2000
_MANY_ROWS = 5000  # with fewer, a pivot is too cheap for presolve or rougher pricing to pay
_DEVEX = 1  # HiGHS's code for that pricing
_OPTIMAL, _INFEASIBLE = highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible


class EnvyProgram:
    """Minimise some costs over the space's variables, and any that are added, without envy.

    `pieces` has a line for each envy row: an agent, a lottery, and the item whose worth is θ.
    With an `envy_cost`, each agent has an allowance of envy, at that cost for each head.
    """

    def __init__(
        self, space: Space, budget: Budget, status: str, envy_cost: float | None = None
    ) -> None:
        self.space, self.budget, self.status, self.envy_cost = space, budget, status, envy_cost
        self.x, self.envy = np.zeros(len(space.lower)), np.zeros(len(space.lottery_of))
        """The last point, with chances of the size 1, and each agent's allowance there."""
        self.pieces = np.zeros((0, 3), int)
        self.multipliers = np.zeros(len(space.rows.low)), self.pieces, np.zeros(0)
        """Of the last round: those of the space's rows, the envy rows that it had, and theirs."""
        self.infeasible, self._cold = False, True
        self._idle, self._expected = np.zeros(0, int), self.pieces
        self._slack: tuple[float, float] | None = None
        self._anchor: Scan | None = None
        self._solver = Solver()
        self._highs = self._solver.highs
        self.add_columns(0 * space.lower, space.lower, space.upper)
        self.add_rows(space.rows)
        self._allowances: Array | None = None
        if envy_cost is not None:
            self._allowances = self.add_columns(envy_cost * space.judges.heads, 0, np.inf)

    def add_rows(self, rows: Rows) -> None:
        """Rows that only steer: they must come before `solve`, and `vertex` ignores them."""
        row, column, entry, low, high = rows
        order = np.argsort(row, kind="stable")
        order = order[entry[order] != 0]
        starts = np.searchsorted(row[order], np.arange(len(low))).astype(np.int32)
        matrix = starts, column[order].astype(np.int32), 1.0 * entry[order]
        self._highs.addRows(len(low), 1.0 * low, 1.0 * high, len(order), *matrix)

    def add_columns(self, cost: Array, lower: Array | float, upper: Array | float) -> Array:
        """Further variables. Returns their numbers."""
        count = len(cost)
        added: Array = self._highs.getNumCol() + np.arange(count, dtype=np.int32)
        self._highs.addVars(count, np.zeros(count) + lower, np.zeros(count) + upper)
        self._highs.changeColsCost(count, added, 1.0 * cost)
        return added

    def set_costs(self, cost: Array) -> None:
        self.costs = cost
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

    def charge(self, envy_cost: float) -> None:
        """Change the cost of envy, in a program that has one."""
        assert self._allowances is not None
        cost = envy_cost * self.space.judges.heads
        self._highs.changeColsCost(len(cost), self._allowances, cost)

    def expect(self, other: "EnvyProgram") -> None:
        """Start with the envy rows that bind in another program over the same agents and items."""
        agent, lottery, item = other.pieces[other._idle == 0].T
        holder = np.unique(other.space.lottery_of, return_index=True)[1][lottery]
        lottery = self.space.lottery_of[holder]
        pieces = np.c_[agent, lottery, item][lottery != self.space.lottery_of[agent]]
        self._expected = np.unique(pieces, axis=0)

    def keep(self, anchor: Scan) -> None:
        """Add no row that these lotteries, one for each agent, break by more than their own envy.

        Where envy is concave, the least piece at one point can cut off another that has no envy.
        """
        self._anchor = anchor

    def _spared(self, pieces: Array, anchor: Scan) -> Array:
        judges, (agent, other, item) = self.space.judges, pieces.T
        holder = np.unique(self.space.lottery_of, return_index=True)[1][other]
        worth, theta = judges.worth[agent], judges.worth[agent, item][:, None]
        envy = anchor.own(counted(worth, theta), holder) - anchor.own(worth, agent)
        broken = envy > self._bounds(pieces) / self.space.grid + _VISIBLE
        safe = anchor.least_pieces(judges.worth, judges.limit, agent, holder)
        return np.asarray(np.c_[agent, other, np.where(broken, safe, item)])

    def seek_slack(self, most: float, gain: float) -> None:
        """Reward each envy row that is to come with this `gain` for its slack, up to the `most`."""
        self._slack = most, gain

    def _reward_last_rows(self, count: int, most: float, gain: float) -> None:
        ones, places = np.ones(count), np.arange(count, dtype=np.int32)
        rows = places + self._highs.getNumRow() - count
        self._highs.addCols(count, -gain * ones, 0 * ones, most * ones, count, places, rows, ones)

    def solve(self, patience: int = _MOST_ROUNDS, most_rows: float = np.inf) -> Steps[bool]:
        """Add envy rows until none is violated. False if no such point is found.

        It gives up after `patience` rounds in which the envious have not halved in number, and
        rather than have more envy rows than `most_rows`.
        """
        pieces, self._expected = self._expected, self._expected[:0]
        fewest, waited, cost = np.inf, 0, -np.inf
        for _ in range(_MOST_ROUNDS):
            if len(self.pieces) + len(pieces) > most_rows:
                break
            self._forbid(pieces)
            if not (yield from self._optimise()):
                return False
            envies = yield from self._take_stock()
            if not (envious := len(np.unique(envies.agent))):
                return True
            fewest, waited = (envious, 0) if envious <= fewest / 2 else (fewest, waited + 1)
            if waited > patience:
                break
            before, cost = cost, self._highs.getObjectiveValue()
            if cost > before + _VISIBLE:  # dropping could cycle while the objective stands still
                self._drop_idle_rows()
            pieces = self._chosen(envies)
            if cost <= before + _VISIBLE and len(self.space.heads) > _CROWD:
                pieces = np.unique(np.vstack([pieces, self._next_in_line(envies)]), axis=0)
        return False

    def _optimise(self) -> Steps[bool]:
        highs = self._highs
        self.budget.steps["finishing rounds"] += 1
        if self._cold and highs.getNumRow() >= _MANY_ROWS:
            yield from self._start_large()
        self._cold = False
        while (yield from self._pivot(_FEWEST_PIVOTS)) == highspy.HighsModelStatus.kIterationLimit:
            pass
        self.infeasible = highs.getModelStatus() == _INFEASIBLE
        return bool(highs.getModelStatus() == _OPTIMAL)

    def _start_large(self) -> Steps[None]:
        """Most rows only tie two variables. Presolve removes them, where each would take a pivot.

        It leaves a basis only if it ends at an optimum. Later rounds take few pivots, so they do
        without steepest edges, whose weights would be worked out afresh for every row.
        """
        highs = self._highs
        highs.setOptionValue("presolve", "on")
        if (yield from self._pivot(highs.getNumRow())) != _OPTIMAL:
            highs.clearSolver()
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def _pivot(self, fewest: int) -> Steps[highspy.HighsModelStatus]:
        """Run to the end, or else for so many pivots at the least."""
        highs, entries = self._highs, self._highs.getNumNz()
        each = len(self.pieces) / 8.5 + entries / 1000  # microseconds
        most = max(fewest, int(_EFFORT_AT_ONCE / max(1, each)))
        highs.setOptionValue("simplex_iteration_limit", most)
        self._solver.run(self.budget, f"{self.status}, {len(self.pieces):,} pairs")
        # Python, starting up, and the pivots.
        yield 1200 + entries / 3 + highs.getInfo().simplex_iteration_count * each
        return highspy.HighsModelStatus(highs.getModelStatus())

    def _take_stock(self) -> Steps[Envies]:
        """Read the point, note which envy rows are slack, and look for envy."""
        space, judges, solution = self.space, self.space.judges, self._highs.getSolution()
        values = np.array(solution.col_value) / space.grid
        self.x = values[: len(space.lower)]
        if self._allowances is not None:
            self.envy = np.where(values[self._allowances] > DUST, values[self._allowances], 0)
        duals = -np.array(solution.row_dual)
        self.multipliers = duals[: len(space.rows.low)], self.pieces, duals[self._first_envy_row :]
        activity = np.array(solution.row_value)[self._first_envy_row :]
        slack = activity < self._bounds(self.pieces) - _VISIBLE * space.grid
        self._idle = np.where(slack, self._idle + 1, 0)
        scan = space.scan(self.x)
        yield scan.effort(len(judges.worth))
        floor = scan.own(judges.worth, space.lottery_of) + self.envy + _VISIBLE
        return scan.envies(judges, floor, space.hints.theta)

    @property
    def _first_envy_row(self) -> int:
        return int(self._highs.getNumRow()) - len(self.pieces)

    def _chosen(self, envies: Envies) -> Array:
        """Without allowances, one row does for all who share a lottery."""
        agent, other, item, amount = envies
        chosen = np.arange(len(agent))
        if self._allowances is None:
            money, pair = amount * self.space.hints.weights[agent], self.space.lottery_of[agent]
            chosen = largest(pair * len(self.space.heads) + other, money, 1)
            chosen = chosen[largest(other[chosen], money[chosen], _ROWS_PER_ENVIED)]
        pieces: Array = np.c_[agent, other, item][chosen]
        return pieces if self._anchor is None else self._spared(pieces, self._anchor)

    def _next_in_line(self, envies: Envies) -> Array:
        """Rows for those who are just short of envying the most envied lottery.

        In a crowd, the program otherwise hands the same loss to one of them after the other.
        """
        space, worth = self.space, self.space.judges.worth
        other = envies.other[envies.amount.argmax()]
        scan, everybody = space.scan(self.x), np.full(len(worth), other)
        value, own = scan.own(worth, everybody), scan.own(worth, space.lottery_of)
        tight = (
            (abs(value - own - self.envy) < _VISIBLE) & (value != 0) & (space.lottery_of != other)
        )
        agent = np.flatnonzero(tight & np.isinf(space.judges.limit))
        agent = agent[np.unique(space.lottery_of[agent], return_index=True)[1]][:_CROWD]
        return np.asarray(np.c_[agent, everybody[agent], np.full(len(agent), NO_ITEM)])

    def _drop_idle_rows(self) -> None:
        if len(self.pieces) > _FEW_ROWS and not self._slack:
            kept = self._idle < _IDLE_ROUNDS
            rows = (self._first_envy_row + np.flatnonzero(~kept)).astype(np.int32)
            self._highs.deleteRows(len(rows), rows)
            self.pieces, self._idle = self.pieces[kept], self._idle[kept]

    def _bounds(self, pieces: Array) -> Array:
        judges, (agent, _, item) = self.space.judges, pieces.T
        theta = judges.worth[agent, item]
        return np.asarray(-theta * np.where(theta > 0, judges.limit[agent], 0) * self.space.grid)

    def _forbid(self, pieces: Array) -> None:
        """Rows  Σ counted(u, θ) x_other - u·x_own <= allowance - d θ."""
        if not (count := len(pieces)):
            return
        space, (agent, other, item) = self.space, pieces.T
        side, place = space.held(np.append(other, space.lottery_of[agent]))
        row, column, worth = side % count, space.chances.column[place], space.judges.worth
        u, theta = worth[agent[row], space.chances.item[place]], worth[agent, item]
        entry = np.where(side < count, counted(u, theta[row]), -u)
        if self._allowances is not None:
            row, column = np.append(row, range(count)), np.append(column, self._allowances[agent])
            entry = np.append(entry, -np.ones(count))
        self.add_rows(Rows(row, column, entry, np.full(count, -np.inf), self._bounds(pieces)))
        self.pieces = np.vstack([self.pieces, pieces])
        self._idle = np.append(self._idle, np.zeros(count, int))
        if self._slack:
            self._reward_last_rows(count, *self._slack)

    def exact_pieces(self) -> list[Piece]:
        rows = self.space.judges.rows
        return [Piece(a, other, rows[a].get(item, 0)) for a, other, item in self.pieces.tolist()]

    def basis(self) -> Basis:
        basis = self._highs.getBasis()
        parts = (bytes(map(int, part)) for part in (basis.col_status, basis.row_status))
        return Basis(*(part.replace(b"\4", bytes([AT_LOWER])) for part in parts))

    def vertex(self) -> list[Fraction] | None:
        """The last point, with chances of the size 1: its basis, solved exactly."""
        space, (columns, status) = self.space, (np.frombuffer(p, np.uint8) for p in self.basis())
        basic, z = columns == BASIC, np.round(self._highs.getSolution().col_value)
        row, column, entry, low, high = space.rows
        rest = np.where(status[: len(low)] == AT_UPPER, high, low)
        rest = rest - np.bincount(row, entry * np.where(basic, 0, z)[column], len(low))
        tight, whole = np.flatnonzero(status[: len(low)] != BASIC), [*map(int, z.tolist())]
        equations: dict[int, dict[int, int]] = {r: {} for r in tight.tolist()}
        kept = basic[column] & (status[row] != BASIC)
        for r, c, value in np.c_[row, column, entry][kept].astype(int).tolist():
            equations[r][c] = value
        left, right = [*equations.values()], [*map(int, rest[tight].tolist())]
        for piece, place in zip(self.exact_pieces(), status[self._first_envy_row :], strict=True):
            if place != BASIC:
                entries, bound = space.exact_envy(piece)
                if self._allowances is not None:
                    entries[self._allowances.item(piece.agent)] = -space.judges.spreads[piece.agent]
                left.append({c: value for c, value in entries.items() if basic[c]})
                right.append(bound - sum(v * whole[c] for c, v in entries.items() if not basic[c]))
        values = solve_sparse(left, right, [*map(fmpq, whole)], self.budget)
        if values is None or min(values := values[: len(space.lower)], default=0) < 0:
            return None
        return [to_fraction(value / space.grid) for value in values]
