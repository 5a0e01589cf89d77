"""Random linear programs, and a judge of the engine's proofs in plain Fractions."""

from dataclasses import dataclass
from fractions import Fraction

from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.program import LinearProgram


@dataclass
class Case:
    """Minimise cost · x with each row's activity and each column within its (low, high)."""

    cost: list
    rows: list
    row_bounds: list
    bounds: list

    def program(self, **options):
        program = LinearProgram(**options)
        for cost, bounds in zip(self.cost, self.bounds, strict=True):
            program.add_column(cost, *bounds)
        for row, bounds in zip(self.rows, self.row_bounds, strict=True):
            program.add_row(row, *bounds)
        return program

    def rescaled(self, down, across):
        """The same program in other units."""

        def times(bounds, factor):
            return tuple(None if b is None else b * factor for b in bounds)

        return Case(
            [c * s for c, s in zip(self.cost, across, strict=True)],
            [{j: a * down[i] * across[j] for j, a in r.items()} for i, r in enumerate(self.rows)],
            [times(b, s) for b, s in zip(self.row_bounds, down, strict=True)],
            [times(b, 1 / s) for b, s in zip(self.bounds, across, strict=True)],
        )


def random_bounds(rng, centre):
    low, high = centre - rng.choice([0, 0, 1, 3]), centre + rng.choice([0, 0, 1, 3])
    return rng.choice([(low, None), (low, None), (None, high), (low, high), (None, None)])


def random_case(rng, m, n, density=0.6):
    """Degenerate, with free, fixed and boxed variables and dependent rows; any status."""

    def number():
        return rng.choice([rng.randint(-3, 3), rng.randint(-1, 1), Fraction(rng.randint(-9, 9), 7)])

    rows = [{j: number() for j in range(n) if rng.random() < density} for _ in range(m)]
    if m > 2 and rng.random() < 0.5:
        rows[-1] = {j: rows[0].get(j, 0) - 2 * rows[1].get(j, 0) for j in range(n)}
    point = [rng.choice([0, number()]) for _ in range(n)]
    noise = rng.choice([0, 0, 5])
    row_bounds = [random_bounds(rng, dot(row, point) + noise * number()) for row in rows]
    bounds = [random_bounds(rng, value) for value in point]
    return Case([number() for _ in range(n)], rows, row_bounds, bounds)


def dot(row, x):
    return sum(a * x[j] for j, a in row.items())


def within(value, bounds):
    return (bounds[0] is None or bounds[0] <= value) and (bounds[1] is None or value <= bounds[1])


def dual_bound(case, y, cost):
    """The lower bound on cost · x that y proves. It raises if y needs an infinite bound."""
    reduced = list(cost)
    for weight, row in zip(y, case.rows, strict=True):
        for j, a in row.items():
            reduced[j] -= weight * a
    pairs = zip([*y, *reduced], case.row_bounds + case.bounds, strict=True)
    return sum(weight * bounds[weight < 0] for weight, bounds in pairs if weight)


def assert_proved(case, result):
    def values(x):
        return zip(
            [*x, *(dot(r, x) for r in case.rows)], case.bounds + case.row_bounds, strict=True
        )

    if result.status == "infeasible":
        assert dual_bound(case, list(map(to_fraction, result.farkas)), [0] * len(case.cost)) > 0
        return
    x, cost = list(map(to_fraction, result.x)), dict(enumerate(case.cost))
    assert all(within(value, bounds) for value, bounds in values(x))
    if result.status == "optimal":
        bound = dual_bound(case, list(map(to_fraction, result.duals)), case.cost)
        assert dot(cost, x) == to_fraction(result.objective) == bound
    else:
        assert result.status == "unbounded"
        ray = list(map(to_fraction, result.ray))
        assert dot(cost, ray) < 0
        assert all(bounds[rate > 0] is None for rate, bounds in values(ray) if rate)
