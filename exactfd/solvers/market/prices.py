"""A Hylland-Zeckhauser equilibrium, approximated in floats by cooling a smooth market.

Each agent has 1 to spend on probabilities, and at temperature t buys

    x_j  proportional to  exp((u_j + thrift_j - b * p_j) / t + noise_j),   where p.x + t / b = 1

fixes b, the agent's value of money. Pareto optimality needs an agent who can afford several
favourite items to take the cheapest, so thrift_j grows with 1 - p_j on those, and is 0 on all
others. Item j's excess demand is

    Z_j = sum of x_j  +  t * c_j / p_j  -  c_j * (1 + 4t),

whose middle term keeps prices positive. Prices follow dp/ds = Z / c to a zero of Z, by implicit
Euler steps that lengthen into Newton's as they succeed; then t is lowered. Where a branch of
equilibria folds back, these dynamics drop to another branch and never have to retrace the curve.
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from exactfd.engine.algebra.inverse import Array, Lost

_THRIFT = 0.1  # small beside the spread of utilities, and large beside a cold temperature
_WARMEST = 0.3  # demand is nearly linear in prices here, so Newton's method needs no guess
_COOLING = 0.6  # faster cooling costs more steps to settle than it saves
_MOST_ROOT_STEPS = 60  # enough for bisection alone to reach the precision of floats
_LEAST_EXPONENT = -300  # products of two shares must not underflow, which is slow


class Demand(NamedTuple):
    """The market at some prices. Tables are ``[item, agent]``."""

    prices: Array
    money: Array  # each agent's b
    x: Array
    excess: Array


class Slopes(NamedTuple):
    """Derivatives by the prices and by log t. The first is that of -Z."""

    excess_by_prices: Array
    money_by_prices: Array
    excess_by_log_t: Array
    money_by_log_t: Array


class Market:
    """`worth[item, agent]` has a spread of at most 1 for each agent, and there are enough seats.

    Each agent stands for `heads` identical ones.
    """

    def __init__(self, worth: Array, seats: Array, heads: Array, seed: int) -> None:
        self.worth, self.seats, self.heads = worth - worth.max(axis=0), seats, heads
        bits = np.frombuffer(Random(seed).randbytes(2 * worth.size), "<u2")
        self.noise = bits.reshape(worth.shape) / 2**16
        self._thrift = _THRIFT * (self.worth == 0)
        self.temperature, self.steps, self._damping = _WARMEST, 0, 1.0
        self.state = self._demand(np.full(len(seats), 0.25), np.ones(worth.shape[1]))

    @property
    def error(self) -> float:
        return self._norm(self.state.excess)

    def settle(self, tolerance: float, most_steps: int) -> Iterator[None]:
        """Adjust prices until the error is within `tolerance`, yielding after each step."""
        slopes = None
        for _ in range(most_steps):
            if (error := self.error) < tolerance:
                return
            slopes, now = slopes or self._slopes(), self.state
            drag = self._damping * error * self.seats
            change = _solve(slopes.excess_by_prices + np.diag(drag), now.excess)
            trial = self._moved(change, slopes.money_by_prices, 0)
            surprise = self._norm(trial.excess - drag * change) / error
            if surprise < 1:
                self.state, slopes = trial, None
                self._damping = max(self._damping / 3, 1e-12) if surprise < 0.5 else self._damping
            else:
                self._damping = min(self._damping * 4, 1e18)
            self.steps += 1
            if not self.state.prices.max() < 10 * self.heads.sum():
                raise Lost("a price is beyond all the money there is")
            yield

    def cool(self) -> None:
        """Lower the temperature and follow the tangent, less far each time that goes badly."""
        slopes, prices, temperature = self._slopes(), self.state.prices, self.temperature
        bearable = max(0.3 * self._norm(self.seats), 2 * self.error)
        for caution in range(4):
            drop = (_COOLING - 1) / 2**caution
            matrix = slopes.excess_by_prices + np.diag(self.seats * 0.01 * 30.0**caution)
            change = np.clip(_solve(matrix, slopes.excess_by_log_t) * drop, -prices, prices)
            self.temperature = temperature * (1 + drop)
            trial = self._moved(change, slopes.money_by_prices, slopes.money_by_log_t * drop)
            self.steps += 1
            if self._norm(trial.excess) < bearable:
                break
        self.state = trial

    def reluctance(self) -> Array:
        """How far each item is from an agent's best buy, in units of the temperature."""
        prices, money = self.state.prices, self.state.money
        gain = self._appeal(prices) - np.outer(prices, money)
        return np.asarray((gain.max(axis=0) - gain) / self.temperature)

    def _appeal(self, prices: Array) -> Array:
        return np.asarray(self.worth + self._thrift * np.maximum(1 - prices, 0)[:, None])

    def _norm(self, excess: Array) -> float:
        return float(np.sqrt(excess @ (excess / self.seats)))

    def _moved(self, change: Array, money_by_prices: Array, drift: Array | float) -> Demand:
        now = self.state
        prices = np.maximum(now.prices + change, now.prices / 5)
        money = np.maximum(
            now.money + (prices - now.prices) @ money_by_prices + drift, now.money / 4
        )
        return self._demand(*self._stretched(prices, money))

    def _stretched(self, prices: Array, money: Array) -> tuple[Array, Array]:
        """Stretch the prices about 1, which hardly changes demand, so that Z adds up to 0.

        Left to the dynamics, this nearly neutral direction lets all prices collapse towards 1.
        """
        if (least := prices.min()) >= 1:
            prices, least = prices * (0.9 / least), 0.9
        seats, agents = self.seats, self.heads.sum()
        wanted = (seats.sum() - agents) / self.temperature + 4 * seats.sum()
        above = (prices - least) / (1 - least)
        floor = seats[prices.argmin()] / wanted
        for _ in range(_MOST_ROOT_STEPS):
            prices = floor + above * (1 - floor)
            if (surplus := (seats / prices).sum() - wanted) < 1e-12 * wanted:
                break
            floor += surplus / (seats * (1 - above) / prices**2).sum()
        return prices, money * ((1 - least) / (1 - floor))

    def _demand(self, prices: Array, money: Array) -> Demand:
        """Find each agent's b by Newton's method, kept inside a bracket.

        The budget says that what is spent above 1 on dear items, plus t / b, equals what is saved
        on cheap ones. The logarithm of their ratio is nearly linear in b.
        """
        t, money = self.temperature, np.maximum(money, self.temperature)
        base = self._appeal(prices) / t + self.noise
        dear, cheap = np.maximum(prices - 1, 0), np.maximum(1 - prices, 0)
        moments = np.array([dear, cheap, dear**2, cheap**2])
        x, agents, b = np.empty_like(base), np.arange(len(money)), money.copy()
        low, high = np.full(len(b), 0.999 * t), np.full(len(b), np.inf)
        for step in range(_MOST_ROOT_STEPS):
            shares = _softmax(base - np.outer(prices / t, b))
            x[:, agents], money[agents] = shares, b
            spent, saved, spent2, saved2 = moments @ shares
            net, kept = spent - saved, t / b
            over = np.log((spent + kept) / saved)
            low, high = np.where(over > 0, b, low), np.where(over > 0, high, b)
            if not (going := (abs(over) > 1e-6) & (high - low > 1e-14 * low)).any():
                break
            by_buying = (spent2 - spent * net) / (spent + kept) + saved2 / saved + net
            by_keeping = kept**2 / (spent + kept)
            move = over * t / (by_buying + by_keeping)
            newton = np.where(by_keeping > by_buying, b * np.exp(move / b), b + move)
            trusted = (low < newton) & (newton < high) & ((step % 8 < 7) | np.isinf(high))
            halfway = np.where(np.isinf(high), 2 * low, np.sqrt(low * high))
            b = np.where(trusted, newton, halfway)[going]
            agents, low, high, base = agents[going], low[going], high[going], base[:, going]
        excess = x @ self.heads + self.seats * (t / prices - 1 - 4 * t)
        return Demand(prices, money, x, excess)

    def _slopes(self) -> Slopes:
        """With S = diag(x) - x x', k = (b + thrift) / t and H = p'Sp / t + t / b^2 for each agent,
        db/dp = (x - k * Sp) / H  and  -dZ/dp = sum(S diag(k) + Sp db/dp' / t) + diag(t c / p^2).
        """
        t, (prices, b, x, _) = self.temperature, self.state
        keenness = (b + self._thrift * (prices < 1)[:, None]) / t
        covariance = x * (prices[:, None] - prices @ x)
        stiffness = np.maximum(prices @ covariance, 0) / t + t / b**2
        money_by_prices = (x - covariance * keenness) / stiffness
        covariance *= self.heads
        eagerness = x * keenness * self.heads
        by_prices = covariance @ money_by_prices.T / t - x @ eagerness.T
        by_prices += np.diag(eagerness.sum(axis=1) + t * self.seats / prices**2)
        exponents = np.log(x) - self.noise
        x_by_log_t = x * ((x * exponents).sum(axis=0) - exponents)
        money_by_log_t = (prices @ x_by_log_t + t / b) / stiffness
        by_log_t = x_by_log_t @ self.heads - covariance @ money_by_log_t / t
        by_log_t += t * self.seats * (1 / prices - 4)
        return Slopes(by_prices, money_by_prices, by_log_t, money_by_log_t)


def _softmax(exponents: Array) -> Array:
    exponents -= exponents.max(axis=0)
    np.exp(np.maximum(exponents, _LEAST_EXPONENT, out=exponents), out=exponents)
    exponents /= exponents.sum(axis=0)
    return exponents


def _solve(matrix: Array, rhs: Array) -> Array:
    try:
        solution = np.linalg.solve(matrix, rhs)
    except np.linalg.LinAlgError:
        raise Lost("the market's Jacobian is singular") from None
    if not np.isfinite(solution).all():
        raise Lost("the market's prices are not finite")
    return solution
