"""From a cold market in floats to an exact lottery on the face that it points to.

An equilibrium may be irrational, but its face is Pareto-optimal and holds an envy-free lottery,
and therefore a rational one. Envy rows on that face are many and mostly redundant: if everything h
holds is a best buy for l, then l's envy of h is just how much more h spends. Agents who spend all
they have spend the same, so a spanning forest of equations replaces all those rows.
"""

import numpy as np
from flint import fmpq

from exactfd.engine.algebra.inverse import Array
from exactfd.polytope.arrays import Pair
from exactfd.polytope.face import FaceEquations
from exactfd.results.solution import Solution
from exactfd.solvers.finish import envy_free_point, weights_near
from exactfd.solvers.market.prices import Market
from exactfd.solvers.presolve.scaled_problem import ScaledProblem

_RELUCTANCES = (18, 9)  # an item is bought if its share is above about exp(-reluctance)
_FINE_GRID, _COARSE_GRID = 1000, 50


def finish_market(problem: ScaledProblem, market: Market, items: list[int]) -> Solution | None:
    """The market sells these `items` of the assignment and, if it has one more, the empty hand."""
    prices, _, x, _ = market.state
    n, m = len(market.heads), len(problem.polytope.objects)
    columns = np.array([j + m * np.arange(n) for j in items] + [n * m + np.arange(n)])[: len(x)]
    reluctance, totals = market.reluctance(), x * market.heads
    guess = _dual_guess(problem, market, items, reluctance.argmin(axis=0).tolist())
    unsold = _unsold(market, [n * m + j for j in items])
    for most in _RELUCTANCES:
        buys = reluctance < most
        bought = dict(zip(columns[buys].tolist(), totals[buys].tolist(), strict=True)) | unsold
        runners_up = np.argsort(np.where(buys, np.inf, reluctance), axis=0)[:2]
        likely = np.take_along_axis(columns, runners_up, axis=0).ravel().tolist()
        if dual := weights_near(problem, bought, guess, likely):
            break
    else:
        return None
    face = FaceEquations(problem.polytope, bought, [])
    boxes = [(_FINE_GRID, _spending_forest(buys, prices @ x > 1 - 1e-4))]
    if (
        market.temperature < 1e-8
    ):  # until then, cooling further is cheaper than searching a wide box
        boxes.append((_COARSE_GRID, []))
    for grid, level in boxes:
        # Staying near the float point keeps nearly all envy rows slack, and the numbers short.
        box = [
            _interval(value, len(problem.polytope.sharers(c)) or 1, grid)
            for c, value in bought.items()
        ]
        if point := envy_free_point(problem, face, level=level, box=box):
            return problem.certify(point, *dual, "market")
    return None


def _dual_guess(
    problem: ScaledProblem, market: Market, items: list[int], best: list[int]
) -> list[fmpq]:
    """The market's y and w, rounded, given each agent's `best` buy. A weight is 1 / b."""
    prices, money, _, _ = market.state
    unit = 100 / market.temperature
    # Utilities are integers, so at this weight no price keeps an agent from a favourite.
    enough = fmpq(int(unit * (2 * prices.max() + 1)))
    pairs = zip(money.tolist(), problem.spreads, strict=True)
    w = [min(fmpq(round(unit / b), spread), enough) for b, spread in pairs]
    empty_hand = prices[-1] if len(prices) > len(items) else 0
    out_of_reach = enough * (2 * max(problem.spreads) + 1)
    beta = [out_of_reach] * len(problem.polytope.objects)
    for j, price in zip(items, (prices - empty_hand).tolist(), strict=False):
        beta[j] = fmpq(round(unit * price))
    surplus = [
        weight * row.get(items[k], 0) - beta[items[k]] if k < len(items) else fmpq(0)
        for weight, row, k in zip(w, problem.rows, best, strict=True)
    ]
    return surplus + beta + w


def _unsold(market: Market, slacks: list[int]) -> dict[int, float]:
    """The empty seats, by slack column. Of these and the price, one is about 0."""
    if market.seats.sum() == market.heads.sum():
        return {}
    prices, _, x, _ = market.state
    parts = zip(slacks, (market.seats - x @ market.heads).tolist(), prices, strict=True)
    return {c: empty for c, empty, price in parts if empty > price}


def _interval(value: float, heads: int, grid: int) -> tuple[fmpq, fmpq]:
    """A step of the grid, for each head, to either side of `value`."""
    mark = round(value * grid / heads)
    return fmpq(max(mark - 1, 0) * heads, grid), fmpq((mark + 1) * heads, grid)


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
