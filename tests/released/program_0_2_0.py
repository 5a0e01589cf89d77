"""A program written against release 0.2.0. Beside it is what that release printed. Change neither.

It prints only what every later release must repeat: the instances have one solution each, or the
lottery is a stored one. Run it in an empty folder, with the folder of stored files as its argument.
"""

import contextlib
import io
import json
import sys
import warnings
from pathlib import Path

import exactfd
from exactfd.cli.main import main

stored = Path(sys.argv[1])
warnings.simplefilter("ignore", exactfd.InputWarning)


def command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as out:
        return main([str(argument) for argument in arguments]), out.getvalue()


def show(instance):
    print(instance.agents, instance.items, [[*map(str, row)] for row in instance.utilities])
    print(instance.capacities, instance.demand, instance.demands, instance.optional)
    print(instance.minimums, [*map(tuple, instance.forbidden)], [*map(tuple, instance.clashes)])


courses = exactfd.Assignment(
    [[5, 4, 1, 0], [1, 0, 5, 4]],
    demand=[2, 1],
    items=["a", "b", "c", "d"],
    optional=True,
    forbidden=[[1, "a"]],
    groups=[{"name": "Lab", "items": ["a", "b"], "capacity": 2}],
    clashes=[["c", "d"]],
)
show(courses)
solution = exactfd.solve(courses)
print(solution.lottery.matrix, solution.envy_free, list(solution.envy), solution.envious_pairs)
print(solution.to_dict()["version"], solution.to_dict()["instance"], solution.seconds >= 0)
print(solution.to_html(nouns=("student", "course"), scores=False, seed="a").count("<html"))

desks = exactfd.Assignment([[2, 1], [2, "forbidden"]], agents=["Ann", "Bo"])
try:
    exactfd.solve(desks)
except exactfd.NoSolution as error:
    error.proof.save("proof.json")
    print(error.proof.instance == desks, error.proof.to_dict()["format"])
exactfd.solve(desks, allow_envy=True).save("envious.json")
print([tuple(envy) for envy in exactfd.load("envious.json", allow_envy=True).envy])
print([command("verify", name)[0] for name in ("proof.json", "envious.json")])
print([command("draw", "envious.json", "--seed", "a", *more)[0] for more in ([], ["--allow-envy"])])
print([type(result).__name__ for result in exactfd.solve_many([desks, courses])])

files = {
    "form.csv": "Timestamp,Name,1st choice,2nd choice\n"
    "1/2/2030 9:00:00,Ann,Oak,Elm\n1/2/2030 9:01:00,Bo,Fir,Oak\n1/2/2030 9:02:00,Ann,Elm,Oak\n",
    "words.csv": "Name,Year,Load,Oak,Elm,Fir\nAnn,1,2,yes,maybe,never\nBo,2,1,no,yes,yes\n",
    "seats.csv": "project,min,max\nOak,0,2\nElm,1,1\nFir,0,1\n",
    "forbid.csv": "agent,item\nBo,Elm\n",
    "slots.csv": "course,day,start,end\nOak,Mon,9:00,11:00\nElm,Mon,10:00,12:00\n"
    "Fir,Tue,9:00,10:00\n",
}
for name, text in files.items():
    Path(name).write_text(text)
show(exactfd.read("form.csv", repeats="last", capacities="seats.csv", unlisted="forbidden"))
scale = "yes=2,maybe=1,no=0,never=forbidden"
options = {"ignore": ["Year"], "name": "Name", "demand_column": "Load", "scale": scale}
show(exactfd.read("words.csv", **options, forbid="forbid.csv", clashes="slots.csv"))
flags = ["form.csv", "--repeats", "first", "--scoring", "5,3", "--capacities", "seats.csv"]
print(command("inspect", *flags, "--json")[1].split())
print(command("solve", *flags, "-o", "form.json")[0], command("inspect", "form.csv")[0])
print(command("verify", "form.json", "--against", *flags, "--agent", "Ann")[0])

for name in ("assignment-v1", "division-v2", "common-v2", "limits-v2"):
    solution = exactfd.load(path := stored / f"{name}.json")
    print([solution.draw(seed, balanced=True).bundles for seed in "ab"], solution.ranges())
    code, text = command("draw", path, "--seed", "a", "--balanced", "--json", "--xlsx", "a.xlsx")
    print(code, sorted(json.loads(text).items()))
