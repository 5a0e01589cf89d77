"""The best envy-free and Pareto-optimal lottery, and the question whether welfare K is reachable.

Both are NP-hard. Branch and bound starts from a good certified lottery, or from the hull's best,
and from the bound of the envy-free linear program. It leaves a proof that needs no solver to check.
"""

from fractions import Fraction

from exactfd import checker
from exactfd.engine.budget import Budget
from exactfd.errors import InputError, TimeLimitError
from exactfd.model.instances import Instance, ItemInstance
from exactfd.results.certified import unproved
from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.optimum import Leaf, Optimum
from exactfd.solvers.hull.method import best_by_hull
from exactfd.solvers.improve.search import PATIENCE, Improvement
from exactfd.solvers.methods import Method
from exactfd.solvers.presolve.twins import equalize
from exactfd.solvers.welfare.branch_and_bound import BranchAndBound
from exactfd.solvers.welfare.proof_writer import write_proof
from exactfd.solvers.welfare.share_relaxation import Multipliers

_MOST_AGENTS_TO_BRANCH = 400  # with more, a case takes seconds and hardly moves the bound
_MOST_EFFORT_TO_BRANCH = 10e6  # so it does where the floats alone took this many microseconds


def require_equal_demands(instance: Instance) -> None:
    """Where demands differ, envy is concave, and the envy-free lotteries are no polytope."""
    if any(instance.envy_limit(i) is not None for i in range(len(instance.agents))):
        raise InputError(
            "welfare can be maximised, or held to a target, only where all agents have the same "
            "demand, and here the demands differ. Plain `solve` takes any demands"
        )


def search_welfare(
    start: Solution, target: Fraction | None, method: Method, seed: int, budget: Budget
) -> tuple[Solution, BaseException | None]:
    """The best lottery found, with its proved bound, and what cut the search short if any did."""
    search, name, stopped = BranchAndBound(start, target, budget, method.floats), "", None
    try:
        if method.hull:
            search.offer(best := best_by_hull(start.instance, budget))
            name = "hull"
        elif method.floats and not search.settled and _improve(search, start, seed):
            raise TimeLimitError("the search ended at its first bound, as at this size it does")
        search.run()
    except (TimeLimitError, KeyboardInterrupt) as error:
        stopped = error
    lottery, weights, prices = search.best
    if name and lottery.welfare != best.welfare:
        raise AssertionError("branch and bound beat the hull's maximum; please report this")
    proof = write_proof(search)
    return Solution(equalize(lottery), weights, prices, name or "branch-and-bound", proof), stopped


def _improve(search: BranchAndBound, start: Solution, seed: int) -> bool:
    """Give the search a better lottery and a first bound. True if branching would be in vain."""
    improvement = Improvement(start, seed, search.budget, PATIENCE, plain=True)
    try:
        for better in improvement.solutions():
            search.offer(better)
            if search.settled:
                return False
        if improvement.walker and (optimum := improvement.walker.optimum):
            lottery, leaf = optimum.exactly()
            assert lottery is not None
            search.bound_by(Multipliers.of(leaf, lottery.welfare))
    except (TimeLimitError, KeyboardInterrupt):
        if improvement.walker and (optimum := improvement.walker.optimum):
            search.bound_by(_rough_bound(start, optimum))
        raise
    spent = improvement.walker.spent if improvement.walker else 0
    large = len(improvement.problem.rows) > _MOST_AGENTS_TO_BRANCH or spent > _MOST_EFFORT_TO_BRANCH
    return large and not search.settled and isinstance(start.instance, ItemInstance)


def _rough_bound(start: Solution, optimum: Optimum) -> Multipliers:
    """What the multipliers of an unfinished program prove, by the checker's own arithmetic."""
    problem = checker.read_problem(
        unproved(start.lottery, "") | {"certificate": start._certificate()}
    )
    envy, prices = optimum.roughly()
    prices = {k: price for k, price in prices.items() if price > 0 or problem.loads[k][0]}
    n, listed = len(problem.units), [prices.get(k, Fraction(0)) for k in range(len(problem.loads))]
    nothing = checker.AmongEnvyFree(problem, [(0, 1)] * n)
    bound = nothing.lead([Fraction(1)] * n, [(*pair, x) for pair, x in envy.items()], listed)
    return Multipliers.of(Leaf(envy, prices), bound)
