from typing import Any

from exactfd.errors import InputError
from exactfd.readers.tables.sheet import Grid


def grid_from_lists(lists: Any, items: Any) -> Grid:
    raise InputError("expected utilities, found lists of names")
