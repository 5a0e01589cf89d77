"""The market: bring it near an equilibrium in floats, and finish exactly whenever that slows."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from exactfd.engine.algebra.inverse import Lost
from exactfd.engine.budget import Budget
from exactfd.results.solution import Solution
from exactfd.solvers.market import settings
from exactfd.solvers.market.active_set import ActiveSet, Duals
from exactfd.solvers.market.budgets import Market
from exactfd.solvers.market.classes import Classes
from exactfd.solvers.market.economy import Economy
from exactfd.solvers.market.finish import lotteries_on
from exactfd.solvers.presolve.reduction import Answer
from exactfd.solvers.presolve.scaled_problem import ScaledProblem


def by_market(problem: ScaledProblem) -> Solution | None:
    """A solution, or None once all starts have failed."""
    economy = Economy(problem)
    while (start := problem.starts["market"]) < settings.STARTS:
        market = None
        with suppress(Lost):
            market = Market(economy, problem.seed + start if start else None, problem.budget)
            for _ in _approach(market):
                if solution := _finish(problem, market):
                    return solution
        problem.starts["market"] += 1
        if market and (solution := _repair(problem, market)):
            return solution
    return None


def nearest_certificate(problem: ScaledProblem) -> Duals | None:
    """Weights and prices for the face where the market gets stuck, whatever the envy on it."""
    with suppress(Lost):
        market = Market(Economy(problem), None, problem.budget)
        for _ in _approach(market, eager=False):
            if found := _certified_face(market, problem.budget):
                return found[1]
    return None


def _approach(market: Market, *, eager: bool = True) -> Iterator[None]:
    """Take steps, and pause whenever a finish is due."""
    agents, items = market.economy.worth.shape
    goal = eager * settings.NEAR * min(1, items / agents) ** settings.CROWDING
    best, idle = np.inf, 0
    stuck = settings.STUCK * (2 if agents > settings.CITY else 1)
    for _ in range(settings.MOST_STEPS):
        market.step()
        distance = market.distance
        best, idle = (distance, 0) if distance < best / 2 else (best, idle + 1)
        waited = idle >= (settings.SLOW if distance < goal else stuck)
        if distance < settings.THERE:
            yield
            return
        if distance < settings.FAR and waited:
            yield
            goal, best, idle = min(goal, distance) / settings.NEARER, distance, 0


def _certified_face(market: Market, budget: Budget) -> tuple[ActiveSet, Duals] | None:
    point = market.frozen()
    for caution in settings.CAUTIONS:
        if certificate := (face := ActiveSet(point, caution)).certificate(budget):
            return face, certificate
    return None


def _finish(problem: ScaledProblem, market: Market) -> Solution | None:
    budget = problem.budget
    if (found := _certified_face(market, budget)) is None:
        return None
    face, (weights, prices) = found
    seed = problem.seed + budget.steps["market steps"]
    is_last = market.distance <= settings.THERE or len(weights) > settings.CITY
    stalls = settings.STALLS * (4 if is_last else 1)
    if (lotteries := lotteries_on(Classes(face), seed, budget, stalls)) is None:
        return None
    shares = problem.by_agent(lotteries)
    return problem.checked(Answer(shares, problem.by_agent(weights), prices, "market"))


def _repair(problem: ScaledProblem, market: Market) -> Solution | None:
    """It is loaded when it is first needed."""
    is_near = market.distance < settings.REPAIRABLE
    if not is_near or market.economy.worth.size > settings.MOST_REPAIRED:
        return None
    from exactfd.solvers.market.repair import repaired

    point = market.frozen(coldest=True)
    return repaired(problem, ActiveSet(point, caution=1))
