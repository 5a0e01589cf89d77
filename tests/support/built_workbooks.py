"""The same sheet as XLSX, XLS and ODS, with what libraries do not write."""

import io
import struct
import zipfile
from datetime import datetime, timedelta
from typing import NamedTuple
from xml.sax.saxutils import escape

import openpyxl
from openpyxl.worksheet.cell_range import CellRange


class Time(NamedTuple):
    """A date, a time or a duration: its number, its format, and what the sheet shows."""

    days: float
    form: str
    shown: str


class Formula(NamedTuple):
    """Its result is a number, "", "#DIV/0!", or None if nothing calculated it."""

    result: object


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return file.getvalue()


def replaced(data, *pairs):
    """The archive with each (old, new) applied to all its parts."""
    files = parts(data)
    for old, new in pairs:
        assert any(old.encode() in part for part in files.values()), old
        files = {name: part.replace(old.encode(), new.encode()) for name, part in files.items()}
    return zipped(files)


def xlsx(rows, merged=(), from_1904=False):
    book, xml = openpyxl.Workbook(), []
    if from_1904:
        book.epoch = openpyxl.utils.datetime.MAC_EPOCH
    for i, row in enumerate(rows, 1):
        xml.append(f'<row r="{i}">')
        for j, value in enumerate(row, 1):
            cell = book.active.cell(i, j)
            if isinstance(value, Time):
                cell.number_format, value = value.form, value.days
            if isinstance(value, Formula):
                kind = {"": "str", "#DIV/0!": "e"}.get(value.result, "n")
                body = f"<f>A1</f><v>{'' if value.result is None else value.result}</v>"
            elif isinstance(value, str):
                kind, body = "inlineStr", f"<is><t>{escape(value)}</t></is>"
            else:
                kind, body = "n", f"<v>{value!r}</v>"
            xml.append(f'<c r="{cell.coordinate}" s="{cell.style_id}" t="{kind}">{body}</c>')
        xml.append("</row>")
    book.save(file := io.BytesIO())
    ranges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)
    files = parts(file.getvalue())
    files["xl/worksheets/sheet1.xml"] = (
        '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f"<sheetData>{''.join(xml)}</sheetData><mergeCells>{ranges}</mergeCells></worksheet>"
    )
    return zipped(files)


def _record(kind, layout="", *values, tail=b""):
    body = struct.pack(f"<{layout}", *values) + tail
    return struct.pack("<HH", kind, len(body)) + body


def _string(text):
    return struct.pack("<HB", len(text), 1) + text.encode("utf-16-le")


def xls_records(rows, merged=(), from_1904=False):
    """BIFF8. Like a spreadsheet program, it says so if it has calculated the formulas."""
    forms, cells, is_calculated = ["0.0"], [], True
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            if isinstance(value, Formula):
                is_calculated &= value.result is not None
                special = {None: (3, 0), "": (3, 0), "#DIV/0!": (2, 7)}.get(value.result)
                layout, result = ("3H2B", (*special, 0, 255, 255)) if special else ("d", value)
                cells.append(_record(6, f"3H{layout}6xH3B", i, j, 0, *result, 3, 0x1E, 1, 0))
            elif isinstance(value, str):
                cells.append(_record(0x204, "3H", i, j, 0, tail=_string(value)))
            elif isinstance(value, Time):
                cells.append(_record(0x203, "3Hd", i, j, len(forms), value.days))
                forms.append(value.form)
            else:
                cells.append(_record(0x203, "3Hd", i, j, 0, value))
    for left, top, right, bottom in (CellRange(text).bounds for text in merged):
        cells.append(_record(0xE5, "5H", 1, top - 1, bottom - 1, left - 1, right - 1))
    head = [_record(0x809, "4H8x", 0x600, 5, 0, 1997), _record(0x22, "H", from_1904)]
    head += [_record(0x41E, "H", 164 + k, tail=_string(form)) for k, form in enumerate(forms)]
    head += [_record(0xE0, "3H14x", 0, 164 + k, 0xFFF5) for k in range(len(forms))]
    head += [_record(0x1C1, "H6x", 0x1C1)] * is_calculated
    head += [_record(0x85, "I4B", sum(map(len, head)) + 17, 0, 0, 1, 0, tail=b"A"), _record(10)]
    return [*head, _record(0x809, "4H8x", 0x600, 16, 0, 1997), *cells, _record(10)]


TABLE, DIRECTORY, SHORT_TABLE = 512, 1024, 1536
"""Where `container` puts them."""


def container(stream):
    """A compound file, in which a stream below 4,096 bytes lies in short sectors."""

    def chain(start, size, unit):
        return [*range(start + 1, start - (-size // unit)), -2]

    def table(links):
        return struct.pack("<128i", *links, *[-1] * (128 - len(links)))

    def entry(name, kind, child, start, size):
        text = name.encode("utf-16-le")
        return struct.pack(
            "<64sHBx3i36x2i4x", text, len(text) + 2, kind, -1, -1, child, start, size
        )

    size, is_short = len(stream), len(stream) < 4096
    stream += bytes(-size % 512)
    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16)
    head += struct.pack("<5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, -2, 0, 0)
    directory = entry("Root Entry", 5, 1, *((3, len(stream)) if is_short else (-2, 0)))
    directory += entry("Workbook", 2, -1, 0 if is_short else 3, size) + entry("", 0, -1, 0, 0) * 2
    tables = table([-3, -2, -2, *chain(3, size, 512)]), table(chain(0, size, 64) * is_short)
    return head.ljust(512, b"\xff") + tables[0] + directory + tables[1] + stream


def xls(rows, merged=(), from_1904=False):
    return container(b"".join(xls_records(rows, merged, from_1904)))


def _ods_cell(value):
    """Its attributes and its text."""
    if isinstance(value, Formula):
        if value.result in (None, ""):
            return 'table:formula="of:=A1"', value.result
        number = 0 if value.result == "#DIV/0!" else value.result
        return f'table:formula="of:=A1" {_ods_cell(number)[0]}', value.result
    if isinstance(value, Time) and ("d" in value.form or "y" in value.form):
        date = datetime(1899, 12, 30) + timedelta(seconds=round(value.days * 86400))
        return f'office:value-type="date" office:date-value="{date.isoformat()}"', value.shown
    if isinstance(value, Time):
        minutes, seconds = divmod(round(value.days * 86400), 60)
        time = f"PT{minutes // 60:02}H{minutes % 60:02}M{seconds:02}S"
        return f'office:value-type="time" office:time-value="{time}"', value.shown
    if isinstance(value, str):
        return 'office:value-type="string"', escape(value)
    return f'office:value-type="float" office:value="{value}"', value


def ods(rows, merged=()):
    ranges, xml = list(map(CellRange, merged)), []
    for i, row in enumerate(rows, 1):
        xml.append("<table:table-row>")
        for j, value in enumerate(row, 1):
            tag, (attributes, text) = "table:table-cell", _ods_cell(value)
            for cells in ranges:
                if (i, j) == cells.top[0]:
                    for what, size in cells.size.items():
                        attributes += f' table:number-{what}-spanned="{size}"'
                elif (i, j) in cells.cells:
                    tag = "table:covered-table-cell"
            paragraph = "" if text is None else f"<text:p>{text}</text:p>"
            xml.append(f"<{tag} {attributes}>{paragraph}</{tag}>")
        xml.append("</table:table-row>")
    spaces = " ".join(
        f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{prefix}:1.0"'
        for prefix in ("office", "table", "text")
    )
    content = (
        f"<office:document-content {spaces}><office:body><office:spreadsheet>"
        f'<table:table table:name="A">{"".join(xml)}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "content.xml": content})
