"""Tables as Python programs hold them: nested lists, dicts of dicts, arrays, frames, matrices."""

import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence, Set
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

from exactfd.errors import InputError, InputWarning
from exactfd.model.limits import LONG_DIGITS, MAX_ITEMS, MAX_LONG_DIGITS, check_limit, check_size
from exactfd.model.memo import MOST_REMEMBERED
from exactfd.model.numbers import ZERO, NotFiniteError, Number, to_number
from exactfd.model.text import counted, quoted

Names = tuple[str, ...]

NO_BANS = 'To forbid a pair in an assignment or a division, write "forbidden" or -inf'
FORBIDDEN = Fraction(0)
"""What a cell that forbids its pair is read as. It is told from other zeros by identity."""
_FORBIDDING = {"forbidden", "conflict", "-inf", "-infinity", "-oo", "-∞"}
_BITS_PER_DIGIT = 10 / 3
_LONG_BITS = int(LONG_DIGITS * _BITS_PER_DIGIT)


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


def is_collection(value: Any) -> bool:
    return hasattr(value, "__len__") and not isinstance(value, str)


def frame_rows(frame: Any, what: str) -> list[Any]:
    """A pandas frame's rows. They are taken by column, to keep each one's type."""
    columns = [as_list(frame.iloc[:, j], what) for j in range(len(frame.columns))]
    return [list(row) for row in zip(*columns, strict=True)]


def as_table(table: Any, what: str) -> Table:
    """Bring a table into one rectangular form. Cells missing from a dict of dicts are 0."""
    if hasattr(table, "columns") and hasattr(table, "iloc"):
        check_size(len(table.index), table.size)
        rows = frame_rows(table, what)
        return Table(rows, _frame_labels(table.index), _frame_labels(table.columns))
    if isinstance(shape := getattr(table, "shape", None), tuple) and len(shape) == 2:
        check_size(shape[0], shape[0] * shape[1])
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
        if type(row) not in (list, tuple):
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
    check_limit(count, MAX_ITEMS, f"{noun}s")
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
    """Add the place to the cause, and say how to forbid a pair."""
    advice = f". {NO_BANS}" if isinstance(error, NotFiniteError) else ""
    return InputError(f"{place}: {error}{advice}")


class UtilityReader:
    """Turns one instance's cells into numbers, within the limit on their total length.

    Equal cells share one number, which keeps large tables small and quick to read.
    """

    def __init__(self, *, forbids: bool = False) -> None:
        self._exact = _Numbers(forbids)
        self._floats = _Numbers(forbids)  # apart, because 1e23 == 99999999999999991611392

    def number(self, cell: Any) -> Number:
        exact = self._exact
        return exact[cell] if type(cell) in (int, str) else exact.read(cell)

    @property
    def met_forbidden(self) -> bool:
        return self._exact.met_forbidden or self._floats.met_forbidden

    @property
    def met_long(self) -> bool:
        return self._exact.long_bits > 0

    def row(
        self, cells: Collection[Any], agent: str, objects: Iterable[str], where: str = ""
    ) -> list[Number]:
        """The names of the `agent` and of the cells' `objects` are for errors."""
        types = set(map(type, cells))
        read: Callable[[Any], Number] = self.number
        if types <= {int, str} or types == {float}:
            read = (self._floats if float in types else self._exact).__getitem__
        row: list[Number] = []
        try:
            row.extend(map(read, cells))  # which keeps the cells before a bad one
        except InputError as error:
            name = list(objects)[len(row)]
            place = f"the utility of {quoted(agent)} for {quoted(name)}{where}"
            raise utility_error(error, place) from None
        return row


class _Numbers(dict[Any, Number]):
    """Remembers short numbers. Long ones are counted each time that they occur."""

    def __init__(self, forbids: bool) -> None:
        self._forbids, self.met_forbidden, self.long_bits = forbids, False, 0

    def __missing__(self, cell: Any) -> Number:
        before = self.long_bits
        number = self.read(cell)
        if self.long_bits == before and len(self) < MOST_REMEMBERED:
            self[cell] = number
        return number

    def read(self, cell: Any) -> Number:
        try:
            number = to_number(cell)
        except InputError:
            if not (self._forbids and _forbids(cell)):
                raise
            self.met_forbidden = True
            return FORBIDDEN
        bits = number.numerator.bit_length() + number.denominator.bit_length()
        if bits > _LONG_BITS:
            self.long_bits += bits
            if self.long_bits > MAX_LONG_DIGITS * _BITS_PER_DIGIT:
                raise InputError(
                    f"the utilities of over {LONG_DIGITS} digits are together past the limit of "
                    f"{MAX_LONG_DIGITS:,} digits"
                )
        return number.numerator if number.denominator == 1 else number


def _forbids(cell: Any) -> bool:
    if isinstance(cell, Rational) or is_collection(cell):
        return False
    return str(cell).strip().lower().replace("\N{MINUS SIGN}", "-") in _FORBIDDING
