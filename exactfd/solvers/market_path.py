"""The market path: cool a market in floats, then finish exactly on the face that it points to.

An equilibrium may be irrational, but its face is Pareto-optimal and holds an envy-free lottery,
and therefore a rational one. Envy rows on that face are many and mostly redundant: if everything h
holds is a best buy for l, then l's envy of h is just how much more h spends. Agents who spend all
they have spend the same, so a spanning forest of equations replaces all those rows.
"""

import numpy as np
from flint import fmpq

from exactfd.engine.inverse import Array, Lost
from exactfd.model.instances import Assignment, Instance
from exactfd.solution import Solution
from exactfd.solvers.equations import Face
from exactfd.solvers.finish import envy_free_point, supporting_weights
from exactfd.solvers.market import Market
from exactfd.solvers.path_data import Pair
from exactfd.solvers.setting import Search, Setting

_FINISH_BELOW = (1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10)
_STEPS_PER_HEAT = 300
_RELUCTANCES = (18, 9)  # an item is bought if its share is above about exp(-reluctance)
_FINE_GRID, _COARSE_GRID = 1000, 50


def has_market(instance: Instance) -> bool:
    return isinstance(instance, Assignment) and instance.demand == 1


class MarketPath:
    """The market's items are those with seats and, where seats are short, the empty hand."""

    def __init__(self, setting: Setting) -> None:
        instance = setting.units.instance
        assert isinstance(instance, Assignment)
        self.setting = setting
        self.heads = np.array([len(crowd) for crowd in setting.polytope.crowds], dtype=float)
        n, m = len(self.heads), len(instance.items)
        self.items = np.flatnonzero(instance.seats)
        self.seats = np.array(instance.seats, dtype=float)[self.items]
        self.worth = setting.floats.worth[self.items]
        self.columns = self.items[:, None] + m * np.arange(n)
        if instance.short:
            self.seats = np.append(self.seats, self.heads.sum() - self.seats.sum())
            self.worth = np.vstack([self.worth, np.zeros(n)])
            self.columns = np.vstack([self.columns, n * m + np.arange(n)])
        self.effort = 1000 + self.worth.size / 20 + len(self.seats) ** 2 * (n + m) / 20_000

    def attempt(self, seed: int) -> Search[Solution | None]:
        """Cool one market, trying to finish at a few temperatures on the way."""
        try:
            market = Market(self.worth, self.seats, self.heads, seed)
            for coldest in _FINISH_BELOW:
                while market.heat > coldest:
                    market.cool()
                    yield from self._settled(market, min(1, 1e3 * market.heat) ** 0.5 / 10)
                yield from self._settled(market, 1e-4)
                if market.error < 1e-2:
                    if solution := self._finish(market):
                        return solution
                    yield 100 * self.effort
        except Lost:
            pass
        return None

    def _settled(self, market: Market, tolerance: float) -> Search[None]:
        def status() -> str:
            return f"market: {market.steps:,} steps, temperature {market.heat:.0e}"

        self.setting.budget.check(status)
        yield self.effort
        for _ in market.settle(tolerance, _STEPS_PER_HEAT):
            self.setting.budget.check(status)
            yield self.effort

    def _finish(self, market: Market) -> Solution | None:
        setting, (prices, _, x, _) = self.setting, market.state
        reluctance = market.reluctance()
        near = self._unsold(market)
        for most in _RELUCTANCES:
            buys = reluctance < most
            bought = (
                dict(zip(self.columns[buys].tolist(), (x * self.heads)[buys].tolist(), strict=True))
                | near
            )
            runners_up = np.argsort(np.where(buys, np.inf, reluctance), axis=0)[:2]
            likely = np.take_along_axis(self.columns, runners_up, axis=0).ravel().tolist()
            if dual := supporting_weights(setting, bought, [], likely):
                break
        else:
            return None
        face = Face(setting.polytope, bought, [])
        level = _spending_forest(buys, prices @ x > 1 - 1e-4)
        # Cooling further is cheaper than searching a wide box, so that comes last.
        for grid in [_FINE_GRID] + [_COARSE_GRID] * (market.heat < 1e-8):
            # Staying near the float point keeps nearly all envy rows slack, and the numbers short.
            box = [self._interval(c, value, grid) for c, value in bought.items()]
            if point := envy_free_point(setting, face, level=level, box=box):
                return setting.certify(point, dual[0], dual[1], "market")
            level = []
        return None

    def _interval(self, c: int, value: float, grid: int) -> tuple[fmpq, fmpq]:
        """Bounds on a column: a step of the grid, for each head, to either side of `value`."""
        heads = len(self.setting.polytope.sharers(c)) or 1
        mark = round(value * grid / heads)
        return fmpq(max(mark - 1, 0) * heads, grid), fmpq((mark + 1) * heads, grid)

    def _unsold(self, market: Market) -> dict[int, float]:
        """The empty seats, by slack column."""
        prices, _, x, _ = market.state
        if self.seats.sum() == self.heads.sum():
            return {}
        empty = self.seats - x @ self.heads
        slacks = self.setting.polytope.size - len(self.setting.polytope.objects) + self.items
        return dict(
            zip(slacks[empty > prices].tolist(), empty[empty > prices].tolist(), strict=True)
        )


def _spending_forest(buys: Array, spends_all: Array) -> list[Pair]:
    """Pairs (l, h) in which h holds only best buys of l, enough to connect all such pairs."""
    agents = np.flatnonzero(spends_all)
    agents = agents[np.argsort(buys[:, agents].sum(axis=0), kind="stable")]
    table = buys[:, agents].astype(np.float32)
    within = (1 - table).T @ table == 0
    component = np.arange(len(agents))
    pairs = []
    for i, row in enumerate(within):
        while len(others := np.flatnonzero(row & (component != component[i]))):
            pairs.append((int(agents[i]), int(agents[others[0]])))
            component[component == component[others[0]]] = component[i]
    return pairs
