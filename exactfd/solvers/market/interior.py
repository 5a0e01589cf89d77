"""Newton steps along the central path of weighted welfare, in which the weights can give way.

With weights w, the lotteries of the most weighted welfare and their prices satisfy

    Σ x = d  in each hand,      x + v = 1  in each slot,      ±load + f = ±bound  at each limit,
    r = p + μ + ν - w u,        x r = v ν = f π = 0,

where an item's price p is the sum of ±π over its limits. At a temperature above 0, those products
are small and positive, and each bound is loosened a little, so that there is room inside the
quotas whatever they are. One more equation for each agent,

    w u·dx + damping * dw / w = deficit,

asks for `deficit` more utility, in money, and raises the weight as far as that is not granted. The
system stays symmetric and positive definite. Eliminating slots and agents leaves a row a load.
"""

from typing import NamedTuple

import numpy as np

from exactfd.engine.algebra.inverse import Array, Lost
from exactfd.solvers.market import settings
from exactfd.solvers.market.cells import Cells
from exactfd.solvers.market.economy import Economy


class Direction(NamedTuple):
    primal: Array
    dual: Array
    hand_price: Array
    growth: Array
    """dw / w."""


class Interior:
    """`primal` is x, v and f end to end, and `dual` is r, ν and π. `hand_price` is μ.

    `temperature` is about the welfare that each agent forgoes, in money. A limit has a `load` and a
    `sign`. Arrays are replaced and never written to, so a shallow copy is independent.
    """

    def __init__(self, economy: Economy, weights: Array) -> None:
        self.economy, self.weights, self.temperature = economy, weights, settings.WARMEST
        self.cells = self._every = cells = Cells.allowed(economy)
        self._listed, floors = np.ones(len(cells), bool), np.flatnonzero(economy.low)
        self.load = np.append(np.arange(len(economy.high)), floors)
        self.sign = np.append(np.ones(len(economy.high)), -np.ones(len(floors)))
        self._bound = np.append(economy.high, -economy.low[floors])
        self._size, self._loosening = np.maximum(economy.high, 1)[self.load], settings.LOOSENING
        self._per_cell = len(weights) / (len(cells) + cells.slots)
        x = cells.spread(economy.demand / cells.counts).clip(None, 1 / 2)
        f = self._bound - self.sign * economy.loads(cells.by_item(x))[self.load]
        v = 1 - cells.by_slot(x)
        self.primal = np.concatenate([x, v.clip(1 / 2), f.clip(settings.LOOSENING * self._size)])
        self.dual = self._products(settings.WARMEST) / self.primal
        self.hand_price = np.zeros(len(weights))
        error = self._reduced_costs(cells, self.parts(self.dual)[1]) - self.r
        self.hand_price = -cells.by_agent(error) / cells.counts

    def parts(self, joined: Array) -> tuple[Array, Array, Array]:
        cells, limits = len(self.cells), len(self.cells) + self.cells.slots
        return joined[:cells], joined[cells:limits], joined[limits:]

    @property
    def x(self) -> Array:
        return self.parts(self.primal)[0]

    @property
    def r(self) -> Array:
        return self.parts(self.dual)[0]

    @property
    def prices(self) -> Array:
        """By load."""
        return np.bincount(self.load, self.sign * self.parts(self.dual)[2])

    @property
    def margin(self) -> float:
        """The least, over the complementary pairs, of the larger of the two."""
        return float(np.maximum(self.primal, self.dual).min())

    @property
    def doubt(self) -> float:
        """The largest, over the complementary pairs, of the smaller of the two."""
        return float(np.minimum(self.primal, self.dual).max())

    @property
    def effort(self) -> float:
        """Microseconds for a step: Python, passes over the cells, the matrix, and solving it."""
        cells = self.cells
        matrix = cells.agent_squares.work / 15_000 + len(self.economy.high) ** 3 / 30_000
        return 400 + (len(cells) + cells.slots) / 10 + len(self._every) / 50 + matrix

    def gained(self, mean: Array) -> Array:
        """Each agent's utility beyond `mean` for each place, less what overfull slots add to it."""
        cells, (x, v, _) = self.cells, self.parts(self.primal)
        excess = self.parts(self.dual)[1] * (cells.by_slot(x) + v - 1)
        own = cells.by_agent((cells.worth - cells.spread(mean)) * x)
        return own - cells.by_slots_agent(excess) / self.weights

    def rescale(self, factor: float) -> None:
        """Change the unit of money."""
        self.dual, self.weights = self.dual * factor, self.weights * factor
        self.hand_price, self.temperature = self.hand_price * factor, self.temperature * factor
        self._loosening /= factor

    def shortlist(self, reach: float) -> bool:
        """Work on the cells whose reduced cost is within `reach`. True if one was badly missed.

        Each agent and each item also keeps its runners-up, without which its price would drift.
        The products x r stay, so fewer cells mean a lower temperature for the same smoothness.
        """
        every, listed, t = self._every, self._listed, self.temperature * self._per_cell
        (x, v, f), (r, nu, pi) = self.parts(self.primal), self.parts(self.dual)
        slots, all_nu = every.slot[listed][self.cells.opens], np.full(every.slots, t)
        all_nu[slots] = nu
        costs = self._reduced_costs(every, all_nu)
        missed = bool((costs[~listed] < reach / 10).any())
        costs[listed] = np.where(x > r / 10, -np.inf, np.minimum(costs[listed], r))
        if not missed and (costs < reach).sum() > settings.SHORTER * len(x):
            return False
        others = np.where(costs == -np.inf, np.inf, costs.clip(0))
        by_item = np.full(self.economy.empty + 1, np.inf)
        np.minimum.at(by_item, every.item, others)
        by_agent = every.spread(every.by_agent(others, np.minimum))
        wanted = costs < reach + 2 * np.maximum(by_agent, by_item.take(every.item))
        if not missed and wanted.sum() > settings.SHORTER * len(x):
            return False
        all_r, all_v = costs.clip(t / settings.NEW_CHANCE), np.ones(every.slots)
        all_x = t / all_r
        all_x[listed], all_r[listed], all_v[slots] = x, r, v
        self.cells = Cells(self.economy, every.agent[wanted], every.item[wanted])
        self._listed, slots = wanted, every.slot[wanted][self.cells.opens]
        self._per_cell = len(self.weights) / (len(self.cells) + self.cells.slots)
        self.temperature = t / self._per_cell
        self.primal = np.concatenate([all_x[wanted], all_v[slots], f])
        self.dual = np.concatenate([all_r[wanted], all_nu[slots], pi])
        return missed

    def step(self, temperature: float, deficit: Array, damping: Array, worst_fall: float) -> float:
        """Move towards the point at this temperature, and return the share of the way gone.

        No variable may aim to lose more than `worst_fall` times its value.
        """
        d, cells = self._direction(temperature, deficit, damping), self.cells
        own, slots, limits = self.parts(np.minimum(d.primal / self.primal, d.dual / self.dual))
        falls = -cells.by_agent(np.minimum(own, cells.from_slots(slots)), np.minimum)
        usual = np.partition(falls, len(falls) // 2)[len(falls) // 2]
        excess = [usual / settings.USUAL_FALL, falls.max() / worst_fall]
        excess += [-limits.min() / settings.LIMITS_FALL, -d.growth.min() / settings.WEIGHT_FALL]
        length = 1 / float(np.max([1, *excess]))
        if not length > 0:
            raise Lost("the market's step is not finite")
        self.primal = np.maximum(self.primal + length * d.primal, settings.LEAST_LEFT * self.primal)
        self.dual = np.maximum(self.dual + length * d.dual, settings.LEAST_LEFT * self.dual)
        self.hand_price = self.hand_price + length * d.hand_price
        self.weights = self.weights * (1 + length * d.growth)
        self.temperature += length * (temperature - self.temperature)
        return length

    def _reduced_costs(self, cells: Cells, nu: Array) -> Array:
        costs = self.economy.costs(self.prices).take(cells.item) + cells.spread(self.hand_price)
        return np.asarray(costs + cells.from_slots(nu) - cells.spread(self.weights) * cells.worth)

    def _products(self, temperature: float) -> Array:
        each = np.full(len(self.cells) + self.cells.slots, temperature * self._per_cell)
        of_limits = settings.LOOSENING * temperature * self.economy.unit_price
        return np.append(each, self._size * of_limits)

    def _direction(self, temperature: float, deficit: Array, damping: Array) -> Direction:
        """With D = x / r, and S what is left of diag(D) once the slots are eliminated,

            dx = g - S (dp + dμ - k dw/w),        k = w u less its S-weighted mean,

        and the prices' matrix is the sum of  S - S1 1'S / 1'S1 - Sk k'S / (k'Sk + damping).
        """
        economy, cells, loose = self.economy, self.cells, self._loosening * temperature
        spread, by_agent, from_slots = cells.spread, cells.by_agent, cells.from_slots
        (x, v, f), (r, nu, _) = self.parts(self.primal), self.parts(self.dual)
        D, Dv, Df = self.parts(self.primal / self.dual)
        centring, gv, gf = self.parts(self._products(temperature) / self.dual - self.primal)
        gx = centring - D * (self._reduced_costs(cells, nu) - r)

        # Slots: dν = dnu0 - Σ D y / (Σ D + Dv), where y = dp + dμ - k dw/w.
        total = cells.by_slot(D)
        give = 1 / (total + Dv)
        dnu0 = (cells.by_slot(x + gx) + v + gv - 1 - loose) * give
        deficit = deficit - cells.by_slots_agent(nu * (cells.by_slot(x) + v - 1 - loose))
        g, S1 = gx - D * from_slots(dnu0), D * from_slots(Dv * give, 1)

        def times_S(y: Array) -> Array:
            if not cells.clashes:
                return np.asarray(S1 * y)
            within, part = y * cells.shared, D / from_slots(total, 1)
            for _ in range(2):  # twice, since D magnifies the rounding error
                within = within - from_slots(cells.by_slot(part * within))
            return np.asarray(S1 * y + (D - S1) * within)

        # Agents: dμ = dmu0 - S1·dp / 1'S1 and dw/w = dw0 + Sk·dp / (k'Sk + damping).
        gain, h1 = spread(self.weights) * cells.worth, by_agent(S1)
        mean = by_agent(S1 * gain) / h1
        k = gain - spread(mean)
        if self.weights.max() > settings.HEAVY:
            k -= spread(by_agent(S1 * k) / h1)
        Sk = times_S(k)
        hk = np.maximum(by_agent(Sk * k), 0) + damping
        dmu0, dw0 = (by_agent(x + g) - economy.demand) / h1, (deficit - by_agent(k * g)) / hk
        # Limits: a load changes by (its price's change - base) / firmness.
        taken = economy.loads(cells.by_item(x))
        over = self.sign * taken[self.load] + f + gf - self._bound - self._size * loose
        firmness, base = (np.bincount(self.load, each / Df) for each in (1, self.sign * over))

        roots = np.sqrt(economy.copies / h1), np.sqrt(economy.copies / hk)
        matrix = -cells.agent_squares(S1 * spread(roots[0]), Sk * spread(roots[1]))
        diagonal = np.where(cells.shared, D, S1)
        if cells.clashes:
            matrix -= cells.slot_squares(D * np.sqrt(cells.copies * from_slots(give)))
        matrix.flat[:: len(matrix) + 1] += cells.by_item(diagonal) * (1 + settings.RIDGE)
        matrix = economy.by_loads(matrix)
        matrix.flat[:: len(matrix) + 1] += 1 / firmness
        free = economy.loads(cells.by_item(g - S1 * spread(dmu0) + Sk * spread(dw0)))
        try:
            change = np.linalg.solve(matrix, free + base / firmness)
        except np.linalg.LinAlgError:
            raise Lost("the market's matrix is singular") from None

        dp = economy.costs(change).take(cells.item)
        dmu, growth = dmu0 - by_agent(S1 * dp) / h1, dw0 + by_agent(Sk * dp) / hk
        y = dp + spread(dmu) - k * spread(growth)
        dnu = dnu0 - cells.by_slot(D * y) * give
        dx = g - times_S(y)
        dpi = (over + self.sign * ((change - base) / firmness)[self.load]) / Df
        primal = np.concatenate([dx, gv - Dv * dnu, gf - Df * dpi])
        return Direction(
            primal, np.concatenate([(centring - dx) / D, dnu, dpi]), dmu + mean * growth, growth
        )
