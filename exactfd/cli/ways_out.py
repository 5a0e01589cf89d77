"""Where `solve` finds no solution: the ways out, each with its figures and its command."""

from collections.abc import Sequence

from exactfd.files.doubts import flags
from exactfd.files.shell import for_terminal
from exactfd.results.findings import WAYS_OUT, Findings
from exactfd.writers.terminal import table

_GIVES_UP = {
    "optional": "Filling the places",
    "dominated": "Pareto optimality",
    "envy": "Envy-freeness",
}
_USUAL_FLAGS = {"optional": "--optional", "dominated": "--allow-dominated"}
_HEADER = ["Way out", "Gives up", "Welfare", "Places short", "Waste", "Total envy"]
_GOALS = {
    "--maximize-welfare": 0,
    "--welfare-at-least": 1,
    "--allow-dominated": 0,
    "--allow-envy": 0,
    "--time-limit": 1,
}
"""Options that a way out does not go with, or may fail by, and how many values each takes."""
_LEGEND = """\
Waste is the most that could be gained at nobody's loss, and total envy adds up each
agent's largest. The commands themselves search longer, and may do better."""


def ways_out_text(findings: Findings, arguments: Sequence[str]) -> str:
    """Only a way out that is sure to give a lottery of some use has a row and a command."""
    command, rows, commands, notes = ["exactfd", *_without_goals(arguments)], [], [], [_LEGEND]
    for way in WAYS_OUT:
        if obstacle := findings.obstacle(way):
            notes.append(f"{_USUAL_FLAGS[way]} is not advised: {obstacle}.")
            continue
        added = flags(findings.keywords(way))
        figures = findings.figures(way) or ["-"] * 4
        rows.append([" ".join(added), _GIVES_UP[way], *figures])
        commands.append(f"  {for_terminal([*command, *added])}")
    if any(row[-1] == "-" for row in rows):
        notes.append("A dash stands for figures that would take longer to work out.")
    parts = table(_HEADER, rows, right=range(2, 6)), "\n".join(commands), "\n".join(notes)
    return "\n\n".join(parts)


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
