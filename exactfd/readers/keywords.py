"""Every option of reading, declared once for `read`, the commands and the app."""

# ruff: noqa: B008
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, Literal, NamedTuple

from exactfd.files.access import Source
from exactfd.readers.plan import LAYOUTS


class Option(NamedTuple):
    form: Literal["text", "count", "columns", "pairs", "either", "switch", "file"]
    """A switch is off unless given; "either" also has --no-NAME. A file is one of rules."""
    metavar: str | None
    help: str | None = None
    choices: Sequence[Any] = ()
    of: Literal["rules", "instance", "table", "layout"] = "table"
    """What it describes. A table's plan takes in the last two; another layout voids the last."""
    in_app: tuple[str, ...] = ()
    """A file's title there, and what it holds."""
    in_division: bool = False
    """Whether a division can have this rule."""


def _option(*fields: Any, **more: Any) -> Any:
    """Of no type, so that it can stand as any keyword's default."""
    return Option(*fields, **more)


_text = partial(_option, "text")
_count = partial(_option, "count", "N")
_columns = partial(_option, "columns", "COLUMN")
_pairs = partial(_option, "pairs")
_either = partial(_option, "either", None, choices=(True, False))
_switch = partial(_option, "switch", None, choices=(True, False))
_file = partial(_option, "file", "FILE", of="rules")

Columns = str | Sequence[str] | None
Pairs = Mapping[Any, str] | str | Sequence[str] | None
Which = str | int | None


def declared(
    path: Source,
    *,
    kind: str | None = _text(
        "KIND",
        "assignment (default): each agent gets --demand items; division: all are handed out",
        choices=("assignment", "division", "partitions"),
        of="instance",
    ),
    capacities: Any = _file(
        "each item's seats; also min and group columns",
        in_app=("Seats", "Each item with its seats, and perhaps its minimum and its group."),
    ),
    demand: int | None = _count("items for each agent (default 1)", of="rules"),
    ranks: bool | None = _either("the table holds ranks (1 = best), not utilities", of="layout"),
    scoring: str | Sequence[Any] | None = _text(
        "RULE",
        "utilities for rankings: classes (default), borda, harmonic, top:K, or 5,3,1",
        of="instance",
    ),
    scale: str | Mapping[str, Any] | None = _text(
        "WORDS", 'utilities for words: "yes=2,maybe=1,never=forbidden"', of="layout"
    ),
    forbid: Any = _file(
        "forbidden pairs, in two columns: agent and item",
        in_app=(
            "Who may not have what",
            "Pairs of a person and an item, or a table of people by items.",
        ),
        in_division=True,
    ),
    unlisted: str | None = _text(
        None,
        "what an agent left empty (default zero)",
        choices=("zero", "forbidden"),
        of="instance",
        in_division=True,
    ),
    demands: Any = _file(
        "each agent's own demand, in two columns",
        in_app=("How many each person gets", "Each person with a number."),
    ),
    demand_column: str | None = _text("NAME", "the same, from a column of FILE", of="layout"),
    optional: bool | None = _switch("demands are upper limits", of="rules"),
    minimum: Any = _count("the fewest agents for every item", of="rules"),
    no_minimums: bool | None = _switch("leave out every minimum, wherever given", of="rules"),
    groups: Any = _file(
        "items that share seats: name, capacity and items",
        in_app=(
            "Items that share seats",
            "Each group, such as a supervisor, with its seats and its items.",
        ),
    ),
    clashes: Any = _file(
        "item and time slot, or a row for each clash",
        in_app=("A timetable", "Each item with its day and time. Nobody gets two that clash."),
    ),
    merge_clashes: bool | None = _switch(
        "make one clash of those that cross, which is stricter", of="rules"
    ),
    plan: Source | None = _text("FILE", "read by a plan from `inspect --save-plan`; guess nothing"),
    format: str | None = _text(
        None, choices=("csv", "xlsx", "json", "preflib", "spliddit"), of="instance"
    ),
    layout: str | None = _text(
        None,
        "a column per item; a row per (agent, item, value); or cells that name the items",
        choices=LAYOUTS,
    ),
    name: Columns = _columns("the column that identifies the agent", of="layout"),
    items: Columns = _columns("only these columns are items; repeat it, or use *", of="layout"),
    ignore: Columns = _columns("leave this column out; repeat it, or use *"),
    column: Pairs = _pairs(
        "COLUMN=ROLE",
        "name, id, item, choice, ticks, value, demand, seats, forbidden or ignore",
        of="layout",
    ),
    row: Pairs = _pairs(
        "N=ROLE", "header, agent, seats, minimum or ignore, for line N, or lines such as 5-9"
    ),
    cell: Pairs = _pairs(
        "TEXT=MEANING", "read this answer as another, or with nothing after = as none"
    ),
    worst_first: bool | None = _either("choices run from the worst to the best", of="layout"),
    repeats: str | None = _text(
        None, "which answer counts if somebody gave two", choices=("last", "first")
    ),
    header: bool | None = _either("the first row names the items"),
    agent_column: bool | None = _either("the first column names the agents"),
    transpose: bool | None = _switch("rows are items, columns agents"),
    skip_rows: int | None = _count("lines above the table"),
    sheet: Which = _text("NAME", "the workbook's sheet, by name or number"),
    capacities_sheet: Which = _text("NAME", "the same for --capacities"),
    forbid_sheet: Which = _text("NAME", "the same for --forbid"),
    demands_sheet: Which = _text("NAME", "the same for --demands"),
    groups_sheet: Which = _text("NAME", "the same for --groups"),
    clashes_sheet: Which = _text("NAME", "the same for --clashes"),
    separator: str | None = _text("CHAR", 'one character, "tab" or "space"'),
    decimal: str | None = _text("MARK", '"point" for 1,234.5 or "comma" for 1.234,5'),
    encoding: str | None = _text("NAME", "such as cp1250 or shift-jis", of="instance"),
) -> None:
    """The signature of `read` and `inspect`, where each default is None, in the order of --help."""


OPTIONS: dict[str, Option] = dict(declared.__kwdefaults__ or {})


def having(**fields: Any) -> tuple[str, ...]:
    """The names of the options that are declared so."""
    wanted = fields.items()
    return tuple(name for name, option in OPTIONS.items() if wanted <= option._asdict().items())


FILE_OPTIONS = having(form="file")
"""Each is a file, or a value as `Assignment` takes it."""
RULE_OPTIONS = tuple(dict.fromkeys(FILE_OPTIONS + having(of="rules")))
OF_INSTANCE = RULE_OPTIONS + having(of="instance")
"""What the plan of a table does not hold."""
OF_EVERY_FILE = ("decimal", "encoding")
