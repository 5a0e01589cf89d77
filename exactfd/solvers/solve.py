"""`solve` and `reach_welfare`: check the options, and run a method."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from exactfd.engine.budget import Budget, seconds_of
from exactfd.errors import InputError, Interrupted, TimeLimitError
from exactfd.model.instances import Instance, require_instance
from exactfd.model.numbers import number_at
from exactfd.model.rules import flag
from exactfd.model.text import quoted
from exactfd.results.solution import Solution
from exactfd.solvers.methods import METHODS, Method

if TYPE_CHECKING:
    from exactfd.solvers.mixed import WayOut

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
    quick: bool = False,
    maximize_welfare: bool = False,
    allow_envy: bool = False,
    allow_dominated: bool = False,
    time_limit: Any = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Solution:
    """An envy-free and Pareto-optimal lottery for `instance`, with its certificate.

    It finds one, and then unless `quick` looks for better ones, for at most about half a minute.
    With `maximize_welfare`, it finds the best such lottery and a proof that it is. After
    `time_limit` seconds, TimeLimitError is raised; but that limit and Ctrl-C only end the search
    for better ones, and the best so far is returned. `seed` breaks ties between equally good
    pivots, and `progress` is called with a line of text a few times a second.

    Some rules leave no such lottery. Then NoSolution has the proof, or TimeLimitError says that the
    question is open. With `allow_envy`, a Pareto-optimal lottery with some envy takes their place;
    with `allow_dominated`, an envy-free one that no envy-free one dominates.
    """
    budget = checked_budget(method, time_limit, seed, progress)
    require_instance(instance)
    way_out = checked_way_out(quick, maximize_welfare, allow_envy, allow_dominated)
    if maximize_welfare:
        solution, stopped = _search(instance, None, METHODS[method], int(seed), budget)
        if stopped and solution.welfare != solution.welfare_bound:
            raise _cut_short(stopped, "the welfare was proved maximal", solution)
        return solution
    solution = _find(instance, METHODS[method], int(seed), budget, way_out)
    if METHODS[method].floats and not quick and solution.envy_free and solution.pareto_optimal:
        from exactfd.solvers.improve.search import improved

        solution = improved(solution, int(seed), budget)
    return _stamped(solution, budget)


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
    solution, stopped = _search(instance, wanted, METHODS[method], int(seed), budget)
    assert solution.welfare_bound is not None
    if solution.welfare < wanted <= solution.welfare_bound:
        raise _cut_short(stopped, "the question was decided", solution)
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


def checked_way_out(quick: Any, maximize: Any, envy: Any, dominated: Any) -> "WayOut | None":
    """Refuse options that exclude each other."""
    flag(quick, "quick")
    envy, dominated = flag(envy, "allow_envy"), flag(dominated, "allow_dominated")
    if envy and dominated:
        raise InputError("allow_envy and allow_dominated exclude each other")
    if maximize and (envy or dominated):
        over, option = ("envy-free", "envy") if envy else ("Pareto-optimal", "dominated")
        raise InputError(f"welfare is maximised over {over} lotteries, so not with allow_{option}")
    if maximize and quick:
        raise InputError("quick stops at the first lottery, so it cannot maximise welfare")
    return "envy" if envy else "dominated" if dominated else None


def _find(
    instance: Instance, method: Method, seed: int, budget: Budget, way_out: "WayOut | None" = None
) -> Solution:
    """The first certified lottery, without worthless chances."""
    method.require(instance)
    if instance.guarantee == "mixed":
        from exactfd.solvers.mixed import Mixed

        solution = Mixed(instance, method, seed, budget).solve(way_out)
    else:
        from exactfd.solvers.first import first_lottery

        budget.check()
        solution = first_lottery(instance, method, seed, budget)
    return _trimmed(solution)


def _search(
    instance: Instance, target: Fraction | None, method: Method, seed: int, budget: Budget
) -> tuple[Solution, BaseException | None]:
    """Branch and bound from a first lottery. The hull is too slow to be asked for just that."""
    from exactfd.solvers.welfare.method import require_equal_demands, search_welfare

    require_instance(instance)
    method.require(instance)
    require_equal_demands(instance)
    start = _find(instance, method._replace(hull=False), seed, budget.extended(_GRACE))
    solution, stopped = search_welfare(start, target, method, seed, budget)
    return _stamped(_trimmed(solution), budget), stopped


def _cut_short(stopped: BaseException | None, goal: str, solution: Solution) -> BaseException:
    """Either way, the error carries the best lottery and its bound."""
    if isinstance(stopped, KeyboardInterrupt):
        return Interrupted(solution)
    return TimeLimitError(f"{stopped} before {goal}", solution)


def _trimmed(solution: Solution) -> Solution:
    if not solution.instance.has_rules:
        return solution
    from exactfd.solvers.presolve.unwanted import without_spare

    return without_spare(solution)


def _stamped(solution: Solution, budget: Budget) -> Solution:
    """With what it took."""
    solution.steps, solution.seconds = dict(budget.steps), budget.elapsed()
    return solution
