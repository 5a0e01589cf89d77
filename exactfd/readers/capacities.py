"""A capacities file: two columns, item and seats, matched to the items by name in any order."""

from exactfd.errors import InputError
from exactfd.files.access import Path, located, read_bytes, warn
from exactfd.files.jsonio import load_json
from exactfd.model.instances import Assignment
from exactfd.model.limits import MAX_AGENTS
from exactfd.model.numbers import count_at
from exactfd.model.tables import Names, default_names
from exactfd.model.text import counted, quoted
from exactfd.readers.tables import headings
from exactfd.readers.tables.grid import ZIP, open_sheet
from exactfd.readers.tables.labels import distinct_names, whole_numbers
from exactfd.readers.tables.numerals import is_number, is_word, plain_numbers
from exactfd.readers.tables.sheet import Sheet, TableOptions, TooTallError, clean


def read_capacities(path: Path, items: Names, options: TableOptions) -> tuple[int, ...]:
    """The seats of `items`, in their order. A JSON object or list serves too."""
    with located(path):
        if str(path).lower().endswith(".json"):
            seats = load_json(path, options.encoding)
        else:
            if (data := read_bytes(path)).startswith(ZIP):
                options = options._replace(encoding=None)
            seats = _matched(_two_columns(data, options, len(items)), items, options.decimal)
        return Assignment([[0] * len(items)], seats, items=items).capacities


def _two_columns(data: bytes, options: TableOptions, items: int) -> Sheet:
    try:
        sheet = open_sheet(data, options, tall=items > MAX_AGENTS)
    except TooTallError:
        raise InputError(f"over {MAX_AGENTS:,} rows for {counted(items, 'item')}") from None
    except InputError as error:
        raise InputError(str(error).replace("--sheet", "--capacities-sheet")) from None
    top = sheet.rows[0]
    seats = [j for j, heading in enumerate(top) if headings.names_seats(heading)]
    if len(seats) == 1 and len(top) > 1:
        others = [j for j in range(len(top)) if j != seats[0]]
        item = next((j for j in others if headings.names_items(top[j])), others[0])
        if skipped := [quoted(top[j]) for j in others if j != item]:
            warn(f"only the items and their seats are read, and not {', '.join(skipped[:5])}")
        sheet.keep_columns([item, *seats])
    elif len(top) != 2:
        raise InputError(
            f"expected two columns, item and seats, but {sheet.row_place(0)} has "
            f"{counted(len(top), 'cell')}"
        )
    elif is_number(sheet.rows[-1][0]) and all(map(is_word, sheet.column(1))):
        sheet.keep_columns([1, 0])
    if is_word(sheet.rows[0][1]) or not sheet.rows[0][0]:
        sheet.keep_rows(1)
    return sheet


def _matched(sheet: Sheet, items: Names, decimal: str | None) -> list[int]:
    names = distinct_names(sheet.column(0), "item", lambda i: sheet.place(i, 0))
    positions = _positions(items, names)
    sheet.keep_columns([1])
    cells = plain_numbers(sheet, decimal, lambda i, j: f"the seats of {quoted(names[i])}")
    seats: dict[int, int] = {}
    for i, (name, j, (cell,)) in enumerate(zip(names, positions, cells, strict=True)):
        place = sheet.row_place(i)
        if j is None:
            if headings.is_total(name) and i == len(names) - 1:
                continue
            raise InputError(
                f"{place}: there is no item {quoted(name)}{_nearest(name, items)}. "
                "An item that nobody lists needs a value, such as 0, among the utilities"
            )
        if j in seats:
            raise InputError(f"{place}: the item {quoted(items[j])} is repeated")
        seats[j] = count_at(cell or None, 0, f"{place} (the seats of {quoted(name)})")
    if missing := [item for j, item in enumerate(items) if j not in seats]:
        more = f" and {counted(len(missing) - 1, 'other item')}" * (len(missing) > 1)
        raise InputError(f"no seats are given for {quoted(missing[0])}{more}")
    return [seats[j] for j in range(len(items))]


def _positions(items: Names, names: list[str]) -> list[int | None]:
    """A name matches exactly, or else up to case, spacing and the way a number is written."""
    exact = {item: j for j, item in enumerate(items)}
    loose: dict[str, int | None] = {}
    for j, item in enumerate(items):
        loose[_key(item)] = None if _key(item) in loose else j
    if items == default_names("item", len(items)):
        loose |= {str(j + 1): j for j in range(len(items))}
    return [exact.get(name, loose.get(_key(name))) for name in names]


def _key(name: str) -> str:
    number = whole_numbers([name])
    return str(number[0]) if number else " ".join(clean(name).casefold().split())


def _nearest(name: str, items: Names) -> str:
    from difflib import get_close_matches

    if close := get_close_matches(name[:100], [item[:100] for item in items[:5000]], 1):
        return f"; the nearest name is {quoted(close[0])}"
    return f"; the items are {', '.join(map(quoted, items[:3]))}{', ...' * (len(items) > 3)}"
