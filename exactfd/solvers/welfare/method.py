"""The best envy-free and Pareto-optimal lottery, and the question whether welfare K is reachable.

Both are NP-hard. Branch and bound starts from any certified lottery, or from the hull's best one,
and leaves a proof of its bound that needs no solver to check.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exactfd.engine.budget import Budget
from exactfd.errors import TimeLimitError
from exactfd.model.instances import Instance
from exactfd.model.numbers import number_at
from exactfd.results.solution import Solution
from exactfd.solvers.hull.faces import require_hull
from exactfd.solvers.hull.method import best_by_hull
from exactfd.solvers.presolve.twins import equalize
from exactfd.solvers.solve import checked_budget, find
from exactfd.solvers.welfare.branch_and_bound import Candidate, Search
from exactfd.solvers.welfare.proof_writer import write_proof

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


def maximize_welfare(instance: Instance, method: str, seed: int, budget: Budget) -> Solution:
    """A lottery of maximum welfare with its proof; else TimeLimitError, with the best so far."""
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
    budget = checked_budget(instance, method, time_limit, seed, progress)
    wanted = number_at(target, "target")
    solution, stopped = _search(instance, wanted, method, int(seed), budget)
    assert solution.welfare_bound is not None
    if solution.welfare < wanted <= solution.welfare_bound:
        raise TimeLimitError(f"{stopped} before the question was decided", solution)
    return Decision(wanted, solution.welfare >= wanted, solution)


def _search(
    instance: Instance, target: Fraction | None, method: str, seed: int, budget: Budget
) -> tuple[Solution, str | None]:
    """The best lottery found, with its proved bound, and the reason if the search was cut short."""
    if method == "hull":
        require_hull(instance)
    start = find(instance, "auto" if method == "hull" else method, seed, budget.extended(_GRACE))
    name, stopped = "branch-and-bound", None
    if method == "hull":
        try:
            start, name = best_by_hull(instance, budget), "hull"
        except TimeLimitError as error:
            stopped = str(error)
    incumbent = Candidate(start.lottery, list(start.weights), list(start.object_prices))
    search = Search(incumbent, target, budget, propose=method != "lemke-exact")
    try:
        search.run()
    except TimeLimitError as error:
        stopped = str(error)
    lottery, weights, prices = search.best
    if name == "hull" and lottery.welfare != start.welfare:
        raise AssertionError("branch and bound beat the hull's maximum; please report this")
    proof = write_proof(search)
    return Solution(equalize(lottery), weights, prices, name, proof), stopped
