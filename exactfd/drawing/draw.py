"""One allocation with exactly the lottery's probabilities, from a seed that can be made public.

Choose a partition with its probability, if there are partitions; then round the chances along
cycles. Random integers come from SHAKE256 by rejection, so none is favoured.

docs/spec/draw.md specifies the procedure. Announced draws depend on it: it must never change.
"""

from hashlib import shake_256
from itertools import count
from numbers import Integral

from exactfd.drawing.balanced import nested_graph
from exactfd.drawing.cycles import Below, blocks, round_flow, table_graph
from exactfd.errors import InputError
from exactfd.model.chances import Chances, Deal
from exactfd.model.instances import Instance
from exactfd.model.numbers import to_text

_LABEL = b"exactfd-draw-1"


def draw(lottery: Chances, seed: str | int, balanced: bool = False) -> Deal:
    """The allocation that `seed` selects. A whole number stands for its decimal digits."""
    return draw_with(lottery, random_integers(seed_bytes(seed)), balanced)


def draw_with(lottery: Chances, below: Below, balanced: bool = False) -> Deal:
    """The allocation that these random choices select."""
    if is_nested(lottery.instance, balanced):
        round_flow(graph := nested_graph(lottery), below)
        return None, graph.bundles()
    parts = blocks(lottery)
    block = parts[0]
    if block.partition is not None:
        ticket = below(sum(part.unit for part in parts))
        for block in parts:
            if ticket < block.unit:
                break
            ticket -= block.unit
    round_flow(graph := table_graph(block), below)
    return block.partition, graph.bundles()


def is_nested(instance: Instance, balanced: bool) -> bool:
    """Whether the draw is balanced. Partitions give one bundle each: nothing to balance."""
    return instance.always_balanced or (balanced and instance.has_two_draws)


def seed_bytes(seed: object) -> bytes:
    """The seed in UTF-8, exactly as typed."""
    if isinstance(seed, Integral) and not isinstance(seed, bool):
        seed = to_text(int(seed))
    if not isinstance(seed, str):
        raise InputError(f"seed: expected text, found {type(seed).__name__}")
    if not seed.strip():
        raise InputError("seed: it is empty. Give text that nobody could know in advance")
    try:
        return seed.encode("utf-8")
    except UnicodeEncodeError:
        raise InputError("seed: it is not valid Unicode; check the terminal's encoding") from None


def random_integers(seed: bytes) -> Below:
    """The source of uniform integers that `seed` determines."""
    attempts = count()

    def below(bound: int) -> int:
        bits = (bound - 1).bit_length()
        while True:
            message = _LABEL + next(attempts).to_bytes(8, "big") + seed
            digest = shake_256(message).digest((bits + 7) // 8)
            if (candidate := int.from_bytes(digest, "big") & ((1 << bits) - 1)) < bound:
                return candidate

    return below
