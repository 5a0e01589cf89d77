"""The table of methods: what each can solve, and the presolve steps that come before it."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from exactfd.engine.budget import Budget
from exactfd.errors import InputError
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Division, Instance
from exactfd.results.solution import Solution

if TYPE_CHECKING:
    from exactfd.solvers.presolve.scaled_problem import ScaledProblem

_FEW_CELLS = 500  # up to here, the envy path divides goods sooner than the convex program does


class Method(NamedTuple):
    run: Callable[[Instance, str, int, Budget], Solution]
    require: Callable[[Instance], None] = lambda instance: None
    """Raises InputError for an instance that the method cannot solve."""


def _by_paths(instance: Instance, method: str, seed: int, budget: Budget) -> Solution:
    """Solve on a part of the instance where that is enough, and else on all of it."""
    from exactfd.solvers.presolve.lazy_partitions import FewPartitions
    from exactfd.solvers.presolve.reduction import Answer
    from exactfd.solvers.presolve.scaled_problem import ScaledProblem
    from exactfd.solvers.presolve.shortlist import Shortlist
    from exactfd.solvers.presolve.twins import Twins
    from exactfd.solvers.presolve.units import Units

    if instance.guarantee == "mixed":
        from exactfd.solvers.mixed import decide

        return decide(instance, method, seed, budget)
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
    return units.invert(twins.invert(answer)).checked(instance)


def _race(problem: "ScaledProblem", method: str, weights: Sequence[Fraction] | None) -> Solution:
    from exactfd.solvers import race
    from exactfd.solvers.presolve.units import rounded_weights

    instance = problem.instance
    large = method == "auto" and len(problem.rows) * instance.object_count > _FEW_CELLS
    if (large or method == "market") and isinstance(instance, Division) and instance.is_of_goods:
        from exactfd.solvers import goods

        if solution := goods.attempt(problem):
            return solution
    start = problem.starting_weights(weights)
    return race.run(problem, method, (rounded_weights(start) or start) if weights else start)


def _by_hull(instance: Instance, method: str, seed: int, budget: Budget) -> Solution:
    from exactfd.solvers.hull.method import solve_by_hull

    # Without a fair face there is no solution, and the search for one ends in the proof.
    return solve_by_hull(instance, budget) or _by_paths(instance, "auto", seed, budget)


def _require_hull(instance: Instance) -> None:
    from exactfd.solvers.hull.faces import require_hull

    require_hull(instance)


def _require_market(instance: Instance) -> None:
    of_goods = isinstance(instance, Division) and instance.is_of_goods
    if not (of_goods or isinstance(instance, Assignment)):
        raise InputError(
            'the method "market" is for assignments and divisions of goods; use "auto"'
        )


METHODS = {
    "auto": Method(_by_paths),
    "lemke": Method(_by_paths),
    "lemke-exact": Method(_by_paths),
    "hull": Method(_by_hull, _require_hull),
    "market": Method(_by_paths, _require_market),
}
