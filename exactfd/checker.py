"""The trusted core: is a solution file's lottery envy-free and Pareto-optimal?

This file needs only Python's standard library and shares no code with the solvers. Copy it
anywhere and run ``python checker.py SOLUTION.json``: exit 0 if the claim holds, 1 if it does
not, 2 if the file is malformed. docs/spec/certificate.md specifies what is checked:

1. The entries form a lottery over admissible allocations.
2. No agent values another's lottery above their own.
3. With weights w > 0, the lottery's weighted welfare reaches a bound, computed from the prices,
   that no allocation exceeds. So nobody can gain unless somebody loses.
"""

import heapq
import json
import os
import re
import sys
from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate
from math import lcm
from typing import Any, NamedTuple

MAX_AGENTS = 20_000
MAX_ITEMS = 1_000_000
MAX_UTILITIES = 20_000_000
MAX_INPUT_DIGITS = 10_000
MAX_SOLUTION_DIGITS = 1_000_000
MAX_LONG_DIGITS = 100_000_000
MAX_SCALED_DIGITS = 2_000_000_000
MAX_FILE_BYTES = 512 * 2**20
MAX_JSON_DEPTH = 100
MAX_JSON_VALUES = 25_000_000
MAX_JSON_CONTAINERS = 5_000_000

Row = dict[int, Fraction]  # non-zero values by object: item j, or k * n + j for a bundle
NUMBER = re.compile(r"([-+]?)(?=\.?\d)(\d*)(?:/(\d+)|(?:\.(\d*))?(?:[eE]([-+]?\d{1,9}))?)", re.A)


class Malformed(ValueError):
    """The document is not a solution file."""


class Refuted(Exception):
    """The claim fails. `part` is "lottery", "envy", "certificate", "welfare" or "optimality"."""

    def __init__(self, part: str, reason: str) -> None:
        super().__init__(part, reason)
        self.part, self.reason = part, reason

    def __str__(self) -> str:
        return self.reason


class Problem(NamedTuple):
    kind: str
    utilities: list[Row]
    objects: int
    seats: list[int]
    demand: int
    short: bool


class Checked(NamedTuple):
    lottery: list[Row]
    weights: list[Fraction]
    prices: list[Fraction]


def integer(digits: str) -> int:
    """int(digits), in halves, because Python refuses very long strings."""
    half = len(digits) // 2
    if half < 300:
        return int(digits)
    return integer(digits[:-half]) * int(10**half) + integer(digits[-half:])


def number(value: Any, place: str, limit: int = MAX_SOLUTION_DIGITS) -> Fraction:
    if type(value) is Fraction:
        return value
    if type(value) is int:
        return Fraction(value)
    if not isinstance(value, str) or not (match := NUMBER.fullmatch(value)):
        raise Malformed(f"{place}: not a rational number")
    sign, whole, below, decimals, exponent = match.groups("")
    if max(len(whole + decimals), len(below)) > limit:
        raise Malformed(f"{place}: past the limit of {limit:,} digits")
    if abs(int(exponent or 0)) > MAX_INPUT_DIGITS:
        raise Malformed(f"{place}: the exponent is past the limit of {MAX_INPUT_DIGITS:,}")
    if below and not below.strip("0"):
        raise Malformed(f"{place}: division by zero")
    result = Fraction(integer(whole + decimals), integer(below or "1"))
    if shift := int(exponent or 0) - len(decimals):
        result *= Fraction(10) ** shift
    return -result if sign == "-" else result


def whole(value: Any, place: str, least: int, most: int = 10**15) -> int:
    result = number(value, place, MAX_INPUT_DIGITS)
    if result.denominator != 1 or not least <= result <= most:
        raise Malformed(f"{place}: expected a whole number from {least} to {most:,}")
    return result.numerator


def within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise Malformed(f"past the limit of {limit:,} {what}")


def listed(value: Any, place: str, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        raise Malformed(f"{place}: expected a list" + (f" of {length}" if length else ""))
    return value


def field(holder: Any, key: str, place: str) -> Any:
    if not isinstance(holder, dict) or key not in holder:
        raise Malformed(f'{place}: expected an object with "{key}"')
    return holder[key]


def read_utilities(instance: Any, partitions: bool) -> tuple[list[Row], int]:
    """Each agent's utilities, and the number of objects."""
    sparse = partitions and "sparse_utilities" in instance
    if sparse:
        shape = listed(field(instance, "shape", "instance"), "shape", 3)
        count, n, m = (whole(size, "shape", 1) for size in shape)
    else:
        table = field(instance, "utilities", "instance")
        blocks = listed(table, "utilities") if partitions else [table]
        first = listed(blocks[0], "utilities") if blocks else []
        count, n, m = len(blocks), len(first), len(listed(first[0], "utilities")) if first else 0
    if not m or (partitions and m != n) or (sparse and "utilities" in instance):
        raise Malformed("utilities: empty, given twice, or not one bundle per agent")
    within(n, MAX_AGENTS, "agents")
    within(max(count, m), MAX_ITEMS, "items or partitions")
    within(count * m * (1 if sparse else n), MAX_UTILITIES, "utilities")
    rows: list[Row] = [{} for _ in range(n)]
    entries = listed(instance["sparse_utilities"], "sparse_utilities") if sparse else []
    for position, entry in enumerate(entries):
        place = f"sparse_utilities[{position}]"
        k = whole(listed(entry, place, 4)[0], place, 0, count - 1)
        i, j = (whole(index, place, 0, n - 1) for index in entry[1:3])
        if k * n + j in rows[i]:
            raise Malformed(f"{place}: given twice")
        rows[i][k * n + j] = number(entry[3], place, MAX_INPUT_DIGITS)
    known: dict[str, Fraction] = {}
    for k, block in enumerate([] if sparse else blocks):
        for i, cells in enumerate(listed(block, "utilities", n)):
            place = f"utilities[{k}][{i}]" if partitions else f"utilities[{i}]"
            for j, cell in enumerate(listed(cells, place, m)):
                if type(cell) is str and cell in known:
                    cell = known[cell]
                elif type(text := cell) is str:
                    cell = known[text] = number(cell, f"{place}[{j}]", MAX_INPUT_DIGITS)
                elif type(cell) is not Fraction:
                    cell = number(cell, f"{place}[{j}]")
                if cell:
                    rows[i][k * m + j] = cell
    return rows, count * m


def read_problem(instance: Any) -> Problem:
    kind = field(instance, "kind", "instance")
    if kind not in ("assignment", "division", "partitions"):
        raise Malformed("instance: the kind must be assignment, division or partitions")
    known = {"kind", "agents", "items", "utilities"}
    known |= {"capacities", "demand"} if kind == "assignment" else set()
    if kind == "partitions":
        known |= {"partitions", "bundles", "shape", "sparse_utilities"}
    if unknown := instance.keys() - known:
        raise Malformed(f"instance: {min(unknown)[:60]!a} is not a field of this kind")
    utilities, objects = read_utilities(instance, kind == "partitions")
    n = len(utilities)
    if kind != "assignment":
        return Problem(kind, utilities, objects, [], 0, False)
    capacities = listed(instance.get("capacities", [1] * objects), "capacities", objects)
    seats = [min(whole(capacity, "capacities", 0), n) for capacity in capacities]
    demand = whole(instance.get("demand", 1), "demand", 1)
    return Problem(kind, utilities, objects, seats, demand, sum(seats) < n * demand)


def read_lottery(problem: Problem, entries: Any) -> list[Row]:
    n = len(problem.utilities)
    width = n if problem.kind == "partitions" else problem.objects
    lottery: list[Row] = [{} for _ in range(n)]
    for position, entry in enumerate(listed(entries, "lottery")):
        place = f"lottery[{position}]"
        i = whole(field(entry, "agent", place), f"{place}.agent", 0, n - 1)
        o = whole(field(entry, "item", place), f"{place}.item", 0, width - 1)
        if problem.kind == "partitions":
            last = problem.objects // n - 1
            o += n * whole(field(entry, "partition", place), f"{place}.partition", 0, last)
        if o in lottery[i]:
            raise Refuted("lottery", f"{place} repeats an earlier entry")
        lottery[i][o] = number(field(entry, "probability", place), f"{place}.probability")
    return lottery


def require(holds: bool, part: str, reason: str) -> None:
    if not holds:
        raise Refuted(part, reason)


def common_denominator(values: Iterable[Fraction]) -> int:
    result = 1
    for denominator in {value.denominator for value in values}:
        if (result := lcm(result, denominator)).bit_length() > 4 * MAX_SOLUTION_DIGITS:
            raise Malformed(f"a common denominator is past {MAX_SOLUTION_DIGITS:,} digits")
    return result


def scaled(row: Row, unit: int) -> dict[int, int]:
    """`row` times `unit`, a multiple of all its denominators."""
    return {o: value.numerator * (unit // value.denominator) for o, value in row.items()}


def check_lottery(problem: Problem, x: list[dict[int, int]], one: int) -> None:
    """`x` holds the probabilities times `one`."""
    n = len(x)
    taken = [0] * problem.objects
    for i, row in enumerate(x):
        for o, chance in row.items():
            require(0 <= chance <= one, "lottery", f"agent {i} has a probability outside [0, 1]")
            taken[o] += chance
    if problem.kind == "division":
        for j, total in enumerate(taken):
            require(total == one, "lottery", f"item {j}'s probabilities do not add up to 1")
    elif problem.kind == "assignment":
        for j, (total, seats) in enumerate(zip(taken, problem.seats, strict=True)):
            fits = total == seats * one if problem.short else total <= seats * one
            require(fits, "lottery", f"item {j}'s probabilities do not fit its seats")
        for i, row in enumerate(x):
            total, demand = sum(row.values()), problem.demand * one
            fits = total <= demand if problem.short else total == demand
            require(fits, "lottery", f"agent {i}'s probabilities do not fit the demand")
    else:
        p = taken[::n]
        require(sum(p) == one, "lottery", "the partitions' probabilities do not add up to 1")
        for o, total in enumerate(taken):
            require(total == p[o // n], "lottery", f"partition {o // n}'s bundles are uneven")
        used = {k: chance for k, chance in enumerate(p) if chance}
        for i, row in enumerate(x):
            held = dict.fromkeys(used, 0)
            for o, chance in row.items():
                if chance:
                    held[o // n] += chance
            require(held == used, "lottery", f"agent {i} does not get one bundle of each partition")


def check_envy(u: list[dict[int, int]], x: list[dict[int, int]], own: list[int]) -> None:
    """Rounding long chances in the envier's favour clears most pairs. The rest are done in full."""
    shift = max(0, max(max(row.values(), default=0) for row in x).bit_length() - 60)
    floors = [value >> shift for value in own]
    fans: dict[int, list[tuple[int, int]]] = {o: [] for row in x for o in row}
    for i, row in enumerate(u):
        for o in row.keys() & fans.keys():
            fans[o].append((i, row[o]))
    for chances, h in {tuple(sorted(row.items())): h for h, row in enumerate(x)}.items():
        most = [0] * len(u)
        for o, chance in chances:
            down, up = chance >> shift, -(-chance >> shift)
            for i, value in fans[o]:
                most[i] += value * (up if value > 0 else down)
        for i, floor in enumerate(floors):
            if most[i] > floor and sum(u[i].get(o, 0) * chance for o, chance in chances) > own[i]:
                raise Refuted("envy", f"agent {i} envies agent {h}")


def bound(problem: Problem, u: list[dict[int, int]], w: list[int], prices: list[int]) -> int:
    """No allocation has more weighted welfare than this (weak duality)."""
    n, items = len(u), range(problem.objects)
    if problem.kind == "division":
        return sum(max(w[i] * u[i].get(j, 0) for i in range(n)) for j in items)
    if problem.kind == "assignment":
        total = sum(seats * price for seats, price in zip(problem.seats, prices, strict=True))
        for weight, row in zip(w, u, strict=True):
            surplus = [weight * row.get(j, 0) - prices[j] for j in items]
            best = heapq.nlargest(problem.demand, surplus)
            total += sum(gain for gain in best if gain > 0 or not problem.short)
        return total
    totals = []
    blocks: dict[tuple[int, int], dict[int, int]] = {}
    for i, row in enumerate(u):
        for o, value in row.items():
            blocks.setdefault((o // n, i), {})[o] = w[i] * value - prices[o]
    for k in range(problem.objects // n):
        by_price = sorted(range(k * n, k * n + n), key=prices.__getitem__)
        totals.append(sum(prices[o] for o in by_price))
        for i in range(n):  # of the bundles worth 0 to an agent, only the cheapest can be best
            gains = blocks.get((k, i), {})
            cheapest = next(([-prices[o]] for o in by_price if o not in gains), [])
            totals[k] += max([*gains.values(), *cheapest])
    return max(totals)


def read_certificate(problem: Problem, certificate: Any) -> tuple[list[Fraction], list[Fraction]]:
    n = len(problem.utilities)
    weights = listed(field(certificate, "weights", "certificate"), "weights")
    prices = [] if certificate.get("prices") is None else listed(certificate["prices"], "prices")
    if problem.kind == "partitions":
        even = all(len(listed(row, "prices")) == n for row in prices)
        require(even, "certificate", "a partition does not have one price per bundle")
        prices = [price for row in prices for price in row]
    w = [number(weight, f"weights[{i}]") for i, weight in enumerate(weights)]
    beta = [number(price, "prices") for price in prices]
    require(len(w) == n, "certificate", "there is not one weight per agent")
    wanted = 0 if problem.kind == "division" else problem.objects
    require(len(beta) == wanted, "certificate", f"there are {len(beta)} prices, not {wanted}")
    require(min(w) > 0, "certificate", f"agent {w.index(min(w))}'s weight is not positive")
    if problem.kind == "assignment" and not problem.short:
        require(min(beta) >= 0, "certificate", f"item {beta.index(min(beta))}'s price is negative")
    return w, beta


def check(document: Any, *, allow_envy: bool = False) -> Checked:
    """Return if the solution holds; raise Refuted if it does not, Malformed if it is none."""
    if field(document, "format", "the file") != "exactfd-solution":
        raise Malformed('the format is not "exactfd-solution"')
    if whole(field(document, "version", "the file"), "version", 1) != 1:
        raise Malformed("this checker reads version 1 only; the file needs a newer one")
    problem = read_problem(field(document, "instance", "the file"))
    lottery = read_lottery(problem, field(document, "lottery", "the file"))

    # From here on all is in integers: x is the lottery times `one`, u[i] is agent i's
    # utilities times units[i], and own[i] is u[i] . x[i].
    one = common_denominator(chance for row in lottery for chance in row.values())
    x = [scaled(row, one) for row in lottery]
    check_lottery(problem, x, one)
    units = [common_denominator(row.values()) for row in problem.utilities]
    growth = (
        len(row) * unit.bit_length() for row, unit in zip(problem.utilities, units, strict=True)
    )
    within(sum(growth) // 4, MAX_SCALED_DIGITS, "digits in the utilities' common denominators")
    u = [scaled(row, unit) for row, unit in zip(problem.utilities, units, strict=True)]
    own = [sum(u[i].get(o, 0) * chance for o, chance in row.items()) for i, row in enumerate(x)]
    if not allow_envy:
        check_envy(u, x, own)

    require("certificate" in document, "certificate", "there is no certificate")
    weights, beta = read_certificate(problem, document["certificate"])
    per_unit = [weight / unit for weight, unit in zip(weights, units, strict=True)]
    scale = common_denominator(per_unit + beta)
    w, prices = (list(scaled(dict(enumerate(v)), scale).values()) for v in (per_unit, beta))
    reached = sum(weight * value for weight, value in zip(w, own, strict=True))
    reason = "the weighted welfare is below the bound that the weights and prices give"
    require(reached >= one * bound(problem, u, w, prices), "certificate", reason)

    if "welfare" in document:
        welfare = sum(map(Fraction, own, units), Fraction(0)) / one
        stated = number(document["welfare"], "welfare")
        require(stated == welfare, "welfare", "the stated welfare is not the lottery's")
    return Checked(lottery, weights, beta)


def distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        raise Malformed("a JSON object repeats a key")
    return result


def load(path: str) -> Any:
    """The document, with its numbers as text. The limits are applied before it is parsed."""
    within(os.path.getsize(path), MAX_FILE_BYTES, "bytes")
    with open(path, "rb") as file:
        data = bytearray()
        while chunk := file.read(2**20):  # a pipe has no size
            data += chunk
            within(len(data), MAX_FILE_BYTES, "bytes")
    text = data.decode(json.detect_encoding(data))
    within(text.count(",") + 1, MAX_JSON_VALUES, "JSON values")
    within(text.count("[") + text.count("{"), MAX_JSON_CONTAINERS, "JSON lists and objects")
    exponents = re.findall(r"[eE](?<=[0-9.].)[-+]?0*([1-9][0-9]{2,4})\b", text)
    within(sum(map(int, exponents)), MAX_LONG_DIGITS, "digits in large exponents")
    marks = re.finditer(r'(?:[^][{}"]++|"(?:[^"\\]++|\\.?)*+"?)*+([][{}]|\Z)', text)
    for depth in accumulate(1 if mark[1] in ("[", "{") else -1 for mark in marks):
        within(depth, MAX_JSON_DEPTH, "levels of nesting")
    return json.loads(text, parse_int=str, parse_float=str, object_pairs_hook=distinct_keys)


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("usage: python checker.py SOLUTION.json", file=sys.stderr)
        return 2
    try:
        check(document := load(arguments[0]))
    except Refuted as refuted:
        print(f"REFUTED ({refuted.part}): {refuted.reason}. Indices count from 0.")
        return 1
    except (OSError, ValueError, MemoryError) as error:
        print(f"{arguments[0]}: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    print("VERIFIED: the lottery is envy-free and Pareto-optimal.")
    if document.get("optimality") is not None:
        print("Its claim about maximum welfare was not checked here: `exactfd verify` does that.")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
