"""The best envy-free and Pareto-optimal lottery, and the question whether welfare K is reachable.

Both are NP-hard. Branch and bound starts from any certified lottery, or from the hull's best one,
and leaves a proof of its bound that needs no solver to check.
"""

from fractions import Fraction

from exactfd.engine.budget import Budget
from exactfd.errors import InputError, TimeLimitError
from exactfd.model.instances import Instance
from exactfd.results.solution import Solution
from exactfd.solvers.hull.method import best_by_hull
from exactfd.solvers.presolve.twins import equalize
from exactfd.solvers.welfare.branch_and_bound import BranchAndBound
from exactfd.solvers.welfare.proof_writer import write_proof


def require_equal_demands(instance: Instance) -> None:
    """Where demands differ, envy is concave, and the envy-free lotteries are no polytope."""
    if any(instance.envy_limit(i) is not None for i in range(len(instance.agents))):
        raise InputError(
            "welfare can be maximised, or held to a target, only where all agents have the same "
            "demand, and here the demands differ. Plain `solve` takes any demands"
        )


def search_welfare(
    start: Solution, target: Fraction | None, method: str, budget: Budget
) -> tuple[Solution, str | None]:
    """The best lottery found, with its proved bound, and the reason if the search was cut short."""
    instance = start.instance
    name, stopped = "branch-and-bound", None
    if method == "hull":
        try:
            start, name = best_by_hull(instance, budget), "hull"
        except TimeLimitError as error:
            stopped = str(error)
    search = BranchAndBound(start, target, budget, propose=method != "lemke-exact")
    try:
        search.run()
    except TimeLimitError as error:
        stopped = str(error)
    lottery, weights, prices = search.best
    if name == "hull" and lottery.welfare != start.welfare:
        raise AssertionError("branch and bound beat the hull's maximum; please report this")
    proof = write_proof(search)
    return Solution(equalize(lottery), weights, prices, name, proof), stopped
