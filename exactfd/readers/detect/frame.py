"""Find the table in a sheet: its titles, its footers, its rows of headings and its margins."""

import re
from collections.abc import Sequence

from exactfd.errors import InputError
from exactfd.model.text import quoted
from exactfd.readers.cells.numerals import is_date, is_number, is_word, whole_numbers
from exactfd.readers.cells.sheet import Row, extent, filled, some
from exactfd.readers.detect.draft import Draft
from exactfd.readers.plan import Column
from exactfd.readers.tables.edits import column_roles, stacked
from exactfd.readers.words import headings, scales
from exactfd.readers.words.headings import OF_RESPONSE, Topic

_SAMPLE = 60
"""Rows in which to look for the header: no title is longer."""
_CODE = re.compile(r"Q(?:ID)?[0-9]+(?:[._#][0-9A-Z]+)*|V[0-9]+|StartDate|ResponseI[dD]")
_ANSWER_TYPES = ("Response", "Open-Ended Response")
"""What SurveyMonkey writes under a question that has no parts."""


def frame(t: Draft, ragged: bool) -> None:
    """Leave a rectangle with one row of headings. `ragged` rows may be longer than the first."""
    apart = {line for line, row in t.marks.items() if row.role not in ("header", "agent")}
    t.cut(i for i, line in enumerate(t.lines) if line not in apart)
    if not t.rows:
        raise InputError("nothing is left after --skip-rows and --row")
    margin = _cut_margin(t)
    if given := [i for i, n in enumerate(t.lines) if n in t.marks and t.marks[n].role == "header"]:
        _take_header(t, given)
    else:
        _merge_header(t)
        titles = _cut_titles(t, ragged) if t.given.skip_rows is None else []
        margin += _cut_margin(t)
        if t.lines[0] in t.given_lines:
            t.given = t.given._replace(header=False)
        elif titles and not t.codes:
            _merge_header(t)
        if not t.header_lines and t.given.header is not False and not t.given.option:
            _stack_header(t, {line: t.sheet.at(line)[margin:] for line in titles})
    _cut_footers(t)
    t.rows = [("",) * margin + row for row in t.rows]
    _make_rectangular(t, ragged)
    _drop_spare_columns(t)


def _cut_margin(t: Draft) -> int:
    """Empty columns on the left, so that the header's corner is its first cell."""
    if margin := 0 if any(row[0] for row in t.rows) else min(map(_start, t.rows)):
        t.rows = [row[margin:] for row in t.rows]
    return margin


def _take_header(t: Draft, rows: list[int]) -> None:
    """What stands above the header that the user gave is a title."""
    t.given, lines = t.given._replace(header=True), [t.lines[i] for i in rows]
    t.caption = " ".join(cell for row in t.rows[: rows[0]] for cell in row)
    t.drop(range(rows[0]), why="a title")
    rest = [i for i, line in enumerate(t.lines) if line not in lines]
    t.cut([*map(t.lines.index, lines), *rest])
    if len(rows) == 2:
        _merge_header(t)
    if len(rows) > 1 and not t.header_lines:
        _join(t, len(rows), stacked(t.rows[: len(rows)]))


def _join(t: Draft, count: int, top: Sequence[str]) -> None:
    t.header_lines, t.given = list(t.lines[1:count]), t.given._replace(header=True)
    t.cut([0, *range(count, len(t.rows))])
    t.rows[0] = tuple(top)


def _merge_header(t: Draft) -> None:
    """Make one row of Qualtrics' codes and labels, or of questions that span their parts."""
    if len(t.rows) < 3 or t.given.header is False or _is_agent(t, 0) or _is_agent(t, 1):
        return
    top, second, third = t.rows[:3]
    if has_third := third[0].startswith('{"ImportId"') and any(top[1:]):
        t.drop([2], why="a survey's own codes")
    if _spans(top, second) and (_are_labels(second) or _is_recorded(top) or not _recurs(t, 1)):
        merged, question, t.spans = [], "", True
        for j, upper in enumerate(top + ("",) * (len(second) - len(top))):
            question, lower = upper or question, "".join(second[j : j + 1])
            is_part = lower and lower not in _ANSWER_TYPES
            merged.append(f"{question} [{lower}]" if is_part and question else upper or lower)
        _join(t, 2, merged)
    elif has_third or _are_codes(top, second):
        t.codes, t.is_form, t.is_export = top, True, True
        pairs = zip(top, second, strict=False)
        _join(t, 2, [c if headings.topic(c) in OF_RESPONSE else label or c for c, label in pairs])


def _is_agent(t: Draft, i: int) -> bool:
    return t.lines[i] in t.marks and t.marks[t.lines[i]].role == "agent"


def _are_labels(row: Row) -> bool:
    return all(is_word(c) and not is_date(c) and not scales.is_known(c) for c in filled(row))


def _are_codes(top: Row, second: Row) -> bool:
    """Whether the second row says what the codes in the first mean."""
    if len(top) != len(second) or not any(map(_CODE.fullmatch, top)) or "" in second:
        return False
    repeats = headings.topic(top[0]) is headings.topic(second[0]) is not Topic.NONE
    return _are_labels(second) and (repeats or sum(" - " in label for label in second) > 1)


def _spans(top: Row, second: Row) -> bool:
    """Whether headings stand over several columns each, which the second row tells apart."""
    gaps = any(lower and not upper for upper, lower in zip(top[1:], second[1:], strict=False))
    if len(filled(top)) < 2 or not gaps:
        return False
    if second[0]:
        return not top[0] and _are_labels(second) and _repeats(filled(second))
    has_types = any(cell in _ANSWER_TYPES for cell in second)
    return has_types or headings.topic(top[0]) is Topic.AGENT or _is_recorded(top)


def _is_recorded(top: Row) -> bool:
    return headings.topic(top[0]) in OF_RESPONSE


def _recurs(t: Draft, i: int) -> bool:
    """Whether cells of the row come again below, as an agent's do."""
    return any(set(filled(t.rows[i])).intersection(row) for row in t.rows[i + 1 : _SAMPLE])


def _repeats(cells: Sequence[str]) -> bool:
    return len(set(cells)) < len(cells)


def _stack_header(t: Draft, titles: dict[int, Row]) -> None:
    """Polls head a slot with its month, its day and its time, and leave the corner empty."""

    def continues(i: int) -> bool:
        corner, *rest = t.rows[i]
        unclear = _repeats(filled(stacked(t.rows[:i])))
        if _is_agent(t, i) or any(map(scales.is_known, rest)) or not any(rest) or _recurs(t, i):
            return False
        if corner:
            return unclear and headings.names_agents(corner) and not any(map(is_number, rest))
        has_gaps = "" in t.rows[i - 1][1 : extent(t.rows[i])]
        return unclear or has_gaps or not (t.rows[0][0] or any(map(is_number, rest)))

    count = next((i for i in range(1, min(len(t.rows), _SAMPLE)) if not continues(i)), 1)
    if len(t.rows) <= count or not is_word(t.rows[count][0]) or is_number(t.rows[0][0]):
        return
    rows, lines = t.rows[:count], list[int]()
    if t.rows[0][0] and not headings.names_agents(t.rows[0][0]):
        return
    for line, title in reversed(titles.items()):
        if not _repeats(filled(stacked(rows))) or not any(title) or title[0]:
            break
        rows, lines = [title, *rows], [line, *lines]
    if len(rows) > 1:
        _join(t, count, stacked(rows))
        t.header_lines += lines


def _start(row: Row) -> int:
    return next(j for j, cell in enumerate(row) if cell)


def _is_lone_text(row: Row) -> bool:
    return len(cells := filled(row)) == 1 and is_word(cells[0])


def _is_header(row: Row) -> bool:
    cells = filled(row)
    return len(cells) > 1 and (headings.names_agents(cells[0]) or all(map(is_word, cells)))


def _cut_titles(t: Draft, ragged: bool) -> list[int]:
    """Returns their lines."""
    rows = t.rows[:_SAMPLE]
    data = [row for row in rows if any(map(is_number, row))]
    left, width = min(map(_start, data), default=0), max(map(extent, data), default=0)
    if data and not ragged:
        count = _count_titles(rows, t.lines, left, width) if width - left > 1 else 0
    else:  # where no numbers show the table's width: lone texts above a wider row
        count = next((i for i, row in enumerate(rows) if not _is_lone_text(row)), 0)
    wide = next((i for i, row in enumerate(rows[:-1]) if len(filled(row)) > 2), 0)
    if wide and not t.given.option and not any(headings.names_agents(r[0]) for r in rows[:wide]):
        top, second = rows[wide : wide + 2]  # below such as "Exported, 1 May"
        is_header = t.follows_gap(wide) and (not top[0] or any(map(headings.is_known, top)))
        if (top[0] and _spans(top, second)) or (is_header and not data and wide > count):
            count = wide
    count = next((i for i in range(count) if _is_agent(t, i)), count)
    lines, last = list(t.lines[:count]), count - 1
    t.caption = " ".join(cell for row in rows[:count] for cell in row)
    adjoins = count and len(rows[last]) >= width and t.lines[count] == lines[-1] + 1
    if adjoins and not _is_header(rows[count]) and rows[count][0]:
        text = f"{t.row_place(last)} is skipped as a title: {quoted(' '.join(filled(rows[last])))}"
        t.doubt(text, {"it is an agent": t.edit_rows({last: "agent"})}, rows=[last])
    t.drop(range(count), why="a title")
    return lines


def _count_titles(rows: list[Row], lines: Sequence[int], left: int, width: int) -> int:
    """Above a header, any narrower row is a title. Without one, only a lone piece of text is."""
    lone = 0
    for i, row in enumerate(rows):
        count, full = len(filled(row)), extent(row) >= width
        heads_one_item = _start(row) == left + 1 == width - 1
        if full and (_is_header(row) or (heads_one_item and _is_lone_text(row))):
            return _last_header(rows, lines, i, width)
        set_off = i + 1 < len(rows) and lines[i + 1] > lines[i] + 1
        is_prose = (set_off or not full) and any(map(is_word, filled(row)[1:]))
        if count > (1 if full else 2) and any(map(is_number, row)) and not is_prose:
            break
        lone += i == lone and _is_lone_text(row)
    return lone


def _last_header(rows: list[Row], lines: Sequence[int], first: int, width: int) -> int:
    """A title can be as wide as the table. It has no numbers, and an empty row sets it off."""
    end = next((i for i in range(first, len(rows)) if any(map(is_number, rows[i]))), first)
    last = end - 1
    if last <= first or headings.names_agents(rows[first][0]):
        return first
    if extent(rows[last]) < width or not _is_header(rows[last]):
        return first
    return last if lines[last] - lines[last - 1] > lines[end] - lines[last] else first


def _cut_footers(t: Draft) -> None:
    """Lone pieces of text at the end, set off by an empty row, unless all rows are set off."""
    rows, lines = t.rows, t.lines
    first = len(rows)
    while first > 1 and _is_lone_text(rows[first - 1]):
        first -= 1
    usual = lines[first - 1] - lines[first - 2] if first > 2 else 1
    for i in range(first, len(rows)):
        is_comment = len(rows[i]) == 1 and rows[i][0].startswith("#")
        if (t.follows_gap(i) and lines[i] - lines[i - 1] > usual) or is_comment:
            text = f"the text below the table is skipped, from {t.row_place(i)}"
            answers = {"that is an agent": t.edit_rows({i: "agent"})}
            t.doubt(f"{text}: {quoted(filled(rows[i])[0])}", answers, rows=[i])
            t.drop(range(i, len(rows)), why="a footer")
            break


def _make_rectangular(t: Draft, ragged: bool) -> None:
    """Rows that are too short or too long are left to `apply` to refuse."""
    top, width = t.rows[0], max(map(extent, t.rows))
    lacks_corner = len(top) == width - 1 and all(map(is_word, top))  # as R's write.table has it
    lacks_corner = lacks_corner and not ragged and not headings.names_agents(top[0])
    if lacks_corner and all(len(row) == width and is_word(row[0]) for row in t.rows[1:]):
        text = f"{t.row_place(0)} is one cell short, and is read as a header with no corner cell"
        t.doubt(text, {}, rows=[0])
        top = t.rows[0] = ("", *top)
    width = width if ragged else min(width, len(top))
    t.cut(columns=range(max(width, min(map(len, t.rows)) if t.separator not in (None, " ") else 0)))
    t.found, t.first_row = [Column(heading) for heading in t.top], t.top
    t.given_roles = column_roles(t.given, t.headings)
    for position, (role, order) in t.given_roles.items():
        t.found[position] = Column(t.top[position], role, order=order, why="as you said")


def _drop_spare_columns(t: Draft) -> None:
    """Those that the user ignores, empty ones, and row numbers that stand before the names."""
    top, used = t.top, [j for j in range(len(t.top)) if t.top[j] or t.role(j) or any(t.column(j))]
    if "" not in top[used[0] + 1 : used[-1]] or not any(map(is_word, top[1:])):
        used = list(range(used[0], used[-1] + 1))
    for j in set(range(len(top))) - set(used):
        t.assign(j, "ignore", why="empty")
    if len(used) > 2 and len(t.rows) > 1 and not t.role(used[0]):
        first, *rest = (top[j] for j in used)
        named = headings.names_ids(rest[0]) or all(is_word(r[used[1]]) for r in t.rows[1:])
        is_long = len(rest) == 3 and headings.names_agents(rest[0])
        named = named or (is_long and headings.names_values(rest[2]))
        if headings.is_index(first) and named and whole_numbers(t.column(used[0], 1)):
            t.assign(used.pop(0), "ignore", why="the numbers of the rows")
    if not (kept := [j for j in used if t.role(j) != "ignore"]):
        raise InputError("nothing is left after --ignore")
    t.cut(columns=kept)


def doubt_hidden(t: Draft) -> None:
    """Once all roles are known."""
    lines, numbers = t.hidden
    rows = [i for i, line in enumerate(t.lines) if line in lines - t.given_lines] if lines else []
    read = (j for j, p in enumerate(t.columns) if numbers and t.found[p].role != "ignore")
    columns = [j for j in read if t.columns[j] + 1 in numbers and not t.role(j)]
    if rows or columns:
        places = ", ".join(filled([some(rows, t.row_place), some(columns, t.column_place)]))
        edit = {**t.edit_rows(dict.fromkeys(rows, "ignore")), **t.edit("ignore", *columns)}
        text = f"what is hidden in the sheet takes part: {places}"
        t.doubt(text, {"it is to be left out": edit}, columns, rows)
