"""The solvers that can be compared, each timed in the same way."""

import time
from collections.abc import Iterable
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple

from exactfd.model.assignment import Assignment
from exactfd.model.families import family_utilities
from exactfd.model.instances import Instance

OURS, OURS_QUICK = OWN = "exactfd", "exactfd --quick"


class Baseline(NamedTuple):
    """`function` of `module` takes a Model and a number of seconds, and returns the columns."""

    title: str
    module: str
    function: str
    packages: tuple[str, ...] = ()


BASELINES = {
    "ef-lp": Baseline("EF-LP", "highs", "envy_free_lp"),
    "ef-lp-ipm": Baseline("EF-LP, interior point", "highs", "interior_envy_free_lp"),
    "ef-lp-lazy": Baseline("EF-LP, lazy rows", "highs", "lazy_envy_free_lp"),
    "milp": Baseline("big-M MILP", "highs", "big_m_milp"),
    "nash": Baseline("Nash welfare", "nash", "nash_welfare", ("clarabel", "scipy")),
}


def title(solver: str) -> str:
    return solver if solver in OWN else BASELINES[solver].title


def missing_packages(solver: str) -> list[str]:
    return [] if solver in OWN else [p for p in BASELINES[solver].packages if not find_spec(p)]


def timed_answer(solver: str, instance: Instance, limit: float) -> tuple[Any, float, float]:
    """A claim, and the seconds that it took on the wall clock and on the processor.

    Our time includes the certificate and its check. A baseline's includes building its matrices,
    but not turning the instance into floats, nor its answer into a table.
    """
    if solver in OWN:
        from exactfd.solvers.solve import solve

        return _timed(lambda: solve(instance, quick=solver == OURS_QUICK, time_limit=limit))
    from exactfd.comparison.model import Model

    baseline, model = BASELINES[solver], Model(instance)
    function = getattr(import_module(f"exactfd.comparison.{baseline.module}"), baseline.function)
    x, wall, cpu = _timed(lambda: function(model, limit))
    return model.table(x), wall, cpu


def _timed(run: Any) -> tuple[Any, float, float]:
    wall, cpu = time.perf_counter(), time.process_time()
    result = run()
    return result, time.perf_counter() - wall, time.process_time() - cpu


def warm_up(solvers: Iterable[str]) -> None:
    """Load the libraries, so that no solver's time includes an import."""
    from exactfd.solvers.solve import solve

    instance = Assignment(family_utilities("correlated", 3))
    for name in ("highspy", "exactfd.solvers.finish", "exactfd.solvers.improve.walker"):
        import_module(name)
    solve(instance, "market")
    for solver in solvers:
        with suppress(Exception):  # the real run will report it
            timed_answer(solver, instance, 10)
