"""The hull method and the frontier, against linear programs over all allocations."""

import json
import subprocess
import sys
from fractions import Fraction
from importlib.util import find_spec
from itertools import permutations
from operator import mul
from random import Random

import pytest
from small_instances import allocations, profile, random_instance
from welfare_cases import Steps, contested

from exactfd import Assignment, Division, InputError, Partitions, TimeLimitError, solve
from exactfd.cli.main import main
from exactfd.lp.solve import solve_lp
from exactfd.model.network import QuotaNetwork
from exactfd.solvers.hull import faces
from exactfd.solvers.hull.frontier import frontier
from exactfd.solvers.hull.method import solve_by_hull

needs_ppl = pytest.mark.skipif(not find_spec("ppl"), reason="pplpy is not installed")


def dot(a, b):
    return sum(map(mul, a, b))


def is_vertex(point, others):
    """No mixture of the others is as good for everybody."""
    if not others:
        return True
    rows = [[-value for value in column] for column in zip(*others, strict=True)]
    ones = [[1] * len(others)]
    result = solve_lp([0] * len(others), rows, [-value for value in point], ones, [1])
    return result.status == "infeasible"


def best_fair_welfare(instance, chosen):
    """Over the envy-free mixtures of some allocations; None if there are none."""

    def envy(allocation, i, h):
        value = instance.nonzero(i).get
        return sum(value(o, 0) for o in allocation[h]) - sum(value(o, 0) for o in allocation[i])

    pairs = [(0, 0), *permutations(range(len(instance.agents)), 2)]
    rows = [[envy(allocation, *pair) for allocation in chosen] for pair in pairs]
    costs = [-sum(profile(instance, allocation)) for allocation in chosen]
    result = solve_lp(costs, rows, [0] * len(rows), [[1] * len(chosen)], [1])
    return -result.objective if result.status == "optimal" else None


def check_frontier(instance):
    found = frontier(instance)
    everything = {allocation: profile(instance, allocation) for allocation in allocations(instance)}
    points = set(everything.values())
    corners = [vertex.utilities for vertex in found.vertices]
    assert sorted(corners) == sorted(p for p in points if is_vertex(p, sorted(points - {p})))
    for utilities, allocation in found.vertices:
        start = (allocation.partition or 0) * len(utilities)
        hands = tuple(tuple(start + j for j in hand) for hand in allocation.bundles)
        assert everything[hands] == utilities

    def best_corners(weights):
        top = max(dot(weights, point) for point in points)
        return {v for v, corner in enumerate(corners) if dot(weights, corner) == top}

    for face in found.faces:
        assert min(face.weights) > 0
        assert set(face.vertices) == best_corners(face.weights)
        assert sum(set(face.vertices) <= set(other.vertices) for other in found.faces) == 1
        top = dot(face.weights, corners[face.vertices[0]])
        on_face = [a for a, point in everything.items() if dot(face.weights, point) == top]
        welfare = face.solution and face.solution.welfare
        assert welfare == best_fair_welfare(instance, on_face)
    # Other weights pick out nothing new: those of the envy path, and small random ones.
    rng = Random(0)
    others = [[rng.randint(1, 4) for _ in instance.agents] for _ in range(20)]
    for weights in [solve(instance).weights, *others]:
        assert any(best_corners(weights) <= set(face.vertices) for face in found.faces)


@needs_ppl
@pytest.mark.parametrize("seed", range(40))
def test_the_frontier_is_what_brute_force_finds(seed):
    check_frontier(random_instance(seed, most=3))


@needs_ppl
@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40, 240))
def test_the_frontier_of_larger_instances(seed):
    check_frontier(random_instance(seed, most=4, style=Random(seed).choice(("ties", "mixed"))))


@needs_ppl
def test_a_weakly_optimal_facet_is_left_out():
    # The hull's facet from (2, 0) to (2, 1) has the normal (1, 0).
    blocks = [[[2, -9], [-9, 0]], [[2, -9], [-9, 1]], [[0, -9], [-9, 2]]]
    found = frontier(Partitions(blocks))
    assert [vertex.utilities for vertex in found.vertices] == [(2, 1), (0, 2)]
    assert [(f.vertices, f.dimension, f.weights) for f in found.faces] == [((0, 1), 1, (1, 2))]


@needs_ppl
@pytest.mark.parametrize(
    ("utilities", "dimensions"),
    [
        ([[1, 0, 0], [0, 1, 0], [0, 0, 1]], [0]),
        ([[2, 1, 0], [2, 1, 0], [0, 0, 1]], [1]),
        ([[2, 1, 0]] * 3, [2]),
        ([[0]], [0]),
    ],
)
def test_frontiers_of_each_dimension(utilities, dimensions):
    found = frontier(Assignment(utilities))
    assert [face.dimension for face in found.faces] == dimensions
    assert found.faces[0].solution is not None


@needs_ppl
def test_a_face_has_more_allocations_than_those_listed_for_its_vertices():
    envious, fair = [[1, 5], [-99, 1]], [[1, 0], [0, 1]]  # both give the profile (1, 1)
    found = frontier(Partitions([envious, fair]))
    assert {vertex.allocation.partition for vertex in found.vertices} == {0}
    assert [face.solution.welfare for face in found.faces] == [2]  # and -46 without `fair`


@needs_ppl
@pytest.mark.parametrize("shape", ["square", "demand", "division", "partitions"])
def test_units_do_not_matter(shape):
    instance = contested(shape, 1)
    factors = [Fraction(10) ** power for power in (30, -30, 0, 7, 1)]
    rows = [
        {o: factors[i] * value for o, value in instance.nonzero(i).items()}
        for i in range(len(instance.agents))
    ]
    rescaled = solve(instance.with_utilities(rows), "hull")
    assert rescaled.lottery.shares == solve(instance, "hull").lottery.shares


@needs_ppl
def test_twins_get_the_same_lottery():
    shares = solve(Division([[1, 1, 2], [3, 3, 6], [5, 0, 1]]), "hull").lottery.shares
    assert shares[0] == shares[1]


@pytest.mark.parametrize("seed", range(60))
def test_the_best_assignment_is_what_brute_force_finds(seed):
    instance = random_instance(seed, most=4, kind="assignment", style="mixed")
    table = [list(map(int, row)) for row in instance.utilities]
    best, _ = QuotaNetwork(instance.quotas).best(table)
    welfares = {each: sum(profile(instance, each)) for each in allocations(instance)}
    assert welfares[best] == max(welfares.values())


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (Assignment([[1] * 8] * 8), "at most 7 agents, and there are 8"),
        (Partitions([[[1] * 7] * 7] * 50), "there are 252,000"),
        (Division([[1] * 1001] * 2), "at most 1,000 items"),
    ],
)
def test_too_large_an_instance_is_refused(instance, reason):
    for maximize in (False, True):
        with pytest.raises(InputError, match=f"too large.*{reason}.*default method"):
            solve(instance, "hull", maximize_welfare=maximize)


@needs_ppl
def test_too_many_faces_are_refused(monkeypatch):
    monkeypatch.setattr(faces, "MAX_FACES", 10)
    with pytest.raises(InputError, match="more than 10 faces"):
        frontier(contested("square", 1))


def test_a_missing_pplpy_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "ppl", None)
    with pytest.raises(InputError, match=r'pip install "\.\[hull\]"'):
        frontier(Assignment([[1]]))
    assert solve(Assignment([[1]]), maximize_welfare=True).welfare_bound == 1


@needs_ppl
@pytest.mark.parametrize(
    "call",
    [
        "exactfd.solve(exactfd.Assignment([[1]]), 'hull')",
        "import ppl; assert str(exactfd.Assignment([[0.3]]).utilities[0][0]) == '3/10'",
    ],
)
def test_pplpy_does_not_leave_floats_rounding_upwards(call):
    script = f"import exactfd; {call}; assert repr(float('1.234')) == '1.234'"
    subprocess.run([sys.executable, "-c", script], check=True)


@needs_ppl
def test_loading_pplpy_respects_threads_and_signal_handlers():
    script = """
import signal
from concurrent.futures import ThreadPoolExecutor
import exactfd

def in_a_thread():
    return ThreadPoolExecutor().submit(exactfd.solve, exactfd.Assignment([[1]]), "hull").exception()

assert "main thread" in str(in_a_thread())
heard = []
signal.signal(signal.SIGINT, lambda *_: heard.append(True))
exactfd.solve(exactfd.Assignment([[1]]), "hull")
signal.raise_signal(signal.SIGINT)
assert heard and in_a_thread() is None
"""
    subprocess.run([sys.executable, "-c", script], check=True)


@needs_ppl
def test_the_time_limit_stops_the_hull():
    with pytest.raises(TimeLimitError):
        solve_by_hull(contested("division", 0), Steps(20))


@needs_ppl
def test_the_frontier_command(tmp_path, capsys):
    path = tmp_path / "rooms.csv"
    path.write_text("name,attic,cellar\nAnn\x1b[2J,5,1\nBo,3,2\n")
    assert main(["frontier", str(path)]) == 0
    text = capsys.readouterr().out
    assert "\x1b" not in text
    assert "Envy-free lotteries lie on 1 of 1 face. The best has welfare 11/2." in text
    assert main(["frontier", str(path), "--json"]) == 0
    document = json.loads(capsys.readouterr().out)
    assert document["vertices"] == [
        {"utilities": ["5", "2"], "bundles": [[0], [1]]},
        {"utilities": ["1", "3"], "bundles": [[1], [0]]},
    ]
    (face,) = document["faces"]
    assert (face["weights"], face["envy_free"], face["welfare"]) == (["1", "4"], True, "11/2")
    assert main(["frontier", str(path), "--kind", "division", "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["faces"]) == 2
    assert main(["frontier", str(path), "--time-limit", "0"]) == 3
    assert capsys.readouterr().out == ""
