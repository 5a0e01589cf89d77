"""Many partitions: solve on a few, price all the others at the resulting weights, and repeat.

Any set of partitions is itself an instance, and the set only grows, so this ends.
"""

from collections.abc import Callable
from fractions import Fraction

from exactfd.engine.budget import Budget
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import Partitions
from exactfd.polytope.pricing import PartitionPricer
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.solvers.lemke.method import rounded_weights
from exactfd.solvers.presolve.scaled_problem import Setting
from exactfd.solvers.presolve.twins import equalize, twin_groups
from exactfd.solvers.presolve.units import Unitless

_LEAST_ADDED = 3


def solve_lazily(
    instance: Partitions,
    seed: int,
    budget: Budget,
    solve_few: Callable[[Setting, list[Fraction]], Solution],
) -> Solution:
    units = Unitless(instance)
    whole, n = units.instance, len(instance.agents)
    assert isinstance(whole, Partitions)
    pricer = PartitionPricer(whole)
    weights = [Fraction(1, spread) for spread in units.spreads]
    chosen: list[int] = []
    best, prices = pricer.price(weights, budget)
    better = list(range(len(best)))
    while better:
        better.sort(key=best.__getitem__, reverse=True)
        chosen += better[: max(_LEAST_ADDED, len(chosen) // 2)]
        setting = Setting(whole.restricted(chosen), seed, budget, average_twins=False)
        start = setting.starting_weights(weights)
        solution = solve_few(setting, rounded_weights(start) or start)
        weights = list(solution.weights)
        best, prices = pricer.price(weights, budget)
        reached = sum((w * u for w, u in zip(weights, solution.utilities, strict=True)), ZERO)
        better = [k for k, welfare in enumerate(best) if welfare > reached]
    shares = [
        {chosen[o // n] * n + o % n: chance for o, chance in row.items()}
        for row in solution.lottery.shares
    ]
    lottery = equalize(Lottery(instance, shares), twin_groups(units.rows))
    return Solution(lottery, *units.certificate(weights, prices), solution.method)
