"""True "among_envy_free" certificates, from the duals of linear programs that `solve_lp` solves."""

from fractions import Fraction as F
from itertools import permutations

from rule_instances import rule_envy

from exactfd import Lottery, Solution, solve_lp


class Program:
    """An instance's lotteries, with a variable for each allowed cell."""

    def __init__(self, instance):
        self.instance, self.quotas = instance, instance.quotas
        self.agents = range(len(instance.agents))
        self.cells = [(i, j) for i in self.agents for j in self.quotas.allowed(i)]
        self.demands = getattr(instance, "demands", [0] * len(self.agents))

    def worth(self, judge, holder, threshold=0):
        u = self.instance.nonzero(judge)
        coefficients = {j: value - min(max(value, 0), threshold) for j, value in u.items()}
        return [coefficients.get(j, 0) * (i == holder) for i, j in self.cells]

    def maximise(self, weights, rows, limits):
        """The lottery or None, the multipliers of `rows`, and the loads' prices."""
        quotas = list(self.quotas.over(map(self.quotas.allowed, self.agents)))
        matrix, sides = [*rows], [*limits]
        for quota in quotas:
            row = [int(cell in quota.cells) for cell in self.cells]
            matrix += [row, [-a for a in row]]
            sides += [quota.high, -quota.low]
        costs = [-weights[i] * self.instance.utilities[i][j] for i, j in self.cells]
        result = solve_lp(costs, matrix, sides, bounds=(0, 1))
        y = [abs(value) for value in (result.duals or result.farkas)[0]]
        loads = y[len(y) - 2 * len(self.quotas.loads) :]
        prices = [high - low for high, low in zip(loads[::2], loads[1::2], strict=True)]
        shares = None
        if result.status == "optimal":
            x = dict(zip(self.cells, result.x, strict=True))
            shares = [{j: x[i, j] for j in self.quotas.allowed(i)} for i in self.agents]
        return shares, y[: len(rows)], prices * (self.instance.kind == "assignment")

    def subtree(self, weights, chosen):
        """Its nodes, and the best lotteries of its leaves. It branches only where envy is left."""
        d = self.demands
        pairs = [
            (i, h) for i, h in permutations(self.agents, 2) if d[i] >= d[h] or (i, h) in chosen
        ]
        rows, limits = [], []
        for i, h in pairs:
            t = chosen.get((i, h), 0)
            rows.append([a - b for a, b in zip(self.worth(i, h, t), self.worth(i, i), strict=True)])
            limits.append(-d[i] * t)
        shares, multipliers, prices = self.maximise(weights, rows, limits)
        if shares is None or not (envy := rule_envy(self.instance, shares)):
            leaf = {
                "weight": int(shares is not None),
                "envy": [[*pair, y] for pair, y in zip(pairs, multipliers, strict=True) if y],
                "prices": [[k, price] for k, price in enumerate(prices) if price],
            }
            return [leaf], [Lottery(self.instance, shares)] if shares else []
        i, h = min(envy)
        goods = sorted((u for u in self.instance.nonzero(i).values() if u > 0), reverse=True)
        nodes, found = [{"pair": [i, h]}], []
        for t in sorted({0, *goods[max(d[i] - 1, 0) :]}):
            more, lotteries = self.subtree(weights, chosen | {(i, h): t})
            nodes, found = nodes + more, found + lotteries
        return nodes, found

    def waste(self, lottery):
        """The most to be gained at nobody's loss, and the weights and prices that prove it."""
        rows = [[-a for a in self.worth(i, i)] for i in self.agents]
        limits = [-u for u in lottery.utilities]
        shares, multipliers, prices = self.maximise([1] * len(rows), rows, limits)
        gain = Lottery(self.instance, shares).welfare - lottery.welfare
        return gain, [1 + y for y in multipliers], prices


def weighted(weights, lottery):
    return sum(w * u for w, u in zip(weights, lottery.utilities, strict=True))


def best_envy_free(instance, weights=None):
    """The Solution with the most weighted welfare without envy, or None if envy is certain."""
    program, weights = Program(instance), weights or [F(1)] * len(instance.agents)
    tree, found = program.subtree(weights, {})
    if not found:
        return None
    lottery = max(found, key=lambda lottery: weighted(weights, lottery))
    waste, *certificate = program.waste(lottery)
    among = {"weights": weights, "tree": tree, "waste": waste}
    return Solution(lottery, *certificate, "test", among_envy_free=among)
