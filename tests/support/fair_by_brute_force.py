"""The best envy-free, Pareto-optimal welfare under rules, from a list of all the allocations."""

from fractions import Fraction
from operator import ge
from random import Random

from rule_instances import rule_allocations, rule_envy

from exactfd import Assignment, Division, InputError, solve_lp


def best_welfare(instance):
    """None if there is no such lottery. Tries each largest set of profiles that mix optimally."""
    by_profile = {}
    for allocation in rule_allocations(instance):
        hands = zip(instance.utilities, allocation, strict=True)
        profile = tuple(sum(u[j] for j in hand) for u, hand in hands)
        by_profile.setdefault(profile, []).append(allocation)
    top = [p for p in by_profile if sum(all(map(ge, q, p)) for q in by_profile) == 1]
    sets = [[]]
    for p in top:
        sets += [[*chosen, p] for chosen in sets if _mix_optimally([*chosen, p], top)]
    largest = [s for s in sets if not any(set(s) < set(other) for other in sets)]
    found = (_best(instance, [(p, a) for p in s for a in by_profile[p]], []) for s in largest)
    return max((welfare for welfare in found if welfare is not None), default=None)


def _mix_optimally(chosen, profiles):
    mean = [Fraction(sum(values), len(chosen)) for values in zip(*chosen, strict=True)]
    rows = [[-value for value in values] for values in zip(*profiles, strict=True)]
    costs = [-sum(p) for p in profiles]
    return solve_lp(costs, rows, [-v for v in mean], [[1] * len(costs)], [1]).objective == -sum(
        mean
    )


def _best(instance, columns, rows):
    """Where the optimum is envious, try each linear upper bound on the envied value."""
    costs = [-sum(profile) for profile, _ in columns]
    result = solve_lp(costs, rows or None, [0] * len(rows) or None, [[1] * len(costs)], [1])
    if result.status != "optimal":
        return None
    shares = [{} for _ in instance.agents]
    for chance, (_, allocation) in zip(result.x, columns, strict=True):
        for row, hand in zip(shares, allocation, strict=True):
            row.update({j: row.get(j, 0) + chance for j in hand})
    if not (envy := rule_envy(instance, shares)):
        return -result.objective
    i, h = min(envy)
    own = {j: u for j, u in enumerate(instance.utilities[i]) if (i, j) not in instance.forbidden}
    u = [own.get(j, min([0, *own.values()])) for j in range(len(instance.items))]
    demands = getattr(instance, "demands", [0] * len(shares))
    found = []
    for t in {0, *(v for v in u if v > 0 and demands[i] < demands[h])}:
        row = [
            demands[i] * t + sum(max(u[j] - t, 0) + min(u[j], 0) for j in a[h]) - profile[i]
            for profile, a in columns
        ]
        found.append(_best(instance, columns, [*rows, row]))
    return max((welfare for welfare in found if welfare is not None), default=None)


def tight_rules(seed, agents=3, items=3, unequal=False):
    """Agents largely agree on what is good and the rules bind, so that proofs often branch."""
    for attempt in range(1000):
        rng = Random(f"{seed} {attempt}")
        quality = [rng.randint(0, 9) for _ in range(items)]
        low = rng.choice((0, 0, -6, -14))
        rows = [[low + q + rng.randint(0, 9) for q in quality] for _ in range(agents)]
        bans = [(i, j) for i in range(agents) for j in range(items) if rng.random() < 0.15]
        some, others = (rng.sample(range(items), 2) for _ in range(2))
        try:
            instance = Assignment(
                rows,
                [rng.choice((1, 1, 2, 3)) for _ in quality],
                [rng.choice((1, 2, 3)) for _ in rows] if unequal else rng.choice((1, 2, 2, 9)),
                forbidden=bans,
                optional=rng.random() < 0.2,
                minimums=[int(rng.random() < 0.25 + unequal / 2) for _ in quality],
                groups=[
                    {"items": some, "capacity": rng.randint(2, 3), "minimum": rng.randint(0, 2)}
                ]
                * rng.randint(0, 1),
                clashes=[others] * rng.randint(0, 1),
            )
            if not unequal and rng.random() < 0.15:
                instance = Division(rows, forbidden=bans)
            instance.rule_lines()
        except InputError:
            continue
        if instance.has_rules:
            return instance
    raise AssertionError("no instance was found")
