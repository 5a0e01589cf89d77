"""Sharing effort between the market path and the envy path.

Effort is estimated from sizes, in about microseconds, and never read from a clock, so the same
input takes the same steps. The envy path keeps its share for ever, and it always ends.
"""

import numpy as np

from exactfd.results.solution import Solution
from exactfd.solvers.lemke.method import in_floats
from exactfd.solvers.market.method import MarketPath
from exactfd.solvers.presolve.scaled_problem import Search, Setting, completed

_HEAD_START = 20_000  # for the envy path, which settles small instances at once, on a vertex
_MARKET_OPENING = 100  # steps, which is enough for most markets
_MARKET_ATTEMPTS = 3


def both(setting: Setting) -> Solution:
    """Whichever path arrives first. After their openings, the two get equal effort."""
    searches = [in_floats(setting, setting.starting_weights(None)), _markets(setting)]
    spent = [0.0, _HEAD_START]
    with np.errstate(all="ignore"):
        while True:
            turn = spent.index(min(spent))
            try:
                spent[turn] += next(searches[turn])
            except StopIteration as end:
                solution: Solution = end.value
                return solution


def market_first(setting: Setting) -> Solution:
    """The market alone; then, if a few attempts fail, the envy path."""
    path = MarketPath(setting)
    with np.errstate(all="ignore"):
        for attempt in range(_MARKET_ATTEMPTS):
            if solution := completed(path.attempt(setting.seed + attempt)):
                return solution
    return completed(in_floats(setting, setting.starting_weights(None)))


def _markets(setting: Setting) -> Search[Solution]:
    """Attempts with fresh noise, each after a longer pause."""
    path = MarketPath(setting)
    yield -_MARKET_OPENING * path.effort
    failures = 0
    while not (solution := (yield from path.attempt(setting.seed + failures))):
        failures += 1
        yield path.effort * 100 * failures**2
    return solution
