"""What a reader assumed or cannot tell, with the other readings. Advice is made from these."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.files.shell import for_terminal, option

Edit = Mapping[str, Any]
"""Keywords of `read`, to be added to those that were given."""
Answers = Mapping[str, Edit]
"""Each other reading, under the clause that says when it is right: "it is no item"."""
UNKNOWN = "?"
"""In an edit, a number that only the user can give."""


class Doubt(NamedTuple):
    """`text` has the place, the reading that was taken, and the reason."""

    text: str
    answers: Answers = {}
    columns: tuple[int, ...] = ()
    lines: tuple[int, ...] = ()
    """What it is about, counting from 1."""
    stops: bool = False
    """Whether nothing is read until it is answered."""
    file: str = ""

    def __str__(self) -> str:
        advice = "; if ".join(f"{when}, pass {_typed(edit)}" for when, edit in self.answers.items())
        return f"{self.file}: " * bool(self.file) + self.text + f". If {advice}" * bool(advice)

    def error(self) -> InputError:
        error = InputError(str(self))
        error._doubt = self._replace(stops=True)
        return error


def doubt_of(error: InputError) -> Doubt:
    found: Doubt | None = error._doubt
    return found or Doubt(str(error), stops=True)


def flags(edit: Edit) -> list[str]:
    """The same as arguments of a command."""
    typed = []
    for name, value in edit.items():
        flag = f"--{name.replace('_', '-')}"
        if isinstance(value, bool):
            typed.append(flag if value else f"--no-{flag[2:]}")
            continue
        if isinstance(value, Mapping):
            value = [f"{key}={entry}" for key, entry in value.items()]
            value = ",".join(value) if name == "scale" else value
        for text in map(str, value if isinstance(value, list) else [value]):
            typed += option(flag, text)
    return typed


def _typed(edit: Edit) -> str:
    is_open = UNKNOWN in edit.get("scale", {}).values()
    return for_terminal(flags(edit)) + f" with your own number for each {UNKNOWN}" * is_open
