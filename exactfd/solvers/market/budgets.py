"""Weights at which everybody spends the same: Negishi's route to a competitive equilibrium.

At the prices of weighted welfare, each agent holds a best lottery for its cost. If all spend the
same, anybody could have bought any part of another's lottery, so nobody is envious. So each step
wishes an agent the difference between the average spending and their own.
"""

from copy import copy
from random import Random

import numpy as np

from exactfd.engine.algebra.inverse import Array, Lost
from exactfd.engine.budget import Budget
from exactfd.model.envy_scan import Scan
from exactfd.solvers.market.economy import Economy
from exactfd.solvers.market.interior import WARMEST, Interior
from exactfd.solvers.presolve.scaled_problem import Steps

_DISPERSION = 0.35  # of prices about their mean, for each agent: as when budgets are 1
_THRIFT = 3  # prices far beyond the low weights sway nobody: they are for what all must hold
# A weight is supple while its wish keeps its sign, and stiffens when it swings.
_SUPPLEST, _STIFFEST, _EASING, _STIFFENING = 0.05, 10, 0.85, 1.5
_FIRST_STIFFNESS = 0.3
_SATED = 3  # times the weight at which no price keeps an agent from a better item
_OVERSHOOT = 10  # times that cap: a larger weight is drawn back, before it costs precision
_LEAST_WEIGHT = 0.01  # of a place's price, for an agent who cannot afford the cheapest hand
_FASTEST_COOLING = 0.25
_LAG, _LAG_POWER = 0.3, 0.8  # cooling waits for  error < _LAG * temperature^_LAG_POWER
_SHORT_STEP, _FULL_STEP = 0.3, 0.8  # shares of a Newton step
_WORST_FALL, _WORST_FROZEN_FALL = 20, 3  # a frozen point must converge, not just get near
_MANY_CELLS = 3000  # fewer are not worth a shortlist
_RELIST = 2  # steps between reviews of the shortlist, each of which passes over all cells
_REACH = 10  # times the root of the error: how far prices may yet move
_REACH_ERRORS = 1e-3, 0.1  # beyond these, the reach stays as it is
_FROZEN_STIFFNESS = 0.1  # less holds utilities closer to their targets, and moves prices more
_FROZEN_COOLING = (1, 0.3, 0.1)  # after a short step, which calls for centring; a fair; a full one
_FROZEN_STEPS = 80  # about three times the usual
_CLEAR = 10  # the face is plain once all that is left on it is this many times all that vanishes
_COLDEST, _LINGER = 1e-11, 6  # colder than this, floats are noise; but steps there still sort pairs


class Market:
    """`error` is the root mean square of the wishes, and money is in units of about a budget."""

    def __init__(self, economy: Economy, seed: int | None) -> None:
        """Without a `seed`, it starts from equal weights."""
        self.economy, count, rng = economy, len(economy.heads), Random(seed)
        spread = (
            np.ones(count) if seed is None else 3 ** np.array([rng.random() for _ in range(count)])
        )
        self.point = Interior(economy, economy.unit_price * spread)
        self._share = economy.heads / economy.heads.sum()
        self._stiffness, self._wish = np.full(count, _FIRST_STIFFNESS), np.zeros(count)
        self._at_bound, self._length = np.zeros(count, bool), 0.0
        self._clear, self._steps, self._scanned = _CLEAR, 0, 0.0
        self._many = len(self.point.cells) > _MANY_CELLS
        self._take_stock()

    @property
    def effort(self) -> float:
        """Microseconds for a step, and for the envy that it looks at."""
        return self.point.effort + self._scanned

    @property
    def distance(self) -> float:
        """About how far the point is from an equilibrium."""
        return max(self.error, self.point.temperature)

    def step(self) -> None:
        point = self.point
        self._steps += 1
        if not self._steps % _RELIST:
            self._shortlist(point, self.distance)
        fastest = 1 if self._length < _SHORT_STEP else _FASTEST_COOLING
        cooling = min(1, max(fastest, self.error / (_LAG * point.temperature**_LAG_POWER)))
        freed = (1 - cooling) * point.cells.by_agent(
            point.x * point.r
        )  # utility that costs nothing
        temperature = cooling * point.temperature
        self._length = point.step(temperature, self._wish + freed, self._stiffness, _WORST_FALL)
        self._take_stock()

    def frozen(self, budget: Budget, *, coldest: bool = False) -> Steps[Interior]:
        """A cold point at which everybody has about the utility that a budget buys now.

        With those targets fixed, the equations  w0 (u·x - target) + stiffness log(w / w0) = 0  are
        those of a convex program, so cooling it needs no luck. It stops once its face seems plain,
        unless the `coldest` is asked for, or where floats give out.
        """
        point, clear = copy(self.point), np.inf if coldest else self._clear
        self._clear *= _CLEAR  # if this face is wrong, tiny gaps in utility may have hidden in it
        cells, start, length, lingered = point.cells, point.weights, 1.0, 0
        mean = cells.by_agent(cells.worth * point.x) / cells.by_agent(point.x)
        target = point.gained(mean) + (cells.by_agent(point.r * point.x) + self._wish) / start
        for step in range(_FROZEN_STEPS):
            budget.check(f"market: cooling, at {point.temperature:.0e}")
            budget.steps["market steps"] += 1
            lingered += point.temperature < _COLDEST
            plain = length > _FULL_STEP and point.doubt * clear < point.margin
            error = np.clip(point.temperature, self.distance / 10, self.distance)
            if (plain or not step % _RELIST) and self._shortlist(point, error):
                length = 0
            elif plain or lingered > _LINGER:
                break
            t = point.temperature
            grown = point.weights / start
            wish = start * (target - point.gained(mean)) - _FROZEN_STIFFNESS * np.log(grown)
            cooling = _FROZEN_COOLING[(length > _SHORT_STEP) + (length > _FULL_STEP)]
            temperature = max(cooling * t, _COLDEST / 2)
            stiffness = _FROZEN_STIFFNESS * grown
            try:
                length = point.step(temperature, wish * grown, stiffness, _WORST_FROZEN_FALL)
            except Lost:
                break
            yield point.effort
        return point

    def _shortlist(self, point: Interior, error: float) -> bool:
        reach = _REACH * self.economy.unit_price * np.sqrt(np.clip(error, *_REACH_ERRORS))
        return self._many and point.shortlist(reach)

    def _envy(self, costs: Array) -> Array:
        """In money, the largest envy of those who would buy a forbidden item; for others, -inf.

        A hand that must be full cannot leave out the forbidden part of another's lottery, so an
        equal budget may not be enough. Such an agent wishes for what they envy, if that is more.
        """
        point, economy = self.point, self.economy
        agent, item = economy.barred
        surplus = point.weights[agent] * economy.worth[agent, item] - costs[item]
        tempted = np.unique(agent[surplus > point.hand_price[agent]])
        envy = np.full(len(economy.heads), -np.inf)
        if len(tempted) and point.temperature < WARMEST / 5:
            cells = point.cells
            x = point.x * cells.spread(economy.demand / cells.by_agent(point.x))
            scan = Scan(cells.agent, cells.item, x, *economy.worth.shape)
            self._scanned = scan.effort(len(tempted))
            for some in np.array_split(tempted, 1 + len(tempted) // scan.block):
                values, own = scan.sums(economy.worth[some]), (np.arange(len(some)), some)
                values -= values[own][:, None]
                values[own] = values[economy.limit[some, None] < economy.demand] = -np.inf
                envy[some] = point.weights[some] * values.max(axis=1)
        return envy

    def _take_stock(self) -> None:
        """Choose the unit of money, and each agent's wish."""
        point, economy = self.point, self.economy
        costs, taken = economy.costs(point.prices), point.cells.by_item(point.x)
        mean = costs @ taken / taken.sum()
        spent = self._spending(costs, mean)
        unit = self._unit(taken @ abs(costs - mean) / economy.heads.sum())
        down, up = self._leeway(np.ptp(costs[taken > 0]), unit * economy.unit_price)
        average = self._average(spent)
        # Everybody wishes for the average spending, or for what they envy if that is more.
        envy, shortfall = self._envy(costs), average - spent
        wish = np.maximum(envy, shortfall) / unit
        self._adapt_stiffness(wish)
        self._at_bound = np.where(wish > 0, up, -down) < np.log(_SATED)
        self._at_bound |= (envy > shortfall) & (spent > average)
        self._wish = wish.clip(down * self._stiffness, up * self._stiffness)
        self.error = float(np.sqrt(self._share @ self._wish**2))
        point.rescale(1 / unit)

    def _spending(self, costs: Array, mean: float) -> Array:
        """What a hand lacks counts at the mean price, so that it does not seem cheap."""
        cells = self.point.cells
        above_mean = cells.by_agent((costs - mean).take(cells.item) * self.point.x)
        return np.asarray(above_mean + mean * self.economy.demand)

    def _average(self, spent: Array) -> float:
        """Those whose weights are at a bound, such as the sated, do not count."""
        share = self._share * (~self._at_bound + 1e-9)
        return float(share @ spent / share.sum())

    def _unit(self, dispersion: float) -> float:
        """About a budget, judged by how far prices lie from their mean."""
        economy, w, unit = self.economy, self.point.weights, dispersion / _DISPERSION
        if len(free := np.sort(w[~self._at_bound])):
            unit = min(unit, _THRIFT * free[len(free) // 10] / economy.unit_price)
        all_sated = (w * economy.gap).min() / economy.unit_price / _SATED**2
        if not 0 < (unit := max(unit, all_sated, self.point.temperature / WARMEST)) < np.inf:
            raise Lost("the market's prices are not finite")
        return unit

    def _leeway(self, price_range: float, price: float) -> tuple[Array, Array]:
        """How far each weight's logarithm may fall and rise. A sated agent's stops at a cap."""
        w = self.point.weights
        up = np.log(_SATED * max(price_range, price) / self.economy.gap / w)
        up = np.maximum(up, (up + np.log(_OVERSHOOT)).clip(None, 0))
        return np.log(_LEAST_WEIGHT * price / w).clip(None, 0), up

    def _adapt_stiffness(self, wish: Array) -> None:
        change = np.where(wish * self._wish > 0, _EASING, _STIFFENING)
        self._stiffness = (self._stiffness * change).clip(_SUPPLEST, _STIFFEST)
