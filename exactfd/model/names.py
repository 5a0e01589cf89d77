"""Finding the agent or the item that a name means. Everything that matches names does it here."""

import re
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Sequence
from functools import cached_property
from numbers import Integral
from typing import Any

from exactfd.errors import InputError, InputWarning
from exactfd.model.text import quoted

WHOLE = re.compile(r"([0-9]{1,18})(?:[.,]0{1,2})?")
"""As ids are written: 7, 007 or 7.0."""
UNSEEN = "\u200b\u200e\u200f\u2060\ufeff"
"""What copying and pasting leaves around a name."""
_NUMBERED = re.compile(r"(\D+?) ?0*([0-9]{1,18})")
_COMPARED, _COMPARED_LENGTH = 5000, 100
"""Names, and characters of each, that are searched for a near miss."""
_LOOKALIKES = str.maketrans(  # Cyrillic and Greek letters that print like Latin ones
    "АВЕКМНОРСТХУЅІЈаеорсухѕіјһԁΑΒΕΖΗΙΚΜΝΟΡΤΥΧον", "ABEKMHOPCTXYSIJaeopcyxsijhdABEZHIKMNOPTYXov"
)

Aliases = Sequence[Sequence[str]]
"""Other ways to name the agents, or the items: each is a list with an entry for every one."""


class Index(int):
    """An index that was found or written here, and so is no name that lacks its quotes."""

    __slots__ = ()


def name_key(name: str) -> str:
    """Equal for names that differ only in case, spacing or the way a number is written."""
    if not name.isascii():
        name = unicodedata.normalize("NFKC", name.strip().strip(UNSEEN))
    if number := name[:1].isdigit() and WHOLE.fullmatch(name):
        return str(int(number[1]))
    return " ".join(name.casefold().split())


def _look(name: str) -> str:
    """What is left of a name without case, accents, spacing, punctuation and look-alike letters."""
    letters = unicodedata.normalize("NFKD", name).translate(_LOOKALIKES).casefold()
    return "".join(c for c in letters if c.isalnum() and "FILLER" not in unicodedata.name(c, ""))


class Roster:
    """The agents or the items, with three ways to look one up.

    `exact` is for what programs write, `find` for what people type into cells, and `lookalikes`
    for an audit, where a name may have been made to pass for another.
    """

    def __init__(self, names: Sequence[str], noun: str, aliases: Aliases = ()) -> None:
        self.names, self.noun, self._aliases = names, noun, aliases
        self.exact = {name: k for k, name in enumerate(names)}
        self._has_doubted = False

    @cached_property
    def _loose(self) -> dict[str, int | None]:
        """None for a spelling that several have."""
        numbered = [match for name in self.names if (match := _NUMBERED.fullmatch(name))]
        spellings = [self.names, *self._aliases]
        if len(numbered) == len(self.names) and len({match[1] for match in numbered}) == 1:
            spellings.insert(1, [match[2] for match in numbered])
        loose: dict[str, int | None] = {}
        for spelling in spellings:
            found: dict[str, int | None] = {}
            for k, key in enumerate(map(name_key, spelling)):
                found[key] = None if key in found else k
            loose = found | loose
        loose.pop("", None)
        return loose

    @cached_property
    def _looks(self) -> dict[str, list[int]]:
        looks: dict[str, list[int]] = {}
        for k, name in enumerate(self.names):
            looks.setdefault(_look(name), []).append(k)
        return looks

    def find(self, name: str) -> int | None:
        """Exactly, or up to case and spacing, or by an alias such as an e-mail address.

        Where all names are one word and a number, as "Project 46" is, the number will do.
        """
        return self.exact[name] if name in self.exact else self._loose.get(name_key(name))

    def lookalikes(self, name: str) -> list[int]:
        """All that could pass for the name. Its own comes first."""
        others = self._looks.get(look, []) if (look := _look(name)) else []
        own = [self.exact[name]] if name in self.exact else []
        return own + [k for k in others if k not in own]

    def missing(self, name: str) -> str:
        """As in 'there is no item "Elk"; the nearest name is "Elm"', from "no" on."""
        from difflib import get_close_matches

        names = [other[:_COMPARED_LENGTH] for other in self.names[:_COMPARED]]
        hint = f"the {self.noun}s are {', '.join(map(quoted, names[:3]))}"
        hint += ", ..." * (len(names) > 3)
        if close := get_close_matches(name[:_COMPARED_LENGTH], names, 1):
            hint = f"the nearest name is {quoted(close[0])}"
        return f"no {self.noun} {quoted(name)}; {hint}"

    def index(self, value: Any, place: str) -> int:
        """Of an exact name, which is a string, or of an index from 0."""
        if isinstance(value, str):
            if value not in self.exact:
                raise InputError(f"{place}: there is {self.missing(value)}")
            return self.exact[value]
        if type(value) not in (int, Index) and (
            isinstance(value, bool) or not isinstance(value, Integral)
        ):
            found = quoted(str(value))
            raise InputError(f"{place}: expected an {self.noun}'s name or index, found {found}")
        if not 0 <= (index := int(value)) < len(self.names):
            raise InputError(
                f"{place}: an {self.noun}'s index runs from 0 to {len(self.names) - 1:,}. "
                "A name must be a string, in quotes, even if it looks like a number"
            )
        if type(value) is not Index and self.exact.get(str(index), index) != index:
            self._doubt(index, place)
        return index

    def _doubt(self, index: int, place: str) -> None:
        if self._has_doubted:
            return
        self._has_doubted, frame, level = True, sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("exactfd."):
            frame, level = frame.f_back, level + 1
        message = (
            f"{place}: {index} is read as an index from 0, which is the {self.noun} "
            f'{quoted(self.names[index])}. For the name "{index}", write it in quotes'
        )
        warnings.warn(message, InputWarning, stacklevel=level)

    def meant(self, name: str, place: str) -> int:
        """As `find`, but a name that matches nothing is an error."""
        if (k := self.find(name)) is not None:
            return Index(k)
        if name_key(name) in self._loose:
            raise InputError(f"{place}: {quoted(name)} could be more than one {self.noun}")
        raise InputError(f"{place}: there is {self.missing(name)}")

    def split(self, cell: str) -> list[str]:
        """The names that a cell lists. Spaces separate them only if that gives a name."""
        if not cell or self.find(cell) is not None:
            return [cell] if cell else []
        mark = next((mark for mark in ";|\n," if mark in cell), None)
        parts = [part.strip() for part in cell.split(mark) if part.strip()]
        return parts if mark or (parts and self.find(parts[0]) is not None) else [cell]

    def listed(self, cell: str, place: str) -> list[int]:
        return [self.meant(name, place) for name in self.split(cell)]

    def count(self, cells: Iterable[str]) -> int:
        """How many of the cells are names, or lists of them."""
        return sum(self.find(name) is not None for cell in cells for name in self.split(cell)[:1])
