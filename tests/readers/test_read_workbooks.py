"""XLSX workbooks, and capacities files."""

import datetime
import io
import zipfile
from fractions import Fraction
from pathlib import Path

import pytest
from saved_files import EXAMPLES, read_quietly, saved, workbook

from exactfd import Assignment, InputError, InputWarning
from exactfd.readers.read import read

ROWS = [["name", "attic", "cellar"], ["Ann", 5, 0.1], ["Bo", 1.234, 2]]
EXPECTED = Assignment({"Ann": {"attic": 5, "cellar": "0.1"}, "Bo": {"attic": "1.234", "cellar": 2}})


def edited(data, old, new):
    """The workbook with its first sheet's XML changed."""
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(result, "w") as target:
        for name in source.namelist():
            part = source.read(name)
            if name.endswith("sheet1.xml"):
                part = part.replace(b" />", b"/>").replace(b"<v></v>", b"<v/>")
                assert old in part
                part = part.replace(old, new)
            target.writestr(name, part)
    return result.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        workbook(A=ROWS),
        workbook(A=[[None, "Rooms"], [], *([None, *row] for row in ROWS)]),
        workbook(A=[ROWS[0], ["Ann ", "5", "0,1"], ROWS[2]]),
        workbook(Cover=[["Please see the next sheet"]], Empty=[], Data=ROWS),
        edited(workbook(A=ROWS), b'ref="A1:C3"', b'ref="A1:A1"'),
        edited(workbook(A=ROWS), b"<v>0.1</v>", b"<v>0.10000000000000001</v>"),
        edited(workbook(A=ROWS), b"<v>5</v>", b"<f>2+3</f><v>5</v>"),
    ],
    ids=["plain", "offset", "text", "cover", "wrong size", "17 digits", "formula"],
)
def test_workbooks_give_the_same_instance(tmp_path, data):
    assert read_quietly(tmp_path, data, "book.xlsx") == EXPECTED
    assert read_quietly(tmp_path, data, "misnamed.csv") == EXPECTED


def test_the_example_workbook():
    instance = read(EXAMPLES / "offices.xlsx")
    assert instance.agents[0] == "Inês"
    assert instance.utilities[3] == (45, Fraction(25, 2), Fraction(75, 2), 5)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        (datetime.datetime(2031, 1, 3), "cell C2.*a date"),
        ("=1/3", "cell C2: the formula has no stored result"),
        ("#DIV/0!", "cell C2.*not a number"),
        (True, 'cell C2.*"TRUE" is not a number'),
        ("1,234", "cell C2.*--decimal"),
    ],
)
def test_cells_that_are_no_numbers(tmp_path, cell, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, workbook(A=[ROWS[0], ["Ann", 1, cell]]), "book.xlsx"))


def test_formulas_that_were_never_calculated_are_reported(tmp_path):
    data = edited(workbook(A=ROWS), b"<v>5</v>", b"<f>2+3</f><v>0</v>")
    with pytest.warns(InputWarning, match="recalculate"):
        read(saved(tmp_path, data, "book.xlsx"))


def test_dates_can_name_items(tmp_path):
    data = workbook(A=[["name", datetime.date(2031, 1, 3)], ["Ann", 1]])
    assert read_quietly(tmp_path, data, "book.xlsx").items == ("2031-01-03",)


def test_several_tables_need_a_choice(tmp_path):
    path = saved(tmp_path, workbook(Seats=[["cellar", 2], ["attic", 3]], Wishes=ROWS), "book.xlsx")
    with pytest.raises(InputError, match='"Seats", "Wishes".*--sheet'):
        read(path)
    with pytest.raises(InputError, match="no sheet"):
        read(path, sheet="Other")
    with pytest.raises(InputError, match="--capacities-sheet"):
        read(path, sheet=2, capacities=path)
    assert read(path, sheet="wishes") == read(path, sheet=2) == EXPECTED
    assert read(path, sheet=2, capacities=path, capacities_sheet="Seats").capacities == (3, 2)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"a,b\n1,2\n", "--format csv"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "not a readable XLS "),
        (workbook(A=ROWS)[:900], "not a readable XLSX"),
        (edited(workbook(A=ROWS), b"</sheetData>", b""), "not a readable XLSX"),
        (edited(workbook(A=ROWS), b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><x'), "entities"),
        (edited(workbook(A=ROWS), b'<row r="3"', b'<row r="999999999999"'), "rows is past"),
        (edited(workbook(A=ROWS), b"</row>", b"<c/>" * 1_200_000 + b"</row>"), "a row or a cell"),
    ],
    ids=["text", "old", "cut", "bad XML", "entities", "far row", "long row"],
)
def test_unreadable_workbooks(tmp_path, data, message):
    with pytest.raises(InputError, match=f"book.xlsx: .*{message}"):
        read(saved(tmp_path, data, "book.xlsx"))


def with_seats(folder, seats, table="name,attic,Big cellar\nAnn,1,2\n", name="seats.csv"):
    return read(saved(folder, table), capacities=saved(folder, seats, name)).capacities


@pytest.mark.parametrize(
    "seats",
    [
        "item,seats\nattic,3\nBig cellar,0\n",
        "Big cellar;0\r\nattic;3,0\r\n".encode("utf-16"),
        "Seats\n\nroom\tplaces\nbig  CELLAR\t0\nAttic\t3\nTotal\t3\n",
        "capacity,room\n0,Big cellar\n3,attic\n",
        ",0\nBig cellar,0\nattic,3\n",
        ",room,n\n0,Big cellar,0\n1,attic,3\n",
        workbook(A=[["Big cellar", 0], ["attic", 3]]),
    ],
    ids=["plain", "no header", "loose", "swapped", "series", "frame", "workbook"],
)
def test_capacities_are_matched_by_name(tmp_path, seats):
    assert with_seats(tmp_path, seats) == (3, 0)


def test_capacities_by_number_and_in_json(tmp_path):
    assert with_seats(tmp_path, "id,n\n9.0,4\n20,5\n", "id,20,9\n1,0,0\n") == (5, 4)
    assert with_seats(tmp_path, "2,4\n1,5\n", "7,8\n") == (5, 4)
    assert with_seats(tmp_path, '{"Big cellar": 0, "attic": 3}', name="seats.json") == (3, 0)
    with pytest.warns(InputWarning, match='not "floor"'):
        assert with_seats(tmp_path, "room,floor,seats\nattic,1,3\nBig cellar,0,0\n") == (3, 0)


@pytest.mark.parametrize(
    ("seats", "message"),
    [
        ("attic,1\n", 'no seats are given for "Big cellar"'),
        ("attic,1\nBig celar,1\n", 'line 2: there is no item .*nearest name is "Big cellar"'),
        ("attic,1\nBig cellar,1\nattic,2\n", "line 3.*repeated"),
        ("attic,1\nBig cellar,1\nATTIC,2\n", "line 3.*repeated"),
        ("attic,1.5\nBig cellar,1\n", "line 1.*not a whole number"),
        ("attic,-1\nBig cellar,1\n", "line 1.*at least 0"),
        ("attic,1\nBig cellar,\n", "line 2.*empty"),
        ("attic,1,2\nBig cellar,1,2\n", "two columns"),
    ],
)
def test_bad_capacities_name_their_own_file(tmp_path, seats, message):
    with pytest.raises(InputError, match=f"seats.csv: .*{message}") as caught:
        with_seats(tmp_path, seats)
    assert "table.csv" not in str(caught.value)


def ods(*rows, before=""):
    """A cell is text, a number, or its own XML."""

    def cell(value):
        if isinstance(value, str):
            kind = 'office:value-type="string"'
            text = f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"
            return value if value.startswith("<table") else text
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    lines = [r if isinstance(r, str) else row_xml("".join(map(cell, r))) for r in rows]
    content = f'{before}<d><table:table table:name="A">{"".join(lines)}</table:table></d>'
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", content)
    return file.getvalue()


def row_xml(cells, attributes=""):
    return f"<table:table-row {attributes}>{cells}</table:table-row>"


ONES = '<table:table-cell table:number-columns-repeated="{}" '
ONES += 'office:value-type="float" office:value="1"/>'
MILLION = 'table:number-rows-repeated="1000000"'
XLS = Path(__file__).with_name("wishes.xls")


def test_ods_and_xls_give_the_same_instance(tmp_path):
    padding = row_xml('<table:table-cell table:number-columns-repeated="16384"/>', MILLION)
    commented = "Ann<office:annotation><text:p>late</text:p></office:annotation>"
    data = ods(ROWS[0], [commented, 5, 0.1], ROWS[2], padding)
    assert read_quietly(tmp_path, data, "book.ods") == EXPECTED
    assert read_quietly(tmp_path, ods(ROWS[0], ["Bo", ONES.format(2)])).utilities == ((1, 1),)
    assert read_quietly(tmp_path, XLS.read_bytes(), "book.xls") == EXPECTED


FORMULA = '<table:table-cell table:formula="of:=1/0" {}</table:table-cell>'
ZERO = 'office:value-type="float" office:value="0">'


@pytest.mark.parametrize(
    ("data", "sheet", "message"),
    [
        (ods(ROWS[0], ["Ann", 1, FORMULA.format(f"{ZERO}<text:p>#DIV/0!</text:p>")]), 1, "cell C2"),
        (ods(ROWS[0], ["Ann", 1, FORMULA.format(f"{ZERO}<text:p>Err:502</text:p>")]), 1, "cell C2"),
        (ods(ROWS[0], ["Ann", 1, FORMULA.format(">")]), 1, "cell C2: the formula has no stored"),
        (ods(row_xml(ONES.format(10**9))), 1, "columns is past the limit"),
        (ods(row_xml(ONES.format(1000), MILLION)), 1, "cells is past the limit"),
        (ods(*ROWS, before='<!DOCTYPE d [<!ENTITY b "c">]>'), 1, "entities"),
        (ods(*ROWS, before="<"), 1, "not a readable ODS"),
        (XLS.read_bytes(), "Error", 'cell C2.*"#DIV/0!" is not a number'),
        (XLS.read_bytes(), "Date", "cell C2.*a date"),
        (XLS.read_bytes()[:1500], 1, "not a readable XLS "),
    ],
    ids=[
        "error",
        "old-error",
        "uncomputed",
        "wide",
        "tall",
        "entities",
        "broken",
        "xls-error",
        "xls-date",
        "xls-cut",
    ],
)
def test_bad_ods_and_xls(tmp_path, data, sheet, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, data, "book"), sheet=sheet)


def test_what_is_hidden_takes_part_with_a_warning(tmp_path):
    xlsx = edited(workbook(A=ROWS), b'<row r="3"', b'<row hidden="1" r="3"')
    xlsx = edited(xlsx, b"<sheetData", b'<cols><col min="2" max="2" hidden="1"/></cols><sheetData')
    column = '<table:table-column/><table:table-column table:visibility="collapse"/>'
    last = row_xml(ONES.format(3), 'table:visibility="filter"')
    for data, sheet in ((xlsx, 1), (ods(column, *ROWS[:2], last), 1), (XLS.read_bytes(), "Hidden")):
        with pytest.warns(InputWarning, match="hidden.*row 3, column B"):
            assert len(read(saved(tmp_path, data, "book"), sheet=sheet).agents) == 2


def test_a_sheet_of_words_is_a_table_too(tmp_path):
    form = [["Name", "1st choice", "2nd choice"], ["Ann", "attic", "cellar"]]
    path = saved(tmp_path, workbook(Seats=[["cellar", 2], ["attic", 3]], Form=form), "book.xlsx")
    with pytest.raises(InputError, match='"Seats", "Form"'):
        read(path)
    assert read(path, sheet=2, capacities=path, capacities_sheet=1).capacities == (3, 2)
