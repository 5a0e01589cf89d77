"""`solve` and `reach_welfare`: check the options, follow the route, and return what it found."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactfd.engine.budget import Budget, seconds_of
from exactfd.errors import InputError, Interrupted, TimeLimitError
from exactfd.model.instances import Instance, require_instance
from exactfd.model.numbers import number_at
from exactfd.model.rules import flag
from exactfd.model.text import quoted
from exactfd.results.findings import Findings, WayOut
from exactfd.results.solution import Solution
from exactfd.solvers.methods import METHODS
from exactfd.solvers.route import Watcher, follow
from exactfd.solvers.search import Options, Search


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

    It finds one, and then unless `quick` looks for better ones, within a fixed effort.
    With `maximize_welfare`, it finds the best such lottery and a proof that it is. After
    `time_limit` seconds, TimeLimitError is raised; but that limit and Ctrl-C only end the search
    for better ones, and the best so far is returned. `seed` breaks ties between equally good
    pivots, and `progress` is called with a line of text a few times a second.

    Some rules leave no such lottery. Then NoSolution has the proof, or TimeLimitError says that the
    question is open. With `allow_envy`, a Pareto-optimal lottery with some envy takes their place;
    with `allow_dominated`, an envy-free one that no envy-free one dominates.
    """
    options = checked_options(method, seed, quick, maximize_welfare, allow_envy, allow_dominated)
    budget = Budget(seconds_of(time_limit), progress)
    return answer(search(instance, options, budget), options)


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
    options = checked_options(method, seed, maximum=True)
    budget = Budget(seconds_of(time_limit), progress)
    options = options._replace(target=(wanted := number_at(target, "target")))
    solution = answer(search(instance, options, budget), options)
    return Decision(wanted, solution.welfare >= wanted, solution)


def checked_options(
    method: Any,
    seed: Any,
    quick: Any = False,
    maximum: Any = False,
    envy: Any = False,
    dominated: Any = False,
) -> Options:
    """Refuse bad options, and those that exclude each other."""
    if not isinstance(method, str) or method not in METHODS:
        choices = ", ".join(METHODS)
        raise InputError(f"there is no method {quoted(str(method))}; choose from {choices}")
    try:
        seed = operator.index(seed)
    except TypeError:
        raise InputError(f"seed: expected a whole number, found {type(seed).__name__}") from None
    quick = flag(quick, "quick")
    envy, dominated = flag(envy, "allow_envy"), flag(dominated, "allow_dominated")
    if envy and dominated:
        raise InputError("allow_envy and allow_dominated exclude each other")
    way_out: WayOut | None = "envy" if envy else "dominated" if dominated else None
    if maximum and way_out:
        over = "envy-free" if envy else "Pareto-optimal"
        raise InputError(f"welfare is maximised over {over} lotteries, so not with allow_{way_out}")
    if maximum and quick:
        raise InputError("quick stops at the first lottery, so it cannot maximise welfare")
    return Options(METHODS[method], int(seed), 0 if quick else 1, bool(maximum), way_out=way_out)


def search(
    instance: Instance, options: Options, budget: Budget, watch: Watcher | None = None
) -> Findings:
    """All that the route finds. `watch` is called after each step."""
    require_instance(instance)
    options.method.require(instance)
    prepared = Search(instance, options, budget)
    if options.maximum and prepared.has_concave_envy:  # the envy-free lotteries are no polytope
        raise InputError(
            "welfare can be maximised, or held to a target, only where all agents have the same "
            "demand, and here the demands differ. Plain `solve` takes any demands"
        )
    findings = follow(prepared, watch)
    if solution := findings.solution:
        solution.steps, solution.seconds = dict(budget.steps), budget.elapsed()
    return findings


def answer(findings: Findings, options: Options) -> Solution:
    """The solution, if it answers what was asked. An error carries the best lottery and bound."""
    if (solution := findings.solution) is None:
        raise findings.error()
    stopped, bound, target = findings.stopped, solution.welfare_bound, options.target
    if not options.maximum:
        solution._stopped_by = None if stopped is None else type(stopped)
        return solution
    if bound is not None and not solution.welfare < (bound if target is None else target) <= bound:
        return solution
    if isinstance(stopped, KeyboardInterrupt):
        raise Interrupted(solution)
    cause = "the memory ran out" if isinstance(stopped, MemoryError) else stopped
    goal = "the welfare was proved maximal" if target is None else "the question was decided"
    raise TimeLimitError(f"{cause} before {goal}", solution)
