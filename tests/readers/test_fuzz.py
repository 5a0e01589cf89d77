"""However a file is damaged or its plan edited, reading gives an instance or an InputError."""

import re
import struct
import warnings
from functools import cache
from random import Random

import built_workbooks as built
import pytest
from built_workbooks import Formula, Time
from saved_files import EXAMPLES, saved

from exactfd import InputError, inspect, read
from exactfd.readers.plan import COLUMN_ROLES, LAYOUTS, ROW_ROLES

TABLE = "name,A,B,C\nAnn,3,2,1\nBo,1,2,3\nCy,2,2,0\n"
TEXTS = {
    "csv": [
        TABLE,
        'sep=;\r\nHut\r\n\r\nid;"A";B;Total\r\n1;0,5;1.234,5;3\r\n2;50%;($3);1 1/2\r\nseats;1;2;3',
        "agent\titem\tvalue\tdemand\nAnn\tA\t8\t1\nBo\tB\t3\t1\nBo\tA\t1\t1\n",
        "Timestamp,Name,1st choice,2nd choice\n2031-01-06 09:00,Ann,A,B\n2031-01-06 09:05,Bo,B,\n",
        "Name,Rate [A],Rate [B],Conflicts\nAnn,Agree,Disagree,B\nBo,Neutral,Agree,\n",
        "Name,Ranking\nAnn,A;B;C\nBo,C;A\n",
        "1 2 3\n4 5 6\n",
        *(path.read_text("utf-8") for path in sorted(EXAMPLES.glob("*.csv"))),
    ],
    "soi": [
        (EXAMPLES / "seminars.soi").read_text("utf-8"),
        "3\n1,A\n2,B\n3,C\n3,3,2\n2,1,{2,3}\n1,3\n",
        "# DATA TYPE: cat\n# NUMBER ALTERNATIVES: 3\n# NUMBER CATEGORIES: 3\n"
        "# CATEGORY NAME 3: conflict\n2: {1,2},{},3\n1: 3,1,{}\n",
    ],
    "instance": ["2 3\n\n1\t2\t3\n4\t5\t6\n\n1 2 1\n"],
    "json": [
        (EXAMPLES / "inheritance.json").read_text("utf-8"),
        '{"utilities": [[5, 1, "1/3"], [3, 2, 0.5]], "agents": ["Ann", "Bo"], "demand": [1, 2], '
        '"items": ["A", "B", "C"], "capacities": {"A": 2, "B": 1, "C": 2}, "optional": true, '
        '"forbidden": [[0, "B"]], "minimums": [0, 1, 0], "clashes": [[0, 1]], '
        '"groups": [{"name": "G", "items": ["A", "B"], "capacity": 2}]}',
        '{"kind": "partitions", "utilities": [[[5, 1], [3, 2]]], "bundles": ["x", "y"]}',
        '{"shape": [2, 2], "sparse_utilities": [[0, 1, 5], [1, 0, 2]]}',
        '{"rankings": {"Ann": ["A", ["B", "C"]], "Bo": ["C"]}, "items": ["A", "B", "C"]}',
        '{"Ann": ["A", "B"], "Bo": ["B"]}',
        '{"valuations": {"Ann": {"A": 5, "B": 1}, "Bo": {"A": 2}}, "item_conflicts": {"A": ["B"]}, '
        '"agent_conflicts": {"Bo": ["B"]}, "agent_capacities": {"Ann": 1, "Bo": 1}}',
    ],
    "clashes": [
        'course,semester,day,start,end\nA,Autumn,"Mon, Wed",9:00,10:30\nB,Autumn,MWF,10,1pm\n',
        'item,slot 1,slot 2\nA,"Mon 9-11, Wed 14-16",TBA\nB,Tue-Thu 1-3pm,Fri 9h30 (room 2)\n',
        "item,start,end\nA,2031-01-06 09:00,2031-01-06 11:00\nB,2031-01-06,2031-01-07\n",
        "item,week,period\nA,1-2,3\nB,2,1-3\n",
        "A,B\nB,C\n",
        '[["A", "B"], [2]]',
    ],
    "capacities": ["item,min,max\nA,0,2\nB,1,1\nC,0,3\n", '{"A": 1, "B": 2, "C": 1}'],
    "forbid": ["agent,item,conflict\nAnn,A;B,yes\nBo,C,no\n", '{"Ann": ["A"]}'],
    "demands": ["agent,demand\nAnn,1\nBo,1\nCy,1\n", '{"Ann": 1, "Bo": 1, "Cy": 1}'],
    "groups": [
        "name,capacity,min,items\nG,2,1,A;B\nH,1,0,C\n",
        '[{"name": "G", "items": ["A", "B"], "capacity": 2}]',
    ],
}
RULES = ("clashes", "capacities", "forbid", "demands", "groups")
SHEET = [
    ["name", Time(47854.375, "d/m/yy h:mm", "6/1/31 9:00"), Time(0.125, "h:mm", "3:00"), "C"],
    ["Ann", 1.5, Formula(2), 9],
    ["Bo", 3, "4", Formula("")],
]
OPTIONS = [{}] * 6 + [{"kind": "division"}, {"kind": "assignment"}, {"unlisted": "forbidden"}]
TABLE_OPTIONS = [{"layout": layout} for layout in ("wide", "long", "choices")]
TABLE_OPTIONS += [{"transpose": True}, {"ranks": True}, {"header": False}, {"skip_rows": 1}]
VALUES = ["", "0", "-1", "2", "99", "0.5", "1/0", "1e999", "1e9999", "9" * 20, "9" * 4400, "nan"]
VALUES += ["²", "٣", "x", "A", "Ann", "total", "24:61", "Mon", "2031-13-45", "0000-00-00 9:00"]
VALUES += ["#N/A", "true", "null", "[]", "{}", "[[]]", '""', '"\\ud800"', "ſ", "İ", "XFD1048576"]
MARKS = [*",;|\t \n\r\"'{}[]:#-./<>&=\0\x1f\x85\ufdd0\ufeff\u2028", "\r\n", "sep="]
TOKEN = r"\w+|\W"
XML_VALUE = r'(?<==")[^"]*|(?<=>)[^<>]+'
XML_PIECES = [
    r' [\w:-]+="[^"]*"',
    r"<[^<>]*/>|<([\w:-]+)[ >].*?</\1>",
    r"<(?:c|row|text:p)\b.*?</.*?>",
]
XML_PIECES += [r"<(table:table-(?:cell|row)|c|row|v|f)[ >].*?</\1>"]
ATTRIBUTES = [
    f"table:number-{k}-{how}" for k in ("rows", "columns") for how in ("repeated", "spanned")
]
ATTRIBUTES += ["table:visibility", "table:formula", "hidden"]


def changed(rng, text, pattern, values):
    """One match is replaced by a value or by another match, or is doubled or dropped."""
    if not (matches := list(re.finditer(pattern, text))):
        return text
    match, other = rng.choice(matches), rng.choice(matches)[0]
    new = rng.choice([rng.choice(values), rng.choice(values), other, other + match[0], ""])
    return text[: match.start()] + new + text[match.end() :]


def damaged_bytes(rng, data):
    start = rng.randrange(len(data) + 1)
    return data[:start] + rng.randbytes(rng.randrange(3)) + data[start + rng.choice([0, 1, 500]) :]


def damaged_text(rng, text):
    kinds = [(r"\w+", VALUES), (TOKEN, MARKS), (r".*\n", ["\n"]), (r"[^,;\t\n]+", VALUES)]
    if text[0] in "[{":
        kinds[2:] = [(r'"[^"]*"|[\d.]+|true', VALUES), (r"\[[^][]*\]|\{[^{}]*\}", VALUES)] * 3
    for _ in range(rng.choice([1, 1, 2, 4])):
        text = changed(rng, text, *rng.choice(kinds))
    data = text.encode(rng.choice(["utf-8"] * 9 + ["utf-16"]))
    return damaged_bytes(rng, data) if rng.random() < 0.05 else data


def damaged_archive(rng, data):
    files = built.parts(data)
    sheets = [name for name in files if re.search(r"content\.xml|sheet1\.xml$", name)]
    for _ in range(rng.choice([1, 1, 2, 4])):
        name = rng.choice(sheets * 20 + list(files))
        added = [f' {rng.choice(ATTRIBUTES)}="{rng.choice(VALUES[:11])}"']
        kinds = [(XML_VALUE, VALUES)] * 4 + [(piece, [""]) for piece in XML_PIECES]
        kinds += [(r"(?<=-row)(?=>)|(?<=-cell)(?= )|(?<=<row)", added), (TOKEN, MARKS)]
        files[name] = changed(rng, files[name].decode(), *rng.choice(kinds)).encode()
    if rng.random() < 0.03:
        del files[rng.choice(list(files))]
    return damaged_bytes(rng, built.zipped(files)) if rng.random() < 0.05 else built.zipped(files)


def damaged_xls(rng):
    records = built.xls_records(SHEET, ["C2:D2"])
    for _ in range(rng.randrange(3)):
        k = rng.randrange(len(records))
        record = bytearray(records[k] or b"\0")
        record[rng.randrange(len(record))] = rng.choice([0, 1, 3, 127, 255, rng.randrange(256)])
        records[k] = rng.choice([record, record, record, rng.choice(records), b""])
    data = bytearray(built.container(b"".join(records)))
    for _ in range(rng.choice([0, 0, 1, 3])):
        starts = [
            28,
            60,
            built.TABLE,
            built.SHORT_TABLE,
            built.DIRECTORY + 64,
            built.DIRECTORY + 192,
        ]
        link = rng.choice([-2, -1, 0, 1, 2, 3, 4, 2**31 - 1])
        struct.pack_into(
            "<i", data, rng.choice(starts) + 4 * rng.randrange(rng.choice([5, 16])), link
        )
    return bytes(data)


@cache
def archives(kind):
    if kind == "ods":
        return [built.ods(SHEET, ["C2:D2"])]
    return [built.xlsx(SHEET, ["C2:D2"]), (EXAMPLES / "offices.xlsx").read_bytes()]


def damaged(kind, seed):
    """A file's name and content, and the options for `read`."""
    rng = Random(f"{kind} {seed}")
    options = rng.choice(OPTIONS + TABLE_OPTIONS * (kind in ("csv", "xlsx", "xls", "ods")))
    if kind not in TEXTS:
        data = (
            damaged_xls(rng) if kind == "xls" else damaged_archive(rng, rng.choice(archives(kind)))
        )
        return f"damaged.{kind}", data, options
    text = rng.choice(TEXTS[kind])
    suffix = kind if kind not in RULES else "json" if text[0] in "[{" else "csv"
    return f"damaged.{suffix}", damaged_text(rng, text), options


def is_read(folder, kind, seed):
    name, data, options = damaged(kind, seed)
    path = saved(folder, data, name)
    if kind in RULES:
        path, options = saved(folder, TABLE), {kind: path}
    try:
        with warnings.catch_warnings(action="ignore"):
            read(path, **options)
    except InputError:
        return False
    except Exception as error:
        error.add_note(f"To repeat it: damaged({kind!r}, {seed})")
        raise
    return True


@pytest.mark.parametrize("count", [100, pytest.param(5000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", [*TEXTS, "xlsx", "xls", "ods"])
def test_damaged_files_give_an_instance_or_an_input_error(tmp_path, kind, count):
    seeds = range(count // 2 if kind == "xlsx" else count)
    assert {is_read(tmp_path, kind, seed) for seed in seeds} == {True, False}


def test_a_column_of_forbidden_items_is_not_tried_as_the_names():
    with pytest.raises(InputError):
        read(b"project,min\nKiln,1\nLoom,1\n", column="1=forbidden", row="1=agent")


def random_roles(rng):
    """Edits of a plan, as the app's menus allow them, however little sense they make."""
    roles = sorted({role for layout in LAYOUTS for role in COLUMN_ROLES[layout]})
    column = {f"#{rng.randint(1, 4)}": rng.choice(roles) for _ in range(rng.randrange(3))}
    row = {rng.randint(1, 3): rng.choice(ROW_ROLES) for _ in range(rng.randrange(3))}
    return rng.choice([{}] * 7 + TABLE_OPTIONS) | {"column": column, "row": row}


@pytest.mark.parametrize("count", [500, pytest.param(30_000, marks=pytest.mark.slow)])
def test_so_do_any_roles(count):
    texts, outcomes = [*TEXTS["csv"], *(TEXTS[kind][0] for kind in RULES), "a,min\nA,1\nB,1\n"], []
    for rng in map(Random, range(count)):
        text, options = rng.choice(texts), random_roles(rng)
        doubts = inspect(text.encode(), **options).doubts
        outcomes.append(any(doubt.stops for doubt in doubts))
    assert set(outcomes) == {True, False}
