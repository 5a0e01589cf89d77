"""A linear program in floats over a space's envy-free lotteries, and its last vertex in rationals.

Few of the envy rows ever bind. So each round adds the worst for each envious agent and for each
envied lottery, and drops those that have been slack for two rounds.
"""

from fractions import Fraction
from functools import partial
from random import Random
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.lu import solve_sparse
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.basis import AT_UPPER, BASIC, Basis
from exactfd.engine.simplex.solver import INFEASIBLE, OPTIMAL, Rows, Solver
from exactfd.model.envy_scan import NO_ITEM, Array, Envies, Scan, largest
from exactfd.model.pieces import Piece, counted
from exactfd.solvers.envy_free import settings
from exactfd.solvers.envy_free.settings import DUST
from exactfd.solvers.envy_free.space import Space


class Aim(NamedTuple):
    """Of a program for welfare: a cost that earns more effort, and one at which to give up."""

    promising: float
    useless: float = np.inf


class EnvyProgram:
    """Minimise some costs over the space's variables, and any that are added, without envy.

    `pieces` has a line for each envy row: an agent, a lottery, and the item whose worth is θ.
    With an `envy_cost`, each agent has an allowance of envy, at that cost for each twin.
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
        self.infeasible, self._cold, self._was_rough = False, True, False
        self._idle, self._expected = np.zeros(0, int), self.pieces
        self._slack: tuple[float, float] | None = None
        self._anchor: Scan | None = None
        self.effort = 0.0
        """Of the last `solve`."""
        self._solver = Solver()
        self._highs = self._solver.highs
        self.add_columns, self.add_rows = self._solver.add_columns, self._solver.add_rows
        """Further rows only steer: they must come before `solve`, and `vertex` ignores them."""
        self.add_columns(0 * space.lower, space.lower, space.upper)
        self.add_rows(space.rows)
        self._allowances: Array | None = None
        if envy_cost is not None:
            self._allowances = self.add_columns(envy_cost * space.judges.copies, 0, np.inf)

    def set_costs(self, cost: Array, *, perturbed: bool = False) -> None:
        """Unless `perturbed`, HiGHS jumps among tied optima, and finds new envy in every round."""
        self.costs = cost
        if perturbed:
            noise = np.frombuffer(Random(0).randbytes(4 * len(cost)), "<u4") / 2**32
            step = 1 / sorted(self.space.judges.spreads)[len(self.envy) // 2]
            cost = cost + noise * settings.NOISE * step
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), cost)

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
        broken = envy > self._bounds(pieces) / self.space.grid + settings.VISIBLE
        safe = anchor.least_pieces(judges.worth, judges.limit, agent, holder)
        return np.asarray(np.c_[agent, other, np.where(broken, safe, item)])

    def seek_slack(self, most: float, gain: float) -> None:
        """Reward each envy row that is to come with this `gain` for its slack, up to the `most`."""
        self._slack = most, gain

    def _reward_last_rows(self, count: int, most: float, gain: float) -> None:
        ones, places = np.ones(count), np.arange(count, dtype=np.int32)
        rows = places + self._highs.getNumRow() - count
        self._highs.addCols(count, -gain * ones, 0 * ones, most * ones, count, places, rows, ones)

    def solve(
        self, stalls: float = np.inf, most_rows: float = np.inf, aim: Aim | None = None
    ) -> bool:
        """Add envy rows until none is violated. False if no such point is found.

        It gives up after `stalls` rounds in which the envious have not halved in number, and
        rather than have more envy rows than `most_rows`. If it runs out of effort, it can go on.
        """
        pieces, self._expected = self._expected, self._expected[:0]
        fewest, waited, cost, start = np.inf, 0, -np.inf, self.budget.effort
        for _ in range(settings.MOST_ROUNDS):
            if len(self.pieces) + len(pieces) > most_rows:
                break
            self._forbid(pieces)
            if not self._optimise():
                return False
            envies, self.effort = self._take_stock(settings.VISIBLE), self.budget.effort - start
            if not (envious := len(np.unique(envies.agent))):
                return True
            fewest, waited = (envious, 0) if envious <= fewest / 2 else (fewest, waited + 1)
            if waited > stalls or (aim and not self._is_of_use(aim, envies)):
                break
            before, cost = cost, self._highs.getObjectiveValue()
            has_moved = cost > before + settings.VISIBLE
            if has_moved:  # dropping could cycle while the objective stands still
                self._drop_idle_rows()
            pieces = self._chosen(envies)
            if not has_moved and len(self.space.copies) > settings.CROWD:
                pieces = np.unique(np.vstack([pieces, self._next_in_line(envies)]), axis=0)
            hard = max(settings.HARD_ROWS, settings.HARD_ROWS_EACH * len(self.space.copies))
            if aim and len(self.pieces) > hard and not self._was_rough:
                pieces, cost = self._rough_rounds(pieces, aim), -np.inf
        return False

    def _is_of_use(self, aim: Aim, envies: Envies) -> bool:
        """The cost so far is a bound. With the envy added, it is about the worst that can come."""
        cost, worst = self.costs @ self.x, largest(envies.agent, envies.amount, 1)
        envy = self.space.judges.copies[envies.agent[worst]] @ envies.amount[worst]
        self.budget.gaining |= bool(cost + envy < aim.promising)
        return bool(cost <= aim.useless)

    def _rough_rounds(self, pieces: Array, aim: Aim) -> Array:
        """Find the rows that matter by a first-order method, and return those that are still due.

        A vertex loads all the loss on a few agents, and the next one on others. This method's
        points spread it as the optimum does, so far fewer rounds of the simplex method follow.
        """
        self._was_rough = True
        for _ in range(settings.ROUGH_ROUNDS):
            self._forbid(pieces)
            self._solver.run_roughly(self.budget, self._status(), settings.ROUGH_ITERATIONS)
            envies = self._take_stock(settings.ROUGHLY_VISIBLE, settings.ROUGHLY_SLACK)
            self._is_of_use(aim, envies)
            self._drop_idle_rows()
            known, pieces = set(map(tuple, self.pieces.tolist())), self._chosen(envies)
            pieces = pieces[[tuple(piece) not in known for piece in pieces.tolist()]]
        self._highs.clearSolver()
        return pieces

    def _status(self) -> str:
        return f"{self.status}, {len(self.pieces):,} pairs"

    def _optimise(self) -> bool:
        self.budget.steps["finishing rounds"] += 1
        run = partial(self._solver.run, self.budget, self._status(), len(self.pieces))
        if self._cold and self._highs.getNumRow() >= settings.MANY_ROWS:
            # Most rows only tie two variables. Presolve removes them, where each would take a
            # pivot, but it leaves a basis only at an optimum.
            with self._solver.options(presolve="on"):
                if run() != OPTIMAL:
                    self._highs.clearSolver()
            # Later rounds take few pivots: too few to repay the weights of steepest edges.
            self._highs.setOptionValue("simplex_dual_edge_weight_strategy", settings.DEVEX)
        self._cold, status = False, run()
        self.infeasible = status == INFEASIBLE
        return status == OPTIMAL

    def _take_stock(self, visible: float, idle: float = settings.VISIBLE) -> Envies:
        """Read the point, note the envy rows with an `idle` slack, and look for `visible` envy."""
        space, judges, solution = self.space, self.space.judges, self._highs.getSolution()
        values = np.array(solution.col_value) / space.grid
        self.x = values[: len(space.lower)]
        if self._allowances is not None:
            self.envy = np.where(values[self._allowances] > DUST, values[self._allowances], 0)
        duals = -np.array(solution.row_dual)
        self.multipliers = duals[: len(space.rows.low)], self.pieces, duals[self._first_envy_row :]
        activity = np.array(solution.row_value)[self._first_envy_row :]
        slack = activity < self._bounds(self.pieces) - idle * space.grid
        self._idle = np.where(slack, self._idle + 1, 0)
        scan = space.scan(self.x)
        self.budget.spend(700 + len(values) / 5 + len(duals) + scan.effort(len(judges.worth)))
        floor = scan.own(judges.worth, space.lottery_of) + self.envy + visible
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
            chosen = largest(pair * len(self.space.copies) + other, money, 1)
            chosen = chosen[largest(other[chosen], money[chosen], settings.ROWS_PER_ENVIED)]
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
        tight = abs(value - own - self.envy) < settings.VISIBLE
        tight &= (value != 0) & (space.lottery_of != other)
        agent = np.flatnonzero(tight & np.isinf(space.judges.limit))
        agent = agent[np.unique(space.lottery_of[agent], return_index=True)[1]][: settings.CROWD]
        return np.asarray(np.c_[agent, everybody[agent], np.full(len(agent), NO_ITEM)])

    def _drop_idle_rows(self) -> None:
        if len(self.pieces) > settings.FEW_ROWS and not self._slack:
            kept = self._idle < settings.IDLE_ROUNDS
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
        return self._solver.basis()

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
        self.budget.spend(20 * len(left) + 3 * len(whole))
        values = solve_sparse(left, right, [*map(fmpq, whole)], self.budget)
        if values is None or min(values := values[: len(space.lower)], default=0) < 0:
            return None
        return [to_fraction(value / space.grid) for value in values]
