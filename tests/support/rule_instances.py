"""Small instances with rules, and their allocations and envy straight from the definitions."""

from fractions import Fraction
from itertools import combinations, product
from random import Random

from small_instances import random_rows

from exactfd import Assignment, Division

GUARANTEES = ("common", "limits", "mixed")


def random_rules(seed, guarantee, most=4, style=None):
    """An instance that has rules, of which no allocation need meet all: see `rule_instance`."""
    rng = Random(f"{guarantee} {seed}")
    n, m = (max(rng.randint(2, most), rng.randint(2, most)) for _ in range(2))
    style = style or rng.choice(("plain", "plain", "ties", "mixed", "chores", "zeros", "twins"))
    rows = random_rows(rng, n, m, style)
    pairs = [[i, j] for i in range(n) for j in range(m) if rng.random() < 0.25] or [[0, 0]]
    if guarantee != "common" and rng.random() < 0.15:
        goods = [[abs(u) for u in row] for row in rows]
        return Division(goods if guarantee == "limits" else rows, forbidden=pairs)
    rules = {"capacities": [rng.choice((0, 1, 1, 1, 2, 2, 9)) for _ in range(m)]}
    rules |= {"demand": rng.choice((1, 1, 2, 2, 3)), "optional": rng.random() < 0.3}
    lows = guarantee != "limits" and rng.random() < 0.5
    if lows:
        rules["minimums"] = [min(c, rng.choice((0, 0, 1, 2))) for c in rules["capacities"]]
    order, cut = rng.sample(range(m), m), rng.randint(1, m)
    sets = [order[:cut], order[cut:], order[: rng.randint(1, cut)]]
    rules["groups"] = [
        {
            "items": items,
            "capacity": rng.choice((1, 2, 2, 3, None)),
            "minimum": rng.choice((0, 0, 1, 2)) * lows,
        }
        for items in sets
        if items and rng.random() < 0.4
    ]
    rng.shuffle(order)
    rules["clashes"] = [items for items in (order[:cut], order[cut:]) if rng.random() < 0.4]
    if guarantee != "common":
        personal = rng.choice(("bans", "demands", "both", "bans" if lows else "demands"))
        rules["forbidden"] = [] if personal == "demands" else pairs
        if personal != "bans":
            rules["demand"] = [rng.choice((0, 1, 1, 1, 2, 2, 3)) for _ in range(n - 1)] + [3]
        rules["optional"] |= guarantee == "limits"
    return Assignment(rows, **rules)


def rule_instance(seed, guarantee, most=4, style=None):
    """An instance with rules and that guarantee, which some allocation meets."""
    for attempt in range(1000):
        instance = random_rules(f"{seed} {attempt}", guarantee, most, style)
        if instance.has_rules and instance.guarantee == guarantee:
            try:
                instance.rule_lines()
            except ValueError:
                continue
            return instance
    raise AssertionError("no instance was found")


def rule_allocations(instance):
    """Every admissible allocation, as a tuple of items for each agent."""
    n, items, barred = len(instance.agents), range(len(instance.items)), set(instance.forbidden)
    if instance.kind == "division":
        takers = [[i for i in range(n) if (i, j) not in barred] for j in items]
        return [
            tuple(tuple(j for j in items if owners[j] == i) for i in range(n))
            for owners in product(*takers)
        ]
    hands = [
        [
            hand
            for size in range(min(demand, len(items)) + 1)
            for hand in combinations([j for j in items if (i, j) not in barred], size)
            if all(len(set(hand) & set(clash)) < 2 for clash in instance.clashes)
        ]
        for i, demand in enumerate(instance.demands)
    ]
    limits = [((j,), instance.minimums[j], instance.capacities[j]) for j in items]
    limits += [(group.items, group.minimum, group.capacity) for group in instance.groups]
    found = []
    for allocation in product(*hands):
        taken = [j for hand in allocation for j in hand]
        loads = ((sum(map(taken.count, chosen)), low, high) for chosen, low, high in limits)
        if all(low <= load and (high is None or load <= high) for load, low, high in loads):
            found.append((len(taken), allocation))
    most = max((size for size, _ in found), default=0)
    return [allocation for size, allocation in found if instance.optional or size == most]


def rule_value(instance, agent, chances):
    """What a lottery, ``{item: chance}``, is worth to `agent`."""
    row, barred = instance.utilities[agent], {j for i, j in instance.forbidden if i == agent}
    worst = min([0, *(u for j, u in enumerate(row) if j not in barred)])
    left = instance.demands[agent] if instance.kind == "assignment" else len(row)
    value = Fraction(0)
    for u, chance in sorted(((worst if j in barred else row[j], x) for j, x in chances.items()))[
        ::-1
    ]:
        counted = min(chance, left) if u > 0 else chance
        value, left = value + u * counted, left - counted
    return value


def rule_envy(instance, shares):
    """The envy of each envious pair."""
    values = [[rule_value(instance, i, row) for row in shares] for i in range(len(shares))]
    pairs = product(range(len(shares)), repeat=2)
    return {(i, h): values[i][h] - values[i][i] for i, h in pairs if values[i][h] > values[i][i]}
