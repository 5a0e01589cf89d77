"""The layout with a row per agent and a column per item, and what stands beside those."""

from collections.abc import Sequence

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.text import counted, quoted
from exactfd.readers.tables import headings
from exactfd.readers.tables.labels import distinct_names, find_labels, whole_numbers
from exactfd.readers.tables.numerals import is_number, is_word, rough_value
from exactfd.readers.tables.sheet import Grid, Sheet, TableOptions
from exactfd.readers.tables.values import read_values


def read_wide(sheet: Sheet, options: TableOptions) -> Grid:
    if options.agent_column is not False:
        _merge_name_columns(sheet)
    _refuse_second_header(sheet)
    header, named = find_labels(sheet, options.header, options.agent_column)
    if len(sheet.rows) == header or len(sheet.rows[0]) == named:
        raise InputError("there are names, but no numbers; expected a row of numbers per agent")
    if not header and sheet.separator not in (None, " "):
        _doubt_margins(sheet, named)
    corner = sheet.rows[0][0]
    if header and named and headings.names_items(corner) and not options.transpose:
        warn(f"each row is read as an agent, though {quoted(corner)} heads them; see --transpose")
    if not options.transpose:
        _drop_summaries(sheet, header, named)
    agents, items = _take_names(sheet, header, named, bool(options.transpose))

    def describe(i: int, j: int) -> str:
        agent = quoted(agents[i]) if agents else f"agent {i + 1}"
        return f"{agent} for {quoted(items[j]) if items else f'item {j + 1}'}"

    return read_values(sheet, options, describe)._replace(row_labels=agents, column_labels=items)


def _doubt_margins(sheet: Sheet, named: bool) -> None:
    """Without a header, nothing tells a margin from an item that nobody gave a value."""
    left, right = sheet.margins
    for count, side in ((0 if named else left, "left"), (right, "right")):
        if count:
            warn(
                f"{counted(count, 'empty column')} on the {side} left out. "
                "For an item that is worth nothing to anybody, write 0"
            )


def _take_names(
    sheet: Sheet, header: bool, named: bool, transposed: bool
) -> tuple[list[str] | None, list[str] | None]:
    """Cut the names off the sheet, and note where they were."""
    down, across = ("item", "agent") if transposed else ("agent", "item")
    side = top = None
    if header:
        top = distinct_names(sheet.rows[0][named:], across, lambda j: sheet.place(0, j + named))
    if named:
        side = distinct_names(sheet.column(0, header), down, lambda i: sheet.place(i + header, 0))
    first = _origin(down, side, sheet.column_place(0))
    sheet.notes.append(
        f"{first[0].upper()}{first[1:]}; {_origin(across, top, sheet.row_place(0))}."
    )
    sheet.keep_rows(header)
    if named:
        sheet.keep_columns(range(1, len(sheet.rows[0])))
    return side, top


def _origin(noun: str, names: list[str] | None, place: str) -> str:
    if not names:
        return f"the {noun}s have no names"
    return f"{place} names the {noun}s ({quoted(names[0], 24)}{', ...' * (len(names) > 1)})"


def _merge_name_columns(sheet: Sheet) -> None:
    """Make one agent column of several, such as a form's timestamp, id, first and last name."""
    _bring_names_forward(sheet)
    top = sheet.rows[0]
    count = 1
    while count < len(top) - 1 and _is_name_column(sheet, count):
        count += 1
    if count == 1 and _has_ids_then_names(sheet):
        count = 2
    if count == 1 or not (_describes_agents(top[0]) or whole_numbers(sheet.column(0, 1))):
        return
    usable = [j for j in range(count) if headings.role(top[j]).name != "TIMESTAMP"]
    spelled = [j for j in usable if all(is_word(c) and "@" not in c for c in sheet.column(j, 1))]
    for chosen in (spelled, usable):
        names = [" ".join(filter(None, (row[j] for j in chosen))) for row in sheet.rows]
        if chosen and len(set(names)) == len(names):
            break
    places = " and ".join(map(sheet.column_place, chosen))
    sheet.notes.append(f"The first {count} columns describe the agents; names are from {places}.")
    sheet.rows = [(name, *row[count:]) for name, row in zip(names, sheet.rows, strict=True)]
    sheet.columns = [sheet.columns[(chosen or [0])[0]], *sheet.columns[count:]]


def _bring_names_forward(sheet: Sheet) -> None:
    """A column of words under a heading such as "name" is the agent column, wherever it stands."""
    top = sheet.rows[0]
    if len(sheet.rows) < 2 or not is_number(sheet.rows[1][0]) or _describes_agents(top[0]):
        return
    for j, heading in enumerate(top):
        if j and _describes_agents(heading) and all(map(is_word, sheet.column(j, 1))):
            sheet.keep_columns([j, *range(j), *range(j + 1, len(top))])
            return


def _is_name_column(sheet: Sheet, j: int) -> bool:
    if not _describes_agents(heading := sheet.rows[0][j]):
        return False
    return headings.names_ids(heading) or not any(map(is_number, sheet.column(j, 1)))


def _describes_agents(heading: str) -> bool:
    return (headings.role(heading).name == "TIMESTAMP") or (
        is_word(heading) and headings.names_agents(heading)
    )


def _has_ids_then_names(sheet: Sheet) -> bool:
    """Words in the second column could be mistyped utilities, but not distinct ones after ids."""
    if len(sheet.rows[0]) < 3 or len(sheet.rows) < 3:
        return False
    names = sheet.column(1)
    if not all(is_word(name) and name[0].isalpha() for name in names):
        return False
    return len(set(names)) == len(names) and all(cell[-1:].isdigit() for cell in sheet.column(0, 1))


def _refuse_second_header(sheet: Sheet) -> None:
    """Words in the second row, above numbers: the first may be a title as wide as the table."""
    top = sheet.rows[:3]
    if len(top) < 3 or len(top[0]) < 2:
        return
    if all(map(is_word, top[1][1:])) and is_number(top[2][-1]):
        raise sheet.error(
            1,
            1,
            f"{quoted(top[1][1])} is not a number. If {sheet.row_place(1)} is the header, "
            f"pass --skip-rows {sheet.lines[1] - 1}",
        )


def doubt_choice_columns(sheet: Sheet) -> None:
    """Under "1st choice" and "2nd choice" stand items, and their ids must not pass for scores."""
    top = sheet.rows[0]
    choices = [j for j, heading in enumerate(top) if headings.choice_number(heading)]
    if len(choices) < 2 or len(sheet.rows) < 2:
        return
    j = choices[0]
    advice = "give a column per item, or rows of (agent, item, rank), and pass --ranks"
    if all(is_word(cell) or not cell for cell in sheet.column(j, 1)):
        raise sheet.error(0, j, f"{quoted(top[j])} lists items, not numbers. Instead, {advice}")
    warn(f"{quoted(top[j])} is read as an item. If its cells are items' ids, {advice}")


def _drop_summaries(sheet: Sheet, header: bool, named: bool) -> None:
    """Skip totals and remarks, and refuse what would change the problem if it were skipped."""
    if named:
        _refuse_seats_row(sheet, header)
        if len(sheet.rows) > header + 1 and headings.is_total(name := sheet.rows[-1][0]):
            column = sheet.column(1, header)
            if _is_skipped(name, sheet.row_place(-1), "agent", column):
                sheet.keep_rows(0, -1)
    if not header:
        return
    top, kept = sheet.rows[0], list(range(named))
    for j, name in enumerate(top[named:], named):
        if headings.role(name).name in ("DEMAND", "CONFLICTS"):
            cause = f"{quoted(name)} is no item, and per-agent demands and conflicts"
            raise sheet.error(0, j, f"{cause} go in --demands and --forbid")
        if name.lower().removesuffix("s") in ("comment", "note", "remark") and all(
            is_word(c) or not c for c in sheet.column(j, 1)
        ):
            warn(f"{sheet.column_place(j)} ({quoted(name)}) is skipped")
        elif not (
            j == len(top) - 1
            and headings.is_total(name)
            and _is_skipped(name, sheet.column_place(j), "item", sheet.rows[-1][named:])
        ):
            kept.append(j)
    if len(kept) < len(top):
        sheet.keep_columns(kept)


def _refuse_seats_row(sheet: Sheet, header: bool) -> None:
    for i, name in enumerate(sheet.column(0, header), header):
        if name.lower() in ("capacity", "capacities", "seats"):
            raise InputError(
                f"{sheet.row_place(i)}: {quoted(name)} is not an agent. Put the seats in a file "
                "with two columns, item and seats, and pass it with --capacities"
            )


def _is_skipped(name: str, place: str, noun: str, cells: Sequence[str]) -> bool:
    """A row or column that is called a total is skipped if its cell is the others' sum."""
    *parts, last = map(rough_value, cells)
    if headings.is_total(name) and parts and abs(sum(parts) - last) * 1000 <= abs(last):
        warn(f"{place} ({quoted(name)}) holds sums, and is skipped")
        return True
    warn(f"{place} ({quoted(name)}) is read as an {noun}. If it is none, delete it")
    return False
