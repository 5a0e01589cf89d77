"""Names that a browser, a spreadsheet, TeX or a terminal would like to obey."""

from functools import cache
from html.parser import HTMLParser

from exactfd import Assignment, Division, Partitions, solve

NAMES = (
    "<script>alert(1)</script>",
    '"><img src=x onerror=alert(1)>',
    "=1+1",
    "@SUM(1,2); +3",
    "-2+3",
    "3-12",
    "\x1b[31mred\x07",
    "two\nlines\u202e",
    r"\input{x} $title & 5% #_^~`",
    "[*] Zoë",
)


@cache
def awkward_solution(kind, names=NAMES):
    n = len(names)
    rows = [[(i + 2) * (j + 1) % 7 - 1 for j in range(n)] for i in range(n)]
    if kind == "partitions":
        blocks = [rows, rows[::-1]]
        return solve(Partitions(blocks, agents=names, bundles=names, partitions=names[:2]))
    return solve((Division if kind == "division" else Assignment)(rows, agents=names, items=names))


class Page(HTMLParser):
    """The tags, attributes and pieces of text in some HTML."""

    def __init__(self, html):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes.update(attributes)

    def handle_data(self, data):
        self.texts.append(data.strip())
