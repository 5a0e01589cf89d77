"""What the first two steps show: the table with its roles, the questions, the seats and rules."""

from collections import Counter
from contextlib import suppress
from itertools import islice
from typing import Any

from exactfd.app.setup import Setup, instance_of
from exactfd.app.words import plain
from exactfd.errors import InputError
from exactfd.files.doubts import UNKNOWN, Doubt
from exactfd.model.assignment import Assignment
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.text import counted
from exactfd.readers.account import rule_sentences
from exactfd.readers.cells.sheet import Sheet
from exactfd.readers.keywords import FILE_OPTIONS, OPTIONS, having
from exactfd.readers.plan import COLUMN_ROLES, Table
from exactfd.readers.reading import Reading
from exactfd.writers.choices import Ranking, first_choices, places
from exactfd.writers.names import legible, object_label
from exactfd.writers.numbers import short_decimal

View = dict[str, Any]

_COLUMNS, _CHARACTERS, _QUESTIONS = 400, 120, 20
_FIRST_ROWS, _ROWS = 8, 100
"""At first, and on each page of the whole table."""
_PEOPLE, _LISTED, _ITEMS = 3, 6, 2000
_SHOWN = ("sheet", "layout", "transpose", "ranks", "worst_first")


def preferences_view(setup: Setup, page: int | None) -> View:
    """`page` is None for the table's start and its unusual rows."""
    reading, instance = setup.reading, instance_of(setup.reading)
    open_doubts = setup.questions(of_rules=False)
    view: View = {
        "file": legible(setup.preferences.name),
        "questions": _questions(open_doubts, setup),
    }
    view["kind"] = instance.kind if instance else setup.options.get("kind", "assignment")
    if "" in reading._tables:
        view["table"] = _table(*reading._tables[""], open_doubts, page)
    if instance:
        people = map(_preferences, [instance] * _PEOPLE, range(len(instance.agents)))
        view["read"] = {"sizes": sizes(instance), "people": list(people)}
        view["read"]["scoring"] = _scoring(instance)
        view["read"]["items"] = [*map(legible, getattr(instance, "items", ())[:_COLUMNS])]
        is_ranking = (instance.scoring or "").startswith("Scoring rule")
        view["scoring"] = setup.options.get("scoring", "classes") if is_ranking else None
    return view


def _scoring(instance: Instance) -> str | None:
    return instance.scoring and plain(instance.scoring.partition(": ")[2] or instance.scoring)


def sizes(instance: Instance) -> str:
    people = f"{len(instance.agents):,} {'person' if len(instance.agents) == 1 else 'people'}"
    if isinstance(instance, ItemInstance):
        return f"{people} and {counted(len(instance.items), 'item')}"
    return people


def _questions(doubts: list[Doubt], setup: Setup) -> list[View]:
    """One that stops the reading stands alone, since the others may follow from it."""
    shown = [doubt for doubt in doubts if doubt.stops][:1] or doubts[:_QUESTIONS]
    return [_question(doubt, doubt.file != setup.preferences.name) for doubt in shown]


def _question(doubt: Doubt, names_file: bool) -> View:
    answers = []
    for when, edit in doubt.answers.items():
        if "COLUMN" not in str(edit) and "'ITEM'" not in str(edit):  # which the roles' lists do
            blanks = [word for word, number in edit.get("scale", {}).items() if number == UNKNOWN]
            answers.append({"label": plain(when)[:-1], "edit": edit, "blanks": blanks})
    text = plain(doubt.text)
    return {
        "doubt": doubt.text,
        "text": f"{legible(doubt.file)}: {text}" if names_file and doubt.file else text,
        "answers": answers,
        "stops": doubt.stops,
        "keep": not doubt.stops and "that is right" not in doubt.answers,
    }


def _table(sheet: Sheet, table: Table, doubts: list[Doubt], page: int | None) -> View:
    marks = {row.line: row.role for row in table.rows}
    lines, numbers = (
        {k for doubt in doubts for k in getattr(doubt, name)} for name in ("lines", "columns")
    )
    if page is None:
        usual = (line for line in sheet.lines if marks.get(line, "agent") == "agent")
        shown = sorted({*islice(usual, _FIRST_ROWS), *[*marks][:_ROWS], *sorted(lines)[:_ROWS]})
    else:
        shown = list(sheet.lines[page * _ROWS : (page + 1) * _ROWS])
    columns = [
        {
            "place": f"C{sheet.position_place(j)[1:]}",
            "heading": _cut(column.heading),
            "role": f"choice:{column.order}" if column.role == "choice" else column.role,
            "doubted": j + 1 in numbers,
        }
        for j, column in enumerate(table.columns[:_COLUMNS])
    ]
    rows = [
        {
            "line": line,
            "role": marks.get(line, "agent"),
            "cells": list(map(_cut, sheet.at(line)[: len(columns)])),
            "doubted": line in lines,
        }
        for line in shown
    ]
    scale = {
        word: number for word, number in table.scale.items() if word not in ("", number) and number
    }
    return {
        "columns": columns,
        "rows": rows,
        "size": [len(sheet.rows), len(table.columns)],
        "page": page,
        "pages": -(-len(sheet.rows) // _ROWS),
        "roles": COLUMN_ROLES[table.layout],
        "scale": [] if table.ranks else list(scale.items()),
    } | {name: getattr(table, name) for name in _SHOWN}


def _cut(cell: str) -> str:
    if len(cell) > _CHARACTERS:
        cell = f"{cell[: _CHARACTERS // 2]} … {cell[-_CHARACTERS // 2 :]}"
    return legible(" ".join(cell.split()))


def _preferences(instance: Instance, agent: int) -> View:
    """An agent's best items, in classes of equals."""
    classes, count = [], 0
    for tied in Ranking(instance, agent).classes():
        if count >= _LISTED:
            break
        names = [legible(object_label(instance, o)) for o in tied[: _LISTED - count]]
        score = short_decimal(instance.utility(agent, tied[0]))
        classes.append({"names": names, "more": len(tied) - len(names), "score": score})
        count += len(tied)
    barred = sorted(instance.barred(agent))
    return {
        "name": legible(instance.agents[agent]),
        "classes": classes,
        "rest": instance.object_count - len(barred) - count,
        "barred": [legible(object_label(instance, o)) for o in barred[:_LISTED]],
        "more_barred": len(barred[_LISTED:]),
        "demand": instance.demands[agent] if isinstance(instance, Assignment) else 1,
    }


def rules_view(setup: Setup) -> View:
    """Where a file of rules cannot be read, the rest is shown without it."""
    instance = instance_of(setup.whole) or setup.reading.instance
    options = (
        FILE_OPTIONS if isinstance(instance, Assignment) else having(form="file", in_division=True)
    )
    view: View = {
        "kind": instance.kind,
        "questions": _questions(setup.questions(of_rules=True), setup),
        "files": {o: legible(setup.files[o].name) if o in setup.files else None for o in options},
        "file_labels": {option: OPTIONS[option].in_app for option in options},
        "unlisted": setup.options.get("unlisted") == "forbidden",
        "rules": _rule_lines(setup.whole, instance),
    }
    if instance.scoring != setup.reading.instance.scoring:
        view["rules"].append(f"Items that nobody named change the scores. {_scoring(instance)}")
    try:
        instance.rule_lines()
    except InputError as error:
        view["impossible"] = plain(str(error))
    return view | (_seats(setup, instance) if isinstance(instance, Assignment) else {})


def _rule_lines(reading: Reading, instance: Instance) -> list[str]:
    lines = [s for k, table in reading._tables.items() if k for s in rule_sentences(k, *table)]
    with suppress(InputError):  # which is shown by itself
        lines += instance.rule_lines()
    return list(map(plain, dict.fromkeys(lines)))


def _seats(setup: Setup, instance: Assignment) -> View:
    fans: Counter[int] = first_choices(instance)
    own = set(getattr(setup.reading.instance, "items", ()))
    items = [
        {
            "item": item,
            "name": legible(item),
            "fans": fans[j],
            "seats": instance.capacities[j],
            "minimum": instance.minimums[j],
            "added": item not in own,
        }
        for j, item in enumerate(instance.items[:_ITEMS])
    ]
    return {
        "items": items,
        "count": len(instance.items),
        "wanted": places(instance),
        "seats": sum(min(seats, len(instance.agents)) for seats in instance.capacities),
        "demand": instance.demand if isinstance(instance.demand, int) else None,
        "optional": instance.optional,
        "clashes": "clashes" in setup.files,
        "merged": bool(setup.rules.get("merge_clashes")),
        "can_add": setup.can_add_items,
    }
