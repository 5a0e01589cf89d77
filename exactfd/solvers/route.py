"""The route: the steps that solve an instance, each with its share of effort, and their loop.

Shares are in the units of engine/budget.py. docs/methods.md says what the steps do.
"""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from exactfd.engine.budget import OutOfEffort
from exactfd.errors import TimeLimitError
from exactfd.results.findings import Findings, Found
from exactfd.solvers.search import Search

# The first lottery.
_GLANCE = 0.05  # less than it takes to load HiGHS, and enough for a small instance
_GLANCE_PER_BUNDLE = 0.002  # of partitions, which are priced again and again
_GLANCE_PER_PAIR, _LONGEST_GLANCE = 300e-6, 2  # of many agents: enough for independent tastes
_MARKET_PER_CELL = 0.01  # far beyond the usual: a market that needs more is stuck
_GRACE = 2  # seconds past the time limit, so that a search for the maximum has something to return
# Where no solution need exist. For 300 agents, the ways out must come in 15 s, and the end in 120.
_BRIEF, _BRIEF_PER_CELL = 0.3, 50e-6  # the second is for the searches that suit many agents
_OUTLOOK = 1.3  # for the figures of one way out, and for each 300 agents
_LONGER = (4, 4, 4), (8, 26, 60)  # times the brief shares: of those searches, the path, the tree
_FEW_AGENTS = 250  # with more, the last of those rounds was never seen to decide anything
_FILLING = 12  # for optional demands, which mostly need far less
_LESS_ENVY, _PIECES = 7, 40  # for a way out that is asked for
# A better lottery: shares, and trials. Together they must stay within 30 s, and within 5 s.
_FIRST_FACE, _WALK, _DESCENT, _ROUNDING = (6.5, 1.8), (5.5, 0.4), (2.5, 0.8), (5, 0.6)
_SEARCH_TIME = 0.5  # of the time that is left. The rest is for certifying what was found in floats
_GLIMPSE = 0.12  # of it, for each search before a way out that is asked for: that then has half


class Step(NamedTuple):
    """It is taken if it is wanted `when` its turn comes, and has not yet run to its end.

    Its `share`, `trial`, `time` and `grace` are as for `Budget.share`. A `closing` step delivers
    what others have found, and so is taken each time, and even after Ctrl-C.
    """

    name: str
    run: Callable[[], Found]
    when: Callable[[], bool]
    share: float = inf
    trial: float = inf
    time: float = 1
    grace: float = 0
    closing: bool = False


class Report(NamedTuple):
    """What a step cost, and what it `found`."""

    step: Step
    effort: float
    seconds: float
    found: str


Watcher = Callable[[Report, Findings], None]


def route(s: Search) -> Iterator[Step]:
    """Every step that may be needed. They depend on the instance and the options alone."""
    method, way_out, maximum = s.options.method, s.options.way_out, s.options.maximum
    first = partial(Step, when=s.is_open, grace=_GRACE * maximum)
    if method.hull and not maximum:
        yield first("hull", s.hull, time=_GLIMPSE if way_out else 1)
    if s.is_small and not method.market_first:
        yield first("envy path", s.envy_path, share=_GLANCE + _GLANCE_PER_BUNDLE * s.bundles)
    elif s.bundles > s.agents and not method.market_first:  # one partition suits the market
        share = min(_GLANCE_PER_PAIR * s.agents**2, _LONGEST_GLANCE)
        yield first("envy path", s.envy_path, share=share)
    if s.instance.guarantee == "mixed":
        yield from _searches(s, 1, 1, 1)
        yield from _ways_out(s)
        rounds = list(_LONGER[: 1 if s.agents > _FEW_AGENTS else None])
        rounds += [(3**k, 3**k, 3**k) for k in range(3, 20) if s.has_time_limit]
        if not way_out:  # if its first turn was too short, it may yet fill the places
            yield first("optional demands", partial(s.optional, follow), share=_FILLING)
        for times in () if way_out else rounds:
            yield from _searches(s, *times)
    else:
        if s.has_market:
            yield first("market", s.market, share=10 + _MARKET_PER_CELL * s.cells)
        yield first("envy path", s.envy_path)

    if maximum and method.hull:
        yield Step("best face of the hull", lambda: s.maximum.ask_the_hull(), s.may_branch)
    elif method.floats and s.options.improving:
        yield from _improvement(s)
    if maximum:
        yield Step("branch and bound", lambda: s.maximum.branch(s.improvement), s.may_branch)
        yield Step("proof", s.proof, s.is_solved, grace=inf, closing=True)


def _searches(s: Search, times: int, path: int, tree: int) -> Iterator[Step]:
    """One turn for each search that can decide whether there is a solution."""
    method, share = s.options.method, times * (_BRIEF + _BRIEF_PER_CELL * s.cells)
    part = _GLIMPSE if s.options.way_out else 1
    search = partial(Step, when=s.is_open, time=part, grace=_GRACE * s.options.maximum)
    cases = search("tree of cases", lambda: s.existence.decided(), share=tree * _BRIEF)
    if s.is_small and times == 1 and not method.market_first:
        yield cases._replace(share=2 * _GLANCE)
    if s.has_market:
        yield search("market", s.market, share=share)
    if method.floats:
        yield search("EF-LP and descent", lambda: s.ways.without_envy(), share=share)
    if method.floats and times > 1:
        yield search("less envy", s.less_envy, share=share)
        yield Step("rounding", lambda: s.ways.certified(), s.has_envious_candidates, closing=True)
    yield search("envy path", s.envy_path, share=path * _BRIEF)
    yield cases


def _ways_out(s: Search) -> Iterator[Step]:
    """The one that is asked for; failing that, the figures of each. Any may be a solution."""
    asked, share = s.options.way_out, _OUTLOOK * min(max(1, s.agents / 300), 4)
    optional = Step("optional demands", partial(s.optional, follow), s.wants_way_out, share)
    envy = Step("less envy", s.less_envy, s.wants_way_out, share)
    rounding = Step("rounding", lambda: s.ways.certified(), s.has_envious_candidates, closing=True)
    yield optional._replace(when=s.is_open, time=_GLIMPSE) if asked else optional
    if asked == "envy":
        yield envy._replace(share=_LESS_ENVY, time=_SEARCH_TIME)
        yield rounding._replace(grace=inf)
        yield Step("most welfare", s.last_resort, s.lacks_lottery, grace=inf, closing=True)
        return
    if asked:
        share = _PIECES if s.has_concave_envy and not s.has_time_limit else inf
    yield Step("best without envy", lambda: s.ways.undominated(), s.wants_way_out, share)
    yield from (optional, envy, rounding)
    yield Step("ways out", s.findings.close_outlook, s.wants_way_out, closing=True)


def _improvement(s: Search) -> Iterator[Step]:
    """Descent has its turn before the walk, or after it. The maximum has no trials."""

    def step(name: str, run: Callable[[], Found], when: Callable[[], bool], *shares: float) -> Step:
        trial = inf if s.options.maximum else shares[1]
        return Step(name, run, when, s.options.improving * shares[0], trial, _SEARCH_TIME)

    face = step("first face", lambda: s.improving().first_face(), s.may_improve, *_FIRST_FACE)
    yield face._replace(share=inf) if s.options.maximum else face
    descent = step("descent", lambda: s.improving().descend(), s.may_walk, *_DESCENT)
    yield descent._replace(when=lambda: s.may_walk() and s.improving().is_cheap)
    yield step("walk", lambda: s.improving().walk(), s.may_walk, *_WALK)
    yield descent._replace(when=lambda: s.may_walk() and s.improving().wants_descent)
    if not s.options.maximum:
        yield Step("rounding", s.rounding, s.has_candidates, *_ROUNDING)._replace(closing=True)
        return
    yield (rounding := Step("rounding", s.rounding, s.has_candidates, closing=True))
    yield Step("EF-LP", lambda: s.maximum.bound(s.improving()), s.may_branch, time=_SEARCH_TIME)
    yield descent._replace(share=inf, when=lambda: s.may_walk() and s.maximum.is_near)
    yield from (descent._replace(share=2 * _WALK[0]), rounding)


def follow(search: Search, watch: Watcher | None = None) -> Findings:
    """Take the route's steps in turn. Whatever stops them is in the findings, and is not raised."""
    budget, findings, ended, halted = search.budget, search.findings, set[str](), False
    for step in route(search):
        effort, start, findings.news, ending = budget.effort, budget.elapsed(), "", ""
        try:
            if (not step.closing and (halted or step.name in ended)) or not step.when():
                continue
            limits = budget.share(step.share, step.trial, step.time, step.grace)
            with limits, np.errstate(all="ignore"):  # each method minds its own infinities
                search.take(step.run())
            ended.add(step.name)
        except OutOfEffort:
            ending = "its share is used up"
        except (TimeLimitError, KeyboardInterrupt, MemoryError) as error:
            ending = "its time ran out" if isinstance(error, TimeLimitError) else "it was stopped"
            halted |= not isinstance(error, TimeLimitError) or not budget.remaining()
            if halted or step.time > _GLIMPSE:
                findings.stopped = error.with_traceback(None)  # which would keep the step's memory
        if watch:
            found = "; ".join(filter(None, [findings.news or search.pending(), ending]))
            watch(Report(step, budget.effort - effort, budget.elapsed() - start, found), findings)
    return findings
