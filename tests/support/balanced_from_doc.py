"""The balanced draw of docs/spec/draw.md, from a solution file, with no code from the package."""

import math
from fractions import Fraction

from draw_from_doc import Source


def specified_balanced_draw(document, seed):
    instance, below = document["instance"], Source(seed).below
    u = [[Fraction(value) for value in row] for row in instance["utilities"]]
    chances = {(e["agent"], e["item"]): Fraction(e["probability"]) for e in document["lottery"]}
    d = math.lcm(*(p.denominator for p in chances.values()))
    x = [[int(chances.get((i, j), 0) * d) for j in range(len(row))] for i, row in enumerate(u)]
    arcs = [arc for i in range(len(x)) for arc in agent_arcs(instance, i, u[i], x[i], d)]
    arcs += item_arcs(instance, x)
    ends, flows = [arc[:2] for arc in arcs], [arc[2] for arc in arcs]
    while open_arcs := [a for a, flow in enumerate(flows) if flow % d]:
        cycle = find_cycle(ends, open_arcs)
        signs = {a: 1 if forwards == cycle[0][1] else -1 for a, forwards in cycle}
        up = min(-sign * flows[a] % d for a, sign in signs.items())
        down = min(sign * flows[a] % d for a, sign in signs.items())
        change = up if below(up + down) < down else -down
        for a, sign in signs.items():
            flows[a] += sign * change
    for (tail, head), flow in zip(ends, flows, strict=True):
        if head[0] == "item":
            x[tail[1]][head[1]] = flow
    return {"bundles": [[j for j, amount in enumerate(row) if amount == d] for row in x]}


def agent_arcs(instance, i, u, x, d):
    left = sorted((j for j in range(len(x)) if 0 < x[j] < d), key=lambda j: (-u[j], j))
    lots = []
    while left:
        clash = next((c for c in instance.get("clashes", []) if left[0] in c), [left[0]])
        lots.append([j for j in left if j in clash])
        left = [j for j in left if j not in clash]
    goods, chores = [lot for lot in lots if u[lot[0]] >= 0], [t for t in lots if u[t[0]] < 0][::-1]
    for name, chain in (("goods", goods), ("chores", chores)):
        for k, lot in enumerate(chain):
            link, own = ("link", i, name, k), ("lot", i, name, k)
            for j in lot:
                yield (own if len(lot) > 1 else link), ("item", j), x[j]
            if len(lot) > 1:
                yield link, own, sum(x[j] for j in lot)
            following = ("link", i, name, k + 1) if k + 1 < len(chain) else ("hand", i)
            yield following, link, sum(x[j] for earlier in chain[: k + 1] for j in earlier)
    yield ("source",), ("hand", i), sum(x)


def item_arcs(instance, x):
    groups = [set(group["items"]) for group in instance.get("groups", [])]

    def around(items, after):
        sizes = [(len(group), g) for g, group in enumerate(groups) if items <= group]
        sizes = [size for size in sizes if size > (len(items), after)]
        return ("group", min(sizes)[1]) if sizes else ("sink",)

    def flow(items):
        return sum(row[j] for row in x for j in items)

    arcs = [(("item", j), around({j}, -1), flow([j])) for j in range(len(x[0]))]
    arcs += [(("group", g), around(group, g), flow(group)) for g, group in enumerate(groups)]
    return [*arcs, (("sink",), ("source",), flow(range(len(x[0]))))]


def find_cycle(ends, open_arcs):
    """Its arcs, each with whether it was passed from tail to head."""
    nodes, passed = [ends[open_arcs[0]][0]], [(None, None)]
    while nodes[-1] not in nodes[:-1]:
        a = min(a for a in open_arcs if nodes[-1] in ends[a] and a != passed[-1][0])
        passed.append((a, forwards := ends[a][0] == nodes[-1]))
        nodes.append(ends[a][forwards])
    return passed[1 + nodes.index(nodes[-1]) :]
