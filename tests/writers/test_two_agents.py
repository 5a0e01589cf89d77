from itertools import combinations
from random import Random

from small_instances import STYLES, allocations, profile, random_rows

from exactfd import Assignment, Division, Partitions
from exactfd.writers.html.two_agents import frontier_corners


def corners_by_brute_force(instance):
    points = {profile(instance, allocation) for allocation in allocations(instance)}
    best = sorted(
        p for p in points if not any(q != p and q[0] >= p[0] and q[1] >= p[1] for q in points)
    )
    return [
        (x, y)
        for x, y in best
        if not any(
            x0 < x < x1 and y <= y0 + (y1 - y0) * (x - x0) / (x1 - x0)
            for (x0, y0), (x1, y1) in combinations(best, 2)
        )
    ]


def test_corners_agree_with_brute_force():
    for seed in range(600):
        rng = Random(seed)
        m = rng.randint(1, 6)
        rows = random_rows(rng, 2, 2 * m, rng.choice(STYLES))
        if seed % 4 == 0:
            instance = Partitions([[row[2 * k : 2 * k + 2] for row in rows] for k in range(m)])
        elif seed % 4 == 1:
            instance = Division([row[:m] for row in rows])
        else:
            capacities = rng.choices((0, 1, 1, 1, 1, 1, 2, 5), k=m)
            instance = Assignment([row[:m] for row in rows], capacities, rng.randint(1, 4))
        assert frontier_corners(instance) == corners_by_brute_force(instance), seed
