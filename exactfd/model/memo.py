"""A function's results as a dict, so that ``map(memo.__getitem__, cells)`` runs at C speed."""

from collections.abc import Callable
from typing import TypeVar

K = TypeVar("K")
V = TypeVar("V")

MOST_REMEMBERED = 200_000


class Memo(dict[K, V]):
    """Large tables repeat a few values. Equal cells are worked on once, and share the result."""

    def __init__(self, function: Callable[[K], V]) -> None:
        self._function = function

    def __missing__(self, key: K) -> V:
        value = self._function(key)
        if len(self) < MOST_REMEMBERED:
            self[key] = value
        return value
