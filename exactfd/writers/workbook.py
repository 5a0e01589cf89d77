"""A workbook in which every cell is text, so that no name becomes a number, date or formula."""

from collections.abc import Iterable, Sequence
from io import BytesIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell

from exactfd.writers.names import legible

_COLUMN_WIDTH = 30  # characters


def text_workbook(rows: Iterable[Sequence[str]]) -> bytes:
    book = Workbook(write_only=True)
    sheet = book.create_sheet("Draw")
    for column in "ABC":
        sheet.column_dimensions[column].width = _COLUMN_WIDTH
    for row in rows:
        cells = [WriteOnlyCell(sheet, legible(name)) for name in row]
        for cell in cells:
            cell.data_type, cell.number_format = "s", "@"
        sheet.append(cells)
    book.save(file := BytesIO())
    return file.getvalue()
