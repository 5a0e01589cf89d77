"""Where `solve` finds no solution: the ways out, each with its figures and its command."""

from collections.abc import Sequence

from exactfd.files.shell import for_terminal
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance
from exactfd.solvers.ways_out.outlook import Outlook
from exactfd.writers.terminal import table

_OPTIONS = {
    "optional": ("--optional", "Filling the places"),
    "dominated": ("--allow-dominated", "Pareto optimality"),
    "envy": ("--allow-envy", "Envy-freeness"),
}
_HEADER = ["Way out", "Gives up", "Welfare", "Places short", "Waste", "Total envy"]
_GOALS = {"--maximize-welfare": 0, "--welfare-at-least": 1, "--allow-dominated": 0}
"""Options that no way out goes with, and how many values each takes."""


def ways_out_text(instance: Instance, found: Sequence[Outlook], arguments: Sequence[str]) -> str:
    """Those of the ways out that are not among the `found` have no figures."""
    names = [name for name in _OPTIONS if name != "optional" or isinstance(instance, Assignment)]
    known = {outlook.option: outlook for outlook in found}
    ways = [known.get(name, Outlook(name, None)) for name in names]
    rows = [[*_OPTIONS[way.option], *(way.figures() or ["-"] * 4)] for way in ways]
    command = ["exactfd", *_without_goals(arguments)]
    options = [_OPTIONS[way.option][0] for way in ways if not way.closed]
    commands = [f"  {for_terminal([*command, option])}" for option in options]
    parts = [table(_HEADER, rows, right=range(2, 6)), "\n".join(commands), *_notes(instance, ways)]
    return "\n\n".join(parts)


def _notes(instance: Instance, ways: Sequence[Outlook]) -> list[str]:
    notes = [
        "Waste is the most that could be gained at nobody's loss, and total envy adds up each\n"
        "agent's largest. The commands themselves search longer, and may do better."
    ]
    if isinstance(instance, Assignment) and instance.has_minimums:
        notes.append("--optional also needs the minimums taken out, as they are in its figures.")
    if any(way.closed for way in ways):
        notes.append("--allow-dominated is no way out here: no lottery at all is envy-free.")
    if any(way.solution is None and not way.closed for way in ways):
        notes.append("A dash stands for figures that would take longer to work out.")
    return ["\n".join(notes)]


def _without_goals(arguments: Sequence[str]) -> list[str]:
    kept, skip = [], 0
    for argument in arguments:
        name, joined, _ = argument.partition("=")
        if skip:
            skip -= 1
        elif name in _GOALS:
            skip = 0 if joined else _GOALS[name]
        else:
            kept.append(argument)
    return kept
