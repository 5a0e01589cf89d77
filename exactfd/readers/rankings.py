"""Scoring rules, which turn rankings into utilities.

A ranking is a list of classes of tied items, best first. The items that it leaves out form one
more class, and always score 0. Under the named rules, so does the last class of a complete ranking:
a partial ranking and its completion get the same utilities.
"""

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

from exactfd.errors import InputError
from exactfd.model.memo import Memo
from exactfd.model.numbers import to_count, to_number, to_text
from exactfd.model.sparse import Sparse, in_order
from exactfd.model.text import quoted

FORBIDDEN = "forbidden"
"""The cell that forbids its pair, as the model reads it."""
Ranking = list[Sequence[int]]
Score = int | Fraction

_EXPECTED = "classes, borda, harmonic, top:K, or scores from best to worst such as 5,3,1"
_SENTENCES = {
    "classes": "a first {place} scores {best}, and each later one 1 less",
    "borda": "an item scores the number of items ranked below it",
    "harmonic": "a first {place} scores 1, a second 1/2, a third 1/3, and so on",
    "top": "an item scores 1 if fewer than {top} are ranked above it, and otherwise 0",
    "list": "from the first {place} on, the scores are {scores}, and then 0",
}


class Scoring:
    """A rule, by its name or as a list of scores."""

    def __init__(self, rule: Any = None) -> None:
        self.name = "classes" if rule is None else rule
        self._scores: list[Fraction] = []
        self._top = 0
        try:
            if isinstance(rule, str) and rule.startswith("top:"):
                self.name, self._top = "top", to_count(rule[4:], 1)
            elif not isinstance(self.name, str) or self.name not in (
                "classes",
                "borda",
                "harmonic",
            ):
                scores = rule.split(",") if isinstance(rule, str) else rule
                self.name, self._scores = "list", [to_number(score) for score in scores]
        except (InputError, TypeError):
            raise InputError(
                f"--scoring: expected {_EXPECTED}; found {quoted(str(rule))}"
            ) from None
        if self.name == "list" and (not self._scores or _rises([*self._scores, Fraction(0)])):
            raise InputError("--scoring: scores run from best to worst, and none is below 0")

    def score(
        self,
        rankings: Sequence[Ranking],
        items: int,
        barred: Sequence[Sequence[int]],
        forbid_unlisted: bool,
        categories: int | None = None,
    ) -> tuple[Sparse, str]:
        """A row of utilities for each ranking, and the rule in a sentence.

        `barred` has each ranking's forbidden items. With `categories`, each ranking has that many
        classes, which may be empty.
        """
        counts = [categories or len(r) + (sum(map(len, r)) < items) for r in rankings]
        most = max(counts)
        rows = []
        for ranking, classes, forbidden in zip(rankings, counts, barred, strict=True):
            row: dict[int, Score | str] = dict.fromkeys(forbidden, FORBIDDEN)
            above = 0
            for r, members in enumerate(ranking):
                score = self._value(r, classes, most, above, items - above - len(members))
                for item in members:
                    row[item] = score
                above += len(members)
            rows.append(in_order(row))
        return Sparse(rows, items, forbid_unlisted), self._sentence(
            most, categories is not None, forbid_unlisted
        )

    def _value(self, r: int, classes: int, most: int, above: int, below: int) -> Score:
        if self.name == "list":
            return self._scores[r] if r < len(self._scores) else 0
        if r == classes - 1:
            return 0
        if self.name == "harmonic":
            return Fraction(1, r + 1)
        if self.name == "top":
            return int(above < self._top)
        return below if self.name == "borda" else most - 1 - r

    def _sentence(self, most: int, categories: bool, forbid_unlisted: bool) -> str:
        name = f"top:{to_text(self._top)}" if self.name == "top" else self.name
        text = _SENTENCES[self.name].format(
            best=most - 1,
            top=to_text(self._top),
            scores=", ".join(map(to_text, self._scores)),
            place="category" if categories else "choice",
        )
        last = "the last category" if categories else "an agent's last class of items"
        if forbid_unlisted:
            zero = f"; {last} scores 0" * (categories and self.name != "list")
            return f'Scoring rule "{name}": {text}{zero}; unranked items are forbidden.'
        zero = "unranked items" if self.name == "list" else f"unranked items and {last}"
        return f'Scoring rule "{name}": {text}; {zero} score 0.'


def _rises(scores: list[Fraction]) -> bool:
    return any(a < b for a, b in pairwise(scores))


def rankings_from_ranks(
    rows: Iterable[Mapping[int, str]], agents: Sequence[str], items: Sequence[str]
) -> list[Ranking]:
    """Equal ranks are ties, 0 and a missing cell are unranked, and only the order counts."""
    rank_of, alone = Memo(_rank), Memo[int, tuple[int]](lambda j: (j,))
    rankings: list[Ranking] = []
    for agent, row in zip(agents, rows, strict=True):
        classes: dict[Score, list[int]] = {}
        for j, cell in row.items():
            try:
                if rank := rank_of[cell]:
                    classes.setdefault(rank, []).append(j)
            except InputError as error:
                place = f"the rank of {quoted(agent)} for {quoted(items[j])}"
                raise InputError(f"{place}: {error}") from None
        ordered = map(classes.__getitem__, sorted(classes))
        rankings.append([tied if len(tied) > 1 else alone[tied[0]] for tied in ordered])
    return rankings


def _rank(cell: str) -> Score:
    rank = to_number(0 if cell == FORBIDDEN else cell)
    if rank and not 1 <= rank <= 10**9:
        raise InputError(
            f"{quoted(cell)} is not a rank. The best is 1; leave an unranked item's cell empty"
        )
    return rank.numerator if rank.denominator == 1 else rank
