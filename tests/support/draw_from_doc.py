"""The specification in docs/spec/draw.md, line by line, with no code from the package."""

import hashlib
import math
from fractions import Fraction


class Source:
    def __init__(self, seed):
        self.seed, self.c = seed.encode("utf-8"), 0

    def below(self, bound):
        k = 0
        while 2**k < bound:
            k += 1
        while True:
            message = b"exactfd-draw-1" + self.c.to_bytes(8, "big") + self.seed
            self.c += 1
            r = int.from_bytes(hashlib.shake_256(message).digest(-(-k // 8)), "big") % 2**k
            if r < bound:
                return r


def specified_draw(kind, chances, seed):
    """`chances` is laid out like the utilities."""
    below = Source(seed).below
    tables = chances if kind == "partitions" else [chances]
    d = math.lcm(*(Fraction(p).denominator for table in tables for row in table for p in row))
    tables = [[[int(Fraction(p) * d) for p in row] for row in table] for table in tables]
    result, x, u = {}, tables[0], d
    if kind == "partitions":
        p, r = [sum(table[0]) for table in tables], below(d)
        k = next(k for k in range(len(p)) if r < sum(p[: k + 1]))
        result, x, u = {"partition": k}, tables[k], p[k]
    n, m = len(x), len(x[0])
    x.append([-sum(row[j] for row in x) % u for j in range(m)])
    for row in x:
        row.append(-sum(row) % u)
    while open_cells := [(i, j) for i in range(n + 1) for j in range(m + 1) if 0 < x[i][j] < u]:
        cycle = find_cycle(open_cells)
        odd, even = cycle[0::2], cycle[1::2]
        up = min([u - x[i][j] for i, j in odd] + [x[i][j] for i, j in even])
        down = min([x[i][j] for i, j in odd] + [u - x[i][j] for i, j in even])
        change = up if below(up + down) < down else -down
        for i, j in odd:
            x[i][j] += change
        for i, j in even:
            x[i][j] -= change
    return result | {"bundles": [[j for j in range(m) if x[i][j] == u] for i in range(n)]}


def find_cycle(open_cells):
    """A place is (0, row) or (1, column)."""
    places, passed = [(0, min(open_cells)[0])], []
    while places[-1] not in places[:-1]:
        axis, index = places[-1]
        cell = min(c for c in open_cells if c[axis] == index and c not in passed[-1:])
        passed.append(cell)
        places.append((1 - axis, cell[1 - axis]))
    return passed[places.index(places[-1]) :]
