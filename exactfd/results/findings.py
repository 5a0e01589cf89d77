"""What a search has found: a solution, a proof that there is none, or only the ways out."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from exactfd.errors import NoSolution, TimeLimitError
from exactfd.files.doubts import flags
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance
from exactfd.model.numbers import ZERO
from exactfd.model.text import counted
from exactfd.results.no_solution import NoSolutionProof
from exactfd.results.solution import Solution
from exactfd.writers.choices import places
from exactfd.writers.numbers import head_count, short_decimal
from exactfd.writers.terminal import total_envy

WayOut = Literal["optional", "dominated", "envy"]
WAYS_OUT: tuple[WayOut, ...] = "optional", "dominated", "envy"

Found = Solution | NoSolutionProof | str | None
"""What a step returns. A text is only for the log."""

_QUESTION = "whether an envy-free, Pareto-optimal lottery meets these rules"
_EFFECTS = {
    "optional": "keeps envy-freeness and Pareto optimality, and may leave places empty",
    "dominated": "keeps every rule and envy-freeness, and states what is wasted",
    "envy": "keeps every rule and Pareto optimality, and states the envy that is left",
}


@dataclass
class Findings:
    """Every lottery and proof in it has passed its checker."""

    instance: Instance
    allowed: WayOut | None = None
    """The way out that may stand in for a solution."""
    fair: Solution | None = None
    """The best envy-free and Pareto-optimal lottery so far."""
    proof: NoSolutionProof | None = None
    ways_out: dict[WayOut, Solution] = field(default_factory=dict)
    """The lottery of "optional" is for the instance with optional demands and no minimums."""
    has_outlook: bool = False
    """Whether the ways out have had their turn."""
    stopped: BaseException | None = None
    """What cut a step short, other than its share: a limit, Ctrl-C, or lack of memory."""
    news: str = ""
    """What the step in hand has found, for the log."""

    @property
    def solution(self) -> Solution | None:
        return self.fair or (self.ways_out.get(self.allowed) if self.allowed else None)

    def take(self, found: Found) -> None:
        """A lottery replaces any earlier one of its kind. One that gives up nothing is fair."""
        if isinstance(found, str):
            self.news = found
        elif isinstance(found, NoSolutionProof):
            self.proof, self.news = found, "a proof that there is no solution"
        elif found is not None:
            kind = "a solution"
            if found.instance is not self.instance:
                self.ways_out["optional"], kind = found, "a lottery with empty places"
            elif not found.envy_free:
                self.ways_out["envy"], kind = found, "a lottery with envy"
            elif not found.pareto_optimal:
                self.ways_out["dominated"], kind = found, "a lottery with waste"
            else:
                self.fair = found
            self.news = f"{kind}, of welfare {short_decimal(found.welfare)}"

    def close_outlook(self) -> str:
        self.has_outlook = True
        return f"{len(self.ways_out)} with figures"

    def figures(self, way: WayOut) -> list[str] | None:
        """Its welfare, the places that it is short, its waste and its total envy, to be read."""
        if (found := self.ways_out.get(way)) is None:
            return None
        held = sum((chance for row in found.lottery.shares for chance in row.values()), ZERO)
        envy, envious = total_envy(found.envy)
        return [
            short_decimal(found.welfare),
            head_count(places(found.instance) - held),
            short_decimal(found.waste),
            short_decimal(envy) + f" among {counted(envious, 'agent')}" * bool(envious),
        ]

    def obstacle(self, way: WayOut) -> str | None:
        """Why that way out is not to be advised. None if it is sure to give a lottery of use."""
        instance, found = self.instance, self.ways_out.get(way)
        if way == "dominated" and found is None:
            if self.proof and not any("direction" in node for node in self.proof.tree):
                return "no lottery at all is envy-free"
            if self.stopped and self.allowed == way:
                return "it found no envy-free lottery in the time given, but may in more"
            if self.has_outlook or not self.proof:  # a direction improves an envy-free lottery
                return "no envy-free lottery has been found"
        if way == "optional":
            if not isinstance(instance, Assignment):
                return "every item of a division goes to somebody"
            rows = (instance.whole_utilities(i)[1] for i in range(len(instance.agents)))
            liked = (j for row in rows for j, utility in row.items() if utility > 0)
            if not any(found.lottery.shares if found else (instance.seats[j] for j in liked)):
                return "nobody would take anything"
        return None

    def keywords(self, way: WayOut) -> dict[str, bool]:
        """Those of `read` or of `solve` that take that way out."""
        if way != "optional":
            return {f"allow_{way}": True}
        assert isinstance(self.instance, Assignment)
        needed = {"optional": not self.instance.optional, "no_minimums": self.instance.has_minimums}
        return {keyword: True for keyword, is_needed in needed.items() if is_needed}

    def verdict(self) -> str:
        """Where there is no `solution`: what is known."""
        if self.proof:
            return (
                f"no lottery is both envy-free and Pareto-optimal. It is proved that {self.proof}"
            )
        cause = self.stopped if isinstance(self.stopped, TimeLimitError) else "the search gave up"
        return f"{cause}, and it is undecided {_QUESTION}"

    def error(self) -> BaseException:
        """Where there is no `solution`: what a caller is to be told."""
        if self.stopped and not self.proof and not self.is_undecided:
            return self.stopped
        message = f"{self.verdict()}. {'; '.join(self._advice())}"
        return NoSolution(message, self.proof) if self.proof else TimeLimitError(message)

    @property
    def is_undecided(self) -> bool:
        """Whether the effort or the time ran out where no solution need exist."""
        ran_out = self.stopped is None or isinstance(self.stopped, TimeLimitError)
        return ran_out and self.instance.guarantee == "mixed" and not (self.solution or self.proof)

    def _advice(self) -> Iterator[str]:
        for way in (way for way in WAYS_OUT if not self.obstacle(way)):
            typed = " ".join(flags(self.keywords(way)))
            keywords = ", ".join(f"{keyword}=True" for keyword in self.keywords(way))
            yield f"{typed} ({keywords}) {_EFFECTS[way]}"
