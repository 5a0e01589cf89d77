"""The trusted core: is a solution file's lottery envy-free and Pareto-optimal?

This file needs only Python's standard library and shares no code with the solvers. Copy it
anywhere and run ``python checker.py SOLUTION.json``: exit 0 if the claim holds, 1 if it does
not, 2 if the file is malformed. docs/spec/certificate.md specifies what is checked:

1. The entries form a lottery over the allocations that meet the rules (`check_lottery`).
2. No agent values another's lottery above their own (`check_envy`).
3. With weights w > 0, the lottery's weighted welfare reaches a bound, computed from the prices,
   that no allocation exceeds (`check_bound`). So nobody can gain unless somebody loses.

A file with "among_envy_free" proves less in place of 3: that no envy-free lottery dominates this
one, and how much any other could gain (`check_among_envy_free`). Then the exit code is 1.

With ``--plain``, every agent values every lottery and every item in plain loops. The last section
of this file, with the short cuts for large instances, is then never run, and need not be read.
"""

import json
import os
import re
import sys
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from decimal import MAX_EMAX, ROUND_CEILING, Context
from fractions import Fraction
from itertools import accumulate, combinations, compress, islice, product, repeat
from math import gcd, lcm
from operator import is_not
from typing import Any, NamedTuple

MAX_AGENTS = 200_000
MAX_DENSE_AGENTS = 20_000
MAX_ITEMS = 1_000_000
MAX_UTILITIES = 20_000_000
MAX_PAIRS = 100_000_000
MAX_LISTED = 4_000_000
MAX_INPUT_DIGITS = 10_000
MAX_SOLUTION_DIGITS = 1_000_000
MAX_LONG_DIGITS = 100_000_000
MAX_SCALED_DIGITS = 2_000_000_000
MAX_FILE_BYTES = 512 * 2**20
MAX_JSON_DEPTH = 100
MAX_JSON_VALUES = 25_000_000
MAX_JSON_CONTAINERS = 5_000_000
MAX_NODES = 1_000_000
MAX_WORK = 10**10  # nodes times the shares, or the allocations, that a leaf has to look at
MAX_BITS = 10**10  # a multiplier's bits, with the common denominator's, times the shares
INDEX_COST = 100  # packed chances that take as long to value as one lottery from the index

KEYS = {
    "assignment": {"capacities", "demand"},
    "division": set(),
    "partitions": {"partitions", "bundles"},
}
SPARSE = {"shape", "sparse_utilities"}  # the keys of partitions, and of version 3
RULES = {  # the further keys of versions 2 and 3
    "assignment": {"optional", "forbidden", "minimums", "groups", "clashes"},
    "division": {"forbidden"},
}
Row = dict[int, Fraction]  # non-zero values by object: item j, or k * n + j for a bundle
Table = list[dict[int, int]]  # by agent and object, without the zeros
Ratio = tuple[int, int]  # above and below the line
Given = tuple[Iterable[int], list[Ratio]]  # some objects, and an agent's utilities for them
Bounds = tuple[int, int]  # at least, at most
BELOW = "the weighted welfare is below the bound that the weights and prices give"
NUMBER = re.compile(r"([-+]?)(?=\.?\d)(\d*)(?:/(\d+)|(?:\.(\d*))?(?:[eE]([-+]?\d{1,9}))?)", re.A)


class Malformed(ValueError):
    """The document is not a solution file."""


class Refuted(Exception):
    """A `part` fails: "lottery", "envy", "pareto", "certificate", "welfare" or "optimality"."""

    def __init__(self, part: str, reason: str) -> None:
        super().__init__(part, reason)
        self.part, self.reason = part, reason

    def __str__(self) -> str:
        return self.reason


class Problem(NamedTuple):
    """An instance. For partitions, the fields after `objects` are empty."""

    kind: str
    utilities: Table  # by which each agent judges, times the agent's unit
    units: list[int]
    objects: int
    hands: list[Bounds]  # how many items each agent takes
    loads: list[Bounds]  # how many places are taken: of each item, each group, and any total
    loads_of: list[list[int]]  # for each item, the loads that it counts towards
    forbidden: list[set[int]]  # by agent
    clashes: list[list[int]]
    slots: list[int]  # for each item, the first item of its clash, or else itself
    short: bool = False  # whether every seat must be filled
    plain: bool = False  # whether to do without the short cuts
    tick: Callable[[], object] = lambda: None  # called in the long loops, to show progress


class Share(NamedTuple):
    """One agent's lottery: (object, probability times `one`) for each object that it has."""

    one: int
    chances: tuple[tuple[int, int], ...]


class Checked(NamedTuple):
    lottery: list[Row]
    weights: list[Fraction]
    prices: list[Fraction]
    welfare: Fraction
    envy_free: bool
    waste: Fraction = Fraction(0)  # no more can be gained at nobody's loss


# ---- Reading ----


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
    result = value if type(value) is int else number(value, place, MAX_INPUT_DIGITS)
    if result.denominator != 1 or not least <= result <= most:
        raise Malformed(f"{place}: expected a whole number from {least} to {most:,}")
    return result.numerator


def index(value: Any, count: int, place: str) -> int:
    return value if type(value) is int and 0 <= value < count else whole(value, place, 0, count - 1)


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


def only(holder: Any, keys: set[str], place: str) -> None:
    if not isinstance(holder, dict) or not holder.keys() <= keys:
        raise Malformed(f"{place}: expected an object with no fields but {', '.join(sorted(keys))}")


def require(holds: bool, part: str, reason: str) -> None:
    if not holds:
        raise Refuted(part, reason)


def common_denominator(denominators: Iterable[int]) -> int:
    result = 1
    for denominator in set(denominators):
        if (result := lcm(result, denominator)).bit_length() > 4 * MAX_SOLUTION_DIGITS:
            raise Malformed(f"a common denominator is past {MAX_SOLUTION_DIGITS:,} digits")
    return result


def in_integers(values: list[Fraction]) -> tuple[int, list[int]]:
    """A common denominator, and the values times it."""
    unit = common_denominator(value.denominator for value in values)
    return unit, [value.numerator * (unit // value.denominator) for value in values]


def read_shape(instance: Any, partitions: bool) -> tuple[int, int, int]:
    """How many tables of utilities there are, of how many agents by how many items or bundles."""
    if sparse := "sparse_utilities" in instance:
        shape = listed(field(instance, "shape", "instance"), "shape", 3 if partitions else 2)
        count, n, m = [1, *(whole(size, "shape", 1) for size in shape)][-3:]
    else:
        table = field(instance, "utilities", "instance")
        blocks = listed(table, "utilities") if partitions else [table]
        first = listed(blocks[0], "utilities") if blocks else []
        count, n, m = len(blocks), len(first), len(listed(first[0], "utilities")) if first else 0
    if not m or (partitions and m != n) or (sparse and "utilities" in instance):
        raise Malformed("utilities: empty, given twice, or not one bundle per agent")
    if not (sparse or partitions) and "shape" in instance:
        raise Malformed('instance: "shape" and "sparse_utilities" go together')
    within(max(count, m), MAX_ITEMS, "items or partitions")
    if partitions or not sparse:
        within(n, MAX_DENSE_AGENTS, "agents")
        within(count * m * (1 if sparse else n), MAX_UTILITIES, "utilities")
    elif n > MAX_DENSE_AGENTS or n * m > MAX_UTILITIES:
        within(n, MAX_AGENTS, "agents")
        within(n * m, MAX_PAIRS, "pairs of an agent and an item")
        entries = listed(instance["sparse_utilities"], "sparse_utilities")
        within(len(entries), MAX_LISTED, "listed utilities")
    return count, n, m


def read_utilities(instance: Any, partitions: bool) -> tuple[Table, list[int], int]:
    """Each agent's non-zero utilities times a unit, those units, and the number of objects."""
    count, n, m = read_shape(instance, partitions)
    reader = sparse_rows if "sparse_utilities" in instance else dense_rows
    rows, units, digits = [], [], 0
    for objects, found in reader(instance, partitions, count, n, m):
        above = [a for a, _ in found]
        units.append(unit := common_denominator([b for _, b in found]))
        digits += (len(above) - above.count(0)) * unit.bit_length() // 4
        within(digits, MAX_SCALED_DIGITS, "digits in the utilities' common denominators")
        above = above if unit == 1 else [a and a * (unit // b) for a, b in found]
        rows.append(dict(compress(zip(objects, above, strict=True), above)))
    return rows, units, count * m


def sparse_rows(instance: Any, partitions: bool, count: int, n: int, m: int) -> Iterator[Given]:
    given: list[dict[int, Ratio]] = [{} for _ in range(n)]
    known: dict[Any, Ratio] = {}
    for position, entry in enumerate(listed(instance["sparse_utilities"], "sparse_utilities")):
        place = f"sparse_utilities[{position}]"
        k, i, j, cell = listed(entry, place, 4) if partitions else (0, *listed(entry, place, 3))
        row, o = given[index(i, n, place)], index(k, count, place) * m + index(j, m, place)
        if o in row:
            raise Malformed(f"{place}: given twice")
        row[o] = ratio(cell, place, known)
    return ((row, list(row.values())) for row in given)


def dense_rows(instance: Any, partitions: bool, count: int, n: int, m: int) -> Iterator[Given]:
    blocks = instance["utilities"] if partitions else [instance["utilities"]]
    objects, known = list(range(count * m)), dict[Any, Ratio]()
    for i in range(n):
        cells = []
        for k, block in enumerate(blocks):
            place = f"utilities[{k}][{i}]" if partitions else f"utilities[{i}]"
            cells += listed(listed(block, "utilities", n)[i], place, m)
        used = list(compress(objects, map(is_not, cells, repeat("0"))))  # a quick first sieve
        cells = list(map(cells.__getitem__, used))
        if (types := set(map(type, cells))) == {Fraction}:
            yield used, list(map(Fraction.as_integer_ratio, cells))
        elif types <= {str, int} and all(map(known.__contains__, cells)):
            yield used, list(map(known.__getitem__, cells))
        else:
            places = (f"utilities{f'[{o // m}]' * partitions}[{i}][{o % m}]" for o in used)
            yield used, list(map(ratio, cells, places, repeat(known)))


def ratio(cell: Any, place: str, known: dict[Any, Ratio]) -> Ratio:
    """One utility. Tables repeat a few values, so each text is read only once."""
    if type(cell) not in (str, int):
        return number(cell, place).as_integer_ratio()
    if cell not in known:
        known[cell] = number(cell, place, MAX_INPUT_DIGITS).as_integer_ratio()
    return known[cell]


def read_kind(instance: Any, version: int) -> str:
    """The kind, once it is sure that no key of the instance would be ignored."""
    kind = field(instance, "kind", "instance")
    if not isinstance(kind, str) or kind not in KEYS:
        raise Malformed("instance: the kind must be assignment, division or partitions")
    rules = instance.keys() & RULES.get(kind, ()) if version > 1 else set()
    known = {"kind", "agents", "utilities", *KEYS[kind], *rules, "items"}
    known |= SPARSE if kind == "partitions" or version == 3 else set()
    if unknown := instance.keys() - known:
        key = min(unknown)[:60]
        raise Malformed(f"instance: {key!a} is not a field of this kind in version {version}")
    if version < 3 and (version == 2) != bool(rules or isinstance(instance.get("demand"), list)):
        raise Malformed("instance: version 2 is for rules, such as own demands, and 1 for none")
    if version == 3 and kind == "partitions":
        raise Malformed("instance: version 3 is for assignments and divisions")
    return kind


def counts(instance: Any, key: str, default: int, length: int) -> list[int]:
    if key not in instance:
        return [default] * length
    return [whole(value, key, 0) for value in listed(instance[key], key, length)]


def index_set(values: Any, place: str, size: int) -> list[int]:
    if not all(type(j) is int and 0 <= j < size for j in listed(values, place)):
        raise Malformed(f"{place}: expected indices from 0 to {size - 1:,}")
    if not values or len(set(values)) < len(values):
        raise Malformed(f"{place}: it is empty, or an item is repeated")
    return list(values)


def read_instance(instance: Any, version: int, cut: Any = None, plain: bool = False) -> Problem:
    kind = read_kind(instance, version)
    u, units, m = read_utilities(instance, kind == "partitions")
    if kind == "partitions":
        return Problem(kind, u, units, m, [], [], [], [], [], [], plain=plain)
    n = len(u)
    forbidden: list[set[int]] = [set() for _ in u]
    for pair in listed(instance.get("forbidden", []), "forbidden"):
        i, j = listed(pair, "forbidden", 2)
        if not (type(i) is type(j) is int and 0 <= i < n and 0 <= j < m):
            raise Malformed("forbidden: expected the indices of an agent and an item")
        forbidden[i].add(j)
        u[i].pop(j, None)
    for row, barred in zip(u, forbidden, strict=True):
        if barred and (worst := min(row.values(), default=0)) < 0:
            row.update(dict.fromkeys(barred, worst))
    clashes = [index_set(c, "clashes", m) for c in listed(instance.get("clashes", []), "clashes")]
    first = {j: clash[0] for clash in clashes for j in clash}
    if len(first) < sum(map(len, clashes)):
        raise Malformed("clashes: an item is in two of them")
    rules = [[j] for j in range(m)], forbidden, clashes, [first.get(j, j) for j in range(m)]
    if kind == "division":
        return Problem(kind, u, units, m, [(0, m)] * n, [(1, 1)] * m, *rules, plain=plain)
    if isinstance(demand := instance.get("demand", 1), list):
        demands = counts(instance, "demand", 1, n)
    else:
        demands = [whole(demand, "demand", 1)] * n
    seats = [min(capacity, n) for capacity in counts(instance, "capacities", 1, m)]
    loads = list(zip(counts(instance, "minimums", 0, m), seats, strict=True))
    problem = Problem(kind, u, units, m, [(0, d) for d in demands], loads, *rules, plain=plain)
    add_groups(problem, listed(instance.get("groups", []), "groups"))
    if type(optional := instance.get("optional", False)) is not bool:
        raise Malformed("optional: expected true or false")
    return problem if optional or len(set(demands)) > 1 else filled(problem, cut)


def add_groups(problem: Problem, groups: list[Any]) -> None:
    """Groups must be nested or disjoint: chances that fit others may belong to no lottery."""
    members, m = [], problem.objects
    for g, group in enumerate(groups):
        place = f"groups[{g}]"
        members.append(items := index_set(field(group, "items", place), place, m))
        if group.keys() - {"name", "items", "capacity", "minimum"}:
            raise Malformed(f"{place}: it has an unknown field")
        most = sum(problem.loads[j][1] for j in items)
        if group.get("capacity") is not None:
            most = min(most, whole(group["capacity"], place, 0))
        problem.loads.append((whole(group.get("minimum", 0), place, 0), most))
    for g in sorted(range(len(groups)), key=lambda g: -len(members[g])):
        if len({tuple(problem.loads_of[j][1:][-1:]) for j in members[g]}) > 1:
            raise Malformed(f"groups[{g}]: it crosses another group")
        for j in members[g]:
            problem.loads_of[j].append(m + g)


def filled(problem: Problem, cut: Any) -> Problem:
    """Require as many places as can be filled. No more fit than the demands, the seats, or the
    `bound` with every utility at 1 and the `cut` as its prices."""
    hands, loads, m = problem.hands, problem.loads, problem.objects
    wanted, seats = sum(high for _, high in hands), sum(high for _, high in loads[:m])
    most = min(wanted, seats)
    if cut is not None and listed(cut, "cut"):
        cut = [whole(price, "cut", -(10**15)) for price in cut]
        require(len(cut) == len(loads), "certificate", "the cut needs a price per item and group")
        most = min(most, bound(problem, [{}] * len(hands), cut, base=1))
    if most == wanted:
        return problem._replace(hands=[(high, high) for _, high in hands])
    if most == seats:
        full = [(max(low, high), high) for low, high in loads[:m]]
        return problem._replace(loads=full + loads[m:], short=True)
    loads_of = [[*around, len(loads)] for around in problem.loads_of]
    return problem._replace(loads=[*loads, (most, most)], loads_of=loads_of)


def read_problem(document: Any, plain: bool = False) -> Problem:
    if (version := whole(field(document, "version", "the file"), "version", 1)) > 3:
        raise Malformed("this checker reads versions 1 to 3; the file needs a newer one")
    certificate = document.get("certificate")
    cut = certificate.get("cut") if version > 1 and isinstance(certificate, dict) else None
    return read_instance(field(document, "instance", "the file"), version, cut, plain)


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
    wanted = 0 if problem.kind == "division" else len(problem.loads) or problem.objects
    require(len(beta) == wanted, "certificate", f"there are {len(beta)} prices, not {wanted}")
    for i, weight in enumerate(w):
        require(weight.numerator > 0, "certificate", f"agent {i}'s weight is not positive")
    return w, beta


# ---- 1. It is a lottery ----


def check_lottery(problem: Problem, lottery: list[Row]) -> tuple[list[Share], int, list[int]]:
    """Returns each agent's Share, a denominator common to all, and the loads times that."""
    rows = [[(o, *x.as_integer_ratio()) for o, x in sorted(row.items())] for row in lottery]
    common = common_denominator([below for row in rows for _, _, below in row])
    shares, sums = [], dict[int, dict[int, int]]()  # the sums are by denominator and by object
    for i, row in enumerate(rows):
        problem.tick()
        one = lcm(*[below for _, _, below in row])
        shares.append(Share(one, tuple([(o, a * (one // b)) for o, a, b in row if a])))
        by_object = sums.setdefault(one, {})
        for o, chance in shares[i].chances:
            if not 0 <= chance <= one:
                raise Refuted("lottery", f"agent {i} has a probability outside [0, 1]")
            by_object[o] = by_object.get(o, 0) + chance
    taken = [0] * (len(problem.loads) or problem.objects)
    for one, by_object in sums.items():
        factor = common // one
        for o, chance in by_object.items():
            for k in problem.loads_of[o] if problem.loads else [o]:
                taken[k] += chance * factor
    check_sums = check_partitions if problem.kind == "partitions" else check_quotas
    check_sums(problem, shares, common, taken)
    return shares, common, taken


def check_quotas(problem: Problem, shares: list[Share], common: int, taken: list[int]) -> None:
    for k, (low, high) in enumerate(problem.loads):
        if not low * common <= taken[k] <= high * common:
            fit = f"add up to {low}" if low == high else f"add up to between {low} and {high}"
            raise Refuted("lottery", f"{load_name(problem, k)}'s probabilities do not {fit}")
    for i, ((one, chances), (low, high)) in enumerate(zip(shares, problem.hands, strict=True)):
        by_slot: dict[int, int] = defaultdict(int)
        for j, chance in chances:
            by_slot[problem.slots[j]] += chance
            if j in problem.forbidden[i]:
                raise Refuted("lottery", f"agent {i} has a chance of item {j}, which is forbidden")
            if by_slot[problem.slots[j]] > one:
                raise Refuted("lottery", f"agent {i} has more than one item of item {j}'s clash")
        if not low * one <= sum(by_slot.values()) <= high * one:
            raise Refuted("lottery", f"agent {i}'s probabilities do not fit the demand")


def load_name(problem: Problem, k: int) -> str:
    if (g := k - problem.objects) < 0:
        return f"item {k}"
    return "the whole lottery" if all(k in ks for ks in problem.loads_of) else f"group {g}"


def check_partitions(problem: Problem, shares: list[Share], common: int, taken: list[int]) -> None:
    n, p = len(shares), taken[:: len(shares)]
    require(sum(p) == common, "lottery", "the partitions' probabilities do not add up to 1")
    for o, total in enumerate(taken):
        require(total == p[o // n], "lottery", f"partition {o // n}'s bundles are uneven")
    used = {k: chance for k, chance in enumerate(p) if chance}
    for i, (one, chances) in enumerate(shares):
        held, factor = dict.fromkeys(used, 0), common // one
        for o, chance in chances:
            held[o // n] += chance * factor
        require(held == used, "lottery", f"agent {i} does not get one bundle of each partition")


# ---- 2. It is envy-free ----


def value(problem: Problem, i: int, share: Share) -> int:
    """What a lottery is worth to agent i, times its `one` and the agent's unit.

    Of the items that i values above 0, only the best count, up to i's demand.
    """
    u, total = problem.utilities[i], 0
    room = share.one * (problem.hands[i][1] if problem.hands else 1)
    for worth, chance in sorted([(u[o], x) for o, x in share.chances if o in u], reverse=True):
        if worth > 0:
            room -= (chance := min(chance, room))
        total += worth * chance
    return total


def check_envy(problem: Problem, shares: list[Share], own: list[int], agents: list[int]) -> None:
    """None of these agents envies another of them."""
    pairs = product(agents, agents) if problem.plain else suspects(problem, shares, own, agents)
    for i, h in pairs:
        if shares[h] == shares[i]:
            continue
        if value(problem, i, shares[h]) * shares[i].one > own[i] * shares[h].one:
            raise Refuted("envy", f"agent {i} envies agent {h}")


# ---- 3. It is Pareto-optimal ----


def best_hand(problem: Problem, i: int, surplus: dict[int, int]) -> int:
    """The most surplus that agent i can get from allowed items, with at most one of each clash."""
    (low, high), hand = problem.hands[i], dict[int, int]()
    for j in sorted(surplus, key=surplus.__getitem__, reverse=True):
        if len(hand) >= (high if surplus[j] > 0 else low):
            break
        if j not in problem.forbidden[i]:
            hand.setdefault(problem.slots[j], surplus[j])
    return sum(hand.values())


def items_to_try(problem: Problem, scores: Table, costs: list[int]) -> Iterable[Iterable[int]]:
    """For each agent, the items among which their best hand is."""
    every = range(problem.objects)
    return [every] * len(scores) if problem.plain else scored_or_cheap(problem, scores, costs)


def bound(problem: Problem, scores: Table, prices: list[int], base: int = 0) -> int:
    """No allocation scores more: the loads' prices, and each agent's best surplus over them.

    In an assignment, `base` is added to every score.
    """
    if problem.kind == "division":  # an item goes to whoever scores it highest
        rows = list(zip(scores, problem.forbidden, strict=True))
        items = range(problem.objects)
        return sum(max(row.get(j, 0) for row, barred in rows if j not in barred) for j in items)
    priced = zip(prices, problem.loads, strict=True)
    total = sum(price * (high if price > 0 else low) for price, (low, high) in priced)
    costs = [sum(prices[k] for k in around) - base for around in problem.loads_of]
    for i, tried in enumerate(items_to_try(problem, scores, costs)):
        total += best_hand(problem, i, {j: scores[i].get(j, 0) - costs[j] for j in tried})
    return total


def check_bound(
    problem: Problem, shares: list[Share], w: list[Fraction], prices: list[Fraction]
) -> None:
    """An allocation's weighted welfare is its loads' prices plus its agents' surpluses. Each term
    has a bound (weak duality), so a lottery reaches their sum only by reaching each of them.

    Here are the agents' terms; `w` is for the utilities times their units.
    """
    if problem.kind == "division":  # an item's price is its weighted utility to any holder
        holder = {j: i for i, share in enumerate(shares) for j, _ in share.chances}
        prices = [w[i] * problem.utilities[i].get(j, 0) for j, i in sorted(holder.items())]
    scale, beta = in_integers(prices)
    costs = [sum(map(beta.__getitem__, around)) for around in problem.loads_of]
    for i, items in enumerate(items_to_try(problem, problem.utilities, costs)):
        problem.tick()
        u, (one, chances) = problem.utilities[i], shares[i]
        shared = gcd(scale, w[i].denominator)
        above, below = w[i].numerator * (scale // shared), w[i].denominator // shared
        surplus = {j: above * u.get(j, 0) - below * costs[j] for j in [*items, *dict(chances)]}
        if sum([surplus[j] * x for j, x in chances]) < one * best_hand(problem, i, surplus):
            raise Refuted("certificate", f"{BELOW}: agent {i} has a better hand")


def check_prices(problem: Problem, prices: list[Fraction], common: int, taken: list[int]) -> None:
    """The loads' terms of that bound: price * high if the price is positive, else price * low."""
    for k, (price, (low, high)) in enumerate(zip(prices, problem.loads, strict=False)):
        if price and taken[k] != common * (high if price.numerator > 0 else low):
            raise Refuted("certificate", f"{BELOW}: {load_name(problem, k)}'s price is wrong")


def partitions_bound(problem: Problem, w: list[int], prices: list[int]) -> int:
    """The same bound, in the partition where it is largest."""
    u, n, totals = problem.utilities, len(w), []
    blocks: dict[tuple[int, int], dict[int, int]] = {}
    for i, row in enumerate(u):
        for o, worth in row.items():
            blocks.setdefault((o // n, i), {})[o] = w[i] * worth - prices[o]
    for k in range(len(prices) // n):
        by_price = sorted(range(k * n, k * n + n), key=prices.__getitem__)
        totals.append(sum(prices[o] for o in by_price))
        for i in range(n):  # of the bundles worth 0 to an agent, only the cheapest can be best
            gains = blocks.get((k, i), {})
            rest = (-prices[o] for o in by_price if o not in gains)
            totals[k] += max([*gains.values(), *islice(rest, n if problem.plain else 1)])
    return max(totals)


def total_of(terms: Iterable[Ratio]) -> Fraction:
    sums = defaultdict[int, int](int)
    for above, below in terms:
        sums[below] += above
    common = common_denominator(sums)
    return Fraction(sum(above * (common // below) for below, above in sums.items()), common)


# ---- In place of 3: no envy-free lottery dominates it ----


class Cases:
    """A tree of cases, in each of which envy is linear. proof_checker.py builds on it.

    If h may take more items than i, then i's value for h's lottery is the least of some linear
    *pieces*, one for each threshold. A node with a "pair" has a case for each.
    """

    def __init__(self, problem: Problem, u: Table, part: str) -> None:
        self.problem, self.u, self.n, self.part = problem, u, len(u), part
        self.pieces: dict[tuple[int, int], int] = {}  # the threshold supposed for a pair
        self.open: list[Iterator[bool]] = []  # the branchings above a node, with their cases left

    def nodes(self, tree: list[Any], size: int, name: str) -> Iterator[tuple[Any, str]]:
        """In preorder, each node but the pairs, with its place, while its case is supposed."""
        within(len(tree), MAX_NODES, f"nodes in {name}")
        within((len(tree) - 1) * size, MAX_WORK, "for nodes times shares or allocations")
        self.open = [iter([True])]
        for position, node in enumerate(tree):
            place = f"{name}[{position}]"
            require(self.advance(), self.part, f"{place} comes after the last case")
            if isinstance(node, dict) and "pair" in node:
                only(node, {"pair"}, place)
                self.open.append(self.each_piece(node["pair"], f"{place}.pair"))
            else:
                yield node, place
        require(not self.advance(), self.part, "the tree ends before all its cases are dealt with")

    def advance(self) -> bool:
        """Move to the next case, if there is one."""
        while self.open and not next(self.open[-1], False):
            self.open.pop()
        return bool(self.open)

    def has_pieces(self, i: int, h: int) -> bool:
        hands = self.problem.hands
        return bool(hands) and hands[i][1] < hands[h][1]

    def each_piece(self, entry: Any, place: str) -> Iterator[bool]:
        """Suppose in turn that each piece is the one that gives i's value for h's lottery."""
        i, h = (index(agent, self.n, place) for agent in listed(entry, place, 2))
        require(self.has_pieces(i, h), self.part, f"{place} has no pieces")
        require((i, h) not in self.pieces, self.part, f"{place} has its piece already")
        goods = sorted((worth for worth in self.u[i].values() if worth > 0), reverse=True)
        for threshold in sorted({0, *goods[max(self.problem.hands[i][1] - 1, 0) :]}):
            self.pieces[i, h] = threshold
            yield True
        del self.pieces[i, h]

    def read_envy(self, leaf: Any, place: str) -> Iterator[tuple[int, int, Fraction]]:
        """A leaf's multipliers, each for the envy of an agent towards another."""
        for entry in listed(leaf.get("envy", []), place := f"{place}.envy"):
            i, h = (index(agent, self.n, place) for agent in listed(entry, place, 3)[:2])
            multiplier = number(entry[2], place)
            require(multiplier.numerator >= 0, self.part, f"{place} has a negative multiplier")
            linear = (i, h) in self.pieces or not self.has_pieces(i, h)
            require(linear, self.part, f"{place} has a pair whose piece is not yet chosen")
            yield i, h, multiplier

    def scores(self, w: list[int], envy: Iterable[tuple[int, int, int]]) -> tuple[Table, int]:
        """The coefficients and the constant of: weighted welfare - sum of multiplier * envy."""
        factors = defaultdict(int, {(i, i): weight for i, weight in enumerate(w)})
        for i, h, multiplier in envy:
            factors[i, i] += multiplier
            factors[i, h] -= multiplier
        table: Table = [{} for _ in self.u]
        constant = 0
        for (i, h), factor in factors.items():
            row, u = table[h], self.u[i]
            if threshold := self.pieces.get((i, h)):
                u = {o: worth - min(max(worth, 0), threshold) for o, worth in u.items()}
                constant += factor * threshold * self.problem.hands[i][1]
            for o, worth in u.items() if factor else ():
                row[o] = row.get(o, 0) + factor * worth
        return table, constant


class AmongEnvyFree(Cases):
    """How far other lotteries can get ahead of one, whose `values` are in the agents' units."""

    def __init__(self, problem: Problem, values: list[Ratio]) -> None:
        super().__init__(problem, problem.utilities, "certificate")
        self.values, self.shares = values, self.n * problem.objects
        self.longest = max((x.bit_length() for row in self.u for x in row.values()), default=0)

    def limit(self, numbers: list[Fraction], terms: int) -> None:
        """So many multiples of the numbers, over a common denominator, must fit in memory."""
        bits = self.longest + max(x.numerator.bit_length() for x in numbers)
        bits += common_denominator(x.denominator for x in numbers).bit_length()
        within(bits * terms, MAX_BITS, "for bits times shares")

    def lead(
        self, weights: list[Fraction], envy: list[tuple[int, int, Fraction]], prices: list[Fraction]
    ) -> Fraction:
        """The most by which any lottery's `scores` can pass this one's weighted welfare."""
        n, units = self.n, self.problem.units
        numbers = [weight / unit for weight, unit in zip(weights, units, strict=True)]
        numbers += [multiplier / units[i] for i, _, multiplier in envy] + prices
        self.limit(numbers, self.shares + sum(1 + len(self.u[i]) for i, _, _ in envy))
        scale, scaled = in_integers(numbers)
        w, multipliers, beta = scaled[:n], scaled[n : n + len(envy)], scaled[n + len(envy) :]
        pairs = ((i, h, x) for (i, h, _), x in zip(envy, multipliers, strict=True))
        table, constant = self.scores(w, pairs)
        reached = total_of((w[i] * own, one) for i, (own, one) in enumerate(self.values))
        return (bound(self.problem, table, beta) + constant - reached) / scale

    def check_leaf(self, leaf: Any, weights: list[Fraction], place: str) -> None:
        """No envy-free lottery of this case has more weighted welfare. At weight 0, none exists."""
        only(leaf, {"weight", "envy", "prices"}, place)
        weight = number(field(leaf, "weight", place), f"{place}.weight")
        require(weight >= 0, self.part, f"{place} has a negative weight")
        self.limit([weight], self.shares)
        prices = [Fraction(0)] * len(self.problem.loads)
        for entry in listed(leaf.get("prices", []), where := f"{place}.prices"):
            require(self.problem.kind != "division", self.part, f"{where}: a division takes none")
            k = index(listed(entry, where, 2)[0], len(prices), where)
            prices[k] += number(entry[1], where)
            self.limit([prices[k]], self.shares)
        lead = self.lead([weight * w for w in weights], [*self.read_envy(leaf, place)], prices)
        holds = lead <= 0 if weight else lead < 0
        require(holds, self.part, f"{place} does not rule out a better envy-free lottery")


def check_among_envy_free(
    proof: AmongEnvyFree, claim: Any, weights: list[Fraction], prices: list[Fraction]
) -> Fraction:
    """Check the tree, and the waste by the certificate's `weights` and `prices`. Returns it."""
    only(claim, {"weights", "tree", "waste"}, name := "among_envy_free")
    best_at = [number(w, f"{name}.weights") for w in listed(field(claim, "weights", name), name)]
    tree = listed(field(claim, "tree", name), f"{name}.tree")
    waste = number(field(claim, "waste", name), f"{name}.waste")
    positive = len(best_at) == proof.n and min(best_at) > 0
    require(positive, "certificate", f"{name} does not have one positive weight per agent")
    for leaf, place in proof.nodes(tree, proof.shares, f"{name}.tree"):
        proof.check_leaf(leaf, best_at, place)
    # Where nobody loses, weights of 1 or more make the weighted gain at least the plain one.
    require(min(weights) >= 1, "certificate", "a weight is below 1, and so bounds no waste")
    bounded = proof.lead(weights, [], prices) <= waste
    require(bounded, "certificate", "the weights and prices allow more waste than is stated")
    return waste


def rounded_up(waste: Fraction) -> str:
    """A short fraction, or else six digits of which "at most" is still true."""
    if waste.denominator <= 100 and waste.numerator < 10**9:
        return str(waste)
    return f"{Context(6, ROUND_CEILING, Emax=MAX_EMAX).divide(*waste.as_integer_ratio()):g}"


# ---- All together ----


def among_envy_free(document: Any) -> Any:
    """That part of a file, or None. Before version 3 the key has no meaning."""
    return document.get("among_envy_free") if number(document["version"], "version") > 2 else None


def check(
    document: Any,
    *,
    allow_envy: bool = False,
    allow_dominated: bool = False,
    plain: bool = False,
    tick: Callable[[], object] = lambda: None,
) -> Checked:
    """Return if the solution holds; raise Refuted if it does not, Malformed if it is none.

    The options accept a lottery with envy, or one with waste. Nothing accepts one with both.
    `plain` gives the same verdict, in time that grows with the square of the agents.
    """
    if field(document, "format", "the file") != "exactfd-solution":
        raise Malformed('the format is not "exactfd-solution"')
    problem, among = read_problem(document, plain)._replace(tick=tick), among_envy_free(document)
    lottery = read_lottery(problem, field(document, "lottery", "the file"))
    shares, common, taken = check_lottery(problem, lottery)

    own, envy_free = [value(problem, i, share) for i, share in enumerate(shares)], True
    try:
        check_envy(problem, shares, own, list(range(len(shares))))
    except Refuted:
        if not allow_envy or among is not None:
            raise
        envy_free = False

    require("certificate" in document, "certificate", "there is no certificate")
    weights, prices = read_certificate(problem, document["certificate"])
    w = [a / unit if unit > 1 else a for a, unit in zip(weights, problem.units, strict=True)]
    n, ones, waste = len(w), [share.one for share in shares], Fraction(0)
    if among is not None:
        proof = AmongEnvyFree(problem, list(zip(own, ones, strict=True)))
        waste = check_among_envy_free(proof, among, weights, prices)
    elif problem.kind == "partitions":
        both = in_integers(w + prices)[1]
        reached = total_of((both[i] * own[i], ones[i]) for i in range(n))
        require(reached >= partitions_bound(problem, both[:n], both[n:]), "certificate", BELOW)
    else:
        if whole(document["version"], "version", 1) == 1 and not problem.short:
            signs = all(price.numerator >= 0 for price in prices)
            require(signs, "certificate", "an item's price is negative")
        check_prices(problem, prices, common, taken)
        check_bound(problem, shares, w, prices)

    welfare = total_of((own[i], ones[i] * problem.units[i]) for i in range(n))
    stated = number(document.get("welfare", welfare), "welfare")
    require(stated == welfare, "welfare", "the stated welfare is not the lottery's")
    if waste and not allow_dominated:
        raise Refuted(
            "pareto",
            "the file does not prove Pareto optimality, only that the lottery keeps the rules, is "
            "envy-free, is dominated by no envy-free lottery, and wastes at most "
            + rounded_up(waste),
        )
    return Checked(lottery, weights, prices, welfare, envy_free, waste)


# ---- The file ----


def distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(result := dict(pairs)) < len(pairs):
        raise Malformed("a JSON object repeats a key")
    return result


def load(path: str) -> Any:
    """The document, with decimals and long numbers as text. The limits are applied first."""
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
    return json.loads(
        text,
        parse_int=lambda digits: int(digits) if len(digits) < 600 else digits,
        parse_float=str,
        object_pairs_hook=distinct_keys,
    )


def holds_but_for_envy(document: Any, plain: bool = False) -> bool:
    try:
        check(document, allow_envy=True, plain=plain)
    except (Refuted, Malformed):
        return False
    return True


def main(arguments: list[str]) -> int:
    plain, arguments = "--plain" in arguments, [word for word in arguments if word != "--plain"]
    if len(arguments) != 1:
        print("usage: python checker.py [--plain] SOLUTION.json", file=sys.stderr)
        return 2
    try:
        check(document := load(arguments[0]), plain=plain)
    except Refuted as refuted:
        print(f"REFUTED ({refuted.part}): {refuted.reason}. Indices count from 0.")
        if refuted.part == "envy" and holds_but_for_envy(document, plain):
            print("What does hold: the lottery keeps the rules, and is Pareto-optimal.")
        return 1
    except (OSError, ValueError, MemoryError) as error:
        print(f"{arguments[0]}: {str(error) or 'out of memory'}", file=sys.stderr)
        return 2
    print("VERIFIED: the lottery is envy-free and Pareto-optimal.")
    if document.get("optimality") is not None:
        print("Its claim about maximum welfare was not checked here: `exactfd verify` does that.")
    return 0


# ---- Short cuts. With --plain, nothing from here on is called ----


def scored_or_cheap(problem: Problem, scores: Table, costs: list[int]) -> Iterator[list[int]]:
    """Of the items that an agent scores 0, only the cheapest count, enough to fill the hand."""
    by_cost = sorted(range(len(costs)), key=costs.__getitem__)
    for row, (low, high), barred in zip(scores, problem.hands, problem.forbidden, strict=True):
        cheapest: dict[int, int] = {}  # by slot
        for j in by_cost if len(row) < len(costs) else ():
            if len(cheapest) >= (high if costs[j] < 0 else low):
                break
            if j not in row and j not in barred:
                cheapest.setdefault(problem.slots[j], j)
        yield [*row, *cheapest.values()]


def suspects(
    problem: Problem, shares: list[Share], own: list[int], agents: list[int]
) -> Iterator[tuple[int, int]]:
    """All pairs (i, h) of `agents` but those that plainly have no envy. Equal lotteries are one.

    An agent whose own lottery is worth 0 or more can envy only a lottery with two of their goods,
    or with one whose largest chance would alone be worth more. An index finds those. Where that
    would take longer, as with long lists, the agent is left to `packed_suspects`.
    """
    distinct = {shares[h]: h for h in agents}
    size = sum(len(chances) for _, chances in distinct)
    compact = sum(len(chances) ** 2 for _, chances in distinct) <= 20 * size
    holders, largest, left = defaultdict[Any, list[int]](list), dict[int, Ratio](), []
    for (one, chances), h in distinct.items() if compact and size > INDEX_COST else ():
        objects = [o for o, _ in chances]
        for key in (*objects, *combinations(objects, 2)):
            holders[key].append(h)
        for o, x in chances:
            if o not in largest or x * largest[o][1] > largest[o][0] * one:
                largest[o] = x, one
    for i in agents:
        problem.tick()
        u, one = problem.utilities[i], shares[i].one
        if not holders or own[i] < 0 or INDEX_COST * len(u) ** 2 > 10 * size:
            left.append(i)
            continue
        goods = sorted(o for o, worth in u.items() if worth > 0 and o in largest)
        alone = [o for o in goods if u[o] * largest[o][0] * one > own[i] * largest[o][1]]
        found = list(filter(None, map(holders.get, [*alone, *combinations(goods, 2)])))
        if INDEX_COST * sum(map(len, found)) > size:
            left.append(i)
        else:
            yield from ((i, h) for h in set().union(*found))
    yield from packed_suspects(problem, shares, own, distinct, left) if left else ()


def packed_suspects(
    problem: Problem,
    shares: list[Share],
    own: list[int],
    distinct: dict[Share, int],
    who: list[int],
) -> Iterator[tuple[int, int]]:
    """Many agents value a lottery at once: each has a field of 64 bits in one long integer, whose
    top bit comes on if there may be envy. All is rounded in favour of envy: the chances to 29 bits,
    which makes them one digit of Python's, and the utilities so that a sum has at most 61.
    """
    rounded = {
        h: [(o, (x << 29) // one, -((-x << 29) // one)) for o, x in chances]
        for (one, chances), h in distinct.items()
    }
    held = {o for share in distinct for o, _ in share.chances}
    bits = 32 - max(map(len, rounded.values())).bit_length()
    most = max(problem.hands[h][1] for h in [*who, *distinct.values()]) if problem.hands else 1
    step = max(1, min(4096, 2**22 // (len(held) + 1)))  # agents at once, in at most 64 MB
    top_byte = 7 if sys.byteorder == "little" else 0
    for start in range(0, len(who), step):
        agents = who[start : start + step]
        base, gains, losses = packed(problem, shares, own, agents, held, bits, most)
        for h, entries in rounded.items():
            problem.tick()
            total = base
            for o, down, up in entries:
                total += gains.get(o, 0) * up - losses.get(o, 0) * down
            tops = total.to_bytes(8 * len(agents), sys.byteorder)[top_byte::8]
            yield from ((agents[top.start()], h) for top in re.finditer(rb"[\x80-\xff]", tops))


def packed(
    problem: Problem,
    shares: list[Share],
    own: list[int],
    agents: list[int],
    held: set[int],
    bits: int,
    most: int,
) -> tuple[int, dict[int, int], dict[int, int]]:
    """The fields 2^63 - 1 - (own - d t), and by object the fields max(u - t, 0) and max(-u, 0).

    For any t >= 0, a lottery is worth at most d t + chances . (gains - losses) to an agent of
    demand d, which is `most` at most. Each agent's utilities are scaled to `bits` bits.
    """
    base = array("Q", bytes(8 * len(agents)))
    gains, losses = (defaultdict[int, Any](base[:].__copy__) for _ in range(2))
    for at, i in enumerate(agents):
        u, (one, chances) = problem.utilities[i], shares[i]
        d, best = problem.hands[i][1] if problem.hands else 1, max(u.values(), default=0)
        t = max(0, min((u.get(o, 0) for o, _ in chances), default=0))
        if own[i] < d * t * one or (d == most and t < best):
            t = 0  # the closer bound, unless the agent is sated or others take more items
        shift = max(best, -min(u.values(), default=0)).bit_length()
        for o, worth in u.items():
            if worth > t and o in held:
                gains[o][at] = -(((t - worth) << bits) >> shift)
            elif worth < 0 and o in held:
                losses[o][at] = (-worth << bits) >> shift
        base[at] = 2**63 - 1 - ((((own[i] - d * t * one) << (bits + 29)) // one) >> shift)
    up, down = ({o: int.from_bytes(c[o], sys.byteorder) for o in c} for c in (gains, losses))
    return int.from_bytes(base, sys.byteorder), up, down


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
