"""Who the rows are. Two with one name or one id are the same person twice, or namesakes."""

from collections import Counter
from collections.abc import Callable, Sequence

from exactfd.files.access import warn
from exactfd.files.doubts import Doubt, Edit
from exactfd.model.names import name_key
from exactfd.model.text import counted, listing, quoted
from exactfd.readers.cells.sheet import some
from exactfd.readers.tables.body import Body

_SHOWN = 5


def row_names(body: Body) -> list[str]:
    """Whoever gave no name goes by an id, or an e-mail address, or the number of the response."""
    names = body.joined(named := body.table.having("name"))
    if "" in names:
        ids = sorted(body.table.having("id"), key=lambda j: _has_addresses(body, j))
        for j in ids + body.table.having("serial"):
            names = [a or b for a, b in zip(names, body.rows.column(j), strict=True)]
    if "" in names:
        i, noun = names.index(""), "item" if body.table.transpose else "agent"
        line = body.rows.lines[i]
        answers = {"the row is to be left out": {"row": {line: "ignore"}}}
        if not i and (header := body.table.lines("header")):
            answers["it continues the header"] = {"row": dict.fromkeys([*header, line], "header")}
        text = f"{body.rows.place(i, named[0])}: the {noun} has no name"
        raise Doubt(text, answers, lines=(line,)).error()
    return names


def _has_addresses(body: Body, j: int) -> bool:
    return any("@" in cell for cell in body.rows.column(j))


def counting_rows(
    body: Body, names: list[str], apart: Callable[[int, int, int], bool]
) -> list[int]:
    """One for each person, whose rows have one id, or one name and no ids that differ.

    `apart` is asked about each such row, the earlier one, and the column that they share.
    """
    keys = [j for j, c in enumerate(body.table.columns) if c.role == "id" or c.key]
    ids, loose = [list(map(name_key, body.cells(j))) for j in keys], list(map(name_key, names))
    if all(len(set(column)) == len(names) for column in (loose, *ids)):
        return list(range(len(names)))
    seen: list[dict[str, int]] = [{} for _ in keys]
    namesakes: dict[str, list[int]] = {}
    rows: dict[int, list[int]] = {}  # by the first
    for i in range(len(names)):
        same = [(seen[k][ids[k][i]], j) for k, j in enumerate(keys) if ids[k][i] in seen[k]][:1]
        for other in namesakes.get(loose[i], ())[-_SHOWN:]:
            if not any(column[i] and column[other] not in ("", column[i]) for column in ids):
                same.append((other, body.table.having("name")[0]))
        first = next((other for other, j in same if not apart(i, other, j)), i)
        rows.setdefault(first, []).append(i)
        for known, column in zip(seen, ids, strict=True):
            if column[i]:
                known.setdefault(column[i], first)
        if first == i:
            namesakes.setdefault(loose[i], []).append(i)
    return sorted(own[-1 if body.table.repeats == "last" else 0] for own in rows.values())


def once_each(body: Body, notes: list[str]) -> list[str] | None:
    """Distinct names, if there are any. The rows that do not count are cut from the body."""
    if not body.table.having("name"):
        return None
    names, rows, own = row_names(body), body.rows, set(body.table.lines("agent"))

    def apart(i: int, other: int, j: int) -> bool:
        if rows.lines[i] not in own and not body.table.repeats:
            raise _repeated(body, names, i, other, j).error()
        return rows.lines[i] in own

    kept = counting_rows(body, names, apart)
    if dropped := sorted(set(range(len(names))) - set(kept)):
        shown = some(dropped, lambda i: f"{rows.row_place(i)} ({quoted(names[i])})")
        notes.append(f"Skipped, {counted(len(dropped), 'repeated answer')}: {shown}.")
        body.rows = rows.part(kept)
    numbers = (body.rows.column(j) for j in body.table.having("id") if not _has_addresses(body, j))
    return told_apart(body, [names[i] for i in kept], body.rows.lines, next(numbers, None))


def _repeated(body: Body, names: list[str], i: int, other: int, j: int) -> Doubt:
    rows, noun = body.rows, "item" if body.table.transpose else "agent"
    what = f"the {noun} name {quoted(names[i])}"
    if name_key(names[i]) != name_key(names[other]):
        what = quoted(rows.rows[i][j])
    answers: dict[str, Edit] = {}
    if body.table.layout == "wide" and 3 * len(set(names)) <= 2 * len(names):
        answers["each row is for one agent and one item"] = {"layout": "long"}
    if (extra := body.telling_apart(named := body.table.having("name"))) is not None:
        parts = list(map(body.headings.typed, [*named, extra]))
        answers[f"{body.place(extra)} tells people apart"] = {"name": parts}
    answers |= {f"the {k} answer counts": {"repeats": k} for k in ("last", "first")}
    two = {f"they are two {noun}s": {"row": {rows.lines[i]: noun}}}
    text = f"{rows.place(i, j)}: {what} is repeated; {rows.row_place(other)} has it too"
    return Doubt(text, answers | two if noun == "agent" else two, lines=(rows.lines[i],))


def told_apart(
    body: Body, names: list[str], lines: Sequence[int], ids: Sequence[str] | None
) -> list[str]:
    """Different people of one name get their id, or a number. E-mail addresses stay private."""
    uses, taken, counts = Counter(names), set(names), Counter[str]()
    told, twins = list(names), [i for i, name in enumerate(names) if uses[name] > 1]
    for i in twins:
        number = counts[names[i]] = counts[names[i]] + 1
        told[i] = f"{names[i]} ({ids[i] if ids and ids[i] else number})"
        while told[i] in taken:
            told[i] = f"{names[i]} ({(number := number + 1)})"
        taken.add(told[i])
    if twins and not {lines[i] for i in twins} & {*body.table.lines("agent")}:
        shown = some(twins, lambda i: f"{quoted(told[i])} in {body.sheet.line_place(lines[i])}")
        one = {"name": [*map(body.headings.typed, body.table.having("name"))], "repeats": "last"}
        text = f"different people are called {listing(counts)}, and are told apart: {shown}"
        warn(Doubt(text, {"it is one person": one}, lines=tuple(lines[i] for i in twins)))
    return told
