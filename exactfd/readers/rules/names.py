"""Finding the agent or the item that a cell means."""

import re
from collections.abc import Iterable, Sequence

from exactfd.errors import InputError
from exactfd.model.rules import Index
from exactfd.model.text import quoted
from exactfd.readers.tables.cells.labels import name_key

_NUMBERED = re.compile(r"(\D+?) ?0*([0-9]{1,18})")
_COMPARED, _COMPARED_LENGTH = 5000, 100
"""Names, and characters of each, that are searched for a near miss."""


class Matcher:
    """A name matches exactly, or up to case and spacing, or by an alias such as an e-mail address.

    Where all names are one word and a number, as "Project 46" is, the number will do.
    """

    def __init__(
        self, names: Sequence[str], noun: str, aliases: Iterable[Sequence[str]] = ()
    ) -> None:
        self.names, self.noun = names, noun
        self._exact = {name: k for k, name in enumerate(names)}
        numbered = [match for name in names if (match := _NUMBERED.fullmatch(name))]
        spellings = [names, *aliases]
        if len(numbered) == len(names) and len({match[1] for match in numbered}) == 1:
            spellings.insert(1, [match[2] for match in numbered])
        self._loose: dict[str, int | None] = {}
        for spelling in spellings:
            found: dict[str, int | None] = {}
            for k, key in enumerate(map(name_key, spelling)):
                found[key] = None if key in found else k
            self._loose = found | self._loose
        self._loose.pop("", None)

    def find(self, name: str) -> int | None:
        return self._exact[name] if name in self._exact else self._loose.get(name_key(name))

    def count(self, cells: Iterable[str]) -> int:
        """How many of the cells are names, or lists of them."""
        return sum(self.find(name) is not None for cell in cells for name in self.split(cell)[:1])

    def index(self, name: str, place: str) -> int:
        if (k := self.find(name)) is not None:
            return Index(k)
        if name_key(name) in self._loose:
            raise InputError(f"{place}: {quoted(name)} could be more than one {self.noun}")
        raise InputError(f"{place}: there is no {self.noun} {quoted(name)}{self._nearest(name)}")

    def indices(self, cell: str, place: str) -> list[int]:
        return [self.index(name, place) for name in self.split(cell)]

    def split(self, cell: str) -> list[str]:
        """A cell's names. Spaces separate them only if that gives a name."""
        if not cell or self.find(cell) is not None:
            return [cell] if cell else []
        mark = next((mark for mark in ";|\n," if mark in cell), None)
        parts = [part.strip() for part in cell.split(mark) if part.strip()]
        return parts if mark or (parts and self.find(parts[0]) is not None) else [cell]

    def _nearest(self, name: str) -> str:
        from difflib import get_close_matches

        names = [other[:_COMPARED_LENGTH] for other in self.names[:_COMPARED]]
        if close := get_close_matches(name[:_COMPARED_LENGTH], names, 1):
            return f"; the nearest name is {quoted(close[0])}"
        more = ", ..." * (len(names) > 3)
        return f"; the {self.noun}s are {', '.join(map(quoted, names[:3]))}{more}"
