"""Each way in which floats can fail, forced, and the exact machinery that takes over."""

from fractions import Fraction
from itertools import permutations
from random import Random

import numpy as np
import pytest
from flint import fmpq, fmpq_mat
from small_instances import random_instance
from test_solve import assert_envy_free, assert_no_allocation_has_more_weighted_welfare

from exactfd import Assignment, Partitions, solve
from exactfd.engine.algebra.arithmetic import Floats, Rationals
from exactfd.engine.algebra.inverse import FloatInverse, Lost
from exactfd.engine.budget import Budget
from exactfd.engine.matching import best_matching
from exactfd.model.families import family_utilities
from exactfd.solvers.finish import finish, supporting_weights
from exactfd.solvers.lemke import method as envy_path
from exactfd.solvers.lemke.path import LemkePath
from exactfd.solvers.presolve.scaled_problem import ScaledProblem

CONTESTED = Assignment(family_utilities("correlated", 8))


@pytest.fixture
def stages(monkeypatch):
    """The names of the stages that returned anything, in order."""
    seen = []

    def watch(name, stage):
        def watched(*arguments):
            if (result := stage(*arguments)) is not None:
                seen.append(name)
            return result

        monkeypatch.setattr(envy_path, name, watched)

    for name in ("confirm", "finish", "in_rationals"):
        watch(name, getattr(envy_path, name))
    return seen


def test_floats_are_usually_confirmed_at_once(stages):
    assert_envy_free(solve(CONTESTED, "lemke"))
    assert stages == ["confirm"]


def test_wrong_bases_are_repaired_by_the_finish(stages, monkeypatch):
    bases = LemkePath.bases
    monkeypatch.setattr(LemkePath, "bases", lambda path: bases(path)._replace(tight=[], priced=[]))
    assert_envy_free(solve(CONTESTED, "lemke"))
    assert stages == ["finish"]


def test_the_finish_copes_with_every_kind(stages, monkeypatch):
    monkeypatch.setattr(envy_path, "confirm", lambda *arguments: None)
    for seed in range(90):
        solution = solve(
            random_instance(seed, 4, style=("mixed", "ties", "zeros")[seed % 3]), "lemke"
        )
        assert_envy_free(solution)
        assert_no_allocation_has_more_weighted_welfare(solution)
    assert set(stages) == {"finish"}


def test_a_gap_that_floats_cannot_see_leads_to_exact_pivots(stages):
    tiny = Fraction(1, 10**40)
    solution = solve(Assignment([[1 + tiny, 1, 0], [1 + 2 * tiny, 1, 0], [0, 0, 1]]), "lemke")
    assert solution.lottery["agent 1"]["item 1"] == Fraction(1, 2)
    assert stages == ["confirm", "in_rationals"]


def test_a_wrong_face_leads_to_exact_pivots(stages, monkeypatch):
    monkeypatch.setattr(Floats, "negligible", 10)  # so that all envy passes for none
    assert_envy_free(solve(CONTESTED, "lemke"))
    assert stages == ["confirm", "in_rationals"]


@pytest.mark.parametrize(
    ("failures", "expected"), [(1, ["confirm"]), (99, ["confirm", "in_rationals"])]
)
def test_a_lost_path_starts_again_and_then_pivots_exactly(stages, monkeypatch, failures, expected):
    step, calls = Floats.step, []

    def failing(*arguments):
        calls.append(None)
        if 20 <= len(calls) < 20 + failures:
            raise Lost
        return step(*arguments)

    monkeypatch.setattr(Floats, "step", failing)
    assert_envy_free(solve(CONTESTED, "lemke"))
    assert stages == expected


def test_a_float_path_that_goes_round_is_noticed():
    problem = ScaledProblem(CONTESTED, 0, Budget())
    path = LemkePath(problem.polytope, problem.spreads, [Fraction(1)] * 8, Floats(0, Budget()))
    path.primal.most_infeasible = lambda: None
    path.primal.enter = path.dual.enter = lambda label, *_: label
    path.primal.start = lambda: 0
    with pytest.raises(Lost, match="circle"):
        for _ in zip(range(1000), path.follow(), strict=False):
            pass


def test_the_finish_rejects_bad_faces():
    problem = ScaledProblem(
        Assignment([[2, 1, 0], [1, 2, 0], [2, 1, 0]]), 0, Budget(), average_twins=False
    )
    assert finish(problem, [1, 3, 8], [], [], "lemke") is None
    problem = ScaledProblem(Assignment([[9, 1, 0], [0, 1, 9], [2, 1, 0]]), 0, Budget())
    dominated, envious = [0, 4, 8], [0, 5, 7]
    assert supporting_weights(problem, dominated, []) is None
    assert finish(problem, dominated, [], [], "lemke") is None
    assert supporting_weights(problem, envious, []) is not None
    assert finish(problem, envious, [], [], "lemke") is None


def test_unit_perturbations_break_all_ties_when_the_random_one_does_not(monkeypatch):
    monkeypatch.setattr(Rationals, "noise", Rationals.zeros)
    for seed in range(60):
        solution = solve(random_instance(seed, 4, style="ties"), "lemke-exact")
        assert_envy_free(solution)
        assert_no_allocation_has_more_weighted_welfare(solution)


def test_exact_pivots_use_no_floats(monkeypatch):
    monkeypatch.setattr(Floats, "__init__", None)
    monkeypatch.setattr("exactfd.engine.simplex.program.LinearProgram.solve", None)
    for instance in (CONTESTED, Partitions([[[5, 1], [3, 2]], [[4, 4], [0, 6]]] * 3)):
        assert_envy_free(solve(instance, "lemke-exact"))


def test_a_large_float_basis_is_inverted_step_by_step(stages, monkeypatch):
    monkeypatch.setattr(FloatInverse, "_LARGEST_AT_ONCE", 0)
    assert_envy_free(solve(Assignment(family_utilities("correlated", 20)), "lemke"))
    assert stages == ["confirm"]


def test_the_exact_inverse_follows_flint_through_updates():
    rng = Random(0)

    def vector():
        return np.array([fmpq(rng.choice([0, 0, 1, -2, 7])) for _ in range(7)], dtype=object)

    columns = [vector() + 20 * (np.arange(7) == (i + 3) % 7).astype(object) for i in range(7)]
    inverse = Rationals(0, Budget()).invert(columns.__getitem__, 7)
    for _ in range(20):
        position, column = rng.randrange(7), vector()
        if (image := inverse.times(column))[position]:
            columns[position] = column
            inverse.replace_column(position, image)
        expected = fmpq_mat([list(column) for column in columns]).transpose().inv().tolist()
        assert [list(inverse.row(i)) for i in range(7)] == expected


def test_matchings_are_optimal_and_priced():
    for seed in range(100):
        rng = Random(seed)
        n = rng.randint(1, 5)
        values = [[rng.randint(-5, 5) for _ in range(n)] for _ in range(n)]
        owner, prices = best_matching(values)
        best = max(sum(values[i][j] for j, i in enumerate(p)) for p in permutations(range(n)))
        assert sum(values[i][j] for j, i in enumerate(owner)) == best
        surplus = [max(v - p for v, p in zip(row, prices, strict=True)) for row in values]
        assert sum(prices) + sum(surplus) == best
