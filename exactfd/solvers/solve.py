"""`solve`: check the options, choose a method, and certify what it finds."""

import operator
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from exactfd.engine.budget import Budget, seconds_of
from exactfd.errors import InputError
from exactfd.model.instances import Assignment, Instance
from exactfd.model.partitions import Partitions
from exactfd.model.text import quoted
from exactfd.results.solution import Solution

METHODS = ("auto", "lemke", "lemke-exact", "hull", "market")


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
    budget = checked_budget(instance, method, time_limit, seed, progress)
    if maximize_welfare:
        from exactfd.solvers.welfare import method as welfare

        return welfare.maximize_welfare(instance, method, int(seed), budget)
    return find(instance, method, int(seed), budget)


def checked_budget(
    instance: Any, method: Any, time_limit: Any, seed: Any, progress: Callable[[str], None] | None
) -> Budget:
    """Refuse bad options, and start the clock."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Assignment, a Division or Partitions, found {type(instance).__name__}; "
            "wrap a table as exactfd.Assignment(table), or open a file with exactfd.read(path)"
        )
    if method not in METHODS:
        choices = ", ".join(METHODS)
        raise InputError(f"there is no method {quoted(str(method))}; choose from {choices}")
    try:
        operator.index(seed)
    except TypeError:
        raise InputError(f"seed: expected a whole number, found {type(seed).__name__}") from None
    if progress is not None and not callable(progress):
        raise InputError(f"progress: expected a function, found {type(progress).__name__}")
    return Budget(seconds_of(time_limit), progress)


def find(instance: Instance, method: str, seed: int, budget: Budget) -> Solution:
    """Some envy-free and Pareto-optimal lottery, by one of METHODS."""
    budget.check()
    if method == "hull":
        from exactfd.solvers.hull.method import solve_by_hull

        return solve_by_hull(instance, budget)

    from exactfd.solvers import race
    from exactfd.solvers.lemke import method as envy_path
    from exactfd.solvers.market import method as market_path
    from exactfd.solvers.presolve import shortlist
    from exactfd.solvers.presolve.lazy_partitions import solve_lazily
    from exactfd.solvers.presolve.scaled_problem import Setting, completed

    def by_envy_path(setting: Setting, start: list[Fraction]) -> Solution:
        if method == "lemke-exact":
            return completed(envy_path.in_rationals(setting, start, method))
        return completed(envy_path.in_floats(setting, start))

    def directly(instance: Instance) -> Solution:
        setting = Setting(instance, seed, budget)
        if method == "market":
            return race.market_first(setting)
        if method == "auto" and market_path.has_market(instance):
            return race.both(setting)
        return by_envy_path(setting, setting.starting_weights(None))

    if method == "market" and not market_path.has_market(instance):
        raise InputError(
            'the method "market" is for assignments in which each agent gets one item; use "auto"'
        )
    if isinstance(instance, Partitions):
        return solve_lazily(instance, seed, budget, by_envy_path)
    if isinstance(instance, Assignment) and shortlist.has_items_to_spare(instance):
        return shortlist.solve_on_shortlist(instance, budget, directly)
    return directly(instance)
