"""The arguments of `solve_lp`, read exactly from every form that SciPy's linprog takes."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import compress
from typing import Any

from exactfd.errors import InputError
from exactfd.lp.checker import Exact, Problem, Row
from exactfd.model.numbers import NotFiniteError, to_number
from exactfd.model.tables import as_list, frame_rows
from exactfd.model.text import counted, quoted

_SHORT = 2**63


def read_problem(c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> Problem:
    if c is None:
        raise InputError("c: expected a list, found None")
    reader = _Reader(c)
    return Problem(
        reader.cost,
        *reader.constraints(A_ub, b_ub, "A_ub", "b_ub"),
        *reader.constraints(A_eq, b_eq, "A_eq", "b_eq"),
        *reader.bounds(bounds),
    )


class _Reader:
    def __init__(self, c: Any) -> None:
        self._known: dict[float | str, Exact] = {}
        self._c = c
        self.cost = self._vector(c, "c")
        keys = c if isinstance(c, Mapping) else range(len(self.cost))
        self._column_of = {key: j for j, key in enumerate(keys)}

    def _number(self, cell: Any, what: str, index: Any) -> Exact:
        if type(cell) is int and -_SHORT < cell < _SHORT:
            return cell
        plain = type(cell) is float or type(cell) is str
        if plain and cell in self._known:
            return self._known[cell]
        try:
            fraction = to_number(cell)
        except InputError as error:
            raise InputError(f"{what}[{_shown(index)}]: {error}") from None
        number = fraction.numerator if fraction.denominator == 1 else fraction
        if plain:
            self._known[cell] = number
        return number

    def _vector(self, values: Any, what: str) -> list[Exact]:
        if isinstance(values, Mapping):
            return [self._number(cell, what, key) for key, cell in values.items()]
        return [self._number(cell, what, k) for k, cell in enumerate(_flat(values, what))]

    def constraints(self, A: Any, b: Any, left: str, right: str) -> tuple[list[Row], list[Exact]]:
        _check_order(A, "index", b, f"the rows of {left} and {right}")
        _check_order(A, "columns", self._c, f"the columns of {left} and c")
        if isinstance(A, Mapping) and isinstance(b, Mapping):
            for key in (key for key in [*A, *b] if key not in A or key not in b):
                raise InputError(f"only one of {left} and {right} has the row {_shown(key)}")
            b = {key: b[key] for key in A}
        sides = [] if b is None else self._vector(b, right)
        if A is None:
            if sides:
                raise InputError(f"{right} is given without {left}")
            return [], []
        if hasattr(A, "tocoo") or _is_numeric_array(A):
            if len(A.shape) != 2:
                raise InputError(f"{left}: expected 2 dimensions, found {len(A.shape)}")
            _check_height(A.shape[0], b, sides, left, right)
            return self._array_rows(A, left), sides
        lines = A.items() if isinstance(A, Mapping) else enumerate(_lines(A, left))
        rows = [self._row(line, f"{left}[{_shown(i)}]") for i, line in lines]
        _check_height(len(rows), b, sides, left, right)
        return rows, sides

    def _row(self, line: Any, what: str) -> Row:
        if isinstance(line, Mapping):
            for key in (key for key in line if key not in self._column_of):
                raise InputError(f"{what}: c has no entry {_shown(key)}")
            row = self._entries(list(line), list(line.values()), what)
            return {self._column_of[key]: entry for key, entry in row.items()}
        if not _is_list(line):
            raise InputError(f"{what}: expected a row of numbers; a matrix is a list of rows")
        cells = line if type(line) is list else as_list(line, what)
        self._check_width(len(cells), what)
        return self._entries(range(len(cells)), cells, what)

    def _entries(self, keys: Sequence[Any], cells: list[Any], what: str) -> dict[Any, Exact]:
        """The non-zero cells. Most are zeros or short integers, which need no reading."""
        kinds = set(map(type, cells))
        if kinds <= {int, float}:
            keys, cells = list(compress(keys, cells)), list(filter(None, cells))
            if float not in kinds and max(map(abs, cells), default=0) < _SHORT:
                return dict(zip(keys, cells, strict=True))
        pairs = zip(keys, cells, strict=True)
        return {key: entry for key, cell in pairs if (entry := self._number(cell, what, key))}

    def _array_rows(self, A: Any, what: str) -> list[Row]:
        import numpy as np

        if A.shape[0]:
            self._check_width(A.shape[1], f"each row of {what}")
        if hasattr(A, "tocoo"):
            A = A.tocoo()
            order = np.argsort(A.row, kind="stable")
            down, across, values = A.row[order], A.col[order], A.data[order]
        else:
            down, across = np.nonzero(A)
            values = np.asarray(A)[down, across]
        starts = np.searchsorted(down, np.arange(A.shape[0] + 1)).tolist()
        columns = across.tolist()
        cells = as_list(values.astype(int) if values.dtype.kind == "b" else values, what)
        rows = []
        for i in range(A.shape[0]):
            part, place = slice(starts[i], starts[i + 1]), f"{what}[{i}]"
            row = self._entries(columns[part], cells[part], place)
            if len(row) < part.stop - part.start:  # a sparse matrix's repeated entries add up
                row = {}
                for j, cell in zip(columns[part], cells[part], strict=True):
                    row[j] = row.get(j, 0) + self._number(cell, place, j)
            rows.append(row)
        return rows

    def _check_width(self, width: int, what: str) -> None:
        if width != len(self.cost):
            raise InputError(f"{what} has {counted(width, 'value')}, but c has {len(self.cost):,}")

    def bounds(self, bounds: Any) -> tuple[list[Exact | None], list[Exact | None]]:
        n = len(self.cost)
        if hasattr(bounds, "lb") and hasattr(bounds, "ub"):  # scipy.optimize.Bounds
            bounds = zip(_flat(bounds.lb, "bounds"), _flat(bounds.ub, "bounds"), strict=True)
        if isinstance(bounds, Mapping):
            for key in (key for key in bounds if key not in self._column_of):
                raise InputError(f"bounds: c has no entry {_shown(key)}")
            pairs = [self._pair(bounds.get(key, (0, None)), key) for key in self._column_of]
        else:
            _check_order(bounds, "index", self._c, "the rows of bounds and c")
            lines = [] if bounds is None else _lines(bounds, "bounds")
            if len(lines) == 2 and all(isinstance(v, list) and len(v) == 1 for v in lines):
                lines = [lines[0][0], lines[1][0]]
            if not any(map(_is_list, lines)):
                pairs = [self._pair(lines or (0, None), None)]
            else:
                pairs = [self._pair(line, j) for j, line in enumerate(lines)]
        if len(pairs) not in (1, n):
            raise InputError(f"bounds has {counted(len(pairs), 'pair')}, but c has {n:,}")
        pairs *= n if len(pairs) == 1 else 1
        return [low for low, _ in pairs], [high for _, high in pairs]

    def _pair(self, line: Any, key: Any) -> tuple[Exact | None, Exact | None]:
        what = "bounds" if key is None else f"bounds[{_shown(key)}]"
        cells = as_list(line, what) if _is_list(line) else []
        if len(cells) != 2:
            raise InputError(f"{what}: expected a pair (lower, upper)")
        return self._bound(cells[0], what, 0), self._bound(cells[1], what, 1)

    def _bound(self, cell: Any, what: str, side: int) -> Exact | None:
        if cell is None:
            return None
        try:
            to_number(cell)
        except NotFiniteError:
            text = str(cell).strip().lower()
            # NaN is what None becomes in an array of floats.
            if "nan" in text or text.startswith(("-", "\N{MINUS SIGN}")) == (side == 0):
                return None
            name = "an upper" if side else "a lower"
            raise InputError(f"{what}[{side}]: {name} bound cannot be {text}") from None
        except InputError:
            pass  # reported with its place below
        return self._number(cell, what, side)


def _shown(key: Any) -> str:
    return str(key) if isinstance(key, int) else quoted(str(key))


def _is_list(value: Any) -> bool:
    if isinstance(value, str | bytes) or getattr(value, "shape", None) == ():
        return False
    return isinstance(value, Iterable) or hasattr(value, "tolist")


def _is_numeric_array(value: Any) -> bool:
    plain = type(value).__name__ in ("ndarray", "matrix")
    return plain and value.dtype.kind in "biuf" and value.shape not in ((), (0,))


def _lines(table: Any, what: str) -> list[Any]:
    if hasattr(table, "columns") and hasattr(table, "iloc"):
        return frame_rows(table, what)
    return as_list(table, what)


def _flat(values: Any, what: str) -> list[Any]:
    """The cells of a vector, which may also come as one number, one row or one column."""
    if hasattr(values, "toarray"):
        values = values.toarray()
    if not _is_list(values):
        return [values[()] if type(values).__name__ == "ndarray" else values]
    cells = _lines(values, what)
    if not cells or not all(map(_is_list, cells)):
        return cells
    rows = [as_list(row, what) for row in cells]
    if len(rows) > 1 and any(len(row) != 1 for row in rows):
        raise InputError(f"{what}: expected one row or one column of numbers, found a table")
    return [cell for row in rows for cell in row]


def _check_height(height: int, b: Any, sides: list[Exact], left: str, right: str) -> None:
    if height and b is None:
        raise InputError(f"{left} is given without {right}")
    if height != len(sides):
        raise InputError(
            f"{left} has {counted(height, 'row')}, but {right} has {counted(len(sides), 'value')}"
        )


def _check_order(frame: Any, axis: str, vector: Any, what: str) -> None:
    """A frame is read by position, which is surely a mistake if its labels say otherwise."""
    if hasattr(frame, "iloc") and (hasattr(vector, "iloc") or isinstance(vector, Mapping)):
        ours = list(getattr(frame, axis, ()))
        theirs = list(vector if isinstance(vector, Mapping) else vector.index)
        if ours != theirs and set(ours) == set(theirs):
            raise InputError(f"{what} have the same labels in different orders")
