"""How large an input may be. checker.py, which imports nothing of ours, repeats these."""

import re
from itertools import accumulate

from exactfd.errors import InputError

MAX_AGENTS = 200_000
MAX_DENSE_AGENTS = 20_000
"""Of a dense table, and of partitions."""
MAX_ITEMS = 1_000_000
"""Items, or partitions."""
MAX_UTILITIES = 20_000_000
"""Cells of a dense table. For sparse partitions: entries, and also bundles over all partitions."""
MAX_PAIRS = 100_000_000
"""Agents times items, where only the listed utilities are given."""
MAX_LISTED = 4_000_000
"""Those utilities, if the table is too large to be dense. Each is a list in a solution file."""
MAX_INPUT_DIGITS = 10_000
"""Digits of an input number's numerator, and of its denominator; also the largest exponent."""
MAX_SOLUTION_DIGITS = 1_000_000
"""The same for probabilities, weights and prices."""
LONG_DIGITS = 100
MAX_LONG_DIGITS = 100_000_000
"""Digits of all utilities longer than LONG_DIGITS together: six bytes can spell 10^9999."""

MAX_SCALED_DIGITS = 2_000_000_000
"""Digits of all utilities, each agent's over a common denominator."""
MAX_FILE_BYTES = 512 * 2**20
"""Of a file, and of a workbook once unpacked."""
MAX_COMPRESSION = 100
MAX_WORKBOOK_PIECE = 4 * 2**20
"""Bytes of XML in one row or string of a workbook, or in a part such as its styles."""
MAX_JSON_DEPTH = 100
MAX_JSON_VALUES = 25_000_000
MAX_JSON_CONTAINERS = 5_000_000
MAX_LINES = 12_000_000
MAX_CELLS = 21_000_000
"""Of a table, empty ones included, but not the first two of each row, which may be names."""

_LARGE_EXPONENT = re.compile(r"[eE](?<=[0-9.].)[-+]?0*([1-9][0-9]{2,4})\b")


def check_exponents(text: str) -> None:
    """Refuse a file whose numbers would expand past MAX_LONG_DIGITS, before any of them does."""
    totals = accumulate(int(match[1]) for match in _LARGE_EXPONENT.finditer(text))
    if any(total > MAX_LONG_DIGITS for total in totals):
        raise InputError(f"the large exponents add up past the limit of {MAX_LONG_DIGITS:,} digits")


def check_limit(count: int, limit: int, what: str) -> None:
    if count > limit:
        shown = f"{count:,}" if count < 10**30 else "over 10^30"
        raise InputError(f"{shown} {what} is past the limit of {limit:,}")


def check_size(agents: int, utilities: int) -> None:
    """Refuse a dense table past the limits. Call it before building anything of that size."""
    check_limit(agents, MAX_DENSE_AGENTS, "agents")
    check_limit(utilities, MAX_UTILITIES, "utilities")


def fits_dense(agents: int, items: int) -> bool:
    return agents <= MAX_DENSE_AGENTS and agents * items <= MAX_UTILITIES


def check_sparse_size(agents: int, items: int, listed: int, forbids_rest: bool = False) -> None:
    """The same for a table of which only the `listed` cells are given."""
    check_limit(items, MAX_ITEMS, "items")
    if fits_dense(agents, items):
        return
    check_limit(agents, MAX_AGENTS, "agents")
    check_limit(agents * items, MAX_PAIRS, "pairs of an agent and an item")
    check_limit(listed, MAX_LISTED, "listed utilities")
    if forbids_rest:
        raise InputError(
            f"--unlisted forbidden keeps every pair of an agent and an item, and {agents:,} by "
            f"{items:,} is past the limit of {MAX_DENSE_AGENTS:,} agents or {MAX_UTILITIES:,} "
            "pairs. With --optional in its place, nobody has to take an unlisted item"
        )
