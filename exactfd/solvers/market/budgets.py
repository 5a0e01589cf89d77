"""Weights at which everybody spends the same: Negishi's route to a competitive equilibrium.

At the prices of weighted welfare, each agent holds a best lottery for its cost. If all spend the
same, anybody could have bought any part of another's lottery, so nobody is envious. So each step
asks, for each agent, for their *deficit*: the average spending less their own.
"""

from copy import copy
from random import Random

import numpy as np

from exactfd.engine.algebra.inverse import Array, Lost
from exactfd.engine.budget import Budget
from exactfd.model.envy_scan import Scan
from exactfd.solvers.market import settings
from exactfd.solvers.market.economy import Economy
from exactfd.solvers.market.interior import Interior


class Market:
    """`error` is the root mean square of the deficits, and money is in units of about a budget."""

    def __init__(self, economy: Economy, seed: int | None, budget: Budget) -> None:
        """Without a `seed`, it starts from equal weights."""
        self.economy, self._budget = economy, budget
        count, rng = len(economy.copies), Random(seed)
        spread = (
            np.ones(count) if seed is None else 3 ** np.array([rng.random() for _ in range(count)])
        )
        self.point = Interior(economy, economy.unit_price * spread)
        self._share = economy.copies / economy.copies.sum()
        self._damping, self._deficit = np.full(count, settings.FIRST_DAMPING), np.zeros(count)
        self._at_bound, self._length = np.zeros(count, bool), 0.0
        self._clear, self._steps = settings.CLEAR, 0
        self._many = len(self.point.cells) > settings.MANY_CELLS
        self._take_stock()

    @property
    def distance(self) -> float:
        """About how far the point is from an equilibrium."""
        return max(self.error, self.point.temperature)

    def step(self) -> None:
        point = self.point
        self._count(point, f"market: budgets are within {self.distance:.0e}")
        self._steps += 1
        if not self._steps % settings.RELIST:
            self._shortlist(point, self.distance)
        fastest = 1 if self._length < settings.SHORT_STEP else settings.FASTEST_COOLING
        lag = self.error / (settings.LAG * point.temperature**settings.LAG_POWER)
        cooling = min(1, max(fastest, lag))
        freed = (1 - cooling) * point.cells.by_agent(point.x * point.r)  # utility at no cost
        temperature, asked = cooling * point.temperature, self._deficit + freed
        self._length = point.step(temperature, asked, self._damping, settings.WORST_FALL)
        self._take_stock()

    def frozen(self, *, coldest: bool = False) -> Interior:
        """A cold point at which everybody has about the utility that a budget buys now.

        With those targets fixed, the equations  w0 (u·x - target) + damping log(w / w0) = 0  are
        those of a convex program, so cooling it needs no luck. It stops once its face seems plain,
        unless the `coldest` is asked for, or where floats give out.
        """
        point, clear = copy(self.point), np.inf if coldest else self._clear
        self._clear *= settings.CLEAR  # if this face is wrong, tiny gaps may have hidden in it
        cells, start, length, lingered = point.cells, point.weights, 1.0, 0
        mean = cells.by_agent(cells.worth * point.x) / cells.by_agent(point.x)
        target = point.gained(mean) + (cells.by_agent(point.r * point.x) + self._deficit) / start
        for step in range(settings.FROZEN_STEPS):
            self._count(point, f"market: cooling, at {point.temperature:.0e}")
            lingered += point.temperature < settings.COLDEST
            plain = length > settings.FULL_STEP and point.doubt * clear < point.margin
            error = np.clip(point.temperature, self.distance / 10, self.distance)
            if (plain or not step % settings.RELIST) and self._shortlist(point, error):
                length = 0
            elif plain or lingered > settings.LINGER:
                break
            grown = point.weights / start
            short = start * (target - point.gained(mean))
            asked = grown * (short - settings.FROZEN_DAMPING * np.log(grown))
            stride = (length > settings.SHORT_STEP) + (length > settings.FULL_STEP)
            t = max(settings.FROZEN_COOLING[stride] * point.temperature, settings.COLDEST / 2)
            damping = settings.FROZEN_DAMPING * grown
            try:
                length = point.step(t, asked, damping, settings.WORST_FROZEN_FALL)
            except Lost:
                break
        return point

    def _count(self, point: Interior, status: str) -> None:
        self._budget.check(status)
        self._budget.steps["market steps"] += 1
        self._budget.spend(point.effort)

    def _shortlist(self, point: Interior, error: float) -> bool:
        root = np.sqrt(np.clip(error, *settings.REACH_ERRORS))
        reach = settings.REACH * self.economy.unit_price * root
        return self._many and point.shortlist(reach)

    def _envy(self, costs: Array) -> Array:
        """In money, the largest envy of those who would buy a forbidden item; for others, -inf.

        A hand that must be full cannot leave out the forbidden part of another's lottery, so an
        equal budget may not be enough. Such an agent asks for what they envy, if that is more.
        """
        point, economy = self.point, self.economy
        agent, item = economy.barred
        surplus = point.weights[agent] * economy.worth[agent, item] - costs[item]
        tempted = np.unique(agent[surplus > point.hand_price[agent]])
        envy = np.full(len(economy.copies), -np.inf)
        if len(tempted) and point.temperature < settings.WARMEST / 5:
            cells = point.cells
            x = point.x * cells.spread(economy.demand / cells.by_agent(point.x))
            scan = Scan(cells.agent, cells.item, x, *economy.worth.shape)
            self._budget.spend(scan.effort(len(tempted)))
            for some in np.array_split(tempted, 1 + len(tempted) // scan.block):
                values, own = scan.sums(economy.worth[some]), (np.arange(len(some)), some)
                values -= values[own][:, None]
                values[own] = values[economy.limit[some, None] < economy.demand] = -np.inf
                envy[some] = point.weights[some] * values.max(axis=1)
        return envy

    def _take_stock(self) -> None:
        """Choose the unit of money, and each agent's deficit."""
        point, economy = self.point, self.economy
        costs, taken = economy.costs(point.prices), point.cells.by_item(point.x)
        mean = costs @ taken / taken.sum()
        spent = self._spending(costs, mean)
        unit = self._unit(taken @ abs(costs - mean) / economy.copies.sum())
        down, up = self._leeway(np.ptp(costs[taken > 0]), unit * economy.unit_price)
        average = self._average(spent)
        # Everybody asks for the average spending, or for what they envy if that is more.
        envy, shortfall = self._envy(costs), average - spent
        deficit = np.maximum(envy, shortfall) / unit
        self._adapt_damping(deficit)
        self._at_bound = np.where(deficit > 0, up, -down) < np.log(settings.SATED)
        self._at_bound |= (envy > shortfall) & (spent > average)
        self._deficit = deficit.clip(down * self._damping, up * self._damping)
        self.error = float(np.sqrt(self._share @ self._deficit**2))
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
        economy, w, unit = self.economy, self.point.weights, dispersion / settings.DISPERSION
        if len(free := np.sort(w[~self._at_bound])):
            unit = min(unit, settings.THRIFT * free[len(free) // 10] / economy.unit_price)
        all_sated = (w * economy.gap).min() / economy.unit_price / settings.SATED**2
        unit = max(unit, all_sated, self.point.temperature / settings.WARMEST)
        if not 0 < unit < np.inf:
            raise Lost("the market's prices are not finite")
        return unit

    def _leeway(self, price_range: float, price: float) -> tuple[Array, Array]:
        """How far each weight's logarithm may fall and rise. A sated agent's stops at a cap."""
        w = self.point.weights
        up = np.log(settings.SATED * max(price_range, price) / self.economy.gap / w)
        up = np.maximum(up, (up + np.log(settings.OVERSHOOT)).clip(None, 0))
        return np.log(settings.LEAST_WEIGHT * price / w).clip(None, 0), up

    def _adapt_damping(self, deficit: Array) -> None:
        change = np.where(deficit * self._deficit > 0, settings.EASING, settings.TIGHTENING)
        self._damping = (self._damping * change).clip(*settings.DAMPINGS)
