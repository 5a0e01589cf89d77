"""The library's messages for somebody who has no terminal: no flags, and everyday words."""

import re

from exactfd.writers.names import legible
from exactfd.writers.nouns import Nouns

PEOPLE = Nouns("person,item")
_WORDS = {
    "In --": "In the file of --",
    "the file of --capacities": "the file of seats",
    "the file of --forbid": "the file of who may not have what",
    "the file of --demands": "the file of how many each gets",
    "the file of --": "the file of ",
    "--capacities file": "file of seats",
    "the capacities file": "the file of seats",
    "the capacities": "the seats",
    "--capacities lists it": "you add it with the seats",
    "Groups need --groups, and slots --clashes": "Groups and timetables need a file of their own",
    "the option replaces": "what you have set here replaces",
    "--demand is not used": "the number of items for each person is not used",
    ", in the layout wide": "",
    ", in the layout choices": "",
    ", in the layout long": "",
    "--scale, for": "the score for",
    "--scale: ": "",
    "--scoring: ": "",
    "--merge-clashes": "treating clashes that cross as one",
    "an agent's last class of items": "the last place of a full ranking",
    "an envy-free, Pareto-optimal lottery": "a lottery with no envy and no waste",
    "utilities": "scores",
    "utility": "score",
    "envy-free and Pareto-optimal": "free of envy and of waste",
}
_NAME = r'("[^"]*")'


def plain(message: str) -> str:
    """As a sentence. Any clause that is still about a flag is left out; names stay as they are."""
    names, parts = [], re.split(_NAME, message)
    for k in range(1, len(parts), 2):
        names.append(parts[k])
        parts[k] = "\0"
    text = "".join(parts)
    for ours, theirs in _WORDS.items():
        text = text.replace(ours, theirs)
    text = re.sub(r"\bline(?=s? [0-9])", "row", text)
    kept, own = [], iter(names)
    for k, clause in enumerate(re.split(r"(?=[.;] )", PEOPLE.put(text))):
        whole = re.sub("\0", lambda _: next(own), clause)
        if not re.search(r"--[a-z]|`exactfd|exactfd\.", clause):
            kept.append(whole)
        elif not k:
            kept.append(re.sub(r"--([a-z-]+)", lambda flag: flag[1].replace("-", " "), whole))
    text = legible("".join(kept).removesuffix("."))
    return f"{text[:1].upper()}{text[1:]}."
