"""`solve` and `reach_welfare`: check the options, and run a method."""

import operator
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactfd.engine.budget import Budget, seconds_of
from exactfd.errors import InputError, NoSolution, TimeLimitError
from exactfd.model.instances import Instance, require_instance
from exactfd.model.numbers import number_at
from exactfd.model.rules import flag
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
    allow_envy: bool = False,
    time_limit: Any = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Solution:
    """An envy-free and Pareto-optimal lottery for `instance`, with its certificate.

    With `maximize_welfare`, the best such lottery and a proof that it is. After `time_limit`
    seconds, TimeLimitError is raised. `seed` breaks ties between equally good pivots, and
    `progress` is called with a line of text a few times a second.

    Some rules leave no such lottery. Then NoSolution has the proof, or TimeLimitError says that the
    question is open; with `allow_envy`, a Pareto-optimal lottery with some envy takes their place.
    """
    budget = checked_budget(method, time_limit, seed, progress)
    require_instance(instance)
    if flag(allow_envy, "allow_envy") and maximize_welfare:
        raise InputError("welfare is maximised over envy-free lotteries, so not with allow_envy")
    if not (allow_envy and instance.guarantee == "mixed"):
        return _solve(instance, method, maximize_welfare, int(seed), budget)
    with suppress(NoSolution, TimeLimitError):  # half the time is kept for the way out
        return _solve(instance, method, False, int(seed), budget.share(1 / 2))
    from exactfd.solvers.mixed import with_envy

    return _finished(with_envy(instance, int(seed), budget.share(3 / 4)), budget)


def _solve(instance: Instance, method: str, best: bool, seed: int, budget: Budget) -> Solution:
    if not best:
        return _finished(_find(instance, method, seed, budget), budget)
    solution, stopped = _search(instance, None, method, seed, budget)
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
    METHODS[method].require(instance)
    try:
        budget.check()
        return METHODS[method].run(instance, method, seed, budget)
    except (NoSolution, TimeLimitError) as error:
        if instance.guarantee != "mixed":
            raise
        from exactfd.solvers.mixed import explained

        raise explained(instance, error) from None


def _search(
    instance: Instance, target: Fraction | None, method: str, seed: int, budget: Budget
) -> tuple[Solution, str | None]:
    """Branch and bound from a first lottery. The hull is too slow to be asked for just that."""
    from exactfd.solvers.welfare.method import require_equal_demands, search_welfare

    require_instance(instance)
    METHODS[method].require(instance)
    require_equal_demands(instance)
    start = _find(instance, "auto" if method == "hull" else method, seed, budget.extended(_GRACE))
    solution, stopped = search_welfare(start, target, method, budget)
    return _finished(solution, budget), stopped


def _finished(solution: Solution, budget: Budget) -> Solution:
    """Without worthless chances, if that causes no envy, and with what it took."""
    if solution.instance.has_rules:
        from exactfd.solvers.presolve.unwanted import without_spare

        solution = without_spare(solution)
    solution.steps, solution.seconds = dict(budget.steps), budget.elapsed()
    return solution
