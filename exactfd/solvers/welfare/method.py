"""The best envy-free and Pareto-optimal lottery, and the question whether welfare K is reachable.

Both are NP-hard. Branch and bound starts from a good certified lottery, or from the hull's best,
and from the bound of the envy-free linear program. It leaves a proof that needs no solver to check.
"""

from fractions import Fraction

from exactfd import checker
from exactfd.engine.budget import Budget
from exactfd.engine.rational import to_fraction
from exactfd.errors import TimeLimitError
from exactfd.model.instances import ItemInstance
from exactfd.results.certified import unproved
from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.optimum import Leaf, Optimum
from exactfd.solvers.hull.method import best_by_hull
from exactfd.solvers.improve.search import Improvement
from exactfd.solvers.presolve.twins import equalize
from exactfd.solvers.welfare import settings
from exactfd.solvers.welfare.branch_and_bound import BranchAndBound
from exactfd.solvers.welfare.proof_writer import write_proof
from exactfd.solvers.welfare.share_relaxation import Multipliers
from exactfd.writers.numbers import short_decimal


class Maximum:
    """At every moment, it can give the best lottery so far with a proved bound."""

    def __init__(
        self, start: Solution, target: Fraction | None, budget: Budget, propose: bool
    ) -> None:
        self._start, self._budget, self._effort_before = start, budget, budget.effort
        self.tree = BranchAndBound(start.instance, budget, propose=propose, target=target)
        self.tree.offer(start)
        self._hull_s_welfare: Fraction | None = None
        self._has_exact_bound = False

    @property
    def is_near(self) -> bool:
        assert self.tree.best is not None
        ceiling = to_fraction(self.tree.ceiling)
        return (ceiling - self.tree.best[0].welfare) * settings.NEAR_GAP < abs(ceiling)

    def _summary(self) -> str:
        return f"the bound {short_decimal(to_fraction(self.tree.ceiling))}"

    def ask_the_hull(self) -> str:
        self.tree.offer(best := best_by_hull(self._start.instance, self._budget))
        self._hull_s_welfare = best.welfare
        return f"a solution, of welfare {short_decimal(best.welfare)}"

    def bound(self, improvement: Improvement) -> str:
        improvement.without_envy  # noqa: B018
        if optimum := improvement.optimum:
            lottery, leaf = optimum.exactly()
            assert lottery is not None
            self.tree.bound_by(Multipliers.of(leaf, lottery.welfare))
        self._has_exact_bound = True
        return self._summary()

    def branch(self, improvement: Improvement | None) -> str:
        if improvement and isinstance(self._start.instance, ItemInstance):
            is_slow = self._budget.effort - self._effort_before > settings.MOST_EFFORT_TO_BRANCH
            if is_slow or len(improvement.problem.rows) > settings.MOST_AGENTS_TO_BRANCH:
                raise TimeLimitError("the search ended at its first bound, as at this size it does")
        self.tree.run()
        return self._summary()

    def proved(self, improvement: Improvement | None) -> Solution:
        tree = self.tree
        if improvement and improvement.optimum and not self._has_exact_bound:
            tree.bound_by(_rough_bound(self._start, improvement.optimum))
        assert tree.best is not None
        lottery, weights, prices = tree.best
        if self._hull_s_welfare not in (None, lottery.welfare):
            raise AssertionError("branch and bound beat the hull's maximum; please report this")
        method = "branch-and-bound" if self._hull_s_welfare is None else "hull"
        return Solution(equalize(lottery), weights, prices, method, write_proof(tree))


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
