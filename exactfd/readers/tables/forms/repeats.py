"""Rows with one name, one e-mail address or one id: the same person twice, or two people?"""

from collections import Counter
from collections.abc import Sequence

from exactfd.errors import InputError
from exactfd.files.access import warn
from exactfd.model.text import counted, listing, quoted
from exactfd.readers.cells.sheet import Sheet, TableOptions, pattern
from exactfd.readers.tables.cells.labels import name_key
from exactfd.readers.tables.forms.columns import Column, Kind
from exactfd.readers.tables.forms.naming import ANONYMOUS
from exactfd.readers.words import headings

_SHOWN = 5


def once_each(
    sheet: Sheet, names: list[str], named: list[Column], keys: list[Column], options: TableOptions
) -> list[str]:
    """Distinct names for the rows that count. The others are cut from the sheet."""
    ids = [[name_key(cell) for cell in sheet.column(column.j)] for column in keys]
    loose = list(map(name_key, names))
    if all(len(set(column)) == len(names) for column in (loose, *ids)):
        return names
    seen: list[dict[str, int]] = [{} for _ in keys]
    namesakes: dict[str, list[int]] = {}
    rows: dict[int, list[int]] = {}  # each person's rows, by the first
    for i, name in enumerate(names):
        same = [(c, seen[k][ids[k][i]]) for k, c in enumerate(keys) if ids[k][i] in seen[k]]
        if same and _differ(name, names[same[0][1]]) and keys[:1] != named:
            same = same[: _counts_as_one(sheet, i, *same[0], named, options)]
        for other in namesakes.get(loose[i], ())[-_SHOWN:] if not same else ():
            if not any(a[i] != a[other] and not {a[i], a[other]} & ANONYMOUS for a in ids):
                if name == names[other] or sheet.is_form or options.repeats:
                    same = [(named[0], other)]
                else:
                    warn(
                        f"{quoted(names[other])} and {quoted(name)} are read as two different names"
                    )
        if same and not options.repeats:
            raise _repeated(sheet, names, i, *same[0], options)
        first = same[0][1] if same else i
        rows.setdefault(first, []).append(i)
        for known, column in zip(seen, ids, strict=True):
            if column[i] not in ANONYMOUS:
                known.setdefault(column[i], first)
        if not same:
            namesakes.setdefault(loose[i], []).append(i)
    kept = {own[-1 if options.repeats == "last" else 0] for own in rows.values()}
    if dropped := sorted(set(range(len(names))) - kept):
        shown = ", ".join(f"{sheet.row_place(i)} ({quoted(names[i])})" for i in dropped[:_SHOWN])
        more = ", ..." * (len(dropped) > _SHOWN)
        sheet.notes.append(f"Skipped, {counted(len(dropped), 'repeated answer')}: {shown}{more}.")
        sheet.drop_rows(set(dropped))
    ids_shown = next((sheet.column(c.j) for c in keys if c.kind is not Kind.EMAILS), None)
    places = list(map(sheet.row_place, range(len(kept))))
    advice = " ".join(f"--name {pattern(column.heading)}" for column in named)
    return told_apart(
        [names[i] for i in sorted(kept)], places, ids_shown, f"{advice} --repeats last"
    )


def _differ(a: str, b: str) -> bool:
    """Whether two names are plainly not one person's, as "Ann Lee" and "A. Lee" may be."""
    first, second = headings.words(a), headings.words(b)
    if "@" in a + b or not first or not second or sorted(first) == sorted(second):
        return False
    return first[0][0] != second[0][0]


def _counts_as_one(
    sheet: Sheet, i: int, key: Column, other: int, named: list[Column], options: TableOptions
) -> bool:
    """Two names with one address may be two children of one parent."""
    both = f"{sheet.row_place(other)} and {sheet.row_place(i)} have different names"
    shared = f"{both} but the same {quoted(key.heading)}, {quoted(sheet.rows[i][key.j])}"
    if options.repeats:
        advice = " ".join(f"--name {pattern(column.heading)}" for column in named)
        warn(f"{shared}, and are read as one person. If they are two, pass {advice}")
    else:
        warn(f"{shared}, and are read as two people. If they are one, pass --repeats last")
    return bool(options.repeats)


def _repeated(
    sheet: Sheet, names: list[str], i: int, column: Column, other: int, options: TableOptions
) -> InputError:
    noun = "item" if options.transpose else "agent"
    what = f"the {noun} name {quoted(names[i])}"
    if name_key(names[i]) != name_key(names[other]):
        what = quoted(sheet.rows[i][column.j])
    advice = ". If somebody answered twice, pass --repeats last, or --repeats first"
    cause = f"{what} is repeated; {sheet.row_place(other)} has it too"
    return sheet.error(i, column.j, cause + advice * (noun == "agent" and not options.chances))


def told_apart(
    names: list[str], places: Sequence[str], ids: Sequence[str] | None, advice: str
) -> list[str]:
    """Different people of one name get their id, or a number. E-mail addresses stay private."""
    uses, taken, told = Counter(names), set(names), dict[str, list[str]]()
    distinct = list(names)
    for i, name in enumerate(names):
        if uses[name] > 1:
            number = len(told.setdefault(name, [])) + 1
            distinct[i] = f"{name} ({ids[i] if ids and ids[i] else number})"
            while distinct[i] in taken:
                distinct[i] = f"{name} ({(number := number + 1)})"
            taken.add(distinct[i])
            told[name].append(f"{quoted(distinct[i])} in {places[i]}")
    if told:
        shown = ", ".join([entry for entries in told.values() for entry in entries][: 2 * _SHOWN])
        warn(
            f"different people are called {listing(told)}, and are told apart: {shown}. "
            f"If it is one person, pass {advice}"
        )
    return distinct
