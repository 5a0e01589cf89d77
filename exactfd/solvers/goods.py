"""A division of goods by its convex program (Eisenberg and Gale), cooled in floats, ended exactly.

With equal budgets, an equilibrium has weights w and prices ``p_j = max_i w_i u_ij``, at which each
agent spends 1 on goods that reach that maximum. It is envy-free and Pareto-optimal. Its v = log w
minimises, as the temperature t goes to 0,

    F(v) = sum_j P_j - sum_i copies_i v_i,        P_j = (sum_i (w_i u_ij)^(1/t))^t

With the shares ``x_ij = (w_i u_ij / P_j)^(1/t)`` and the spending ``s_i = sum_j P_j x_ij``,

    gradient = s - copies,        Hessian = (diag(s) - (1 - t) sum_j P_j x_j x_j') / t
"""

from itertools import chain, repeat
from math import lcm, log

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.inverse import Array
from exactfd.model.flow import Network
from exactfd.results.solution import Solution
from exactfd.solvers.finish import envy_free_point
from exactfd.solvers.presolve.scaled_problem import ScaledProblem

_COOLING = 1 / 3  # at this pace a few Newton steps catch up with each temperature
_FINISH_BELOW, _COLDEST = 1e-5, 1e-13  # from where bids stand apart, to where floats give out
_SETTLED = 1e-2  # of a budget; the weights are then right to a fraction of t
_MOST_STEPS = 60  # at one temperature, and in one line search
_REACH = 20  # temperatures: a bid further below the best has no share
_LEAST_EXPONENT = -300  # products of two shares must not underflow, which is slow
# With this many goods an agent, most pairs have envy to spare. A vertex of the face uses that up,
# and has fewer and shorter fractions than equal spending needs.
_GOODS_EACH = 2
_CLEARLY = 1e-9  # a bid's logarithm that is lower by this much needs no exact comparison


def by_market(problem: ScaledProblem) -> Solution | None:
    """Cool the program, and try to finish at each of the last temperatures."""
    market = _Goods(problem)
    if not market.logs.size:
        return None
    v, t = -market.logs.max(axis=1), 1.0
    while t > _COLDEST:
        for _ in range(_MOST_STEPS):
            problem.budget.check(f"market: temperature {t:.0e}")
            problem.budget.steps["market steps"] += 1
            problem.budget.spend(100 + market.logs.size / 40)
            if (better := market.newton_step(v, t)) is None:
                break
            v = better
        if t < _FINISH_BELOW and (solution := market.finish(v, t)):
            return solution
        t *= _COOLING
    return None


class _Goods:
    """``logs[i, j]`` is log u, over the `agents` who value something and the `goods` valued."""

    def __init__(self, problem: ScaledProblem) -> None:
        self.problem, rows = problem, problem.rows
        self.agents = [a for a, row in enumerate(rows) if row]
        self.goods = sorted({j for row in rows for j in row})
        self.copies = np.array([len(problem.polytope.twin_groups[a]) for a in self.agents])
        logs = np.full((len(self.agents), len(problem.polytope.objects)), -np.inf)
        for line, a in zip(logs, self.agents, strict=True):
            line[list(rows[a])] = list(map(log, rows[a].values()))
        self.logs = logs[:, self.goods]

    def _at(self, v: Array, t: float) -> tuple[Array, Array]:
        """P and x."""
        bids = self.logs + v[:, None]
        best = bids.max(axis=0)
        x = np.exp(np.maximum((bids - best) / t, _LEAST_EXPONENT))
        sums = x.sum(axis=0)
        return np.exp(best + t * np.log(sums)), x / sums

    def newton_step(self, v: Array, t: float) -> Array | None:
        """A better v, or None if this one is good enough or cannot be bettered."""
        prices, x = self._at(v, t)
        gradient = (spending := x @ prices) - self.copies
        if not (error := np.abs(gradient / self.copies).max()) > _SETTLED:
            return None
        # Damping by the gradient keeps the step finite for an agent who wins nothing.
        diagonal = spending + np.abs(gradient) * min(t, 1 / _REACH) + t * error
        factor = x * np.sqrt((1 - t) * prices)
        try:
            step = -t * _solve_low_rank(diagonal, factor, gradient)
        except np.linalg.LinAlgError:
            return None
        for _ in range(_MOST_STEPS):  # F is convex, so it has fallen wherever it is still falling
            prices, x = self._at(v + step, t)
            if (x @ prices - self.copies) @ step <= -gradient @ step / 2:
                return np.asarray(v + step)
            step /= 2
        return None

    def finish(self, v: Array, t: float) -> Solution | None:
        """The exact equilibrium that these bids point to, and a plain lottery on its face."""
        problem, polytope = self.problem, self.problem.polytope
        w = self._weights(v, t)
        prices, best_buys = self._prices(w)
        if (bought := self._spent(prices, best_buys)) is None:
            return None
        cells = polytope.holder * len(polytope.objects) + polytope.held
        keys = [self.agents[i] * len(polytope.objects) + self.goods[j] for i, j in bought]
        columns = np.searchsorted(cells, keys).tolist()
        y = [fmpq(0)] * len(polytope.objects)
        for j, price in zip(self.goods, prices, strict=True):
            y[j] = price
        firsts = np.unique(polytope.held, return_index=True)[1].tolist()
        columns += [c for c, price in zip(firsts, y, strict=True) if not price]
        weights = dict(zip(self.agents, w, strict=True))
        chances = chain(bought.values(), repeat(fmpq(1)))
        x: dict[int, fmpq] | None = dict(zip(columns, chances, strict=False))
        if len(self.goods) >= _GOODS_EACH * len(self.agents):
            x = envy_free_point(problem, ~np.isin(np.arange(polytope.size), columns))
        everybody = [weights.get(a, w[0]) for a in range(len(problem.rows))]
        return None if x is None else problem.certify(x, everybody, y, "market")

    def _utility(self, i: int, j: int) -> int:
        return self.problem.rows[self.agents[i]][self.goods[j]]

    def _weights(self, v: Array, t: float) -> list[fmpq]:
        """Bids for one good are equal, and each connected set of agents pays for its goods."""
        bids = self.logs + v[:, None]
        near = bids > bids.max(axis=0) - _REACH * t
        w: dict[int, fmpq] = {}
        unsold = np.ones(len(self.goods), dtype=bool)
        unreached = np.ones(len(self.agents), dtype=bool)
        for first in (i for i in range(len(self.agents)) if unreached[i]):
            w[first], unreached[first], cost = fmpq(1), False, fmpq(0)
            for i in (linked := [first]):
                for j in np.flatnonzero(near[i] & unsold).tolist():
                    price, unsold[j] = w[i] * self._utility(i, j), False
                    cost += price
                    for h in np.flatnonzero(near[:, j] & unreached).tolist():
                        w[h], unreached[h] = price / self._utility(h, j), False
                        linked.append(h)
            for i in linked if cost else ():
                w[i] *= int(self.copies[linked].sum()) / cost
        return [w[i] for i in range(len(w))]

    def _prices(self, w: list[fmpq]) -> tuple[list[fmpq], list[tuple[int, int]]]:
        """Each good's best bid, and the (agent, good) that make it."""
        bids = self.logs + np.array([[log(int(weight.p)) - log(int(weight.q))] for weight in w])
        prices, best_buys = [], []
        for j, near in enumerate((bids > bids.max(axis=0) - _CLEARLY).T):
            exact = {i: w[i] * self._utility(i, j) for i in np.flatnonzero(near).tolist()}
            prices.append(price := max(exact.values()))
            best_buys += [(i, j) for i, bid in exact.items() if bid == price]
        return prices, best_buys

    def _spent(
        self, prices: list[fmpq], best_buys: list[tuple[int, int]]
    ) -> dict[tuple[int, int], fmpq] | None:
        """Chances of best buys that spend all the money and sell everything, if any do."""
        unit, network = lcm(*{int(price.q) for price in prices}), Network(self.problem.budget.check)
        costs = [int(price * unit) for price in prices]
        for surplus in [*(unit * copies for copies in self.copies.tolist()), *(-c for c in costs)]:
            network.surplus[network.node()] = surplus
        for i, j in best_buys:
            network.arc(i, len(self.agents) + j, 0, costs[j])
        if not network.balance():
            return None
        paid = zip(best_buys, map(network.above_low, range(len(best_buys))), strict=True)
        return {(i, j): fmpq(amount, costs[j]) for (i, j), amount in paid if amount}


def _solve_low_rank(diagonal: Array, factor: Array, rhs: Array) -> Array:
    """Solve ``(diag(diagonal) - factor factor') z = rhs`` in the smaller dimension (Woodbury)."""
    if len(factor) <= factor.shape[1]:
        return np.linalg.solve(np.diag(diagonal) - factor @ factor.T, rhs)
    scaled = factor / diagonal[:, None]
    inner = np.linalg.solve(np.eye(factor.shape[1]) - factor.T @ scaled, rhs @ scaled)
    return np.asarray(rhs / diagonal + scaled @ inner)
