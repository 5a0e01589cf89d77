"""One search: what its steps share, and when each is wanted. route.py puts them in order.

A method is loaded only when it is needed, since start-up time counts. One that is cut short and
has another turn goes on from the start that it had reached.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import cached_property, partial
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from exactfd.engine.budget import IMPROVING, Budget, OutOfEffort
from exactfd.engine.memory import require_memory
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Division, Instance, ItemInstance
from exactfd.model.partitions import Partitions
from exactfd.results.findings import Findings, Found, WayOut
from exactfd.results.solution import Solution
from exactfd.solvers.methods import METHODS, Method

if TYPE_CHECKING:
    from exactfd.solvers.improve.search import Improvement
    from exactfd.solvers.presolve.presolved import Presolved
    from exactfd.solvers.ways_out.search import WaysOut
    from exactfd.solvers.welfare.existence import Existence
    from exactfd.solvers.welfare.method import Maximum

_SMALL_CELLS, _SMALL_PARTITIONS = 625, 40  # up to these cells, or agents, the envy path is short
_MOST_LOADS = 5000  # the market's dense matrix of more would pass 1 GB
_LIBRARIES = 20 << 20  # bytes, to load HiGHS. Without them, its import fails in other ways
_HURRIED = 0.1  # of the shares of improvement, for the figures of optional demands


class Options(NamedTuple):
    """`improving` scales the shares of the search for a better lottery, and 0 leaves it out.

    A search for the `maximum` ends once it is known whether any `target` is reachable. With
    `outlook`, the ways out are worked out even where a proof has settled the matter.
    """

    method: Method
    seed: int = 0
    improving: float = 1
    maximum: bool = False
    target: Fraction | None = None
    way_out: WayOut | None = None
    outlook: bool = False


class Search:
    def __init__(self, instance: Instance, options: Options, budget: Budget) -> None:
        self.instance, self.options, self.budget = instance, options, budget
        self.findings = Findings(instance, options.way_out)
        self.improvement: Improvement | None = None
        self._loose: Search | None = None
        self.agents, self.has_time_limit = len(instance.agents), budget.remaining() < inf
        self.has_concave_envy = any(instance.envy_limit(i) is not None for i in range(self.agents))
        self.cells, self.bundles = self.agents * instance.object_count, 0
        self.is_small, self.has_market = self.cells <= _SMALL_CELLS, options.method.market
        if isinstance(instance, ItemInstance):
            self.cells -= len(instance.forbidden)
            fits = len(instance.quotas.loads) <= _MOST_LOADS
            self.has_market &= instance.is_of_goods if isinstance(instance, Division) else fits
        elif isinstance(instance, Partitions):
            self.bundles, self.is_small = instance.object_count, self.agents <= _SMALL_PARTITIONS

    def take(self, found: Found) -> None:
        """Without worthless chances."""
        if isinstance(found, Solution) and not self.instance.is_plain:
            from exactfd.solvers.trimming import without_spare

            found = without_spare(found)
        self.findings.take(found)
        self.budget.has_result |= isinstance(found, Solution)

    def pending(self) -> str:
        """What has been found in floats, and is not yet certified."""
        return self.improvement.summary() if self.improvement else ""

    # When a step is wanted.

    def is_open(self) -> bool:
        return not (self.findings.fair or self.findings.proof)

    def is_solved(self) -> bool:
        return self.findings.fair is not None

    def wants_way_out(self) -> bool:
        is_wanted = not self.findings.proof or self.options.outlook or self.options.way_out
        return bool(is_wanted and not self.findings.solution)

    def lacks_lottery(self) -> bool:
        return not (self.findings.solution or isinstance(self.findings.stopped, KeyboardInterrupt))

    def has_envious_candidates(self) -> bool:
        return "ways" in vars(self) and not self.is_solved() and self.ways.has_candidates

    def may_improve(self) -> bool:
        return self.may_branch() if self.options.maximum else self.is_solved()

    def may_walk(self) -> bool:
        may_gain = self.improvement and self.improvement.may_gain and not self.findings.stopped
        return bool(may_gain and self.may_improve())

    def has_candidates(self) -> bool:
        return bool(self.improvement and self.improvement.has_candidates)

    def may_branch(self) -> bool:
        return self.is_solved() and not self.maximum.tree.settled

    # The methods.

    @cached_property
    def _presolved(self) -> "Presolved":
        from exactfd.solvers.presolve.presolved import Presolved

        return Presolved(self.instance, self.options.seed, self.budget)

    def hull(self) -> Found:
        from exactfd.solvers.hull.method import solve_by_hull

        return solve_by_hull(self.instance, self.budget)

    def market(self) -> Found:
        if isinstance(self.instance, Partitions):
            from exactfd.solvers.partition_market import by_market
        elif isinstance(self.instance, Division):
            from exactfd.solvers.goods import by_market
        else:
            from exactfd.solvers.market.method import by_market
        return self._presolved.solved(by_market)

    def envy_path(self) -> Found:
        from exactfd.solvers.lemke.method import by_envy_path

        return self._presolved.solved(partial(by_envy_path, floats=self.options.method.floats))

    @cached_property
    def existence(self) -> "Existence":
        from exactfd.solvers.welfare.existence import Existence

        return Existence(self.instance, self.budget, self.options.method.floats)

    @cached_property
    def ways(self) -> "WaysOut":
        from exactfd.solvers.ways_out.search import WaysOut

        return WaysOut(self._presolved.whole, self.has_market)

    def less_envy(self) -> None:
        for lottery in self.ways.less_envious():
            self.take(lottery)

    def last_resort(self) -> Found:
        return self.ways.most_welfare()

    def optional(self, follow: Callable[["Search"], Findings]) -> None:
        """A search of its own, whose lottery is a solution if it happens to fill the places."""
        if self.findings.obstacle("optional"):
            return
        from exactfd.solvers.ways_out.optional import filling_the_places

        instance = self.instance
        assert isinstance(instance, Assignment)
        if self._loose is None:
            method = METHODS["auto"] if self.options.method.floats else self.options.method
            options = Options(method, self.options.seed, _HURRIED)
            self._loose = Search(instance.without_minimums(optional=True), options, self.budget)
        found = follow(self._loose)
        self.take(found.fair and (filling_the_places(instance, found.fair) or found.fair))
        stopped, found.stopped = found.stopped, None
        if stopped:
            raise stopped
        if not found.fair:
            raise OutOfEffort

    def improving(self) -> "Improvement":
        if self.improvement is None:
            if self.options.improving > _HURRIED:  # a way out is not yet a result
                self.budget.announce(IMPROVING)
            require_memory(_LIBRARIES)
            from exactfd.solvers.improve.search import Improvement

            assert self.findings.fair
            first, plain = self.findings.fair, self.options.maximum
            self.improvement = Improvement(first, self._presolved.whole, plain=plain)
        return self.improvement

    def rounding(self) -> Found:
        if (better := self.improving().certified()) and self.options.maximum:
            self.maximum.tree.offer(better)
        return better

    @cached_property
    def maximum(self) -> "Maximum":
        from exactfd.solvers.welfare.method import Maximum

        assert self.findings.fair
        floats = self.options.method.floats
        return Maximum(self.findings.fair, self.options.target, self.budget, floats)

    def proof(self) -> Found:
        return self.maximum.proved(self.improvement)
