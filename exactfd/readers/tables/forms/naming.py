"""Which columns name the agents, and which tell whether two rows are one person's."""

from exactfd.readers.cells.numerals import is_word
from exactfd.readers.cells.sheet import Sheet
from exactfd.readers.tables.cells.labels import name_key, tidy_names
from exactfd.readers.tables.forms.columns import Column, Kind
from exactfd.readers.words import headings, vocabulary
from exactfd.readers.words.headings import Role

ANONYMOUS = {"", "anonymous", "anonym", "anonyme", "anónimo", "n/a", "-", "none"}

_NAME_WORDS = 6
"""A cell with more words is no name."""
_SPELLED = (Kind.TEXT, Kind.WORDS, Kind.MIXED)


def is_key(column: Column, sheet: Sheet) -> bool:
    """Whether it holds the agent's own e-mail address or id, and not one that many share."""
    _, heading, role, kind, _ = column
    if role is not Role.AGENT and kind is not Kind.EMAILS:
        return False
    if headings.has(heading, vocabulary.OTHER_PEOPLE) or _is_counter(column, sheet):
        return False
    is_id = headings.has(heading, vocabulary.IDS | vocabulary.NUMBERS) or heading.endswith("id")
    cells = _filled(column, sheet)
    return (is_id or kind not in _SPELLED) and 3 * len(set(cells)) > len(cells)


def _is_counter(column: Column, sheet: Sheet) -> bool:
    """Whether it numbers the responses, and so says nothing about who gave them."""
    bare = set(headings.words(column.heading)) <= vocabulary.NUMBERS | {"id"}
    counts = sheet.is_form and bare and column.kind is Kind.NUMBERS
    return counts or column.role is Role.RESPONSE_ID


def _filled(column: Column, sheet: Sheet) -> list[str]:
    return [cell for cell in sheet.column(column.j) if cell.casefold() not in ANONYMOUS]


def has_names(columns: list[Column]) -> bool:
    return any(column.role is Role.AGENT and column.kind is Kind.TEXT for column in columns)


def name_columns(sheet: Sheet, others: list[Column], keys: list[Column]) -> list[Column]:
    """Of the columns that are no answers, the best one; or all that hold parts of a name."""
    if len(others) == 1 and others[0].role is Role.AGENT and others[0].cells:
        return others
    ahead = sum(column.j == k for k, column in enumerate(others))
    tiers: dict[int, list[Column]] = {}
    for column in others:
        if (tier := _tier(column, sheet, column.j < ahead, column in keys)) is not None:
            tiers.setdefault(tier, []).append(column)
    # In a plain table, the headed words before the numbers make one name, as in "s123 Ann".
    words = [c for c in others[:ahead] if c.role is Role.AGENT and c.kind in _SPELLED]
    words = [c for c in words if all(map(is_word, c.cells))]
    words = [c for c in words if len(_filled(c, sheet)) == len(sheet.rows)]
    is_plain = not sheet.is_export and len(words) > 1
    if is_plain and (0 in tiers or len(set(joined(sheet, words))) == len(sheet.rows)):
        return _without_copies(sheet, words)
    return (
        _without_copies(sheet, tiers[0]) if 0 in tiers else tiers[min(tiers)][:1] if tiers else []
    )


def _tier(column: Column, sheet: Sheet, leading: bool, key: bool) -> int | None:
    """How well a column would name the agents: 0 is best, and None is not at all."""
    j, heading, role, kind, cells = column
    if role in (Role.DEMAND, Role.CONFLICTS) or not (filled := _filled(column, sheet)):
        return None
    spelled = kind in _SPELLED and 2 * len(filled) >= len(sheet.rows)
    varied = spelled and 2 * len(cells) > len(filled)
    short = role is Role.NONE and varied and all(len(c.split()) <= _NAME_WORDS for c in cells)
    own = role is Role.AGENT and not headings.has(heading, vocabulary.OTHER_PEOPLE)
    tests = (
        spelled and role in (Role.AGENT, Role.NONE) and headings.names_people(heading),
        spelled and own and not key,
        short and leading and not any(cell[-1].isdigit() for cell in cells),
        (varied and role is Role.AGENT and not key) or (spelled and role is Role.NONE and j == 0),
        key and kind is not Kind.EMAILS,
        key,
        role is Role.AGENT and not _is_counter(column, sheet),
        short and len(filled) == len(sheet.rows),
        _is_counter(column, sheet),
        j == 0 and kind is not Kind.NUMBERS,
    )
    return tests.index(True) if any(tests) else None


def _without_copies(sheet: Sheet, columns: list[Column]) -> list[Column]:
    """A form may ask for the name that it has recorded already."""
    kept = columns[:1]
    for column in columns[1:]:
        pairs = zip(joined(sheet, kept), sheet.column(column.j), strict=True)
        copies = sum(
            bool(cell) and f" {name_key(cell)} " in f" {name_key(name)} " for name, cell in pairs
        )
        if 2 * copies <= len(sheet.rows):
            kept.append(column)
    return kept


def joined(sheet: Sheet, columns: list[Column]) -> list[str]:
    if len(columns) == 1:
        return tidy_names(sheet.column(columns[0].j))
    return [" ".join(filter(None, (row[c.j] for c in columns))) for row in sheet.rows]


def names_in(sheet: Sheet, named: list[Column], others: list[Column]) -> list[str]:
    """Whoever gave no name goes by an id, or failing that by an e-mail address."""
    names = joined(sheet, named)
    if "" in names:
        spares = [c for c in others if is_key(c, sheet) or c.role is Role.RESPONSE_ID]
        for column in sorted(
            spares, key=lambda c: (c.role is not Role.AGENT, c.kind is Kind.EMAILS)
        ):
            names = [a or b for a, b in zip(names, sheet.column(column.j), strict=True)]
    if "" in names:
        raise sheet.error(names.index(""), named[0].j, "the agent has no name")
    return names
