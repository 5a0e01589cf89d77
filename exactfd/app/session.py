"""All that the app holds, and what each request does to it. It lives in memory alone."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files
from typing import Any, NamedTuple

from exactfd.app.job import Job
from exactfd.app.setup import Setup, beside, instance_of, named
from exactfd.checker import Refuted
from exactfd.drawing.draw import seed_bytes
from exactfd.errors import InputError
from exactfd.files.access import Content
from exactfd.model.instances import Instance
from exactfd.readers.keywords import FILE_OPTIONS
from exactfd.readers.solutions import load
from exactfd.results.allocation import Allocation
from exactfd.results.solution import Solution
from exactfd.verification.audit import audit
from exactfd.verification.verdict import Verdict
from exactfd.writers.choices import takes_several
from exactfd.writers.nouns import Nouns

_UNDOS = 50
_EXPLAINING = 30
"""Seconds to spend on why a file fails."""
_EXAMPLES = {
    "responses": ({}, {"Robotics": 2, "Museum app": 2, "Water quality": 2, "Solar farm": 3}),
    "chores": ({"kind": "division"}, {}),
}
"""Each file's options and seats."""


class Publication(NamedTuple):
    """The organiser's choices for the report and the announcement."""

    title: str = ""
    agent: str = "person"
    item: str = "item"
    scores: bool = True
    balanced: bool = False
    event: str = ""
    """Where the seed will come from."""


class Opened(NamedTuple):
    """A saved file. `solution` is None unless it may be drawn."""

    file: Content
    verdict: Verdict
    solution: Solution | None


class Drawn(NamedTuple):
    solution: Solution
    seed: str
    balanced: bool
    allocation: Allocation


class Session:
    def __init__(self) -> None:
        self.setup: Setup | None = None
        self.history: list[Setup] = []
        self.publication = Publication()
        self.opened: Opened | None = None
        self.crossroads: tuple[Setup, Job] | None = None
        """From which a way out was taken."""
        self._job: Job | None = None
        self._drawn: Drawn | None = None

    @property
    def instance(self) -> Instance | None:
        """Only once its reading is confirmed, and no question is open."""
        if not self.setup or not self.setup.confirmed or self.setup.questions(of_rules=True):
            return None
        return instance_of(self.setup.whole)

    @property
    def job(self) -> Job | None:
        """The last search, if it is for the present instance. So a change can be taken back."""
        job, instance = self._job, self.instance
        if not job or not instance:
            return None
        if job.instance is not instance and (job.instance, job.instance.scoring) == (
            instance,
            instance.scoring,
        ):
            job.instance = instance
        return job if job.instance is instance else None

    @property
    def to_draw(self) -> Solution | None:
        return self.opened.solution if self.opened else self.job.solution if self.job else None

    @property
    def can_balance(self) -> bool:
        """Whether there are two draws to choose from, and they promise different things."""
        instance = self.instance
        return instance is not None and takes_several(instance) and instance.has_two_draws

    @property
    def balanced(self) -> bool:
        """The organiser's choice, which counts only while the page offers it."""
        return self.publication.balanced and self.can_balance

    @property
    def drawn(self) -> Drawn | None:
        """The last draw, unless the lottery or the announced procedure has changed since."""
        if not (drawn := self._drawn) or drawn.solution is not self.to_draw:
            return None
        return drawn if self.opened or drawn.balanced == self.balanced else None

    def close(self) -> None:
        if self._job:
            self._job.end()

    def upload(self, slot: str, file: Content) -> str | None:
        """Returns the step to go to, if it is another."""
        if slot == "solution" or (slot == "preferences" and b'"exactfd-' in file[:100]):
            self._open(file)
            return "draw"
        if slot == "preferences":
            self._change(Setup(beside(file, [], slot)))
        elif slot in FILE_OPTIONS:
            self._change(self._setup().with_file(slot, file))
        else:
            raise InputError("there is no such place for a file")
        return None

    def _open(self, file: Content) -> None:
        verdict = audit(file, time_limit=_EXPLAINING)
        solution = verdict.solution if verdict else None
        for way in ("envy", "dominated") if verdict.lottery and not verdict else ():
            with suppress(Refuted):
                solution = solution or load(file, **{f"allow_{way}": True})
        self.opened = Opened(file, verdict, solution)

    def _setup(self) -> Setup:
        if self.setup is None:
            raise InputError("choose a file of preferences first")
        return self.setup

    def _change(self, setup: Setup) -> None:
        """Only if it can be tried at all, so that no request leaves the app broken."""
        _ = setup.whole if setup.confirmed else setup.reading
        if self.setup:
            self.history = [*self.history[1 - _UNDOS :], replace(self.setup)]
        self.setup = setup

    # The page's actions. Each takes its arguments as JSON.

    def do_example(self, name: str) -> None:
        options, seats = _EXAMPLES[name]
        data = files("exactfd.app").joinpath("examples", f"{name}.csv").read_bytes()
        self._change(Setup(named(data, f"{name}.csv"), options, seats=seats))

    def do_edit(self, edit: Mapping[str, Any], of_rules: bool = False) -> None:
        self._change(self._setup().edited(edit, of_rules))

    def do_role(self, position: int, role: str) -> None:
        self._change(self._setup().with_role(position, role))

    def do_keep(self, doubt: str) -> None:
        self._change(self._setup().with_rules(kept=self._setup().kept | {doubt}))

    def do_counts(self, what: str, counts: Mapping[str, Any]) -> None:
        self._change(self._setup().with_counts(what, counts))

    def do_add_item(self, item: str) -> None:
        self._change(self._setup().with_item(item))

    def do_remove_item(self, item: str) -> None:
        self._change(self._setup().without_item(item))

    def do_remove(self, option: str) -> None:
        self._change(self._setup().with_file(option, None))

    def do_undo(self) -> None:
        if self.history:
            self.setup = self.history.pop()

    def do_confirm(self) -> str:
        if self._setup().questions(of_rules=False):
            raise InputError("answer the questions about your table first")
        self.setup = self._setup().confirm()
        return "rules"

    def do_solve(self, way: str | None = None, again: bool = False) -> str:
        """A search that has given an answer for this instance is not repeated, unless `again`."""
        setup, job = self._setup(), self.job
        if way == "optional":
            self.do_edit({"optional": True}, of_rules=True)
        if (instance := self.instance) is None:
            raise InputError("answer the questions about the seats and rules first")
        instance.rule_lines()  # which raises if no allocation meets them
        if job and (job.running or job.solution or job.verdict) and not (way or again):
            return "lottery"
        self.close()
        allow = way if way in ("envy", "dominated") else job.allow if job and again else None
        self._job, self.opened = Job(instance, allow), None
        if not again:
            self.crossroads = (setup, job) if way and job else None
        return "lottery"

    def do_other_way(self) -> None:
        if self.crossroads:
            self.close()
            (self.setup, self._job), self.crossroads = self.crossroads, None

    def do_stop(self) -> None:
        if self._job:
            self._job.stop()

    def do_publish(self, **choices: Any) -> None:
        changed = self.publication._replace(**choices)
        if [*map(type, changed)] != [*map(type, self.publication)]:
            raise InputError("that is no such choice")
        Nouns((changed.agent, changed.item))
        self.publication = changed

    def do_close_file(self) -> str:
        self.opened = None
        return "draw"

    def do_draw(self, seed: str, balanced: bool) -> None:
        if (solution := self.to_draw) is None:
            raise InputError("open a lottery file first")
        seed_bytes(seed)
        balanced = bool(balanced) if self.opened else self.balanced
        self._drawn = Drawn(solution, seed, balanced, solution.draw(seed, balanced=balanced))
