"""A checker for items that follows docs/spec/certificate.md and nothing else."""

from fractions import Fraction as F
from itertools import combinations


def holds(document):
    """Whether a well-formed file's claim is true, be it the lesser one of "among_envy_free"."""
    given, certificate = document["instance"], document["certificate"]
    u = [list(map(F, row)) for row in given["utilities"]]
    n, m = len(u), len(u[0])
    agents, items = range(n), range(m)
    barred, clashes = set(map(tuple, given.get("forbidden", []))), given.get("clashes", [])

    def bound(s, beta):
        if given["kind"] == "division":
            beta = [max(s[i][j] for i in agents if (i, j) not in barred) for j in items]
        p = [sum(b for b, load in zip(beta, loads, strict=True) if j in load[0]) for j in items]
        total = sum(b * load[2 if b > 0 else 1] for b, load in zip(beta, loads, strict=True))
        for i, (low, high) in enumerate(hands):
            allowed = [j for j in items if (i, j) not in barred]
            total += max(
                sum(s[i][j] - p[j] for j in hand)
                for size in range(low, high + 1)
                for hand in combinations(allowed, size)
                if all(len({*hand} & {*clash}) < 2 for clash in clashes)
            )
        return total

    short = False
    if given["kind"] == "division":
        hands, loads = [(0, m)] * n, [([j], 1, 1) for j in items]
    else:
        demands = given.get("demand", 1)
        demands = demands if isinstance(demands, list) else [demands] * n
        seats = [min(capacity, n) for capacity in given.get("capacities", [1] * m)]
        hands = [(0, demand) for demand in demands]
        loads = [([j], given.get("minimums", [0] * m)[j], seats[j]) for j in items]
        for group in given.get("groups", []):
            room = sum(seats[j] for j in group["items"])
            high = min(group.get("capacity", room), room)
            loads.append((group["items"], group.get("minimum", 0), high))
        if not given.get("optional") and len(set(demands)) == 1:
            total = min(sum(demands), sum(seats))
            if cut := certificate.get("cut"):
                if len(cut) != len(loads):
                    return False
                total = min(total, bound([[1] * m] * n, cut))
            if total == sum(demands):
                hands = [(demand, demand) for demand in demands]
            elif short := total == sum(seats):
                loads[:m] = [(one, max(low, high), high) for one, low, high in loads[:m]]
            else:
                loads.append((items, total, total))

    x = [[F(0)] * m for _ in agents]
    for entry in document["lottery"]:
        x[entry["agent"]][entry["item"]] = F(entry["probability"])
    if not (
        all(0 <= x[i][j] <= ((i, j) not in barred) for i in agents for j in items)
        and all(sum(row[j] for j in clash) <= 1 for row in x for clash in clashes)
        and all(low <= sum(row) <= high for row, (low, high) in zip(x, hands, strict=True))
        and all(low <= sum(row[j] for row in x for j in js) <= high for js, low, high in loads)
    ):
        return False

    for i in agents:
        worst = min([0] + [u[i][j] for j in items if (i, j) not in barred])
        u[i] = [worst if (i, j) in barred else u[i][j] for j in items]

    def value(i, row):
        total, room = 0, hands[i][1]
        for worth, chance in sorted(zip(u[i], row, strict=True), reverse=True):
            counted = min(chance, room) if worth > 0 else chance
            total, room = total + worth * counted, room - counted
        return total

    if any(value(i, row) > value(i, x[i]) for i in agents for row in x):
        return False

    w, beta = (list(map(F, certificate[key])) for key in ("weights", "prices"))
    s = [[w[i] * u[i][j] for j in items] for i in agents]
    if len(beta) != len(loads) * (given["kind"] != "division"):
        return False
    if document["version"] == 1 and not short and min(beta, default=0) < 0:
        return False
    welfare = sum(value(i, x[i]) for i in agents)
    reached = sum(s[i][j] * x[i][j] for i in agents for j in items)
    if F(document.get("welfare", welfare)) != welfare:
        return False
    if document["version"] < 3 or not (among := document.get("among_envy_free")):
        return min(w) > 0 and reached >= bound(s, beta)
    v, nodes = list(map(F, among["weights"])), list(among["tree"])

    def subtree_holds(chosen):
        if not nodes:
            return False
        if "pair" not in (node := nodes.pop(0)):
            return leaf_holds(node, chosen)
        i, h = node["pair"]
        if hands[i][1] >= hands[h][1] or (i, h) in chosen:
            return False
        goods = sorted(worth for worth in u[i] if worth > 0)
        thresholds = {0, *(t for k, t in enumerate(goods) if len(goods) - k >= hands[i][1])}
        return all(subtree_holds(chosen | {(i, h): t}) for t in sorted(thresholds))

    def leaf_holds(leaf, chosen):
        weight, constants, prices = F(leaf["weight"]), 0, [0] * len(loads)
        s = [[weight * v[i] * u[i][j] for j in items] for i in agents]
        for i, h, multiplier in leaf.get("envy", []):
            if F(multiplier) < 0 or (hands[i][1] < hands[h][1] and (i, h) not in chosen):
                return False
            t = chosen.get((i, h), 0)
            constants += F(multiplier) * hands[i][1] * t
            for j in items:
                s[i][j] += F(multiplier) * u[i][j]
                s[h][j] -= F(multiplier) * (u[i][j] - min(t, max(u[i][j], 0)))
        for k, price in leaf.get("prices", []):
            prices[k] += F(price)
        if weight < 0 or (given["kind"] == "division" and leaf.get("prices")):
            return False
        most = bound(s, prices) - constants
        return most <= weight * sum(v[i] * value(i, x[i]) for i in agents) if weight else most < 0

    return (
        min(w) >= 1
        and bound(s, beta) - reached <= F(among["waste"])
        and len(v) == n
        and min(v) > 0
        and subtree_holds({})
        and not nodes
    )
