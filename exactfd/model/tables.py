"""Tables as Python programs hold them: nested lists, dicts of dicts, arrays, frames, matrices."""

import warnings
from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from typing import Any, NamedTuple

from exactfd.errors import InputError, InputWarning
from exactfd.model.limits import check_size
from exactfd.model.numbers import ZERO, NotFiniteError, to_number
from exactfd.model.text import counted, quoted

Names = tuple[str, ...]

_NO_BANS = (
    "A pair cannot be forbidden: with per-agent bans the existence theorem is void, and an "
    "envy-free, Pareto-optimal lottery need not exist. Give it a low utility instead"
)
_MOST_REMEMBERED = 100_000


class Table(NamedTuple):
    """Rows of cells as they were given, and the labels that came with them."""

    rows: list[Sequence[Any]]
    row_labels: list[Any] | None
    column_labels: list[Any] | None


def as_list(values: Any, what: str) -> list[Any]:
    """The entries of anything that is ordered like a list."""
    if hasattr(values, "dtype") and values.dtype.kind == "f" and values.dtype.itemsize != 8:
        # tolist() would widen a float32, whose 0.1 would then no longer read as 1/10.
        values = values.to_numpy() if hasattr(values, "to_numpy") else values
        return list(values.astype(str).tolist())
    if hasattr(values, "tolist"):
        values = values.tolist()
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"{what}: expected a list, found {type(values).__name__}")
    return list(values)


def as_table(table: Any, what: str) -> Table:
    """Bring a table into one rectangular form. Cells missing from a dict of dicts are 0."""
    if hasattr(table, "columns") and hasattr(table, "iloc"):
        check_size(len(table.index), table.size)
        columns = [as_list(table.iloc[:, j], what) for j in range(len(table.columns))]
        rows: list[Any] = list(zip(*columns, strict=True))
        return Table(rows, _frame_labels(table.index), _frame_labels(table.columns))
    labels = list(table) if isinstance(table, Mapping) else None
    rows = list(table.values()) if isinstance(table, Mapping) else as_list(table, what)
    if rows and all(isinstance(row, Mapping) for row in rows):
        keys = list(dict.fromkeys(key for row in rows for key in row))
        check_size(len(rows), len(rows) * len(keys))
        if missing := sum(len(keys) - len(row) for row in rows):
            message = f"{what}: {counted(missing, 'missing value')} counted as 0"
            warnings.warn(message, InputWarning, stacklevel=4)
        return Table([[row.get(key, ZERO) for key in keys] for row in rows], labels, keys)
    check_size(len(rows), 0)
    for i, row in enumerate(rows):
        rows[i] = as_list(row, f"{what}[{i}]")
        check_size(len(rows), len(rows) * len(rows[i]))
        if len(rows[i]) != len(rows[0]):
            raise InputError(
                f"{what}[{i}] has {counted(len(rows[i]), 'value')}, "
                f"but {what}[0] has {len(rows[0])}"
            )
    return Table(rows, labels, None)


def _frame_labels(index: Any) -> list[Any] | None:
    """A frame's labels, unless they are the positions that pandas fills in."""
    labels = list(index)
    return None if labels == list(range(len(labels))) else labels


def default_names(noun: str, count: int) -> Names:
    return tuple(f"{noun} {i + 1}" for i in range(count))


def as_names(names: Any, labels: list[Any] | None, noun: str, count: int) -> Names:
    """Distinct names: those given, else the table's own labels, else "agent 1" and so on."""
    if names is None and labels is None:
        return default_names(noun, count)
    given = as_list(labels if names is None else names, f"{noun}s")
    if len(given) != count:
        raise InputError(f"{noun}s: {counted(len(given), 'name')} for {counted(count, noun)}")
    seen: dict[str, int] = {}
    for i, name in enumerate(given):
        if name is None or isinstance(name, list | dict):
            raise InputError(f"{noun}s[{i}]: expected a name, found {type(name).__name__}")
        if (first := seen.setdefault(str(name), i)) != i:
            raise InputError(
                f"the {noun} name {quoted(str(name))} is repeated: "
                f"numbers {first + 1} and {i + 1} both have it"
            )
    if names is not None and labels is not None and tuple(map(str, labels)) != tuple(seen):
        raise InputError(f"{noun}s: the names differ from the table's own, or their order does")
    return tuple(seen)


def utility_error(error: InputError, place: str) -> InputError:
    """Add the place to the cause, and say why an infinity cannot stand for a ban."""
    advice = f". {_NO_BANS}" if isinstance(error, NotFiniteError) else ""
    return InputError(f"{place}: {error}{advice}")


class UtilityReader:
    """Turns cells into Fractions. Equal cells share one, which keeps large tables small."""

    def __init__(self) -> None:
        self._known: dict[int | str, Fraction] = {}

    def row(
        self, cells: Sequence[Any], agent: str, objects: Names, where: str = ""
    ) -> tuple[Fraction, ...]:
        known = self._known
        row: list[Fraction] = []
        try:
            for cell in cells:
                if type(cell) is not int and type(cell) is not str:
                    row.append(to_number(cell))
                elif cell in known:
                    row.append(known[cell])
                else:
                    row.append(to_number(cell))
                    if len(known) < _MOST_REMEMBERED:
                        known[cell] = row[-1]
        except InputError as error:
            place = f"the utility of {quoted(agent)} for {quoted(objects[len(row)])}{where}"
            raise utility_error(error, place) from None
        return tuple(row)
