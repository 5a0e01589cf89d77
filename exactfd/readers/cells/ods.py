"""OpenDocument spreadsheets. Repeated rows and cells are counted before they are spelled out."""

import zipfile
from xml.parsers import expat

from exactfd.model import limits
from exactfd.readers.cells.sheet import Row, clean
from exactfd.readers.cells.source import (
    MOST_COLUMNS,
    MOST_ROWS,
    Source,
    cell_text,
    no_result,
    refuse_entities,
)

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n", "text:p": "\n"}
_ASIDES = ("office:annotation", "draw:frame")
"""Comments and drawings, whose text is not the cell's."""


class _Table:
    def __init__(self, title: str, visible: bool) -> None:
        self.rows: list[tuple[int, Row]] = []
        self.hidden: tuple[list[int], list[int]] = [], []
        self.lines = self.columns = 0
        self.uncomputed: tuple[int, int] | None = None
        self.source = Source(title, visible, self.rows.__iter__, self._review)

    def _review(self) -> tuple[list[int], list[int]]:
        if self.uncomputed:
            raise no_result(*self.uncomputed)
        return self.hidden


class _Reader:
    """The handlers of one pass over content.xml."""

    def __init__(self) -> None:
        self.tables: list[_Table] = []
        self._hidden_styles: set[str] = set()
        self._open: dict[str, dict[str, str]] = {}
        self._row: list[str] = []
        self._text: list[str] = []
        self._position = self._cells = self._asides = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._asides += tag in _ASIDES
        if self._asides:
            return
        self._open[tag] = attributes
        if tag in _CELLS:
            self._text.clear()
        elif tag in _SPACES:
            self._text.append(_SPACES[tag])
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._open["style:style"]["style:name"])
        elif tag == "table:table":
            visible = attributes.get("table:style-name") not in self._hidden_styles
            self.tables.append(_Table(attributes.get("table:name", ""), visible))

    def text(self, text: str) -> None:
        if not self._asides and "text:p" in self._open:
            self._text.append(text)

    def end(self, tag: str) -> None:
        if self._asides:
            self._asides -= tag in _ASIDES
            return
        attributes = self._open.pop(tag, {})
        hidden = attributes.get("table:visibility", "visible") != "visible"
        if tag in _CELLS:
            count = _count(attributes, "columns")
            if cell := self._cell(attributes):
                limits.check_limit(self._position + count, MOST_COLUMNS, "columns")
                self._row += [""] * (self._position - len(self._row)) + [cell] * count
            self._position += count
        elif tag == "table:table-row":
            self._end_row(self.tables[-1], _count(attributes, "rows"), hidden)
        elif tag == "table:table-column":
            table, count = self.tables[-1], _count(attributes, "columns")
            last = min(table.columns + count, MOST_COLUMNS) if hidden else 0
            table.hidden[1].extend(range(table.columns + 1, last + 1))
            table.columns += count

    def _end_row(self, table: _Table, count: int, hidden: bool) -> None:
        if row := tuple(self._row):
            self._cells += count * max(1, len(row) - 2)
            limits.check_limit(self._cells, limits.MAX_CELLS, "cells")
            limits.check_limit(table.lines + count, MOST_ROWS, "rows")
            lines = range(table.lines + 1, table.lines + count + 1)
            table.rows.extend((line, row) for line in lines)
            table.hidden[0].extend(lines if hidden else ())
        table.lines += count
        self._row, self._position = [], 0

    def _cell(self, attributes: dict[str, str]) -> str:
        shown, kind = clean("".join(self._text)), attributes.get("office:value-type")
        if "table:formula" in attributes:
            if attributes.get("calcext:value-type") == "error" or shown.startswith(("#", "Err:")):
                return shown if shown.startswith("#") else "#ERROR!"
            if kind is None and not self._text:
                table = self.tables[-1]
                table.uncomputed = table.uncomputed or (table.lines + 1, self._position)
        if kind in ("float", "percentage", "currency"):
            return cell_text(float(attributes["office:value"]))
        if kind == "date":
            return attributes["office:date-value"].replace("T", " ").removesuffix(" 00:00:00")
        if kind == "boolean":
            return attributes["office:boolean-value"].upper()
        return clean(attributes.get("office:string-value", "")) or shown


def _count(attributes: dict[str, str], what: str) -> int:
    return max(1, int(attributes.get(f"table:number-{what}-repeated", 1)))


def sources(archive: zipfile.ZipFile) -> list[Source]:
    reader, parser = _Reader(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.text, refuse_entities
    with archive.open("content.xml") as file:
        parser.ParseFile(file)
    return [table.source for table in reader.tables]
