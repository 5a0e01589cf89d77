"""What every format's reader gives: its worksheets, not yet read."""

import datetime
import io
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from exactfd.errors import InputError
from exactfd.model import limits
from exactfd.readers.cells.sheet import Row, clean, column_letters

MIB = 2**20
MOST_ROWS, MOST_COLUMNS = 2**20, 2**14  # the formats' own limits
_ESCAPE = re.compile(r"_x(00[01][0-9A-F])_")


class Source(NamedTuple):
    title: str
    visible: bool
    rows: Callable[[], Iterator[tuple[int, Row]]]
    """Those that are not empty, each with its number from 1."""
    review: Callable[[], tuple[Iterable[int], Iterable[int]]]
    """Called once all rows are read. It gives the hidden rows and columns, from 1."""


def cell_text(value: Any) -> str:
    """A stored number is a double, and means its shortest decimal: the one that was typed."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else clean(_ESCAPE.sub(lambda m: chr(int(m[1], 16)), str(value)))


def no_result(line: int, position: int) -> InputError:
    """A formula without a stored result must not pass for an empty cell."""
    return InputError(
        f"cell {column_letters(position)}{line}: the formula has no stored result. Open the "
        "workbook in a spreadsheet program and save it again"
    )


def open_archive(data: bytes) -> zipfile.ZipFile:
    """If it is of a sane size. zipfile never yields more than the size that a part declares."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(part.file_size for part in archive.infolist())
    if size > min(limits.MAX_FILE_BYTES, max(16 * MIB, limits.MAX_COMPRESSION * len(data))):
        raise InputError(
            f"the workbook unpacks to {size // MIB:,} MiB, past the limit of "
            f"{limits.MAX_FILE_BYTES // MIB} MiB and {limits.MAX_COMPRESSION} times its size"
        )
    return archive


def refuse_entities(*declaration: Any) -> None:
    raise InputError("the workbook defines XML entities, which no spreadsheet writes")
