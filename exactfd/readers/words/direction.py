"""Which way a question points: which end of its scale is best, and whether it is negated."""

import re
from enum import IntEnum

from exactfd.readers.words import headings, vocabulary
from exactfd.readers.words.text import folded

_READ = 1000
"""Characters of a text that are looked at."""
_BEST = "best|first|most|highest|top|favou?rite|preferred|beste|liebste|meilleur|prefere|mejor"
_WORST = "worst|last|least|lowest|schlecht|pire|moins|peor|menos|wenigsten"
_GOOD = rf"\b(?:{_BEST}|love|like|high|agree|interest|good|great|excellent|yes|keen|eager|willing"
_GOOD += r"|want|happy|satisf|important|ideal|perfect|prefer|better|a lot|very much|gern|gut|bien)"
_BAD = rf"\b(?:{_WORST}|hate|low|bad|poor|awful|terrible|worse|less|dis(?:lik|agr|sat|int)"
_BAD += r"|un(?:int|imp|hap|sat|acc|lik|ger)|mangelhaft|mauvais|(?:no|none|mal)\b)"
_LINK = (
    r"\W{0,4}(?:(?:is|being|as|for|to|means|your|the|my|am|le|la|el|ist|points?|pts|stars?) ){0,4}"
)
_EQUALS = r"(?= ?=| (?:is|being|as|for|means|ist|points?) )"
_COUNT = r"\b(?:your|the|top|my|to|rank|list|pick|choose) (?:[2-9]|10) (?=most|best|top|fav|pref)"
"""In "your 3 favourites" the number is no end of a scale."""
_ENDS = r"(?<![\w.])([0-9]{1,3})( ?=| (?:is|being|means) | ?[(:–-])([^0-9,;()\[\]]+)"
_SIZES = r"\b(?:(high|larg|bigg|great|more\b|hoh)|low|small|fewer|niedrig)\w*"
_SIZES += r"(?: (?:number|rank|score|value|point)s?)? ?(?:=|:|is|are|means?|ist|the|for)?"
_SIZES += r" (?:the )?((?:more |most |less )?(?:better|best|prefer|good|wors|bad|like|besser))"
_LIKED = r"(?: (?:favou?rite|preferred|liked|wanted|choice|option|project|ones?)){0,2}"
_HINTS = rf"\b(?<!at )(?:{_WORST})(?! (?:year|term|sem))|\b(?:[2-9]|10) ?(?:=|(?:is|being|for) )"
_HINTS += r"|\b(?:(?:high|larg|bigg)e[rs]|points?\b|stars?\b|revers|ascending|increasing)"
_STEMS = tuple(word[:4] for word in f"{_BEST}|{_WORST}".split("|"))
_STEMS += ("larg", "big", "great", "more", "hoh", "low", "small", "fewer", "niedrig", "point")
_STEMS += ("star", "revers", "ascend", "increas")

_BARRING = vocabulary.CONFLICTS | vocabulary.words(
    "cannot cant unable unavailable unavailability busy impossible absent ineligible veto vetoes "
    "vetoed blocked blackout verhindert indisponible indisponibles conflicttype"
)
_SHUNNING = vocabulary.words(
    "unwilling unwanted unacceptable avoid exclude dislike dislikes hate refuse keinesfalls "
    "eviter evitar"
)
_NEGATING = _BARRING | _SHUNNING | vocabulary.words("not t dont never nicht pas no away")
"""A heading with none of these is not negated, and costs no pattern."""
_UNABLE = r"can not|can't|(?:can|could) (?:\w+ ){1,2}not|couldn't|(?:will not|won't) work|no-go"
_UNABLE += r"|(?:not|\w+n't) (?:\w+ )?(?:able|available|possible|eligible|allowed|free)|you away"
_UNABLE += r"|k[ao]nn\w* (?:\w+ ){1,3}nicht|p[eo]u\w+(?:-vous)? pas|pas disponibles?|no pued\w+"
_UNWILLING = r"(?:not|\w+n't|dont|never) (?:\w+ )?(?:want|wanted|like|wish|willing|interested)"
_UNWILLING += r"|(?:rather|prefer) not|(?:mocht|will|woll)\w* (?:\w+ ){1,3}nicht|no quier\w+"
_UNWILLING += r"|v[eo]u\w+(?:-vous)? pas|(?:do not|don't) (?:assign|give)"
_ANY = r"not|\w+n't|dont|never|nicht|pas"
_TWICE = r"(?:\bnot|n't|\bno|\bwithout|\bfree of|\bnon)[ _-](?:have )?(?:an?y? )?"
_TWICE += r"(?:mind|object|busy|conflict|absent|exclude|forbid)\w*|conflict[ _-]free|\bor not\b"
_ASIDES = r"\([^)]*\)|\[[^\]]*\]|\b(?:if|unless|in case|wenn|falls|si)\b[^,.?]*|\bfrom .* to .*"
_ASIDES += r"|\b[0-9]+ ?(?:=|(?:is|being|means|for)\b).*|\b(?:but|except|leav|omit|excludi)\w* .*"
_ASIDES += r"|(?:^|[,:;-] )(?:please )?(?:do not|don't) (?!want|like|assign|give|wish).*"


class Negation(IntEnum):
    """What a heading asks for, if not for wishes."""

    NONE = 0
    ASIDE = 1
    """A negation in a remark, such as "leave it empty if you cannot come"."""
    UNCLEAR = 2
    """As in "the courses that you have not taken"."""
    UNWILLING = 3
    UNABLE = 4


def negation(heading: str) -> Negation:
    """By the main clause of its question, or else of its first sentence."""
    if _NEGATING.isdisjoint(headings.words(heading)):
        return Negation.NONE
    text = folded(heading[:_READ]).replace("’", "'").replace("_", " ")
    if not _level(text := re.sub(_TWICE, "", text)):
        return Negation.NONE
    main = re.sub(r"\b(?:tick|check|mark|select|x)(?: \w+){0,2} if\b", "", text)
    sentences = re.split(r"(?<=[.?!])\s", main)
    main = re.sub(_ASIDES, " ", next((s for s in sentences if s.endswith("?")), sentences[0]))
    return _level(main) or Negation.ASIDE


def _level(text: str) -> Negation:
    if headings.has(text, _BARRING) or re.search(rf"\b(?:{_UNABLE})\b", text):
        return Negation.UNABLE
    if headings.has(text, _SHUNNING) or re.search(rf"\b(?:{_UNWILLING})\b", text):
        return Negation.UNWILLING
    return Negation.UNCLEAR if re.search(rf"\b(?:{_ANY})\b", text) else Negation.NONE


def is_negated(heading: str) -> bool:
    return negation(heading) >= Negation.UNWILLING


def may_be_negated(heading: str) -> bool:
    return negation(heading) >= Negation.UNCLEAR


def tone(label: str) -> int:
    """1 for praise, -1 for blame or refusal, and 0 if its words do not tell."""
    text = folded(label[:_READ])
    return -1 if re.search(_BAD, text) or negation(label) else int(bool(re.search(_GOOD, text)))


def one_is_best(text: str, explicit: bool = False) -> bool | None:
    """What "1 (best)", "5 = most", "higher is better" or "from worst to best" says.

    `explicit` asks for a link like "=", and for numbers to be meant.
    """
    text = folded(text[:_READ])
    said = _by_numbers(re.sub(_COUNT, "", text), explicit) if re.search("[0-9]", text) else None
    if said is not None or not _has_stem(text):
        return said
    if m := re.search(_SIZES, text):
        return (tone(m[2]) > 0) != bool(m[1])
    asking = vocabulary.ORDERS | vocabulary.CHOICES | {"list", "sort"}
    return None if explicit or not headings.has(text, asking) else _by_order(text)


def _has_stem(text: str) -> bool:
    """Whether a word could give a direction. Most headings have none, and cost no pattern."""
    return any(word.startswith(_STEMS) for word in headings.words(text))


def _by_order(text: str) -> bool | None:
    for start, end, first in ((_WORST, _BEST, False), (_BEST, _WORST, True)):
        run = rf"\b(?:{start})\w*(?: \w+){{0,2}}[ -](?:to|bis|zum|au)[ -](?:\w+ )?(?:{end})"
        if re.search(run, text):
            return first
    either = rf"\b(?:({_WORST})|{_BEST})"
    if m := re.search(rf"{either}{_LIKED} (?:at the )?(?:(first|top)|last|bottom)\b", text):
        return bool(m[1]) != bool(m[2])
    m = re.search(rf"\b(?:start|begin)\w* (?:with|from) (?:\w+ ){{0,3}}?{either}", text)
    return not m[1] if m else None


def _by_numbers(text: str, explicit: bool) -> bool | None:
    highest = max(map(int, re.findall(r"\b(?:[0-9]|100?)\b", text)), default=1)
    link = _EQUALS * explicit + _LINK
    ends = [(1, f"{_WORST}|not", False), (1, _BEST, True)]
    ends += [(highest, _WORST, True), (highest, _BEST, False)] * (highest > 1)
    for k, words, said in ends:
        if re.search(rf"(?<![\w.]){k}\b{link}(?:{words})", text):
            return said
    for k, words, said in ends:
        if re.search(rf"\b(?:{words})(?: \w+)? ?(?:=| gets) ?{k}\b", text):
            return said
    labels = {int(k): (tone(label), link) for k, link, label in re.findall(_ENDS, text)}
    (low, link), (high, _) = labels.get(1, (0, "")), labels.get(max([2, *labels]), (0, ""))
    if low * high < 0 or (low and not high and "=" in link and len(labels) == 1):
        return low > 0
    return None


def speaks_of_order(text: str) -> bool:
    """Whether labels compare the items, as "best" and "last" do, and do not rate each."""
    return bool(re.search(rf"\b(?:{_BEST}|{_WORST})", folded(text[:_READ])))


def hints_at_reversal(text: str) -> bool:
    """Whether a question that asks for an order has a word that may turn it round."""
    text = folded(text[:_READ])
    return (_has_stem(text) or any(map(str.isdigit, text))) and bool(re.search(_HINTS, text))
