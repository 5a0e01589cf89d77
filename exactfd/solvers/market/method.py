"""The market: bring it near an equilibrium in floats, and finish exactly whenever that slows."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from exactfd.engine.algebra.inverse import Lost
from exactfd.engine.budget import Budget
from exactfd.results.solution import Solution
from exactfd.solvers.market.budgets import Market
from exactfd.solvers.market.classes import Classes
from exactfd.solvers.market.economy import Economy
from exactfd.solvers.market.face import Certificate, Face
from exactfd.solvers.market.finish import lotteries_on
from exactfd.solvers.presolve.reduction import Answer
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps

_STARTS = 4  # from other weights, a market takes another way and often finds another equilibrium
_MOST_STEPS = 400  # of one start; few need a hundred
_OPENING = 1000  # steps' worth of effort before any other method has a turn: enough for most
_MIXED_OPENING = 150  # where there may be no solution, the others have their turn sooner
_NEAR, _NEARER = 6e-2, 3  # the first finish is tried this near, and each next this much nearer
_CAUTIONS = (1, 100, 10_000)  # a cell that misses a tie by 10^-7 still looks held
_CROWDING = 1.5  # the more agents an item has, the more alike their lotteries, and the less slack
_PATIENCE = 5  # rounds in which envy may fail to halve; more once no nearer face is to be had
_THERE, _FAR = 1e-6, 0.2  # nearer than one, the face no longer changes; the other shows none yet
_REPAIRABLE = 1e-2  # a start that ends further away is stuck, and its face is not to blame
_MOST_REPAIRED = 2_000_000  # cells, since the repair's programs have a column for each
_SLOW, _STUCK = 3, 20  # steps in which the distance has not halved
_CITY = 30_000  # with more agents a failed finish is dear, so it starts later and persists


def attempts(problem: ScaledProblem) -> Steps[Solution | None]:
    """A solution, or None once all starts have failed."""
    economy = Economy(problem)
    opening = _MIXED_OPENING if problem.instance.guarantee == "mixed" else _OPENING
    for start in range(_STARTS):
        market = None
        with suppress(Lost):
            market = Market(economy, problem.seed + start if start else None)
            yield 0 if start else -opening * market.effort
            for due in _steps(problem, market):
                yield market.effort
                if due and (solution := (yield from _finish(problem, market))):
                    return solution
        if market and (solution := (yield from _repair(problem, market))):
            return solution
    return None


def nearest_certificate(problem: ScaledProblem, patience: float) -> Steps[Certificate | None]:
    """Weights and prices for the face where the market gets stuck, whatever the envy on it."""
    with suppress(Lost):
        market = Market(Economy(problem), None)
        for due in _steps(problem, market, eager=False):
            yield market.effort
            if due and (found := (yield from _certified_face(market, problem.budget))):
                return found[1]
            if (patience := patience - market.effort) < 0:
                break
    return None


def _steps(problem: ScaledProblem, market: Market, *, eager: bool = True) -> Iterator[bool]:
    """Take steps, and say after each whether a finish is due."""
    agents, items = market.economy.worth.shape
    goal, best, idle = eager * _NEAR * min(1, items / agents) ** _CROWDING, np.inf, 0
    stuck = _STUCK * (2 if agents > _CITY else 1)
    for _ in range(_MOST_STEPS):
        problem.budget.check(f"market: budgets are within {market.distance:.0e}")
        problem.budget.steps["market steps"] += 1
        market.step()
        distance = market.distance
        best, idle = (distance, 0) if distance < best / 2 else (best, idle + 1)
        waited = idle >= (_SLOW if distance < goal else stuck)
        due = distance < _THERE or (distance < _FAR and waited)
        yield due
        if distance < _THERE:
            return
        if due:
            goal, best, idle = min(goal, distance) / _NEARER, distance, 0


def _certified_face(market: Market, budget: Budget) -> Steps[tuple[Face, Certificate] | None]:
    point = yield from market.frozen(budget)
    for caution in _CAUTIONS:
        if certificate := (face := Face(point, caution)).certificate(budget):
            return face, certificate
    return None


def _finish(problem: ScaledProblem, market: Market) -> Steps[Solution | None]:
    budget = problem.budget
    if (found := (yield from _certified_face(market, budget))) is None:
        return None
    face, (weights, prices) = found
    seed = problem.seed + budget.steps["market steps"]
    patience = _PATIENCE * (1 if market.distance > _THERE and len(weights) <= _CITY else 4)
    if (lotteries := (yield from lotteries_on(Classes(face), seed, budget, patience))) is None:
        return None
    shares = problem.by_agent(lotteries)
    return problem.checked(Answer(shares, problem.by_agent(weights), prices, "market"))


def _repair(problem: ScaledProblem, market: Market) -> Steps[Solution | None]:
    """It is loaded when it is first needed."""
    if not market.distance < _REPAIRABLE or market.economy.worth.size > _MOST_REPAIRED:
        return None
    from exactfd.solvers.market.repair import repaired

    point = yield from market.frozen(problem.budget, coldest=True)
    return (yield from repaired(problem, Face(point, caution=1)))
