"""The definitions, written out plainly in Fractions, to test the checker and `verify` against."""

from fractions import Fraction

from small_instances import allocations, profile

from exactfd.engine.rational import to_fraction
from exactfd.engine.simplex.program import LinearProgram


def value(instance, agent, row):
    return sum((instance.nonzero(agent).get(o, 0) * x for o, x in row.items()), Fraction(0))


def utilities(instance, shares):
    return [value(instance, i, row) for i, row in enumerate(shares)]


def envies(instance, shares):
    """{(agent, envied): amount}"""
    gaps = {
        (i, h): value(instance, i, theirs) - value(instance, i, own)
        for i, own in enumerate(shares)
        for h, theirs in enumerate(shares)
    }
    return {pair: gap for pair, gap in gaps.items() if gap > 0}


def is_lottery(instance, shares):
    n = len(shares)
    table = [[row.get(o, 0) for o in range(instance.object_count)] for row in shares]
    columns = [sum(column) for column in zip(*table, strict=True)]
    if not all(0 <= x <= 1 for row in table for x in row):
        return False
    if instance.kind == "division":
        return set(columns) == {1}
    if instance.kind == "partitions":
        sums = [
            {*columns[k : k + n], *(sum(row[k : k + n]) for row in table)}
            for k in range(0, len(columns), n)
        ]
        return all(len(found) == 1 for found in sums) and sum(map(min, sums)) == 1
    seats = [min(capacity, n) for capacity in instance.capacities]
    if sum(seats) < n * instance.demand:
        return columns == seats and all(sum(row) <= instance.demand for row in table)
    fits = all(taken <= room for taken, room in zip(columns, seats, strict=True))
    return fits and all(sum(row) == instance.demand for row in table)


def largest_gain(instance, shares, among=None):
    """The most welfare to be gained at nobody's loss, by an LP over all whole allocations."""
    now = utilities(instance, shares)
    lp = LinearProgram(propose=False)
    rows = [lp.add_row({}, lower=least) for least in now]
    one = lp.add_row({}, 1, 1)
    for found in sorted(
        {profile(instance, allocation) for allocation in among or allocations(instance)}
    ):
        lp.add_column(-sum(found), entries=dict(zip(rows, found, strict=True)) | {one: 1})
    return -to_fraction(lp.solve().objective) - sum(now)


def is_mixture(shares, among, items):
    """Whether some distribution over these allocations has exactly these chances."""
    lp = LinearProgram(propose=False)
    rows = [[lp.add_row({}, row.get(j, 0), row.get(j, 0)) for j in range(items)] for row in shares]
    one = lp.add_row({}, 1, 1)
    for allocation in among:
        cells = {rows[i][j]: 1 for i, hand in enumerate(allocation) for j in hand}
        lp.add_column(0, entries=cells | {one: 1})
    return lp.solve().status == "optimal"


def random_outcomes(instance, rng, count):
    """[(probability, allocation)]"""
    chosen = rng.choices(list(allocations(instance)), k=count)
    weights = [rng.randint(1, 5) for _ in chosen]
    return [(Fraction(w, sum(weights)), a) for w, a in zip(weights, chosen, strict=True)]


def mixed(outcomes):
    """Each agent's chances by object."""
    shares = [{} for _ in outcomes[0][1]]
    for probability, allocation in outcomes:
        for row, hand in zip(shares, allocation, strict=True):
            for o in hand:
                row[o] = row.get(o, 0) + probability
    return shares
