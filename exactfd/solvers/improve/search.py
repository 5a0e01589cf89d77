"""From a certified lottery to a better one.

It walks from the lottery's own face, and then from the face that descent ends on. "Better" is the
sum of utilities, each divided by its agent's spread, unless the plain sum is asked for.
"""

from functools import cached_property
from math import inf

from exactfd.engine.rational import to_fmpq
from exactfd.model.partitions import Partitions
from exactfd.results.solution import Solution
from exactfd.solvers.envy_free.optimum import Optimum
from exactfd.solvers.improve import settings
from exactfd.solvers.improve.landscape import Candidate, Landscape
from exactfd.solvers.improve.walker import Walker
from exactfd.solvers.presolve.scaled_problem import ScaledProblem


class Improvement:
    """`best` is certified at every moment. If `plain`, it has the largest plain sum, unrounded."""

    def __init__(self, first: Solution, problem: ScaledProblem, *, plain: bool) -> None:
        factors, problem.budget.gaining = problem.units.factors, False
        if plain and any(len({factors[i] for i in twins}) > 1 for twins in problem.twin_groups):
            problem = ScaledProblem(
                first.instance, problem.seed, problem.budget, average_twins=False
            )
        self.best, self.problem, self._plain = first, problem, plain
        firsts = [i for i, *_ in problem.twin_groups]
        self._weights = [first.weights[i] / factors[i] for i in firsts]
        self._base = [1 / factors[i] for i in firsts] if plain else problem.base
        self._least_gain = 0 if plain else settings.WORTHWHILE * len(factors)
        self._is_best = len({w / b for w, b in zip(self._weights, self._base, strict=True)}) == 1
        """Whether its own weights show that no lottery at all has more welfare."""
        self._last: Candidate | None = None
        self._has_walked = False

    @cached_property
    def walker(self) -> Walker:
        shares, is_partitions = self.best.lottery.shares, isinstance(self.best.instance, Partitions)
        held = [o // len(shares) for o in shares[0]] if is_partitions else []
        landscape = Landscape(self.problem, self._base, held, whole=self._plain)
        landscape.start_at([shares[i] for i, *_ in self.problem.twin_groups])
        return Walker(landscape)

    @property
    def _gain(self) -> float:
        """Of the best candidate over the first lottery."""
        if "walker" not in vars(self) or not self.walker.candidates:
            return -inf
        return self.walker.candidates[-1].welfare - self.walker.landscape.first_welfare

    @property
    def has_candidates(self) -> bool:
        return self._gain > self._least_gain

    @property
    def optimum(self) -> Optimum | None:
        return self.walker.optimum if "walker" in vars(self) else None

    def summary(self) -> str:
        if self._is_best:
            return "that no lottery has more welfare"
        each = self._gain / len(self.best.weights)
        return f"in floats, {each:.3%} of a spread more for each agent" * self.has_candidates

    def first_face(self) -> None:
        """The best lottery on the first lottery's own face."""
        if not self._is_best:
            face = self.walker.landscape.face_of(self._weights, self.best.object_prices)
            self._last = self.walker.visit(face, None, None)

    @property
    def may_gain(self) -> bool:
        """Whether there is a point to go on from, and no bound shows that to be in vain."""
        if self._last is None:
            return False
        if "without_envy" not in vars(self):
            return True
        bound = self.without_envy.welfare if self.without_envy else -inf
        return bound > self._least_gain - self.walker.record[1]

    @property
    def is_cheap(self) -> bool:
        is_small = self.walker.landscape.polytope.size <= settings.CHEAP_CELLS
        return is_small and self._last is not None and self._last.program.effort < settings.CHEAP

    @property
    def wants_descent(self) -> bool:
        """After the walk: unless that was cut short, or descent has had its turn."""
        return self._has_walked and not self.is_cheap

    def walk(self) -> None:
        self._last, self._has_walked = self.walker.walk_on(self._last, None), True

    @cached_property
    def without_envy(self) -> Candidate | None:
        """The EF-LP's lottery. Unless it is wanted as a proof, None once it cannot be better."""
        if self._is_best:
            return None
        beyond = -inf if self._plain else self._least_gain - self.walker.record[1]
        return self.walker.best_without_envy(self._last, whole=self._plain, beyond=beyond)

    def descend(self) -> None:
        if (start := self.without_envy) is None or start.welfare < -self.walker.record[1]:
            return  # envy alone allows no more
        self.walker.enough = start.welfare - self._least_gain
        if descent := self.walker.descend(start, None):
            self.walker.walk(descent.face, descent.point, settings.ENVY_COST)

    def certified(self) -> Solution | None:
        """A lottery that is better than `best`, and replaces it."""
        walker = self.walker
        walker.candidates = [point for point in walker.candidates if not point.envy]
        found = walker.best_certified(self.best.method, rounded=not self._plain)
        if not (found and found.envy_free):
            return None
        weights = zip(self.problem.by_agent(self._base), self.problem.units.factors, strict=True)
        rows = zip(weights, found.utilities, self.best.utilities, strict=True)
        if sum(to_fmpq(base * factor * (new - old)) for (base, factor), new, old in rows) <= 0:
            return None
        self.best = found
        return found
