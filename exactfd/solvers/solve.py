"""`solve` and `reach_welfare`: check the options, and run a method."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactfd.engine.budget import Budget, seconds_of
from exactfd.errors import InputError, TimeLimitError
from exactfd.model.instances import Instance, require_instance
from exactfd.model.numbers import number_at
from exactfd.model.text import quoted
from exactfd.results.solution import Solution
from exactfd.solvers.methods import METHODS

_GRACE = 2  # seconds past the limit for the first lottery, so that there is something to return


@dataclass(frozen=True)
class Decision:
    """Whether some envy-free and Pareto-optimal lottery has welfare `target` or more.

    True if so, and then `solution` is one. If not, ``solution.welfare_bound`` is below `target`.
    """

    target: Fraction
    reachable: bool
    solution: Solution

    def __bool__(self) -> bool:
        return self.reachable


def solve(
    instance: Instance,
    method: str = "auto",
    *,
    maximize_welfare: bool = False,
    time_limit: Any = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Solution:
    """An envy-free and Pareto-optimal lottery for `instance`, with its certificate.

    With `maximize_welfare`, the best such lottery and a proof that it is. After `time_limit`
    seconds, TimeLimitError is raised. `seed` breaks ties between equally good pivots, and
    `progress` is called with a line of text a few times a second.
    """
    budget = checked_budget(method, time_limit, seed, progress)
    if not maximize_welfare:
        return _with_effort(_find(instance, method, int(seed), budget), budget)
    solution, stopped = _search(instance, None, method, int(seed), budget)
    if stopped and solution.welfare != solution.welfare_bound:
        raise TimeLimitError(f"{stopped} before the welfare was proved maximal", solution)
    return solution


def reach_welfare(
    instance: Instance,
    target: Any,
    *,
    method: str = "auto",
    time_limit: Any = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Decision:
    """Decide whether an envy-free and Pareto-optimal lottery has welfare `target` or more.

    The options are those of `solve`. If time runs out first, TimeLimitError is raised.
    """
    budget = checked_budget(method, time_limit, seed, progress)
    wanted = number_at(target, "target")
    solution, stopped = _search(instance, wanted, method, int(seed), budget)
    assert solution.welfare_bound is not None
    if solution.welfare < wanted <= solution.welfare_bound:
        raise TimeLimitError(f"{stopped} before the question was decided", solution)
    return Decision(wanted, solution.welfare >= wanted, solution)


def checked_budget(
    method: Any, time_limit: Any, seed: Any, progress: Callable[[str], None] | None
) -> Budget:
    """Refuse bad options, and start the clock."""
    if not isinstance(method, str) or method not in METHODS:
        choices = ", ".join(METHODS)
        raise InputError(f"there is no method {quoted(str(method))}; choose from {choices}")
    try:
        operator.index(seed)
    except TypeError:
        raise InputError(f"seed: expected a whole number, found {type(seed).__name__}") from None
    return Budget(seconds_of(time_limit), progress)


def _find(instance: Instance, method: str, seed: int, budget: Budget) -> Solution:
    require_instance(instance)
    METHODS[method].require(instance)
    budget.check()
    return METHODS[method].run(instance, method, seed, budget)


def _search(
    instance: Instance, target: Fraction | None, method: str, seed: int, budget: Budget
) -> tuple[Solution, str | None]:
    """Branch and bound from a first lottery. The hull is too slow to be asked for just that."""
    from exactfd.solvers.welfare.method import search_welfare

    require_instance(instance)
    METHODS[method].require(instance)
    start = _find(instance, "auto" if method == "hull" else method, seed, budget.extended(_GRACE))
    solution, stopped = search_welfare(start, target, method, budget)
    return _with_effort(solution, budget), stopped


def _with_effort(solution: Solution, budget: Budget) -> Solution:
    solution.steps, solution.seconds = dict(budget.steps), budget.elapsed()
    return solution
