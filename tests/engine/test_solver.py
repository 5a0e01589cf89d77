"""The wrapper of HiGHS: integer variables, effort and limits."""

from itertools import product
from random import Random

import numpy as np
import pytest

from exactfd import TimeLimitError
from exactfd.engine.budget import Budget, OutOfEffort
from exactfd.engine.simplex.solver import OPTIMAL, Rows, Solver


def packing(count, rows, *, integer):
    """The most value in a few knapsacks at once, each with room for half of everything."""
    rng = Random(0)
    sizes = np.array([[rng.randint(1, 99) for _ in range(count)] for _ in range(rows)])
    values, room = (
        sizes.sum(0) // rows + [rng.randint(1, 9) for _ in range(count)],
        sizes.sum(1) // 2,
    )
    solver = Solver()
    solver.add_columns(-values, 0, 1, integer=integer)
    row, column = np.nonzero(sizes)
    solver.add_rows(Rows(row, column, sizes[row, column], np.full(rows, -np.inf), room))
    return solver, values, sizes, room


def test_integer_variables_against_brute_force():
    solver, values, sizes, room = packing(10, 3, integer=True)
    assert solver.run(Budget(), "") == OPTIMAL
    chosen = np.round(solver.highs.getSolution().col_value).astype(int)
    fitting = [x for x in product((0, 1), repeat=10) if (sizes @ x <= room).all()]
    assert tuple(chosen) in fitting and values @ chosen == max(values @ x for x in fitting)


@pytest.mark.parametrize(("integer", "count", "rows"), [(False, 300, 100), (True, 40, 10)])
def test_a_run_stops_at_its_share_of_effort(integer, count, rows):
    solver, budget = packing(count, rows, integer=integer)[0], Budget()
    with pytest.raises(OutOfEffort), budget.share(0.012):
        solver.run(budget, "")
    assert solver.highs.getModelStatus() != OPTIMAL
    assert solver.highs.getInfo().simplex_iteration_count > 0


def test_an_integer_program_hears_the_time_limit():
    with pytest.raises(TimeLimitError):
        packing(200, 30, integer=True)[0].run(Budget(0.05), "")


def test_a_trial_ends_unless_the_work_is_gaining():
    budget = Budget()
    with budget.share(3, trial=1):
        budget.spend(2e6)
        with pytest.raises(OutOfEffort):
            budget.check()
        budget.gaining = True
        budget.check()
        with budget.share(100), pytest.raises(OutOfEffort):
            budget.afford(2e6)
    assert budget.effort == 2
