"""The three ways out side by side: what each would give, as far as a short effort shows."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from exactfd.engine.budget import Budget
from exactfd.errors import NoSolution, TimeLimitError
from exactfd.model.assignment import Assignment
from exactfd.model.numbers import ZERO
from exactfd.model.text import counted
from exactfd.readers.json_instance import instance_from_document
from exactfd.results.solution import Solution
from exactfd.solvers.first import first_lottery
from exactfd.solvers.improve.search import improved
from exactfd.solvers.methods import METHODS
from exactfd.solvers.presolve.unwanted import without_spare
from exactfd.solvers.ways_out.search import WaysOut
from exactfd.writers.choices import places
from exactfd.writers.numbers import head_count, short_decimal
from exactfd.writers.terminal import total_envy

# For the figures of one way out, in the microseconds that the searches estimate.
_PATIENCE, _ENVY_PATIENCE, _PROGRAM_PATIENCE = 1.2e6, 2.5e6, 10e6


class Outlook(NamedTuple):
    """`solution` is None if it was not worked out, or if the way out is proved `closed`."""

    option: str
    solution: Solution | None
    closed: bool = False

    def figures(self) -> list[str] | None:
        """Its welfare, the places that it is short, its waste and its total envy, to be read."""
        if (solution := self.solution) is None:
            return None
        held = sum((chance for row in solution.lottery.shares for chance in row.values()), ZERO)
        envy, envious = total_envy(solution.envy)
        return [
            short_decimal(solution.welfare),
            head_count(places(solution.instance) - held),
            short_decimal(solution.waste),
            short_decimal(envy) + f" among {counted(envious, 'agent')}" * bool(envious),
        ]


def outlooks(ways: WaysOut, *, quick: bool) -> Iterator[Outlook]:
    """For "optional", "dominated" and "envy". A division has no optional demands."""
    problem = ways.problem
    if isinstance(instance := problem.instance, Assignment):
        yield _tried("optional", lambda: _optional(instance, problem.seed, problem.budget, quick))
    yield _tried("dominated", lambda: ways.undominated(_PROGRAM_PATIENCE))
    yield _tried("envy", lambda: ways.little_envy(_ENVY_PATIENCE))


def _tried(option: str, find: Callable[[], Solution | None]) -> Outlook:
    try:
        return Outlook(option, find())
    except (NoSolution, TimeLimitError) as error:
        return Outlook(option, None, closed=isinstance(error, NoSolution))


def _optional(instance: Assignment, seed: int, budget: Budget, quick: bool) -> Solution:
    """With demands as upper limits, and no minimums."""
    document = instance.document()
    groups = [group | {"minimum": 0} for group in document.get("groups", ())]
    document |= {"optional": True, "minimums": 0, "groups": groups}
    first = first_lottery(instance_from_document(document), METHODS["auto"], seed, budget)
    return (
        without_spare(first) if quick else improved(without_spare(first), seed, budget, _PATIENCE)
    )
