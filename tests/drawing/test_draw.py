import json
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from draw_from_doc import Source, specified_draw
from mixed_lotteries import draw, every_draw, mixture, random_lottery
from small_instances import allocations

from exactfd import Assignment, Division, InputError, Lottery, Partitions
from exactfd.drawing import draw as draw_module
from exactfd.drawing.draw import random_integers

DOC = (Path(__file__).resolve().parents[2] / "docs/spec/draw.md").read_text(encoding="utf-8")
CALLS = re.findall(r"^\| `below\((\d+)\)` \| (\d+) \| (\d+) \|$", DOC, re.M)
DRAWS = re.findall(r"^\| (\w+) \| `(\[.*)` \| `(.*)` \| `(\{.*)` \|$", DOC, re.M)


def test_all_random_choices_together_give_exactly_the_lottery():
    kinds = Counter()
    for seed in range(150):
        lottery = random_lottery(seed, most=4, parts=3, heaviest=2)
        draws = list(every_draw(lottery))
        assert sum(probability for probability, _ in draws) == 1
        assert {allocation for _, allocation in draws} <= set(allocations(lottery.instance))
        assert mixture(lottery.instance, draws).shares == lottery.shares
        kinds[lottery.instance.kind] += len(draws) > 10
    assert min(kinds[kind] for kind in ("assignment", "division", "partitions")) > 10


@pytest.mark.parametrize("bound", [1, 2, 3, 5, 6, 129, 256, 257, 1000])
def test_each_integer_comes_from_equally_many_digests(monkeypatch, bound):
    size = ((bound - 1).bit_length() + 7) // 8
    digests = (value.to_bytes(size, "big") for value in reversed(range(256**size)))

    class EveryDigest:
        def digest(self, length):
            assert length == size
            return next(digests)

    monkeypatch.setattr(draw_module, "shake_256", lambda message: EveryDigest())
    below, counts = random_integers(b"any"), Counter()
    with pytest.raises(StopIteration):
        while True:
            counts[below(bound)] += 1
    assert sorted(counts) == list(range(bound))
    assert len(set(counts.values())) == 1


def test_the_draw_is_the_documented_procedure():
    for seed in range(150):
        lottery = random_lottery(seed, heaviest=10 ** (seed % 30 + 1))
        expected = specified_draw(lottery.instance.kind, lottery.matrix, f" séed {seed}")
        assert draw(lottery, f" séed {seed}").to_dict() == expected


def test_the_documented_integers():
    assert len(CALLS) == 5
    below, source = random_integers(b"example"), Source("example")
    for bound, result, counter in (map(int, call) for call in CALLS):
        assert below(bound) == source.below(bound) == result
        assert source.c == counter


def test_the_documented_draws():
    assert len(DRAWS) == 7
    for kind, text, seed, result in DRAWS:
        chances = json.loads(re.sub(r"[0-9/]+", r'"\g<0>"', text))
        kinds = {"assignment": Assignment, "division": Division, "partitions": Partitions}
        instance = kinds[kind](chances)
        lottery = Lottery(instance, map(instance.nonzero, range(len(instance.agents))))
        assert draw(lottery, seed).to_dict() == json.loads(result)
        assert specified_draw(kind, chances, seed) == json.loads(result)


def test_a_large_draw_never_changes():
    """If this fails, announced draws can no longer be repeated. Mend the code, not the answer."""
    instance = Assignment([[0] * 7] * 12, capacities=2)
    shifts = [[((i * step + step) % 14 // 2,) for i in range(12)] for step in (1, 3, 5, 9, 11)]
    lottery = mixture(instance, zip((10**25, 3**50, 7**30, 2**80, 11**24), shifts, strict=True))
    items = ["".join(str(j) for (j,) in draw(lottery, seed).bundles) for seed in "abc"]
    assert items == ["541325360642", "051253361642", "512351360462"]


@pytest.mark.parametrize("seed", ["", " \t", "\udcff", None, 1.5, True, b"bytes"])
def test_a_bad_seed_is_refused(seed):
    with pytest.raises(InputError, match="^seed: "):
        draw(random_lottery(0), seed)


def test_a_whole_number_stands_for_its_digits():
    lottery = mixture(Division([[0] * 40] * 2), [(1, (range(40), ())), (1, ((), range(40)))])
    assert draw(lottery, 42) == draw(lottery, "42") == draw(lottery, np.int64(42))
    assert draw(lottery, "42") != draw(lottery, "42 ")
