"""A program written against release 0.1.0. Beside it is what that release printed. Change neither.

It prints only what every later release must repeat: the instances have one solution each, or the
lottery is a stored one. Run it in an empty folder, with the folder of stored files as its argument.
"""

import contextlib
import io
import json
import sys
from fractions import Fraction
from pathlib import Path

import exactfd
from exactfd import fixed_point, x3c
from exactfd.cli.main import main

stored = Path(sys.argv[1])


def command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        return main([str(argument) for argument in arguments]), out.getvalue()


rooms = exactfd.Assignment({"Ann": {"attic": 5, "cellar": 1}, "Bo": {"attic": 3, "cellar": 2}})
for method in ("auto", "lemke", "lemke-exact", "market"):
    solution = exactfd.solve(rooms, method, time_limit=60, seed=1, progress=lambda line: None)
    print(solution.lottery["Ann"]["attic"], solution.lottery.matrix, solution.welfare)
print(solution.utilities, solution.welfare_bound, len(solution.weights), len(solution.prices))
print(sorted(solution.to_dict()), solution.to_dict()["version"], solution.to_dict()["instance"])
print(solution.to_csv(), solution.to_latex(), solution.to_numpy().tolist())
print(solution.to_html(title="Rooms").count("<html"))
solution.save("rooms.json")
print(exactfd.load("rooms.json").instance == rooms)

courses = exactfd.Assignment([[3, 2, 1], [1, 2, 3]], [1, 2, 1], 2, agents=["A", "B"])
print(courses.kind, courses.agents, courses.items, courses.capacities, courses.demand)
print(exactfd.solve(courses, maximize_welfare=True).welfare_bound)
print([bool(exactfd.reach_welfare(courses, target, method="lemke")) for target in (10, 11)])
chores = exactfd.Division([[-1, -4], [-4, "-1/2"]], items=["bins", "dishes"])
estate = exactfd.Partitions([[[5, 1], [3, 2]], [[6, 0], [0, 6]]], partitions=["sell", "keep"])
sparse = exactfd.Partitions.from_sparse((1, 2, 2), [(0, 0, 0, 1), (0, 1, 1, 1)])
print([s.welfare for s in exactfd.solve_many([estate, sparse], maximize_welfare=True)])
print(exactfd.solve(chores, maximize_welfare=True).lottery.matrix)

verdict = exactfd.verify(rooms, [[1, 0], [0, 1]], round=False, time_limit=60)
print(bool(verdict), verdict.failures, verdict.pareto_optimal, verdict.worst_envy)
agent, envied, amount, own = verdict.envy[0]
print(agent, envied, amount, own, verdict.envious_pairs)
print([(d.kind, d.found, d.required) for d in exactfd.verify(rooms, [[1, 0], [1, 0]]).defects])
print(exactfd.verify(rooms, [[0.5000001, 0.5], [0.5, 0.4999999]], round=True).lottery.matrix)

for name in ("assignment", "division", "partitions"):
    path = stored / f"{name}-v1.json"
    solution = exactfd.load(path)
    print([solution.draw(seed).to_dict() for seed in ("a", "b", 7)], dict(solution.draw("a")))
    print([(chance, allocation.bundles) for chance, allocation in solution.outcomes()])
    code, text = command("draw", path, "--seed", "a", "--json")
    print(code, json.loads(text)["bundles"], command("outcomes", path, "--json")[0])
    code, text = command("verify", path, "--json")
    print(code, json.loads(text)["welfare"], command("report", path, "-o", "page.html")[0])

Path("ranks.csv").write_text("Name;Kiln;Loom\nAda;1;2\nBen;2;1\nCy;1;2\n")
Path("claim.csv").write_text(",Kiln,Loom\nAda,1,0\nBen,0,1\nCy,1,0\n")
ranks = exactfd.read("ranks.csv", ranks=True, scoring="5,3", capacities={"Kiln": 2, "Loom": 1})
print(ranks.utilities, bool(exactfd.verify(ranks, exactfd.read_claim("claim.csv", ranks))))
options = "ranks.csv", "--ranks", "--scoring", "borda", "--capacity", "2", "--separator", ";"
print(command("solve", *options, "--csv", "out.csv")[0], Path("out.csv").read_text("utf-8-sig"))
print(command("verify", *options, "claim.csv")[0])
print(command("solve", *options, "--welfare-at-least", "99")[0], command("solve", "absent")[0])
print(command("generate", "top5", "--help")[0])

result = exactfd.solve_lp([-1, -1], A_ub=[[2, 1], [1, 3]], b_ub=[1, 1], bounds=(0, None))
print(result.status, result.x, result.objective, result.duals.ineqlin)
paper = exactfd.Partitions([[[5, 1], [3, 2]]])
print(fixed_point.rho(paper), fixed_point.find_fixed_point(paper)[1])
print(fixed_point.envy_graph(rooms, fixed_point.maximize_weighted_welfare(rooms, [1, 1])))
print(x3c.Reduction(x3c.random_sets(6, 3, cover=True, seed=0)).threshold > Fraction(0))
for fail in (lambda: exactfd.Assignment([[1], []]), lambda: exactfd.solve(rooms, time_limit=0)):
    try:
        fail()
    except (exactfd.InputError, exactfd.TimeLimitError) as error:
        print(type(error).__name__, isinstance(error, ValueError))
