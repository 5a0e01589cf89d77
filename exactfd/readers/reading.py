"""A `Reading`: a file taken by a plan, detected or saved, with all that is in doubt."""

import re
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from exactfd.errors import InputError
from exactfd.files import access
from exactfd.files.access import Path, Source, located, read_bytes, stop_if_in_doubt
from exactfd.files.doubts import Doubt, doubt_of
from exactfd.files.encoding import decode
from exactfd.files.jsonio import parse_json
from exactfd.model.instances import Instance, ItemInstance
from exactfd.model.tables import as_list
from exactfd.model.text import listing, printable, quoted
from exactfd.readers.json_instance import instance_from_fields
from exactfd.readers.json_keys import as_written, document_fields
from exactfd.readers.keywords import FILE_OPTIONS, OF_INSTANCE, RULE_OPTIONS
from exactfd.readers.options import of_rule_file, settled, stored
from exactfd.readers.plan import Plan, Table
from exactfd.readers.rules.options import RuleOptions, is_file

if TYPE_CHECKING:
    from exactfd.readers.cells.sheet import Sheet

_FORMATS = {"csv": "csv", "tsv": "csv", "json": "json", "instance": "spliddit", "xlsx": "xlsx"}
_FORMATS |= dict.fromkeys(("soc", "soi", "toc", "toi", "cat", "preflib"), "preflib")
_STARTS = {
    "json": r'\A\s*(\{\s*["}]|\[\s*[\[{\]])',
    "preflib": r"^#\s*(NUMBER ALTERNATIVES|DATA TYPE)\s*:|\A\d+\s+[01],[^\d\s]",
    "spliddit": r"\A\s*[0-9]+ [0-9]+ *\r?\n\s*?\n *[0-9]+\t",
}
_PROGRAMS = {
    "MPS": r"^ROWS *\r?\n +[NLGE] +\S",
    "LP": r"(?i)^ *(?:m(?:ax|in)(?:imi[sz]e|imum)?\b[^,;\n]*\n(?:[^,;\n]*\n){0,60}? *"
    r"(?:subject to|such that|s\.?t\.?)\s|m(?:ax|in)(?:imi[sz]e)?:[^,;]*;\s[^,;]*[<>]=)",
}
_LISTED_ITEMS = 50

Fields = dict[str, Any]


class Reading:
    """How a file was read. If it could not be, `instance` raises InputError; the rest remains."""

    def __init__(self, source: Source, keywords: Mapping[str, Any]) -> None:
        options, self._saved = settled(source, keywords)
        self._name, self._suffix = access.file_name(source), access.suffix(source)
        self._notes: list[str] = []
        self._table: tuple[Sheet, Table] | None = None
        self._scoring: str | None = None
        files = {o: of_rule_file(options, o) for o in FILE_OPTIONS if is_file(options.get(o))}
        given = {name: v for name in RULE_OPTIONS if (v := options.get(name, False)) is not False}
        self._rules = RuleOptions(given, files, self._saved.rules if self._saved else {})
        self._options = options
        with located(source):
            data = read_bytes(source)
        self._data = data
        with access.collecting() as self._doubts:
            try:
                with located(source):
                    self._result: Instance | Doubt = self._read(data)
            except InputError as error:
                self._result = doubt_of(error)

    @property
    def instance(self) -> Instance:
        if not isinstance(self._result, Doubt):
            return self._result
        guesses = [d for d in self._doubts if {"encoding": "NAME"} in d.answers.values()]
        if guesses:  # which may be the true cause
            raise InputError(f"{self._result}. Also, {guesses[0]._replace(file='')}")
        raise self._result.error()

    def _accepted(self) -> Instance:
        """Warnings are passed on only if the reading succeeds: an error stands alone."""
        instance = self.instance
        for doubt in self.doubts:
            access.warn(doubt)
        return instance

    @property
    def doubts(self) -> list[Doubt]:
        """First what keeps the file from being read, if anything does."""
        first = [self._result] if isinstance(self._result, Doubt) else []
        return list({doubt.text: doubt for doubt in first + self._doubts}.values())

    @property
    def sha256(self) -> str:
        """Of the bytes that were read."""
        return access.sha256(self._data)

    @property
    def _tables(self) -> "dict[str, tuple[Sheet, Table]]":
        """Each that has a plan, by its option. The file itself has none."""
        own = {"": self._table} if self._table else {}
        return own | (self._rules.files.tables if self._rules.paths else {})

    def _file_name(self, option: str) -> str:
        return access.file_name(self._rules.paths[option]) if option else self._name

    def save_plan(self, path: Path) -> None:
        """With which `read` takes the file in the same way, in this release and in later ones."""
        access.write_atomically(path, self._plan(path).text())

    def _plan(self, path: Path | None = None) -> Plan:
        _ = self.instance  # a plan that cannot be followed is not saved
        tables = {option: table for option, (_, table) in self._tables.items()}
        options = {k: v for k, v in self._options.items() if k in OF_INSTANCE or not self._table}
        return Plan(stored(options, path), tables.pop("", None), tables)

    def __str__(self) -> str:
        return self._account(with_scoring=True)

    def _account(self, with_scoring: bool) -> str:
        from exactfd.readers import account

        if isinstance(instance := self._result, Doubt):
            return printable(str(instance))
        notes = [*(account.sentences(*self._table) if self._table else ()), *self._notes]
        for option, table in self._tables.items():
            notes += account.rule_sentences(option, *table) if option else ()
        notes += [self._scoring] if self._scoring and with_scoring else []
        if isinstance(instance, ItemInstance):
            notes.append(f"Items: {listing(instance.items, _LISTED_ITEMS)}.")
            notes.append(account.favourite(instance))
            notes += instance.rule_lines()
        lines = [f"Read {self._name} as {instance.describe()}.", *(f"  {note}" for note in notes)]
        return "\n".join(map(printable, dict.fromkeys(lines)))

    def _read(self, data: bytes) -> Instance:
        options, kind = self._options, self._options.get("kind")
        form = options.get("format") or _format(data, self._suffix)
        if self._saved and (form in ("csv", "xlsx")) != bool(self._saved.table):
            which = "a table" if self._saved.table else "another format"
            raise InputError(f"the plan does not fit: it is for {which}")
        if kind == "partitions" and form != "json":
            raise InputError("only JSON can hold partitions")
        if form == "xlsx" and not access.is_workbook(data):
            raise Doubt("this is not a workbook", {"it is text": {"format": "csv"}}).error()
        readers: dict[str, Callable[[str], Fields]] = {"json": self._json, "preflib": self._preflib}
        if form in ("csv", "xlsx"):
            fields = self._read_table(data)
        else:
            options["format"] = form
            fields = readers.get(form, self._spliddit)(decode(data, options.get("encoding")))
        forbids = form == "json" and options.get("unlisted") == "forbidden"
        instance = instance_from_fields(fields, kind, self._rules, forbids)
        if self._scoring:
            instance.scoring = self._scoring
        return instance

    def _refuse_others(self, form: str, *taken: str, **implied: Any) -> None:
        for option, value in self._options.items():
            is_used = option in (*OF_INSTANCE, *taken) and (option != "scoring" or option in taken)
            if not is_used and value != implied.get(option):
                raise InputError(f"--{option.replace('_', '-')} does not apply to {form} files")

    # Each of these imports what its format needs, and no more: start-up time counts.

    def _read_table(self, data: bytes) -> Fields:
        from exactfd.readers.account import scale_sentence
        from exactfd.readers.tables.apply import apply
        from exactfd.readers.tables.body import Body, open_sheet
        from exactfd.readers.tables.edits import Given, edited
        from exactfd.readers.utilities import grid_fields
        from exactfd.readers.words.scales import parse_scale

        own = {name: value for name, value in self._options.items() if name in Given._fields}
        own |= {"scale": parse_scale(own["scale"])} if "scale" in own else {}
        given = Given(**own, division=self._options.get("kind") == "division")
        saved = self._saved.table if self._saved else None
        tall = any(x and (x.layout == "long" or x.transpose) for x in (given, saved))
        sheet = open_sheet(data, given, saved, tall)
        if saved:
            self._table = sheet, (table := edited(saved, sheet, given))
        else:
            from exactfd.readers.detect.table import detect

            self._table = sheet, (table := detect(sheet, given))
        body = Body(sheet, table, given)
        body.check_fit()
        stop_if_in_doubt()
        grid = apply(body, self._notes)
        fields, rule = grid_fields(grid, table, self._options, self._rules, self._notes)
        self._scoring = rule or scale_sentence(table)
        return fields

    def _json(self, text: str) -> Fields:
        fields = document_fields(document := parse_json(text))
        if isinstance(document, dict) and "format" in document and "instance" in document:
            fields = as_written(fields)
        if self._options.get("layout") == "choices" and "utilities" in fields:
            fields["rankings"] = fields.pop("utilities")
        if "rankings" not in fields:
            self._refuse_others("JSON")
            return fields
        from exactfd.readers.detect.lists import entry_meanings
        from exactfd.readers.plan import Column
        from exactfd.readers.tables.edits import Given, cell_meanings
        from exactfd.readers.tables.grid import grid_of_lists, meant
        from exactfd.readers.utilities import grid_fields

        self._refuse_others("JSON", "scoring", "cell", layout="choices", ranks=True)
        agents, lists = _rankings(fields.pop("rankings"))
        items = list(map(str, as_list(fields.pop("items", None) or (), "items")))
        given = Given(cell=self._options.get("cell", {}))
        cells = {item: (item,) for item in items} | cell_meanings(given)
        names = meant(entry_meanings([sum(classes, []) for classes in lists], cells, ties=False))
        classes = [[[n for entry in tied for n in names(entry)] for tied in own] for own in lists]
        grid = grid_of_lists(classes, lambda i: f"list {i + 1}", items)._replace(agents=agents)
        if "capacities" not in self._rules.given and isinstance(fields.get("capacities"), dict):
            self._rules.given["capacities"] = fields.pop("capacities")
        self._notes.append("Each list names an agent's items, best first.")
        table = Table("choices", (Column("", "choice"),))
        scored, self._scoring = grid_fields(grid, table, self._options, self._rules, self._notes)
        return scored | fields

    def _preflib(self, text: str) -> Fields:
        from exactfd.readers.preflib import read_preflib
        from exactfd.readers.rankings import Scoring

        self._refuse_others("PrefLib", "scoring", ranks=True)
        scoring = Scoring(self._options.get("scoring"))
        forbids = self._options.get("unlisted") == "forbidden"
        utilities, items, self._scoring = read_preflib(text, self._suffix, scoring, forbids)
        if not any(re.search(r" [0-9]+$", name) for name in items):  # else that is its number
            self._rules.item_aliases = [list(map(str, items.values()))]
        self._notes.append("Each voter is an agent, numbered in the file's order.")
        return {"utilities": utilities, "items": list(items)}

    def _spliddit(self, text: str) -> Fields:
        from exactfd.readers.spliddit import read_spliddit

        self._refuse_others("Spliddit")
        fields, self._notes = read_spliddit(text, self._options.get("kind") or "division")
        return fields


def _format(data: bytes, suffix: str) -> str:
    """By the content where it is unmistakable, else by the file's name, else by its start."""
    if access.is_workbook(data):
        return "xlsx"
    start = data[:4096].replace(b"\0", b"").decode("ascii", "ignore")
    for name, pattern in _PROGRAMS.items():
        if suffix == name.lower() or (suffix not in _FORMATS and re.search(pattern, start, re.M)):
            raise InputError(
                f"this is an {name} file, which holds a linear program and nobody's preferences. "
                "No command reads it; in Python, exactfd.solve_lp takes a program's arrays"
            )
    found = (form for form, pattern in _STARTS.items() if re.search(pattern, start, re.M))
    return _FORMATS.get(suffix) or next(found, "csv")


def _rankings(lists: Any) -> tuple[list[str] | None, list[list[list[str]]]]:
    """From JSON: any agents' names, and each one's items, best first, with ties in inner lists."""
    agents, rankings = list(lists) if isinstance(lists, dict) else None, []
    for i, entries in enumerate(lists.values() if agents else as_list(lists or (), "rankings")):
        place = f"the ranking of {quoted(agents[i]) if agents else f'agent {i + 1}'}"
        classes = [e if isinstance(e, list) else [e] for e in as_list(entries, place)]
        if any(type(name) not in (str, int) for names in classes for name in names):
            raise InputError(f"{place}: expected items' names")
        rankings.append([list(map(str, names)) for names in classes])
    if not rankings:
        raise InputError("rankings: there are no agents")
    return agents, rankings
