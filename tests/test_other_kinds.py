"""A further kind of lottery or of certificate needs no change to Solution.

A further kind of instance is refused wherever it would be taken for one of the others.
"""

from fractions import Fraction as F

import pytest

from exactfd import Allocation, Assignment, Lottery, Outcome, Refuted, Solution
from exactfd.drawing.balanced import Range
from exactfd.drawing.outcomes import check_outcomes
from exactfd.model.instances import Instance
from exactfd.polytope.partitions import polytope_of
from exactfd.results.certificate import Certificate
from exactfd.verification.differences import compare
from exactfd.verification.feasibility import find_defects
from exactfd.verification.statement import statements
from exactfd.writers.choices import places, takes_several
from exactfd.writers.html.two_agents import frontier_corners
from exactfd.writers.names import table_columns, without_addresses

TWO_EACH = Assignment([[1] * 4] * 2, demand=2, items=[*"wxyz"])
HALVES = [dict.fromkeys(range(4), F(1, 2))] * 2
PROOF = [F(1)] * 2, [F(1)] * 4


class Listed(Lottery):
    """Its two outcomes, which the balanced draw never gives."""

    def _outcomes(self, balanced):
        both = ((0, 1), (2, 3)), ((2, 3), (0, 1))
        return [Outcome(F(1, 2), Allocation(self.instance, bundles)) for bundles in both]

    def _draw(self, seed, balanced):
        return self._outcomes(balanced)[seed].allocation

    def _ranges(self):
        return [Range(F(77), F(88))] * 2


class Longer(Certificate):
    def document(self, instance):
        return super().document(instance) | {"lemmas": [F(1, 3)]}


def test_a_solution_and_its_report_draw_as_the_lottery_says():
    solution = Solution(lottery := Listed(TWO_EACH, HALVES), *PROOF, "given")
    assert solution.outcomes(balanced=True) == lottery._outcomes(True)
    assert solution.draw(1, balanced=True).bundles == ((2, 3), (0, 1))
    assert solution.ranges() == [(77, 88)] * 2
    page = solution.to_html(seed=1, balanced=True)
    assert "agent 1</th><td class=drawn><bdi>y</bdi>, <bdi>z</bdi>" in page
    assert "any draw: 77 to 88" in page


def test_a_certificate_writes_its_own_parts_and_is_still_checked():
    lottery = Lottery(TWO_EACH, HALVES)
    solution = Solution._proved_by(lottery, Longer(*PROOF), "given")
    expected = Solution(lottery, *PROOF, "given").to_dict() | {"lemmas": ["1/3"]}
    assert solution.to_dict() == solution._with(lottery).to_dict() == expected
    with pytest.raises(Refuted, match="below the bound"):
        Solution._proved_by(lottery, Longer([F(1), F(2)], [F(0), F(1), F(1), F(1)]), "given")


class Unknown(Instance):
    kind, agents, object_count = "assignment", ("Ada", "Ben"), 2
    _whole = ((1, {0: 1}), (1, {1: 1}))

    def object_name(self, index):
        return "xy"[index]

    def document(self):
        return {"kind": self.kind}

    def describe(self):
        return "an unknown kind"


USES = {
    "defects": lambda x: find_defects(x.instance, x.shares),
    "draw": lambda x: x._draw("seed", False),
    "balanced draw": lambda x: x._draw("seed", True),
    "outcomes": lambda x: x._outcomes(False),
    "check of outcomes": lambda x: check_outcomes(x, [(1, None, {0: (0,), 1: (1,)})]),
    "ranges": Lottery._ranges,
    "entries": Lottery.entries,
    "matrix": lambda x: x.matrix,
    "csv": Lottery.to_csv,
    "text": str,
    "columns": table_columns,
    "certificate": lambda x: Certificate(*PROOF).document(x.instance),
    "polytope": lambda x: polytope_of(x.instance),
    "differences": lambda x: compare(x.instance, TWO_EACH),
    "statement": lambda x: statements(x.instance, x, ["Ada"], strict=True),
    "places": lambda x: places(x.instance),
    "several": lambda x: takes_several(x.instance),
    "frontier": lambda x: frontier_corners(x.instance),
    "public names": lambda x: without_addresses(x.instance),
}


@pytest.mark.parametrize("use", USES)
def test_an_unknown_kind_is_refused(use):
    with pytest.raises(NotImplementedError, match="Unknown has neither quotas nor partitions"):
        USES[use](Lottery(Unknown(), [{0: F(1)}, {1: F(1)}]))
