"""`solve_many`: many instances on any executor, where one failure does not lose the others.

Files are read here, so workers need no shared disk. What a worker sends back is checked again here,
against the caller's own instance: unpickling a Solution does not run the checker.
"""

import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from exactfd.engine.budget import seconds_of
from exactfd.errors import InputError, NoSolution, TimeLimitError
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance
from exactfd.model.rules import flag
from exactfd.readers.read import read
from exactfd.results.lottery import Lottery
from exactfd.results.solution import Solution
from exactfd.solvers.solve import checked_options, solve

T = TypeVar("T")
_Results = dict[int, Solution | Exception]
_Task = partial[Solution | Exception]
"""`solve` with its options, returning any error."""


def solve_many(
    instances: Iterable[Instance | str | os.PathLike[str]],
    executor: Executor | None = None,
    *,
    method: str = "auto",
    quick: bool = False,
    maximize_welfare: bool = False,
    allow_envy: bool = False,
    allow_dominated: bool = False,
    time_limit: Any = None,
    seed: int = 0,
) -> list[Solution | Exception]:
    """For each instance or file, in order: its Solution, or the exception that stands in its place.

    The options are those of `solve`; `time_limit` is for each instance, from when it is started.
    Without an `executor`, the instances are solved here, one after the other. The executor is not
    shut down. Only bad options, which would fail for all instances, are raised.
    """
    if isinstance(instances, str | bytes | Mapping) or not isinstance(instances, Iterable):
        found = type(instances).__name__
        raise InputError(f"instances: expected a list of instances or paths, found {found}")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor: expected a concurrent.futures.Executor, found {type(executor).__name__}; "
            "for a Dask client, pass client.get_executor()"
        )
    checked_options(method, seed, envy=allow_envy, dominated=allow_dominated)
    seconds_of(time_limit)
    options = {"maximize_welfare": maximize_welfare, "time_limit": time_limit, "seed": seed}
    flags = {"quick": quick, "allow_envy": allow_envy, "allow_dominated": allow_dominated}
    options |= {name: flag(value, name) for name, value in flags.items()}
    task = partial(_attempt, _solve, method=method, **options)

    given = [_attempt(_as_instance, entry) for entry in instances]
    jobs = {k: entry for k, entry in enumerate(given) if isinstance(entry, Instance)}
    if executor is None:
        results = {k: task(instance) for k, instance in jobs.items()}
    else:
        if method == "hull" and isinstance(executor, ThreadPoolExecutor):
            _load_pplpy()
        results = _run(executor, task, jobs)
        if isinstance(executor, ProcessPoolExecutor):
            _run_again(executor, task, jobs, results)
    return [entry if isinstance(entry, Exception) else results[k] for k, entry in enumerate(given)]


def _attempt(function: Callable[..., T], *arguments: Any, **options: Any) -> T | Exception:
    try:
        return function(*arguments, **options)
    except Exception as error:
        return error


def _solve(instance: Instance, **options: Any) -> Solution:
    """`solve` takes Ctrl-C as the end of one search. Here it ends them all."""
    solution = solve(instance, **options)
    if solution._stopped_by is KeyboardInterrupt:
        raise KeyboardInterrupt
    return solution


def _as_instance(entry: Any) -> Instance:
    if isinstance(entry, str | os.PathLike):
        return read(entry)
    if not isinstance(entry, Instance):
        found = type(entry).__name__
        raise InputError(f"expected an Assignment, a Division, Partitions or a path, found {found}")
    return entry


def _load_pplpy() -> None:
    """Its first import must be on the main thread. If it is absent, each solve will say so."""
    from exactfd.solvers.hull.faces import require_hull

    with suppress(InputError):
        require_hull(Assignment([[0]]))


def _run(executor: Executor, task: _Task, jobs: Mapping[int, Instance]) -> _Results:
    futures: dict[int, Future[Solution | Exception] | Exception] = {}
    try:
        for k, instance in jobs.items():
            futures[k] = _attempt(executor.submit, task, instance)
        receive = partial(_attempt, _receive, options=task.keywords)
        return {
            k: future if isinstance(future, Exception) else receive(future, jobs[k])
            for k, future in futures.items()
        }
    except BaseException:  # Ctrl-C: leave no queue of work behind
        for future in futures.values():
            if not isinstance(future, Exception):
                future.cancel()
        raise


def _receive(
    future: "Future[Solution | Exception]", instance: Instance, options: Mapping[str, Any]
) -> Solution | Exception:
    result = future.result()
    if isinstance(result, TimeLimitError) and result.solution is not None:
        result.solution = _checked_again(result.solution, instance, options)
    if isinstance(result, NoSolution):
        result.proof = type(result.proof)(instance, result.proof.tree)
    return result if isinstance(result, Exception) else _checked_again(result, instance, options)


def _checked_again(sent: Solution, instance: Instance, options: Mapping[str, Any]) -> Solution:
    solution = Solution(
        Lottery(instance, sent.lottery.shares),
        *(sent.weights, sent.object_prices, sent.method, sent._optimality),
        allow_envy=options["allow_envy"],
        among_envy_free=sent._among_envy_free if options["allow_dominated"] else None,
    )
    solution.steps, solution.seconds = sent.steps, sent.seconds
    return solution


def _run_again(
    pool: ProcessPoolExecutor, task: _Task, jobs: Mapping[int, Instance], results: _Results
) -> None:
    """One dead worker breaks a whole process pool. Solve what it lost in new pools like it.

    Work is started in order, so the culprit is among the first that were lost. Those run alone,
    and what breaks a pool of its own is given up.
    """
    settings: dict[str, Any] = {
        name: getattr(pool, f"_{name}")
        for name in ("mp_context", "initializer", "initargs")
        if hasattr(pool, f"_{name}")
    }
    workers, lost = getattr(pool, "_max_workers", 1), list(jobs)
    while lost := [k for k in lost if isinstance(results[k], BrokenProcessPool)]:
        suspects, lost = lost[:workers], lost[workers:]
        for group in filter(None, [*([k] for k in suspects), lost]):
            with ProcessPoolExecutor(min(workers, len(group)), **settings) as fresh:
                results |= _run(fresh, task, {k: jobs[k] for k in group})
