"""What fairness costs: the lottery beside the most welfare with no fairness, and taking turns."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from exactfd.model.assignment import Assignment
from exactfd.model.chances import Chances
from exactfd.model.numbers import ZERO
from exactfd.model.text import counted
from exactfd.writers import choices
from exactfd.writers.choices import Column, Ranking
from exactfd.writers.most_welfare import most_welfare
from exactfd.writers.numbers import head_count

NO_FAIRNESS, TURNS = "Most welfare, no fairness", "Taking turns (simulated)"


class _Allowance(NamedTuple):
    """What a column may take. It is counted, so the same file always shows the same columns."""

    effort: int
    """For each column, in steps of which some ten million take a second."""
    picks: int
    """Over all runs of taking turns. A large instance averages over its agents, and needs fewer."""
    fewest_runs: int


_USUAL = _Allowance(effort=30_000_000, picks=10_000, fewest_runs=1)
_QUICK = _Allowance(effort=60_000, picks=200, fewest_runs=20)
_MOST_RUNS = 200
_EFFORT_PER_PICK = 200  # and one for each item
_ITEMS_PER_PICK = 400  # a pick among so many counts double
_MOST_QUICK_CELLS = 400  # agents times items


class Comparison:
    """`others` has the columns that could be afforded, by their headings."""

    def __init__(self, lottery: Chances, rankings: Sequence[Ranking], *, quick: bool) -> None:
        self._lottery, self._rankings = lottery, rankings
        self.own = choices.expected(lottery, rankings)
        self.others: dict[str, Column] = {}
        self.left_out: list[str] = []
        self.runs = 0
        allowance = _QUICK if quick else _USUAL
        large = quick and len(rankings) * lottery.instance.object_count > _MOST_QUICK_CELLS
        if not large and (deal := most_welfare(lottery, rankings, allowance.effort)):
            self.others[NO_FAIRNESS] = choices.received([deal], rankings)
        else:
            self.left_out.append("the most welfare with no fairness")
        if isinstance(lottery.instance, Assignment):
            self.runs = 0 if large else _runs(lottery.instance, allowance)
            if self.runs:
                self.others[TURNS] = choices.by_turns(lottery, rankings, self.runs)
            else:
                self.left_out.append("taking turns")

    def notes(self) -> Iterator[str]:
        """What the other columns are."""
        if NO_FAIRNESS in self.others:
            yield (
                "With no fairness, one allocation is chosen for the highest total score that the "
                "same rules allow, whoever is left envious."
            )
        if TURNS in self.others:
            yield (
                "Taking turns, or random serial dictatorship, is the usual alternative: in a "
                "random order, each agent takes the best that the same rules still allow, and "
                "breaks ties at random. Its column is a simulation, the average of "
                f"{counted(self.runs, 'run')} with the seed {choices.SIMULATION_SEED}, and no part "
                "of what is proved."
            )

    def unlisted(self) -> str:
        """How many may get an item worth 0 to them, though they scored another higher; or ""."""
        instance = self._lottery.instance
        chances = [
            (i, chance)
            for i, (ranking, row) in enumerate(
                zip(self._rankings, self._lottery.shares, strict=True)
            )
            for o, chance in row.items()
            if ranking.is_unwanted(o)
        ]
        if not chances:
            return ""
        people = len({i for i, _ in chances})
        expected: Fraction = choices.sums((0, chance) for _, chance in chances).get(0, ZERO)
        what = "a bundle" if instance.kind == "partitions" else "an item"
        count = f"number of such items is {head_count(expected)} in all"
        if not choices.takes_several(instance):
            count = f"number who get one is {head_count(expected)}"
        return (
            f"{counted(people, 'agent')} {'has' if people == 1 else 'have'} a chance of {what} "
            f"that they did not list or scored 0. The expected {count}."
        )

    def risk_of_forbidding(self) -> str:
        """What may happen if those items are forbidden; "" where that is no way out.

        Every item of a division has to go to somebody, and partitions take no rules.
        """
        if not isinstance(instance := self._lottery.instance, Assignment):
            return ""
        minimum = "a minimum may be out of reach, " * instance.has_minimums
        return f"Then some may go without, {minimum}or envy or waste may be unavoidable."


def _runs(instance: Assignment, allowance: _Allowance) -> int:
    """How often to simulate taking turns; 0 if even the fewest runs would take too long."""
    places = choices.places(instance)
    picks = places * (1 + len(instance.items) // _ITEMS_PER_PICK)
    runs = min(max(allowance.picks // picks, allowance.fewest_runs), _MOST_RUNS)
    runs = min(runs, allowance.effort // (places * (_EFFORT_PER_PICK + len(instance.items))))
    return runs if runs >= allowance.fewest_runs else 0
