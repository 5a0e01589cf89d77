"""The public names."""

import exactfd

RELEASED = """
    Allocation Assignment Decision Division Frontier InputError InputWarning LPResult Lottery
    Multipliers NoSolution Outcome Partitions Refuted Solution TimeLimitError Verdict audit frontier
    inspect load reach_welfare read read_claim solve solve_lp solve_many verify
"""


def test_released_names_stay():
    assert set(RELEASED.split()) <= set(exactfd.__all__)
    assert all(callable(getattr(exactfd, name)) for name in exactfd.__all__)
