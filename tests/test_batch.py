import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from fractions import Fraction
from pathlib import Path

import pytest
from batch_cases import Fatal, unpicklable
from small_instances import random_instance

import exactfd
from exactfd import Assignment, InputError, TimeLimitError, solve
from exactfd.batch import solve_many
from exactfd.checker import Refuted

ROOT = Path(__file__).resolve().parent.parent
ROOMS = ROOT / "examples" / "rooms.csv"
GOOD = [random_instance(seed) for seed in range(12)]
SPAWN = multiprocessing.get_context("spawn")


class Relay(Executor):
    """Runs each call at once, and passes its result through pickle and then `change`."""

    def __init__(self, change):
        self.change = change

    def submit(self, function, /, *arguments):
        future = Future()
        future.set_result(self.change(pickle.loads(pickle.dumps(function(*arguments)))))
        return future


def assert_solves(results, instances, **options):
    assert [r.to_dict() for r in results] == [solve(i, **options).to_dict() for i in instances]
    assert all(r.instance is i for r, i in zip(results, instances, strict=True))


def assert_bad_entries_lose_nothing(executor):
    results = solve_many(iter([*GOOD[:5], "absent.csv", [[1]], ROOMS, *GOOD[5:]]), executor)
    assert_solves(results[:5] + results[8:], GOOD)
    assert isinstance(results[5], InputError) and "absent.csv" in str(results[5])
    assert isinstance(results[6], InputError) and "found list" in str(results[6])
    assert results[7].instance == exactfd.read(ROOMS)
    refused, solved = solve_many(
        [exactfd.Division([[-1]]), Assignment([[1]])], executor, method="market"
    )
    assert isinstance(refused, InputError) and solved.welfare == 1
    assert [type(r) for r in solve_many(GOOD[:2], executor, time_limit=0)] == [TimeLimitError] * 2


def test_without_an_executor():
    assert {instance.kind for instance in GOOD} == {"assignment", "division", "partitions"}
    assert_bad_entries_lose_nothing(None)
    assert solve_many([]) == []


def test_on_threads():
    with ThreadPoolExecutor(3) as executor:
        assert_bad_entries_lose_nothing(executor)


def test_on_processes():
    with ProcessPoolExecutor(2, SPAWN) as executor:
        assert_bad_entries_lose_nothing(executor)
        results = solve_many([GOOD[0], unpicklable(), GOOD[1]], executor)
        assert "pickle" in str(results[1])
        assert_solves(results[::2], GOOD[:2])
        best = solve_many(GOOD[:4], executor, maximize_welfare=True, seed=3)
        assert_solves(best, GOOD[:4], maximize_welfare=True, seed=3)
        assert all(solution.welfare_bound == solution.welfare for solution in best)


@pytest.mark.parametrize("workers", [1, pytest.param(2, marks=pytest.mark.slow)])
def test_a_worker_that_dies_loses_only_its_own_instance(workers):
    with ProcessPoolExecutor(workers, SPAWN) as executor:
        results = solve_many([*GOOD[:2], Fatal(), *GOOD[2:6], Fatal(), *GOOD[6:]], executor)
    assert [type(results.pop(k)) for k in (7, 2)] == [BrokenProcessPool] * 2
    assert_solves(results, GOOD)


def test_what_comes_back_is_checked_against_our_own_instance():
    fair = Assignment([[2, 1], [2, 1]])

    def tampered(solution):
        solution.lottery.shares = ({0: Fraction(1)}, {1: Fraction(1)})
        return solution

    for change in (
        tampered,
        lambda solution: TimeLimitError("late", tampered(solution)),
        lambda solution: solve(Assignment([[2, 1], [1, 2]])),
    ):
        [result] = solve_many([fair], Relay(change))
        assert isinstance(result, Refuted) and result.part == "envy"
    [late] = solve_many([fair], Relay(lambda solution: TimeLimitError("late", solution)))
    assert late.solution.instance is fair


def test_errors_survive_pickling():
    solution = solve(GOOD[0], maximize_welfare=True)
    for error in (InputError("a"), Refuted("envy", "b"), TimeLimitError("c", solution)):
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy)) == (type(error), str(error))
    assert copy.solution.to_dict() == solution.to_dict()


def test_an_interruption_cancels_what_waits():
    futures = []

    class Interrupted(Executor):
        def submit(self, *arguments):
            if len(futures) == 3:
                raise KeyboardInterrupt
            futures.append(Future())
            return futures[-1]

    with pytest.raises(KeyboardInterrupt):
        solve_many(GOOD, Interrupted())
    assert [future.cancelled() for future in futures] == [True] * 3


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((str(ROOMS),), {}, "a list of instances"),
        ((GOOD[0],), {}, "a list of instances"),
        (({"a": GOOD[0]},), {}, "a list of instances"),
        ((GOOD, 4), {}, "Executor"),
        ((GOOD,), {"method": "best"}, "no method"),
        ((GOOD,), {"time_limit": -1}, "negative"),
    ],
)
def test_a_bad_call_is_raised(arguments, options, message):
    with pytest.raises(InputError, match=message):
        solve_many(*arguments, **options)


def test_the_hull_on_threads_in_a_fresh_process():
    pytest.importorskip("ppl")
    script = (
        "from concurrent.futures import ThreadPoolExecutor; from exactfd.batch import solve_many;"
        f"print(solve_many([{str(ROOMS)!r}], ThreadPoolExecutor(1), method='hull')[0].method)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "hull\n"


@pytest.mark.parametrize("flags", [[], pytest.param(["--dask"], marks=pytest.mark.slow)])
def test_the_example(flags):
    if flags:
        pytest.importorskip("distributed")
    command = [sys.executable, ROOT / "examples" / "many.py", *flags]
    output = subprocess.check_output(command, text=True, timeout=120)
    assert output.count("certified") == 7 and "a missing file: failed" in output
