"""OpenDocument spreadsheets. Repeated rows and cells are counted before they are spelled out.

We read them ourselves, because python-calamine 0.11, odfdo 3.27 and odfpy 1.4 misread some errors
and merged cells.
"""

import re
import zipfile
from datetime import datetime, timedelta
from xml.parsers import expat

from exactfd.model import limits
from exactfd.model.memo import Memo
from exactfd.readers.cells import source
from exactfd.readers.cells.sheet import clean
from exactfd.readers.cells.source import MOST_COLUMNS, MOST_ROWS, Source, Worksheet

_SAME = {"covered-table-cell": "table-cell", "h": "p"}
_SPACES = {"s": " ", "tab": "\t", "line-break": "\n", "p": "\n"}
_TEXT = re.compile("span|a|list(-item)?|ruby(-base)?|meta|date|time|title|(sheet|file)-name")
"""With those spaces, a cell's own text. Anything else in it is a note or a drawing."""
_ASIDES = ("shapes", "frame", "dde-links")
_VALUES = {"float": "value", "percentage": "value", "currency": "value"}
_ERROR = re.compile(r"#[^\d#].*|[^\W\d]+\.?\s?[:：]\s?[57]\d\d")  # as Err:502, in any language
_DURATION = re.compile(r"(-?)P(?:0+Y)?(?:0+M)?(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_CLOCK = re.compile(r"(?i)(?<![\d.])\d\d?(?:[:h時]\d\d|\.\d\d(?!\.)| ?(?:h|uhr|[ap]\.?m)\b).*")


class _Reader:
    """The handlers of one pass over content.xml. Prefixes are arbitrary, and are dropped."""

    def __init__(self) -> None:
        self.sources: list[Source] = []
        self._hidden_styles: set[str | None] = set()
        self._open: dict[str, dict[str, str]] = {}
        self._row: list[str] = []
        self._text: list[str] = []
        self._position = self._cells = self._asides = 0
        self._names = Memo[str, str](lambda tag: _SAME.get(name := tag.rpartition(":")[2], name))
        self._attributes = Memo(_attributes)

    def start(self, tag: str, given: dict[str, str]) -> None:
        tag = self._names[tag]
        is_foreign = "table-cell" in self._open and not (tag in _SPACES or _TEXT.fullmatch(tag))
        if self._asides or is_foreign or tag in _ASIDES:
            self._asides += 1
            return
        attributes = self._open[tag] = self._attributes[tuple(given.items())]
        if tag == "table-cell":
            self._text.clear()
        elif tag in _SPACES:
            self._text.append(_SPACES[tag] * min(int(attributes.get("c", 1)), 100))
        elif tag == "table-properties" and attributes.get("display") == "false":
            self._hidden_styles.add(self._open.get("style", {}).get("name", ""))
        elif tag == "table":
            self._rows = rows = list[tuple[int, list[str]]]()
            self._facts = facts = Worksheet()
            self._lines = self._columns = 0
            visible = attributes.get("style-name") not in self._hidden_styles
            title = attributes.get("name", "")
            self.sources.append(Source(title, visible, lambda: facts.shown(rows), facts.review))

    def text(self, text: str) -> None:
        if not self._asides and "p" in self._open:
            self._text.append(text)

    def end(self, tag: str) -> None:
        if self._asides:
            self._asides -= 1
            return
        attributes = self._open.pop(tag := self._names[tag], {})
        hidden = attributes.get("visibility", "visible") != "visible"
        if tag == "table-cell":
            self._end_cell(attributes, _count(attributes, "number-columns-repeated"))
        elif tag == "table-row":
            count = _count(attributes, "number-rows-repeated")
            if row := self._row:
                self._cells += count * max(1, len(row) - 2)
                limits.check_limit(self._cells, limits.MAX_CELLS, "cells")
                limits.check_limit(self._lines + count, MOST_ROWS, "rows")
                lines = range(self._lines + 1, self._lines + count + 1)
                self._rows += ((line, row) for line in lines)
                self._facts.hidden[0].update(lines if hidden else ())
            self._row, self._position, self._lines = [], 0, self._lines + count
        elif tag == "table-column":
            count = _count(attributes, "number-columns-repeated")
            last = min(self._columns + count, MOST_COLUMNS) if hidden else 0
            self._facts.hidden[1].update(range(self._columns + 1, last + 1))
            self._columns += count

    def _end_cell(self, attributes: dict[str, str], count: int) -> None:
        i, j = self._lines, self._position
        height = _count(attributes, "number-rows-spanned")
        if (width := _count(attributes, "number-columns-spanned")) * height > 1:
            height += _count(self._open.get("table-row", {}), "number-rows-repeated") - 1
            self._facts.merged.append((i, i + height, j, j + width))
        try:
            cell = _cell(attributes, clean("".join(self._text)) if self._text else None)
        except (ValueError, OverflowError):
            cell = "#VALUE!"
        if "formula" in attributes:
            self._facts.formula(i + 1, j, cell)
        if cell:
            limits.check_limit(j + count, MOST_COLUMNS, "columns")
            self._row += [""] * (j - len(self._row)) + [cell] * count
        self._position += count


def _attributes(given: tuple[tuple[str, str], ...]) -> dict[str, str]:
    """Of a cell's two types, the standard's and LibreOffice's, one may say that it is an error."""
    pairs = [(key.rpartition(":")[2], value) for key, value in given]
    return dict(pairs + [pair for pair in pairs if pair == ("value-type", "error")])


def _cell(attributes: dict[str, str], shown: str | None) -> str | None:
    """None if nothing is stored. Old programs store an error as 0, and show it."""
    kind, text = attributes.get("value-type", "string"), shown or ""
    value = attributes.get(_VALUES.get(kind, f"{kind}-value"))
    may_fail = "formula" in attributes and not re.search("[1-9]", attributes.get("value", ""))
    if kind == "error" or (
        may_fail and not (kind == "string" and value) and _ERROR.fullmatch(text)
    ):
        return text if re.fullmatch("#[A-Z/0]+[!?]?", text) else "#ERROR!"
    if not value:
        is_empty_text = kind == "string" and "" in (value, shown)
        return text if text or is_empty_text else None
    if kind in _VALUES:
        return source.cell_text(float(value))
    if kind == "date":
        days = (datetime.fromisoformat(value).replace(tzinfo=None) - source.DAY_ZERO) / timedelta(1)
        date = source.time_text(days, "y hh" if not text or _CLOCK.search(text) else "y")
        if isinstance(date, source.Moment) and text and not re.search(r"\d", _CLOCK.sub("", text)):
            date.shown = text  # a day of the week
        return date
    if kind == "time" and (match := _DURATION.fullmatch(value)):
        d, h, m, s = map(float, match.groups("0")[1:])
        form = "h" if re.fullmatch(r"(?i)\d(\D\d\d)+( ?h| uhr)?", text) else "hh"
        is_duration = not text or re.match(r"-|2[4-9]|[3-9]\d|\d{3}", text)
        days = (d + h / 24 + m / 1440 + s / 86_400) * (-1 if match[1] else 1)
        time = source.time_text(days, f"[{form}]" if is_duration else form)
        return source.Moment(text or time, getattr(time, "shown", time))
    return value.upper() if kind == "boolean" else clean(value) or text


def _count(attributes: dict[str, str], key: str) -> int:
    return max(1, int(attributes[key])) if key in attributes else 1


def sources(archive: zipfile.ZipFile) -> list[Source]:
    reader, parser = _Reader(), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.text, source.refuse_entities
    with archive.open("content.xml") as file:
        parser.ParseFile(file)
    return reader.sources
