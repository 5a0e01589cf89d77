"""Personal rules, and places that must be filled: a lottery, a proof of none, or neither.

No method is sure to end well here. So the market, the envy-free linear program, the envy path and
branch and bound share the effort until one has an answer, or the patience is used up.
"""

from contextlib import suppress
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, Literal, NamedTuple

from exactfd.engine.budget import Budget
from exactfd.errors import NoSolution, TimeLimitError
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance, ItemInstance
from exactfd.results.no_solution import NoSolutionProof
from exactfd.results.solution import Solution
from exactfd.solvers.lemke import rays
from exactfd.solvers.methods import Method
from exactfd.solvers.presolve.scaled_problem import ScaledProblem, Steps
from exactfd.solvers.race import Race
from exactfd.solvers.welfare import existence

if TYPE_CHECKING:
    from exactfd.solvers.ways_out.search import WaysOut

WayOut = Literal["envy", "dominated"]
_Answer = Solution | NoSolutionProof

# In the microseconds that the searches estimate. What is for each cell is mostly the market's.
_BRIEF, _BRIEF_PER_CELL = 1.2e6, 50
_LONGER, _LONGER_PER_CELL = 2.5e6, 150
_LONGEST = 65e6
_LESS_ENVY, _LESS_ENVY_IF_FEW = 2.5e6, 7e6
_FEW_AGENTS = 250  # with more, the longest search was never seen to decide anything further


class Open(NamedTuple):
    """What the command line needs to show the ways out: the finding, and the searches so far."""

    verdict: str
    search: "Mixed"


class Mixed:
    """One instance's searches. What they have learnt also serves the ways out."""

    def __init__(self, instance: Instance, method: Method, seed: int, budget: Budget) -> None:
        assert isinstance(instance, ItemInstance)
        self._method, self._budget = method, budget
        self._problem = ScaledProblem(instance, seed, budget.extended(inf)).within(budget)
        self._cells = len(instance.agents) * len(instance.items) - len(instance.forbidden)

    @cached_property
    def ways_out(self) -> "WaysOut":
        from exactfd.solvers.ways_out.search import WaysOut

        return WaysOut(self._problem)

    def solve(self, way_out: WayOut | None) -> Solution:
        """A solution or the way out; else NoSolution, or TimeLimitError if the question is open."""
        instance = self._problem.instance
        failure: NoSolution | TimeLimitError
        try:
            return self._settle(way_out) if way_out else self._decide()
        except NoSolution as error:
            claim = "no lottery is both envy-free and Pareto-optimal"
            verdict = f"{claim}. It is proved that {error.proof}"
            failure = NoSolution(f"{verdict}. {_advice(instance)}", error.proof)
        except TimeLimitError as error:
            question = "whether an envy-free, Pareto-optimal lottery meets these rules"
            verdict = f"{error}, and it is undecided {question}"
            failure = TimeLimitError(f"{verdict}. {_advice(instance)}")
        failure._open = Open(verdict, self)
        raise failure

    def _by_hull(self, budget: Budget) -> Solution | None:
        """Without a fair face there is no solution, and the race then ends in the proof."""
        budget.check()
        if not self._method.hull:
            return None
        from exactfd.solvers.hull.method import solve_by_hull

        return solve_by_hull(self._problem.instance, budget)

    def _decide(self) -> Solution:
        race, few = self._race(self._problem), len(self._problem.rows) <= _FEW_AGENTS
        found = self._by_hull(self._budget) or race.run(self._patience(_BRIEF, _BRIEF_PER_CELL))
        if found is None and self._method.floats:
            least = self.ways_out.little_envy(_LESS_ENVY_IF_FEW if few else _LESS_ENVY)
            found = least if least and least.envy_free else None
        if found is None:
            patience = _LONGEST if few else self._patience(_LONGER, _LONGER_PER_CELL)
            found = race.run(patience if self._budget.remaining() == inf else inf)
        if isinstance(found, NoSolutionProof):
            raise NoSolution("", found)
        if found is None:
            raise TimeLimitError("the search gave up")
        return found

    def _settle(self, way_out: WayOut) -> Solution:
        """A solution if a brief search finds one, and else the way out, which has half the time."""
        with suppress(TimeLimitError):
            race = self._race(self._problem.within(half := self._budget.share(1 / 2)))
            found = self._by_hull(half) or race.run(self._patience(_BRIEF, _BRIEF_PER_CELL))
            if isinstance(found, Solution):
                return found
        return self.ways_out.with_envy() if way_out == "envy" else self.ways_out.undominated()

    def _patience(self, least: float, per_cell: float) -> float:
        return min(least + per_cell * self._cells, _LONGEST)

    def _race(self, problem: ScaledProblem) -> Race[_Answer]:
        searches: list[Steps[_Answer | None]] = [
            rays.restarts(problem, self._method),
            existence.search(problem.instance, problem.budget, propose=self._method.floats),
        ]
        return Race(problem, self._method, searches, self._by_program(problem.budget))

    def _by_program(self, budget: Budget) -> Steps[_Answer | None]:
        """It has the full time, so as not to be lost, and only pauses when `budget` runs out."""
        if not self._method.floats:
            return None
        steps = self.ways_out.without_envy()
        while True:
            budget.check()
            try:
                yield next(steps)
            except StopIteration as end:
                answer: _Answer | None = end.value
                return answer


def _advice(instance: Instance) -> str:
    """What the caller can do about it."""
    others = (
        "--allow-dominated (allow_dominated=True) keeps every rule and envy-freeness, if any "
        "lottery does, and states what is wasted; --allow-envy (allow_envy=True) keeps every rule "
        "and Pareto optimality, and states the envy that is left"
    )
    if not isinstance(instance, Assignment):
        return f"--optional is no way out for a division, but {others}"
    proviso = ", without the minimums," if instance.has_minimums else ""
    return (
        f"There are three ways out: --optional (optional=True){proviso} "
        f"keeps both and may leave somebody short; {others}"
    )
