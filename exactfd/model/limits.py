"""How large an input may be. checker.py, which imports nothing of ours, repeats these."""

from exactfd.errors import InputError

MAX_AGENTS = 20_000
MAX_UTILITIES = 20_000_000
"""Cells of a dense table. For sparse partitions: entries, and also bundles over all partitions."""
MAX_INPUT_DIGITS = 10_000
"""Digits of an input number's numerator, and of its denominator; also the largest exponent."""
MAX_SOLUTION_DIGITS = 1_000_000
"""The same for probabilities, weights and prices."""


def check_size(agents: int, utilities: int) -> None:
    """Refuse an instance past the limits. Call it before building anything of that size."""
    if agents > MAX_AGENTS:
        raise InputError(f"{agents:,} agents is past the limit of {MAX_AGENTS:,}")
    if utilities > MAX_UTILITIES:
        raise InputError(f"{utilities:,} utilities is past the limit of {MAX_UTILITIES:,}")
