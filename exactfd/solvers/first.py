"""The first certified lottery, where the rules guarantee one: presolve, then the method's race."""

from collections.abc import Sequence
from fractions import Fraction
from math import inf

from exactfd.engine.budget import Budget
from exactfd.model.instances import Division, Instance
from exactfd.results.solution import Solution
from exactfd.solvers.methods import Method
from exactfd.solvers.presolve.lazy_partitions import FewPartitions
from exactfd.solvers.presolve.reduction import Answer
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps
from exactfd.solvers.presolve.shortlist import Shortlist
from exactfd.solvers.presolve.twins import Twins
from exactfd.solvers.presolve.units import Units, rounded_weights
from exactfd.solvers.race import Race

_FEW_CELLS = 500  # up to here, the envy path divides goods sooner than the convex program does


def first_lottery(instance: Instance, method: Method, seed: int, budget: Budget) -> Solution:
    """Solve on a part of the instance where that is enough, and else on all of it."""
    if method.hull:
        from exactfd.solvers.hull.method import solve_by_hull

        if solution := solve_by_hull(instance, budget):
            return solution
    step = next((step for step in (FewPartitions, Shortlist) if step.accepts(instance)), None)
    if step is None:
        return _race(ScaledProblem(instance, seed, budget), method, None)
    units = Units(instance, budget)
    twins = Twins(units.apply(), budget, units.rows)
    part, answer = step(twins.apply(), budget), None
    while answer is None:
        problem = ScaledProblem(part.apply(), seed, budget, average_twins=False)
        few = _race(problem, method, part.weights)
        answer = part.invert(Answer(few.lottery.shares, few.weights, few.object_prices, few.method))
        if few.method == "market":  # the path would need its head start in vain once more
            method = method._replace(market="first")
    return units.invert(twins.invert(answer)).checked(instance)


def _race(problem: ScaledProblem, method: Method, weights: Sequence[Fraction] | None) -> Solution:
    """The envy path from these weights, the market, or whichever arrives first."""
    instance = problem.instance
    large = method.market == "racing" and len(problem.rows) * instance.object_count > _FEW_CELLS
    if (
        (large or method.market == "first")
        and isinstance(instance, Division)
        and instance.is_of_goods
    ):
        from exactfd.solvers import goods

        if solution := goods.attempt(problem):
            return solution
    start = problem.starting_weights(weights)
    start = (rounded_weights(start) or start) if weights else start
    solution = Race(problem, method, [_path(problem, method, start)]).run(inf)
    assert solution is not None
    return solution


def _path(problem: ScaledProblem, method: Method, start: list[Fraction]) -> Steps[Solution]:
    """It is loaded when it first has a turn."""
    from exactfd.solvers.lemke import method as lemke

    if method.floats:
        return (yield from lemke.in_floats(problem, start))
    return (yield from lemke.in_rationals(problem, start, method.name))
