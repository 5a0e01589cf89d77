"""A workbook's cells are what its sheet shows, and the same in XLSX, XLS and ODS."""

import struct
import warnings
from fractions import Fraction

import built_workbooks as built
import pytest
from built_workbooks import Formula, Time, ods, replaced, xls, xlsx
from saved_files import read_quietly, saved

from exactfd import InputError, InputWarning, read
from exactfd.readers.cells.sheet import Number
from exactfd.readers.cells.workbook import read_workbook

each_format = pytest.mark.parametrize("build", [xlsx, xls, ods])
ROWS = [["name", "attic", "shed"], ["Ann", 1, 5], ["Bo", 3, 2]]
TEXTS = [("name", "attic", "shed"), ("Ann", "1", "5"), ("Bo", "3", "2")]
MONDAY = 47854  # 6 January 2031


def cells(data):
    return read_workbook(data, None, True, "sheet").rows


def with_cell(value):
    return [ROWS[0], ["Ann", 1, value], ROWS[2]]


@each_format
def test_stored_numbers_are_told_from_text(build):
    [row] = cells(build([[1.234, "1.234", 7, "7", Formula(2.5)]]))
    assert row == ("1.234", "1.234", "7", "7", "2.5")
    assert [type(cell) for cell in row] == [Number, str, Number, str, Number]


@each_format
def test_a_decimal_comma_in_text_leaves_stored_numbers_alone(tmp_path, build):
    rows = [["name", "a", "b", "c"], ["Ann", 1.234, "1.234", "0,5"]]
    assert read_quietly(tmp_path, build(rows)).utilities == ((Fraction("1.234"), 1234, 0.5),)


TIMES = [
    (Time(9 / 24, "h:mm", "9:00"), "09:00:00"),
    (Time(0.333333, "hh:mm:ss", "08:00:00"), "08:00:00"),
    (Time(2 / 24, "h:mm", "2:00"), "2:00:00"),
    (Time(2 / 24, '[$-407]h:mm" Uhr";@', "2:00 Uhr"), "2:00:00"),
    (Time(2 / 24, "hh:mm", "02:00"), "02:00:00"),
    (Time(2 / 24, "h:mm AM/PM", "2:00 AM"), "02:00:00"),
    (Time(14 / 24, "h:mm AM/PM", "2:00 PM"), "14:00:00"),
    (Time(0, "h:mm", "0:00"), "00:00:00"),
    (Time(1, "h:mm", "0:00"), "00:00:00"),
    (Time(1.5 / 24, "[h]:mm", "1:30"), "1:30:00"),
    (Time(26.5 / 24, "[h]:mm:ss", "26:30:00"), "26:30:00"),
    (Time(MONDAY, "dd/mm/yy", "06/01/31"), "2031-01-06"),
    (Time(MONDAY, "dddd", "Monday"), "2031-01-06"),
    (Time(MONDAY, "yyyy-mm-dd hh:mm", "2031-01-06 00:00"), "2031-01-06"),
    (Time(MONDAY + 2 / 24, "m/d/yy h:mm", "1/6/31 2:00"), "2031-01-06 02:00:00"),
]


@each_format
def test_dates_and_times_mean_the_same_in_every_format(build):
    [row] = cells(build([[time for time, _ in TIMES]]))
    for cell, (_, text) in zip(row, TIMES, strict=True):
        assert (cell if "-" in text else cell.shown) == text


@pytest.mark.parametrize("build", [xlsx, xls])
def test_the_calendar_of_1904_and_dates_past_any_calendar(build):
    row = [Time(MONDAY - 1462, "d-mmm", ""), Time(0.375, "h:mm", ""), Time(1e12, "d-mmm", "")]
    assert cells(build([row], from_1904=True)) == [("2031-01-06", "09:00:00", "#VALUE!")]


@each_format
def test_names_are_plain_strings(tmp_path, build):
    top = ["id", Time(MONDAY, "d-mmm", "6-Jan"), Time(0.375, "h:mm", "9:00")]
    instance = read_quietly(tmp_path, build([top, [700412, 1, 2], [700958, 2, 1]]))
    time = "9:00" if build is ods else "09:00:00"  # as programs know them from release 0.2.0
    assert (*instance.agents, *instance.items) == ("700412", "700958", "2031-01-06", time)
    assert {type(name) for name in (*instance.agents, *instance.items)} == {str}


def clock(hour, form="h:mm"):
    half = f"{(hour - 1) % 12 + 1}:00 {'AP'[hour >= 12]}M"
    return Time(hour / 24, form, {"h:mm": f"{hour}:00", "hh:mm": f"{hour:02}:00"}.get(form, half))


def dated(day, hour, form="yyyy-mm-dd hh:mm"):
    date, time = f"2031-01-{6 + day:02}", f"{hour:02}:00"
    shown = {"hh:mm": time, "yyyy-mm-dd": date, "dddd": "Monday"}.get(form, f"{date} {time}")
    return Time(MONDAY + day + hour / 24, form, shown)


TIMETABLES = {
    "afternoon": ([clock(12), clock(2)], [clock(1), clock(3)], True),
    "afternoon and 24 hours": ([clock(13), clock(15)], [clock(2), clock(4)], True),
    "night": ([clock(13), clock(15)], [clock(2, "hh:mm"), clock(4, "hh:mm")], False),
    "AM": ([clock(2), clock(4)], [clock(2, "h:mm AM/PM"), clock(4, "h:mm AM/PM")], False),
    "PM": ([clock(2), clock(4)], [clock(15, "h:mm AM/PM"), clock(17, "h:mm AM/PM")], True),
    "beside text": ([clock(9), clock(11)], ["10:00", "12:00"], True),
    "in a row": ([clock(9), clock(11)], ["11:00", "12:00"], False),
    "hidden seconds": ([clock(9), Time(11.004 / 24, "h:mm", "11:00")], ["11:00", "12:00"], False),
    "hidden date": ([dated(0, 9, "hh:mm"), dated(0, 11, "hh:mm")], ["10:00", "12:00"], True),
    "hidden time": ([dated(0, 9, "yyyy-mm-dd")], [dated(0, 14, "yyyy-mm-dd")], True),
    "day of the week": ([dated(0, 0, "dddd")], ["Mon"], True),
    "dates": ([dated(0, 22), dated(1, 2)], [dated(1, 1), dated(1, 3)], True),
    "until midnight": ([dated(0, 16), dated(1, 0)], [dated(1, 8), dated(1, 16)], False),
}


@each_format
@pytest.mark.parametrize("case", TIMETABLES)
def test_a_timetable_means_what_it_shows(tmp_path, build, case):
    a, b, clash = TIMETABLES[case]
    rows = [["course", "start", "end"] if len(a) > 1 else ["course", "day"], ["A", *a], ["B", *b]]
    text = "\n".join(",".join(getattr(cell, "shown", cell) for cell in row) for row in rows)
    for timetable in (text, build(rows)):
        path = saved(tmp_path, timetable, "timetable")
        with warnings.catch_warnings(action="ignore"):
            instance = read(saved(tmp_path, "name,A,B,C\nAnn,3,2,1\n"), demand=2, clashes=path)
        assert bool(instance.clashes) == clash


def test_a_meeting_that_ends_before_it_starts_is_refused(tmp_path):
    rows = [["course", "start", "end"], ["A", dated(0, 12), dated(0, 2)]]
    with pytest.raises(InputError, match="cell B2"):
        read(saved(tmp_path, "name,A,B\nAnn,3,2\n"), clashes=saved(tmp_path, xlsx(rows), "t"))


@each_format
def test_values_under_merged_cells_are_empty_unless_they_repeat_it(build):
    rows = [["a", 4, 99, 1], ["a", 4, 98, 2], ["b", "", 97, 3], ["c", 5, 6, 7]]
    assert cells(build(rows, ["A1:A3", "B1:C2", "B3:C3"])) == [
        ("a", "4", "", "1"),
        ("a", "4", "", "2"),
        ("", "", "", "3"),
        ("c", "5", "6", "7"),
    ]
    assert cells(build([[""], [9], [1]], ["A1:A2"])) == [("1",)]


def test_a_repeated_row_repeats_its_merged_cells():
    row = "<table:table-row"
    data = replaced(ods([[4, 99, 1]], ["A1:B1"]), (row, f'{row} table:number-rows-repeated="2"'))
    assert cells(data) == [("4", "", "1")] * 2


@each_format
def test_formulas(tmp_path, build):
    assert cells(build(with_cell(Formula(5)))) == TEXTS
    assert cells(build(with_cell(Formula(""))))[1] == ("Ann", "1", "")
    with pytest.warns(InputWarning, match="recalculate"):
        cells(build(with_cell(Formula(0))))
    for result, message in ((None, "no stored result"), ("#DIV/0!", "#DIV/0!")):
        with pytest.raises(InputError, match=f"cell C2.*{message}"):
            read(saved(tmp_path, build(with_cell(Formula(result)))))


@pytest.mark.parametrize(
    "shown", ["Fehler:502", "Err :522", "错误:502", "#NV", "#¡VALOR!", "#ИМЯ?"]
)
def test_errors_in_any_language(tmp_path, shown):
    data = replaced(ods(with_cell(Formula("#DIV/0!"))), ("#DIV/0!", shown))
    with pytest.raises(InputError, match='cell C2.*"#.*" is not a number'):
        read(saved(tmp_path, data))


FIVE = 'office:value-type="float" office:value="5"'
UNCALCULATED = '<c r="C2" s="0" t="n"><f>A1</f><v></v></c>'


@pytest.mark.parametrize(
    "data",
    [
        replaced(ods(ROWS), (FIVE, f'x:value-type="error" {FIVE}')),
        replaced(ods(ROWS), (FIVE, FIVE.replace("5", "five"))),
        replaced(ods(with_cell(Formula(""))), ('A1"', 'A1" office:value-type="float"')),
        replaced(ods(with_cell(Formula(None))), ('A1"', 'A1" office:value-type="string"')),
        replaced(xlsx(with_cell(Formula(None))), (UNCALCULATED, '<c t="str"><f>A1</f></c>')),
        replaced(xlsx(with_cell(Formula(None))), (UNCALCULATED, '<c t="e"/>')),
    ],
    ids=range(6),
)
def test_other_ways_to_have_no_value(tmp_path, data):
    with pytest.raises(InputError, match="cell C2"):
        read(saved(tmp_path, data))


def test_a_result_that_only_looks_like_an_error():
    assert cells(replaced(ods(with_cell(Formula(5))), (">5<", ">#5<"))) == TEXTS


SHAPES = "custom-shape rect ellipse line connector caption polygon path measure control g frame"
ASIDES = [f"<draw:{tag}><text:p>99</text:p></draw:{tag}>" for tag in SHAPES.split()] + [
    "<draw:a><draw:rect><text:p>99</text:p></draw:rect></draw:a>",
    "<dr3d:scene><svg:title>99</svg:title></dr3d:scene>",
    "<o:annotation><dc:date>2031</dc:date><text:p>99</text:p></o:annotation>",
    "<text:note><text:note-citation>1</text:note-citation></text:note>",
    "<draw:g><table:table><table:table-row><table:table-cell><text:p>99</text:p>"
    "</table:table-cell></table:table-row></table:table></draw:g>",
]


@pytest.mark.parametrize("aside", ASIDES, ids=range(len(ASIDES)))
def test_drawings_and_notes_are_not_their_cells(aside):
    data = replaced(
        ods(with_cell("")),
        ("<text:p></text:p>", aside),
        ("<text:p>Ann", f"{aside}<text:p>Ann"),
        ("Bo<", f"<text:span>B</text:span>{aside}<text:a>o</text:a><"),
        ('name="A">', f'name="A"><table:shapes>{aside}</table:shapes>'),
    )
    assert cells(data) == [TEXTS[0], ("Ann", "1", ""), TEXTS[2]]


def test_any_prefix_will_do():
    pairs = [
        (f"{lead}{old}{end}", f"{lead}{old[1]}{end}")
        for old in ("table", "office", "text")
        for lead, end in (("<", ":"), ("</", ":"), (" ", ":"), ("xmlns:", "="))
        if (lead, old) != (" ", "text")
    ]
    assert cells(replaced(ods(ROWS), *pairs)) == TEXTS
    bare = ("<text:", "<"), ("</text:", "</"), ("xmlns:text", "xmlns")
    assert cells(replaced(ods(ROWS), *bare)) == TEXTS


def test_strict_xlsx():
    usual, strict = "http://schemas.openxmlformats.org/{}/2006/", "http://purl.oclc.org/ooxml/{}/"
    pairs = [(usual.format(k), strict.format(k)) for k in ("spreadsheetml", "officeDocument")]
    pairs += [("<workbook ", '<workbook conformance="strict" ')]
    pairs += [('t="n"><v>0.125', 't="d"><v>03:00:00'), ('t="n"><v>47854', 't="d"><v>2031-01-06')]
    data = xlsx([*ROWS, [clock(3), dated(0, 0), 99]], ["B4:C4"])
    assert cells(replaced(data, *pairs)) == [*TEXTS, ("03:00:00", "2031-01-06", "")]


def test_cells_out_of_order_keep_their_places():
    swap = ('"A2"', '"X2"'), ('"C2"', '"A2"'), ('"X2"', '"C2"')
    assert cells(replaced(xlsx([ROWS[0], ROWS[1][::-1], ROWS[2]]), *swap)) == TEXTS
    records = built.xls_records(ROWS)
    records[-10:-1] = records[-2:-11:-1]
    assert cells(built.container(b"".join(records))) == TEXTS


@pytest.mark.parametrize(
    ("pairs", "place"),
    [
        ([(f'r="{column}2"', f'r="{column}4"') for column in ("", *"ABC")], "A3"),
        ([(f'r="{column}3"', f'r="{column}2"') for column in ("", *"ABC")], "A2"),
        ([('"C2"', '"B2"')], "B2"),
        ([('"C2"', '"C7"')], "C7"),
    ],
    ids=["late row", "row twice", "cell twice", "cell in another row"],
)
def test_rows_out_of_order_are_refused(pairs, place):
    with pytest.raises(InputError, match=f"cell {place}: .*out of order"):
        cells(replaced(xlsx(ROWS), *pairs))


@pytest.mark.parametrize(
    ("rows", "place", "link"),
    [
        (ROWS, built.SHORT_TABLE + 4, 0),
        (ROWS, built.TABLE + 4, 1),
        (ROWS, built.TABLE + 8, 2),
        (ROWS, built.TABLE + 12, 3),
        (ROWS * 30, built.TABLE + 16, 3),
        (ROWS, built.DIRECTORY + 128 + 68, 1),
    ],
    ids=["short", "directory", "short table", "short sectors", "long", "sibling"],
)
def test_loops_in_an_xls_file(rows, place, link):
    data = bytearray(xls(rows))
    assert len(cells(bytes(data))) == len(rows)
    struct.pack_into("<i", data, place, link)
    with pytest.raises(InputError, match="not a readable XLS.*loop"):
        cells(bytes(data))


@pytest.mark.parametrize("huge", ["1" * 4400, "1e9999"], ids=["long", "exponent"])
@pytest.mark.parametrize("text", ["{} 1\n1\n", "1 {}\n1\n", "1 1\n1\n{}\n"])
def test_huge_counts(tmp_path, text, huge):
    with pytest.raises(InputError, match="line [13]: .* is past the limit"):
        read(saved(tmp_path, text.format(huge), "a.instance"))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("declared", ["sep=", '"sep="', 'sep="', "sep=\ufdd0"])
def test_odd_declared_separators(tmp_path, declared, end):
    text = end.join([declared, "name,a,b", "Ann,1,2"])
    with pytest.raises(InputError, match="line 1: .*--separator"):
        read(saved(tmp_path, text))
    assert read_quietly(tmp_path, text, separator=",").items == ("a", "b")
