"""Circulations in a network with bounds on its arcs, in integers: a feasible one, the cheapest."""

from collections.abc import Callable, Mapping, Sequence
from math import isqrt

_FEW_EDGES = 2000  # up to here, pricing is cheap enough to choose each pivot afresh
_POTENTIAL = 6  # edges that take as long as one potential, with its part in a pivot


class Network:
    """Arc a has the residual edges 2a, forwards, and 2a + 1. Edge e leads to ``head[e]``.

    Each arc starts at its lower bound, which leaves the nodes with a `surplus` until `balance`.
    """

    def __init__(self, tick: Callable[[], None] = lambda: None) -> None:
        self.head: list[int] = []
        self.room: list[int] = []
        self.edges: list[list[int]] = []
        self.surplus: list[int] = []
        self.work = 0
        """Roughly how many edges have been looked at."""
        self._tick = tick  # called in every long loop, so that it can raise when time is up
        self._tree: list[int] = []
        self._root_costs: list[int] = []

    def node(self) -> int:
        self.edges.append([])
        self.surplus.append(0)
        return len(self.edges) - 1

    def arc(self, tail: int, head: int, low: int, high: int) -> int:
        edge = len(self.head)
        self.head += head, tail
        self.room += high - low, 0
        self.edges[tail].append(edge)
        self.edges[head].append(edge + 1)
        self.surplus[tail] -= low
        self.surplus[head] += low
        return edge // 2

    def above_low(self, arc: int) -> int:
        """The arc's flow, less its lower bound."""
        return self.room[2 * arc + 1]

    def send(self, arc: int, amount: int) -> None:
        """Add flow to an arc, as far as it has room. `balance` settles what that leaves."""
        amount = min(amount, self.room[2 * arc])
        self._push([2 * arc], amount)
        self.surplus[self.head[2 * arc + 1]] -= amount
        self.surplus[self.head[2 * arc]] += amount

    def distances(self, starts: list[int], *, backwards: bool = False) -> dict[int, int]:
        """The nodes that can be reached along edges with room, or that can reach `starts`."""
        distance, waiting = dict.fromkeys(starts, 0), starts.copy()
        for v in waiting:
            for e in self.edges[v]:
                if self.room[e ^ backwards] and self.head[e] not in distance:
                    distance[self.head[e]] = distance[v] + 1
                    waiting.append(self.head[e])
        return distance

    def balance(self) -> bool:
        """Move as much surplus as possible to the nodes that lack it (Dinic). Is none left?"""
        surplus = self.surplus
        while True:
            level = self.distances([v for v, s in enumerate(surplus) if s < 0], backwards=True)
            if not (sources := [v for v, s in enumerate(surplus) if s > 0 and v in level]):
                return not any(surplus)
            tried = [0] * len(surplus)
            self.work += len(self.head)
            for source in sources:
                while surplus[source] and (path := self._descent(source, level, tried)):
                    self._tick()
                    end = self.head[path[-1]]
                    amount = min(surplus[source], -surplus[end], *(self.room[e] for e in path))
                    self._push(path, amount)
                    surplus[source] -= amount
                    surplus[end] += amount

    def _descent(self, v: int, level: dict[int, int], tried: list[int]) -> list[int]:
        """A path down the levels to a node that lacks flow, past the edges already `tried`."""
        path: list[int] = []
        while self.surplus[v] >= 0:
            if tried[v] < len(self.edges[v]):
                e = self.edges[v][tried[v]]
                if self.room[e] and level.get(self.head[e]) == level[v] - 1:
                    path.append(e)
                    v = self.head[e]
                    continue
            elif path:
                v = self.head[path.pop() ^ 1]
            else:
                break
            tried[v] += 1
        return path

    def _push(self, edges: list[int], amount: int) -> None:
        for e in edges:
            self.room[e] -= amount
            self.room[e ^ 1] += amount

    def cheapen(
        self, costs: Sequence[int], guess: Mapping[int, int] | None = None
    ) -> dict[int, int]:
        """From a balanced circulation to one of least cost, by the network simplex method.

        `costs` has one entry per arc. The first call may `guess` the potentials of some nodes, and
        a later one starts from this one's tree. Returns the potentials p, with
        ``cost + p[head] - p[tail] >= 0`` on every edge that has room.
        """
        count = 2 * len(costs)
        cost = [signed for c in costs for signed in (c, -c)]
        if not self._tree:
            self._tree = self._plant() if guess is None else self._plant_at(guess, cost)
        head, room = self.head, self.room
        cost += self._root_costs
        block, start, clean = 4 + isqrt(count), 0, 0
        pivots = 1 if count <= _FEW_EDGES else block  # for each block that is priced
        p = _Potentials(self._tree, head, cost)
        while clean < count:  # price a block at a time, until a whole round finds nothing
            edges = range(start, min(start + block, count))
            start, clean = edges.stop % count, clean + len(edges)
            self.work += len(edges)
            prices = ((cost[e] + p[head[e]] - p[head[e ^ 1]], e) for e in edges if room[e])
            for _, e in sorted([price for price in prices if price[0] < 0])[:pivots]:
                if room[e] and cost[e] + p[head[e]] < p[head[e ^ 1]]:
                    self._tick()
                    self._pivot(e)
                    self.work += _POTENTIAL * len(p)
                    p, clean = _Potentials(self._tree, head, cost), 0
        return p

    def _plant(self) -> list[int]:
        """A first tree, of edges with room. The rest hang from a root that no flow can leave."""
        root = self.node()
        up: dict[int, int] = {}
        for top in sorted(range(root), key=lambda v: -len(self.edges[v])):
            if top in up:
                continue
            up[top] = self._hang(top, root, 0)
            for v in (waiting := [top]):
                for e in self.edges[v]:
                    if self.room[e ^ 1] and self.head[e] not in up:
                        up[self.head[e]] = e ^ 1
                        waiting.append(self.head[e])
        return [up[v] for v in range(root)]

    def _plant_at(self, guess: Mapping[int, int], cost: list[int]) -> list[int]:
        """A first tree with the guessed potentials. Other nodes take their cheapest way there."""
        root, head, p = self.node(), self.head, dict(guess)
        up = {v: self._hang(v, root, potential) for v, potential in guess.items()}
        for v in reversed(range(root)):
            if v not in up:
                usable = (e for e in self.edges[v] if self.room[e] and head[e] in p)
                ways = [(cost[e] + p[head[e]], e) for e in usable]
                p[v], up[v] = min(ways) if ways else (0, self._hang(v, root, 0))
        return [up[v] for v in range(root)]

    def _hang(self, v: int, root: int, potential: int) -> int:
        """An edge to the root. It never has flow, so it may cost anything."""
        self._root_costs += potential, -potential
        return 2 * self.arc(v, root, 0, 1)

    def _pivot(self, entering: int) -> None:
        """Push round the edge's cycle. The last blocking edge from the apex on leaves the tree.

        That is Cunningham's rule: flow can always be sent up the tree, and so nothing cycles.
        """
        down, up = self._to_root(self.head[entering ^ 1]), self._to_root(self.head[entering])
        while down and up and down[-1] == up[-1]:
            del down[-1], up[-1]
        cycle = [*(e ^ 1 for e in reversed(down)), entering, *up]
        last = min(reversed(range(len(cycle))), key=lambda k: self.room[cycle[k]])
        self._push(cycle, self.room[cycle[last]])
        at = len(down)
        for e in cycle[last + 1 : at + 1] if last <= at else (e ^ 1 for e in cycle[at:last]):
            self._tree[self.head[e ^ 1]] = e

    def _to_root(self, v: int) -> list[int]:
        path = []
        while v < len(self._tree):
            path.append(self._tree[v])
            v = self.head[path[-1]]
        return path


class _Potentials(dict[int, int]):
    """The cost of each node's way up the tree, worked out when it is first asked for."""

    def __init__(self, tree: list[int], head: list[int], cost: list[int]) -> None:
        self._tree, self._head, self._cost = tree, head, cost
        self[len(tree)] = 0

    def __missing__(self, v: int) -> int:
        unknown = []
        while v not in self:
            unknown.append(v)
            v = self._head[self._tree[v]]
        total = self[v]
        for v in reversed(unknown):
            self[v] = total = total + self._cost[self._tree[v]]
        return total
