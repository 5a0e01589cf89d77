"""The plan of a file of rules, in the making. Its columns are claimed one by one."""

from collections.abc import Callable, Iterable

from exactfd.model.names import Roster
from exactfd.model.text import listing
from exactfd.readers.cells.numerals import decimal_mark, is_number, is_word
from exactfd.readers.cells.sheet import Sheet, filled
from exactfd.readers.detect.draft import Draft
from exactfd.readers.detect.frame import doubt_hidden, frame
from exactfd.readers.tables.edits import Given
from exactfd.readers.words import headings, vocabulary

ASSUMED = "its heading does not say so"
_SAMPLE = 200
"""Rows that show which column holds the names."""
_HEADING_WORDS = vocabulary.ITEMS | vocabulary.SLOTS | vocabulary.GROUPS | vocabulary.AGENTS


class RuleDraft(Draft):
    """Where the names of the first roster run across the sheet, and no other's, it is turned."""

    def __init__(self, sheet: Sheet, given: Given, *rosters: Roster) -> None:
        top = next((row for row in sheet.rows if len(filled(row)) > 1), ())
        roster = rosters[0] if rosters and not any(r.count(top) for r in rosters[1:]) else None
        if roster and 1 < len(sheet.rows) < _SAMPLE and roster.count(top) >= max(2, len(top) - 1):
            across = sheet.turned()
            if roster.count(top) > max(map(roster.count, across.rows)):
                sheet, given = across, given._replace(transpose=True)
        super().__init__(sheet, given)
        frame(self, ragged=given.option != "capacities")

    @property
    def free(self) -> list[int]:
        return [j for j, p in enumerate(self.columns) if self.found[p].role == "ignore"]

    def take_header_unless_named(self, *rosters: Roster) -> None:
        """A first row that names nothing is a header, but might be a mistyped rule."""
        row, header = self.rows[0], self.given.header
        if header is None:
            header = not any(r.count(row) for r in rosters) and not any(map(is_number, row))
            known = any(headings.has(h, _HEADING_WORDS) or headings.names_agents(h) for h in row)
            if header and not known:
                text = f"{self.row_place(0)} is read as a header: {listing(filled(row))}"
                answers = {f"it is a {r}": self.edit_rows({0: r}) for r in ("header", "rule")}
                self.doubt(text, answers, rows=[0])
        self.take_header(header)

    def take_header_above_numbers(self) -> None:
        first, *rest = self.rows[:_SAMPLE]
        numeric = [j for j in range(len(first)) if any(is_number(row[j]) for row in rest)]
        said = not first[0] or any(is_word(first[j]) for j in numeric) or all(map(is_word, first))
        self.take_header(said if self.given.header is None else self.given.header)

    def claim(self, j: int, role: str, why: str = "") -> int:
        self.assign(j, role, why=why)
        return j

    def assume(self, j: int, role: str) -> int:
        """Claim a column for the "seats" or the "demand", though its heading does not say so."""
        answers = {f"it gives the {role}": self.edit(role, j)}
        least = ". An agent has no minimum: a demand is met in full or, with --optional, at most"
        if role == "seats":
            answers["it gives the least number of agents"], least = self.edit("minimum", j), ""
        if headings.hints_at_minimum(self.top[j]):
            self.ask(f"{self.named(j)} seems to be a minimum{least}", answers, j)
        elif role == "seats" and headings.has(self.top[j], vocabulary.NEEDING):
            self.doubt(f"{self.named(j)} is read as the seats, an upper limit", answers, [j])
        return self.claim(j, role, ASSUMED * bool(self.top[j]))

    def headed(self, test: Callable[[str], bool], role: str) -> int | None:
        """The column that the user names, or the one with such a heading."""
        if len(found := self.given_as(role) or [j for j in self.free if test(self.top[j])]) > 1:
            answers = {f"{self.named(j)} does": self.edit(role, j) for j in found}
            text = f"{listing(self.top[j] for j in found)} each head the {role}"
            self.doubt(text, answers, found, stops=True)
        return self.claim(found[0], role) if found else None

    def naming(self, roster: Roster, role: str, default: int = 0) -> int | None:
        """The free column with the most names. One that is headed so comes first."""
        test = headings.names_items if role == "item" else headings.names_agents

        def merit(j: int) -> tuple[bool, int, bool, bool]:
            count = roster.count({row[j] for row in self.rows[:_SAMPLE]})
            return count > 0 and test(self.top[j]), count, test(self.top[j]), j == default

        found = self.given_as(role) or sorted(self.free, key=merit, reverse=True)
        return self.claim(found[0], role) if found else None

    def numeric(self) -> list[int]:
        columns = ((j, set(self.column(j)) - {""}) for j in self.free)
        return [j for j, cells in columns if cells and all(map(is_number, cells))]

    def doubt_unread(
        self, columns: Iterable[int], read: str, role: str = "", hint: str = ""
    ) -> None:
        if unread := sorted(columns):
            names = listing((self.top[j] or self.column_place(j) for j in unread), 5)
            answers = {"that is right": self.edit("ignore", *unread)}
            answers |= {f"it gives a {role}": self.edit(role, *unread)} if role else {}
            self.doubt(f"only {read} are read, and not {names}{hint}", answers, unread)

    def finish(self) -> None:
        roles = "seats", "minimum", "demand"
        counts = [j for j, p in enumerate(self.columns) if self.found[p].role in roles]
        if counts and not self.given.decimal:
            self.settings["decimal"] = decimal_mark(self.part(columns=counts))
        doubt_hidden(self)
