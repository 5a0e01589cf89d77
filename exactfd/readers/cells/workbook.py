"""The sheet of a workbook that holds the table."""

import warnings
from itertools import islice

from exactfd.errors import InputError, InputWarning
from exactfd.files.doubts import Doubt
from exactfd.model import limits
from exactfd.model.float_mode import round_to_nearest
from exactfd.model.text import quoted
from exactfd.readers.cells import ods, xls, xlsx
from exactfd.readers.cells.numerals import is_number
from exactfd.readers.cells.sheet import DENSE_TALL, TALL, Row, Sheet, check_tall
from exactfd.readers.cells.source import Source, open_archive
from exactfd.readers.words import headings, scales

_SAMPLE = 50
"""Rows that show whether a sheet holds a table."""


def read_workbook(data: bytes, wanted: str | int | None, tall: bool, option: str) -> Sheet:
    """The sheet that `wanted` names or numbers, as `option` does, or the only one with a table."""
    round_to_nearest()
    form = "XLSX" if data.startswith(b"PK") else "XLS"
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles and extensions
            if form == "XLS":
                sources = xls.sources(data)
            elif "content.xml" in (archive := open_archive(data)).namelist():
                form = "ODS"
                sources = ods.sources(archive)
            else:
                sources = xlsx.sources(archive, data)
            source = _choose(sources, wanted, option)
            filled = source.rows()
            rows: dict[int, Row] = {}
            for height in () if tall else (DENSE_TALL, TALL):
                rows.update(islice(filled, height - len(rows)))
                if len(rows) == height:
                    check_tall(list(rows.values()))
            rows.update(filled)
            hidden_rows, hidden_columns = map(set, source.review())
    except (InputError, InputWarning, MemoryError, TimeoutError):
        raise
    except Exception as error:  # the libraries pass on whatever a damaged file makes Python raise
        cause = f" ({error})" if str(error) else ""
        raise InputError(f"this is not a readable {form} workbook{cause}") from None
    width = max(map(len, rows.values()), default=0)
    limits.check_limit((width - 2) * len(rows), limits.MAX_CELLS, "cells")
    sheet = Sheet([row + ("",) * (width - len(row)) for row in rows.values()], list(rows), None)
    sheet.title = source.title if len(sources) > 1 else None
    sheet.hidden = hidden_rows, hidden_columns
    return sheet


def _choose(sources: list[Source], wanted: str | int | None, option: str) -> Source:
    if not sources:
        raise InputError("the workbook has no sheet")
    if wanted is None:
        visible = [source for source in sources if source.visible] or sources
        choices = [source for source in visible if len(visible) > 1 and _holds_table(source)]
        if len(choices) <= 1:
            return (choices or visible)[0]
        titles = ", ".join(quoted(source.title) for source in choices[:10])
        answers = {f"it is {quoted(s.title)}": {option: s.title} for s in choices[:10]}
        raise Doubt(f"several sheets hold a table: {titles}", answers).error()
    by_name = {str(number): source for number, source in enumerate(sources, 1)}
    by_name |= {source.title.casefold(): source for source in sources if isinstance(wanted, str)}
    if str(wanted).casefold() not in by_name:
        titles = ", ".join(quoted(source.title) for source in sources[:10])
        raise InputError(f"there is no sheet {quoted(str(wanted))}; the workbook has {titles}")
    return by_name[str(wanted).casefold()]


def _holds_table(source: Source) -> bool:
    """Whether it has numbers, a form's headings or the words of a scale, beside other cells."""
    rows = [row for _, row in islice(source.rows(), _SAMPLE) if sum(map(bool, row)) > 1]
    if any(any(map(is_number, row)) for row in rows):
        return True
    top = rows[0] if len(rows) > 1 else ("",)
    is_form = headings.topic(top[0]) is headings.Topic.TIMESTAMP or headings.choice_columns(top)
    worded = sum(any(map(scales.is_known, row[1:])) for row in rows)
    return bool(is_form) or 2 * worded > len(rows)
