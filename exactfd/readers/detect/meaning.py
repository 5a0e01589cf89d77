"""What the answers mean: the numbers for their words, and which end is best."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise

from exactfd.errors import InputError
from exactfd.files.doubts import UNKNOWN, Answers
from exactfd.model.names import name_key
from exactfd.model.numbers import to_number, to_text
from exactfd.model.text import listing, quoted
from exactfd.readers.cells import numerals
from exactfd.readers.cells.numerals import is_number
from exactfd.readers.cells.sheet import Sheet
from exactfd.readers.detect.columns import Profile
from exactfd.readers.detect.draft import Draft
from exactfd.readers.rankings import FORBIDDEN
from exactfd.readers.tables.apply import describer
from exactfd.readers.words import direction, headings, marks, scales, vocabulary
from exactfd.readers.words.direction import Negation
from exactfd.readers.words.text import key, labelled

SAMPLE = 100
"""Rows that show whether the numbers look like ranks."""
_GLANCE = 12
"""If none of the first so many does, the rest are not looked at."""
_FEWEST_RANKS = 3
"""Fewer numbers in a row count up from 1 by chance."""
_STEPS = 12
"""No scale has more."""
DIRECTIONS = {"1 is best": {"ranks": True}, "higher is better": {"ranks": False}}


def find_meaning(t: Draft, answers: list[Profile], corner: str) -> bool:
    """Settle the scale and the decimal mark. Returns whether it is still open which end is best."""
    given, part = t.given, t.part(columns=[column.j for column in answers])
    negated = {} if given.chances else _negated_scale(t, answers, corner)
    scale, t.settings["ranks"] = negated or given.scale, bool(given.ranks)
    if scale is None and numerals.is_plain(part, given.decimal):
        return given.ranks is None
    t.settings["decimal"] = given.decimal or numerals.decimal_mark(part)
    if given.chances:
        return False
    replaced = {"", *map(name_key, given.cell)}
    cells = [c for c in dict.fromkeys(chain(*part.rows, given.cell.values())) if c]
    cells = [cell for cell in cells if not given.cell or name_key(cell) not in replaced]
    words = [cell for cell in cells if not is_number(cell) or (scale and cell in scale)]
    meaning = scales.meaning(words, len(words) < len(cells), scale)
    repeat_labels = all(c.cells <= {headings.label(c.heading)} for c in answers)
    if words and not meaning.numbers and t.is_form and repeat_labels:
        meaning = scales.Meaning(dict.fromkeys(words, "1"), ticks=True)
    if unknown := [word for word in words if word not in meaning.numbers]:
        _ask_scale(t, part, answers, unknown, len(words) < len(cells) or scale is not None)
    scored = [word for word, number in meaning.numbers.items() if number not in ("", FORBIDDEN)]
    if given.ranks and scored and not (scale or meaning.ranks or any(map(labelled, words))):
        raise InputError(f"--ranks does not apply to words such as {quoted(scored[0])}")
    is_given = bool(scale and not scales.only_forbids(scale))
    if given.ranks is None and not meaning.ranks and not is_given:
        meaning = _turned(t, meaning, [cell for cell in cells if cell not in meaning.numbers])
    own = scale if scale and is_given else {}
    numbers = own | {word: k for word, k in meaning.numbers.items() if key(word) not in own}
    numbers |= {word: k for word, k in (scale or {}).items() if word not in map(key, numbers)}
    t.settings |= {"scale": numbers, "scale_given": is_given}
    t.settings |= {"ticks": meaning.ticks, "ranks": meaning.ranks and given.ranks is None}
    t.settings["ranks"] |= bool(given.ranks)
    return given.ranks is None and not (scored or is_given)


def _ask_scale(
    t: Draft, part: Sheet, answers: list[Profile], words: list[str], stray: bool
) -> None:
    """Only the user knows the order of unknown words. `stray`: other cells were understood."""
    if not numerals.is_word(words[0]) or numerals.is_date(words[0]) or words[0][0] == "=":
        return  # which `apply` refuses
    odd = [word for word in words if not scales.is_known(word) and not scales.is_score(word)]
    usual, own = [word for word in words if word not in odd], t.given.scale or {}
    i, k = part.find(first := (odd or words)[0])
    ways: dict[str, dict[str, object]] = {}
    are_refusals = odd and all(map(direction.may_be_negated, odd))
    if are_refusals and len(scales.meaning(usual, False).numbers) == len(usual) > 0:
        ways[f"{listing(odd)} forbids"] = {"scale": own | dict.fromkeys(odd, FORBIDDEN)}
    if len(spelled := {key(word): word for word in reversed(words)}) <= _STEPS:
        steps = dict.fromkeys(sorted(spelled.values(), key=key), UNKNOWN)
        ways["the words are scores"] = {"scale": own | steps}
    if len(odd) == 1 and (stray or usual[1:]):
        ways["that one is no answer"] = {"cell": {first: ""}}
    if len(answers) > 1 and (stray or usual) and sum(first in c.cells for c in answers) < 2:
        ways["the column is no item"] = dict(t.edit("ignore", answers[k].j))
    elif not stray and not usual and t.settings["layout"] == "wide":
        ways["they name items, best first"] = {"layout": "choices"}
        if t.is_form and len(answers) <= _STEPS:
            ways["they are ticked boxes"] = dict(t.edit("ticks", *(c.j for c in answers)))
    describe = describer(t.sheet, t.plan(), part)
    text = f"{part.place(i, k)} ({describe(i, k)}): {quoted(first)} is not a number"
    t.ask(text, ways, answers[k].j)


def _turned(t: Draft, meaning: scales.Meaning, bare: list[str]) -> scales.Meaning:
    """The labels say which end of their scale is best. `bare` are the steps without a label."""
    steps = {w: to_number(k) for w, k in meaning.numbers.items() if k and k == labelled(w)}
    if not steps:
        return meaning
    low, high = (end(steps, key=steps.__getitem__) for end in (min, max))
    ends_text = f"{low}, {high}"
    if steps[low] > 0 and direction.one_is_best(ends_text) and direction.speaks_of_order(ends_text):
        return meaning._replace(ranks=True)
    if low == high:  # one end has a label
        tone = direction.tone(low)
        is_low = all(to_number(cell) >= steps[low] for cell in bare if cell.isdecimal())
        said: bool | None = (tone > 0) == is_low if tone and bare else False
    elif (said := scales.lowest_is_best(low, high)) is None:
        t.doubt(f"{quoted(high)} is taken as better than {quoted(low)}", DIRECTIONS)
    if not said:
        return meaning
    if odd := [cell for cell in bare if not cell.isdecimal()]:
        t.ask(f"{quoted(odd[0])} is no step from {quoted(low)} on", DIRECTIONS)
        return meaning
    steps |= {cell: to_number(cell) for cell in bare if int(cell) or steps[low] <= 0}
    ends, rising = min(steps.values()) + max(steps.values()), sorted(steps, key=steps.__getitem__)
    turned = {cell: to_text(ends - steps[cell]) for cell in rising}
    return scales.Meaning(turned | meaning.numbers | turned)


def says_ranks(t: Draft, answers: list[Profile], corner: str) -> bool | None:
    """Whether the headings or the title say that 1 is best, or that it is worst."""
    top = [column.heading for column in answers]
    shared = headings.shared_text(top)
    sayings = [(top[0], direction.one_is_best(shared))]
    sayings += [(text, direction.one_is_best(text, True)) for text in (corner, t.caption)]
    text, said = next((saying for saying in sayings if saying[1] is not None), (top[0], None))
    if said is None:
        if not all(headings.has(heading, vocabulary.ORDERS) for heading in top):
            return None
        numbers = numerals.whole_numbers(c for a in answers for c in a.cells if is_number(c))
        said = max(numbers or [len(top) + 1]) <= len(top)
        said = said and not direction.hints_at_reversal(shared) and not direction.is_negated(shared)
        if not said:
            t.doubt(f"higher is taken as better, despite {quoted(text)}", DIRECTIONS)
    t.settings |= {"ranks": said, "why": text.strip() * said}
    return said


def _negated_scale(t: Draft, answers: list[Profile], corner: str) -> dict[str, str]:
    """Under "Which days can you not come?", what a yes, a no and an empty cell are worth."""
    text, level = answers[0].heading, Negation.UNABLE
    for column in answers:
        if not (level := min(level, direction.negation(column.heading))):
            break
    if not level and (above := [*filter(direction.may_be_negated, (corner, t.caption))]):
        text, level = above[0], Negation.ASIDE
    if not level or t.given.scale or t.given.ranks is not None:
        return {}
    cells = {c for column in answers for c in column.cells if not scales.is_no_answer(c)}
    said = {cell: _counts_against(cell) for cell in sorted(cells)}
    unsure = [cell for cell in said if scales.is_maybe(cell)]
    are_marks = all(said[cell] is not None for cell in cells - {*unsure})
    if not cells or not (are_marks or cells <= {"0", "1"}):
        if level > Negation.ASIDE and not any(cell.startswith("-") for cell in cells):
            ways: Answers = {"they are not": {"scale": dict.fromkeys(sorted(cells), UNKNOWN)}}
            ways = DIRECTIONS if all(map(is_number, cells)) else ways
            t.doubt(f"the answers are read as preferences, despite {quoted(text)}", ways)
        return {}
    worst, best = FORBIDDEN if level is Negation.UNABLE else "0", str(1 + bool(unsure))
    scale = {cell: worst if said[cell] or cell == "1" else best for cell in said}
    scale |= dict.fromkeys(unsure, "1") | dict.fromkeys(filter(scales.is_ban, said), FORBIDDEN)
    if are_marks and level >= Negation.UNWILLING:
        t.settings["why"] = text
        return {key(cell): number for cell, number in scale.items()} | {"": best}
    losses = {worst: "-1", "1": "-1/2", best: "0"}
    ways = {
        "a mark counts against its item": {"scale": {c: losses.get(k, k) for c, k in scale.items()}}
    }
    text = f"marks are read as preferences, despite {quoted(text)}"
    t.doubt(text, {**ways, "it counts for it": {"ranks": False}}, stops=level >= Negation.UNWILLING)
    return {}


def _counts_against(cell: str) -> bool | None:
    return not marks.allows(cell) and (direction.is_negated(cell) or scales.yes_or_no(cell))


def doubt_utilities(t: Draft, sample: Iterable[Sequence[str]]) -> None:
    """Ranks read as utilities would give everybody what they want least."""
    rows, alike = [row for row in sample if any(row)], 0
    for seen, row in enumerate(rows):
        if seen >= _GLANCE and not alike:
            break
        alike += could_be_ranks(row)
    if alike > 1 and 2 * alike >= len(rows):
        which = "each row numbers its" if alike == len(rows) else "many rows number their"
        t.doubt(f"{which} items 1, 2, 3 and so on. Higher is taken as better", DIRECTIONS)


def could_be_ranks(row: Sequence[str]) -> bool:
    """Whether it counts 1, 2, 3, or with ties 1, 2, 2, 4 or 1, 2, 2, 3, or 1, 2, 3, 9, 9."""
    numbers = numerals.whole_numbers(cell for cell in row if cell and not scales.is_ban(cell))
    if 1 not in (uses := Counter(filter(None, numbers or ()))):
        return False
    levels, ties = sorted(uses), uses.total() - len(uses)
    if len(levels) < _FEWEST_RANKS:  # a top two of several
        return levels == [1, 2] and not ties and ("" in row or len(row) > _FEWEST_RANKS)
    if all(b == a + uses[a] for a, b in pairwise(levels)):
        return True
    if ties == uses[levels[-1]] - 1 > 0 and levels[-2] == len(levels) - 1 >= _FEWEST_RANKS:
        return True
    return ties == 1 and len(levels) == levels[-1]
