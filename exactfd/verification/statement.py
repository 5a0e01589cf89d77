"""One agent's scores and chances, as a file has them, for that agent to hold against their own."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from exactfd.errors import InputError
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.names import Roster
from exactfd.model.numbers import ZERO
from exactfd.model.partitions import items_or_partitions
from exactfd.model.text import counted, listing, quoted
from exactfd.results.lottery import Lottery
from exactfd.verification.wording import object_text
from exactfd.writers.numbers import number, percent, short_fraction, typed
from exactfd.writers.terminal import table

_LISTED_IN_FULL = 60  # objects; of more, those without a score or a chance are only counted


def statements(
    instance: Instance, lottery: Lottery | None, names: list[str], *, strict: bool
) -> tuple[list["Statement"], list[str]]:
    """Of the named agents and of all whose names could pass for theirs; and notes on the names.

    A name that is missing is an error if `strict`, and else a note: a refutation comes first.
    """
    found, notes, roster = [], [], Roster(instance.agents, "agent")
    for name in names:
        found += (alike := roster.lookalikes(name))
        if others := [instance.agents[i] for i in alike if instance.agents[i] != name]:
            exact = (
                "a like name as well:" if len(others) < len(alike) else f"no {quoted(name)}, but"
            )
            spelled = ", ".join(f'"{ascii(other)[1:-1]}"' for other in others)
            notes.append(f"The file has {exact} {spelled}.")
        elif not alike:
            if strict:
                raise InputError(f"--agent: there is {roster.missing(name)}")
            notes.append(f"The file has {roster.missing(name)}.")
    return [Statement(instance, lottery, i) for i in dict.fromkeys(found)], notes


class Statement:
    """`lottery` is None where a file has none, or none that is valid."""

    def __init__(self, instance: Instance, lottery: Lottery | None, agent: int) -> None:
        self.instance, self.lottery, self.agent = instance, lottery, agent
        self.chances = {} if lottery is None else lottery.shares[agent]
        self.scores: Mapping[int, Fraction] = instance.nonzero(agent)
        self.forbidden: set[int] = set()
        instance = items_or_partitions(instance)
        if isinstance(instance, ItemInstance):
            self.scores = dict.fromkeys(range(len(instance.items)), ZERO) | instance.stated(agent)
            self.forbidden = set(instance.barred(agent))

    def to_dict(self) -> dict[str, Any]:
        def by_name(values: Mapping[int, Fraction]) -> dict[str, Fraction]:
            return {self._name(o): value for o, value in values.items()}

        document: dict[str, Any] = {
            "agent": self.instance.agents[self.agent],
            "scores": by_name(self.scores),
            "forbidden": [self._name(j) for j in sorted(self.forbidden)],
        }
        if isinstance(self.instance, Assignment):
            document["demand"] = self.instance.demands[self.agent]
        if self.lottery is None:
            return document
        utility = self.lottery.utilities[self.agent]
        return document | {"chances": by_name(self.chances), "expected_utility": utility}

    def __str__(self) -> str:
        instance, count = self.instance, self.instance.object_count
        listed = sorted({*(o for o, u in self.scores.items() if u), *self.chances})
        listed = list(range(count)) if count <= _LISTED_IN_FULL else listed
        header = ["Item" if isinstance(instance, ItemInstance) else "Bundle", "Score"]
        header += [] if self.lottery is None else ["Chance", "Percent"]
        rows = [self._row(o)[: len(header)] for o in listed]
        what = "scores" if self.lottery is None else "scores and chances"
        lines = [f"The {what} of {quoted(instance.agents[self.agent])}:"]
        lines.append(table(header, rows, right=range(1, len(header))))
        if barred := sorted(self.forbidden - set(listed)):
            lines.append(f"Forbidden: {listing(map(self._name, barred), _LISTED_IN_FULL)}.")
        if rest := count - len(listed) - len(barred):
            lines.append(f"The score is 0 for {counted(rest, 'other ' + header[0].lower())}.")
        if instance.scoring:
            lines.append(f"The file says of its scores: {quoted(instance.scoring, 400)}")
        if isinstance(instance, Assignment) and (instance.demand != 1 or instance.optional):
            demand = counted(instance.demands[self.agent], "item")
            lines.append(f"Demand: {'up to ' * instance.optional}{demand}.")
        if self.lottery is not None:
            lines.append(f"Expected score: {number(self.lottery.utilities[self.agent])}.")
        return "\n".join(lines)

    def _row(self, o: int) -> list[str]:
        score, chance = self.scores.get(o, ZERO), self.chances.get(o, ZERO)
        shown = "forbidden" if o in self.forbidden else typed(score)
        return [self._name(o), shown, short_fraction(chance), percent(chance)]

    def _name(self, o: int) -> str:
        return object_text(self.instance.object_name(o))
