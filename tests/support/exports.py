"""Small tables in the shapes that survey tools and organisers write, with their right readings."""

from saved_files import workbook

from exactfd import Assignment

F = "forbidden"
PEOPLE, TREES = ["Ida", "Jon", "Kim"], ["Oak", "Elm", "Fir"]
RANKED = Assignment([[2, 1, 0], [0, 2, 1], [1, 0, 2]], agents=PEOPLE, items=TREES)
SCORED = Assignment([[7, 2, 4], [1, 8, 6], [5, 3, 9]], agents=PEOPLE, items=TREES)
CHOICES = ["Oak,Elm,Fir", "Elm,Fir,Oak", "Fir,Oak,Elm"]
SCORES = ["7,2,4", "1,8,6", "5,3,9"]


def lines(header, rows, *more, before="{name},"):
    """`more` are further columns, each as its three cells with commas between."""
    cells = zip(rows, *(column.split(",") for column in more), strict=True)
    starts = (before.format(name=name, k=k) for k, name in enumerate(PEOPLE, 1))
    body = [start + ",".join(row) for start, row in zip(starts, cells, strict=True)]
    return "\n".join([header, *body] if header else body) + "\n"


def thrice(template):
    places = zip((1, 2, 3), ("1st", "2nd", "3rd"), strict=True)
    return ",".join('"' + template.format(k=k, nth=nth) + '"' for k, nth in places)


def poll(items):
    return Assignment([[2, 0, 1], [0, 2, 2], [1, 0, 2]], agents=PEOPLE, items=items)


VOTES = ["Yes,No,Under reserve", "No,Yes,Yes", "Under reserve,No,Yes"]
SLOTS = ["Wed 5 9:00", "Wed 5 14:00", "Thu 6 9:00"]
DOODLE = [
    ['Poll "Watering"'],
    [],
    [None, "March 2031"],
    [None, "Wed 5", None, "Thu 6"],
    [None, "9:00", "14:00", "9:00"],
    ["Ida", "OK", None, "(OK)"],
    ["Jon", None, "OK", "OK"],
    ["Kim", "(OK)", None, "OK"],
]
DATES = ["05/03/2031", "06/03/2031", "07/03/2031"]
DATED = [",".join(DATES[TREES.index(tree)] for tree in row.split(",")) for row in CHOICES]
BOXES = ["Sat Early", "Sat Late", "Sun Early", "Sun Late"]

CLEAR = {
    **{
        heading: (lines(f"Name,{thrice(heading)}", CHOICES), RANKED)
        for heading in (
            "Order the trees from most to least liked [{nth} choice]",
            "Pick at least three [{nth} choice]",
            "{nth} choice (from best to worst)",
            "Put the one you like least last - Choice {k}",
        )
    },
    "poll with a row of days": (lines(",Wed 5,Wed 5,Thu 6\n,9:00,14:00,9:00", VOTES), poll(SLOTS)),
    "poll with merged days": (workbook(Poll=DOODLE), poll(SLOTS)),
    "poll with a corner": (lines(",Wed 5,Wed 5,Thu 6\nName,9:00,14:00,9:00", VOTES), poll(SLOTS)),
    "parts that are numbers": (
        lines(
            "RespondentID,Name,Who should share?,Rank the rooms.,,\n,,Response,11,12,21",
            ["Jon,1,2,3", ",3,1,2", ",2,3,1"],
            before="90{k},{name},",
        ),
        Assignment(RANKED.utilities, agents=PEOPLE, items=["11", "12", "21"]),
    ),
    "dates as choices": (
        lines("Nom," + thrice("Préférence {k}"), DATED),
        Assignment(RANKED.utilities, agents=PEOPLE, items=DATES),
    ),
    "lists with no header": (
        lines("", [f'"{row}"' for row in CHOICES], before="{name},East,"),
        RANKED,
    ),
    "a ranking beside questions with words of order": (
        lines(
            "Response ID,Name,Your main subject?,How long was your last stay?,"
            + thrice("Rank them from best to worst. [Ranking {k}]"),
            [
                f"{a},{b},{c}"
                for a, b, c in zip(
                    ["Art", "Other", "Law"], ["Other", "Long", "Long"], CHOICES, strict=True
                )
            ],
            before="{k},{name},",
        ),
        RANKED,
    ),
    "a grid of boxes": (
        lines(
            "Timestamp,Name,When can you help? [Sat],When can you help? [Sun]",
            ['"Early, Late",Not available', "Late,Early", ',"Early, Late"'],
            before="1/{k}/2031 9:00:00,{name},",
        ),
        Assignment([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]], agents=PEOPLE, items=BOXES),
    ),
    "boxes that repeat their labels": (
        lines(
            "Respondent ID,Name,Which trees?,,\n,Open-Ended Response,Oak,Elm,Fir",
            ["Oak,,Fir", ",Elm,", "Oak,Elm,"],
            before="90{k},{name},",
        ),
        Assignment([[1, 0, 1], [0, 1, 0], [1, 1, 0]], agents=PEOPLE, items=TREES),
    ),
    "a last choice that is called the least": (
        lines("Name,1st choice,2nd choice,3rd choice (least liked)", CHOICES) + "Lev,Ash,,\n",
        Assignment(
            [[3, 2, 1, 0], [1, 3, 2, 0], [2, 1, 3, 0], [0, 0, 0, 3]],
            agents=[*PEOPLE, "Lev"],
            items=[*TREES, "Ash"],
        ),
    ),
    "reserves with a remark": (
        lines("Name,Choice 1,Choice 2,Backup choice 1 (if any)", CHOICES),
        RANKED,
    ),
    "a title of two cells above words": (
        "Saved,5 March\n\n" + lines("Name," + thrice("{nth} choice"), CHOICES),
        RANKED,
    ),
    "a title above parts": (
        "Trees\n"
        + lines(
            "Vastaaja,Name,Rank them,,\n,Open-Ended Response,Oak,Elm,Fir",
            ["1,2,3", "3,1,2", "2,3,1"],
            before="u{k}@example.org,{name},",
        ),
        RANKED,
    ),
    "votes with two names and no header": (
        lines("", VOTES, before="{name},Mc{name},"),
        Assignment(poll(TREES).utilities, agents=[f"{name} Mc{name}" for name in PEOPLE]),
    ),
    "votes with ids, names and no header": (lines("", VOTES, before="{k},{name},"), poll(None)),
    "an item that all words forbid": (
        lines("Name,Oak,Elm,Fir", ["Yes,No,conflict", "No,Yes,conflict", "Yes,Yes,conflict"]),
        Assignment([[1, 0, F], [0, 1, F], [1, 1, F]], agents=PEOPLE, items=TREES),
    ),
    "an item in two columns": (
        "pupil,site,plot,order\nIda,N,1,1\nIda,N,2,2\nIda,S,1,3\nJon,S,1,1\nJon,N,1,2\n",
        Assignment([[2, 1, 0], [1, 0, 2]], agents=PEOPLE[:2], items=["N/1", "N/2", "S/1"]),
    ),
}
"""Each is read as it comes, with no doubt."""

PLAIN = "Name,Oak,Elm,Fir"
SURVEY = "ID,Start time,Email,Name,Oak,Elm,Fir"
AGAIN = lines(SURVEY, SCORES, before="{k},2031/04/0{k} 8:15:00,u{k}@example.org,{name},")
AGAIN += "4,2031/04/09 8:15:00,{},{},1,1,2\n"
LONG = '"What ""year"" are you in, counting from the year in which you first joined us? $5"'

DOUBTFUL = {
    "a count": (lines(PLAIN + ",shifts", SCORES, "2,1,1"), SCORED),
    "a count by a word": (lines(PLAIN + ",max evenings", SCORES, "2,1,1"), SCORED),
    "a count beside slots": (
        lines("Name,Vuorot," + ",".join(SLOTS), SCORES, before="{name},{k},"),
        Assignment(SCORED.utilities, demand=[1, 2, 3], agents=PEOPLE, items=SLOTS),
    ),
    "a row of needs": (
        lines(PLAIN + "\nHands needed,2,1,3", SCORES),
        Assignment(SCORED.utilities, [2, 1, 3], agents=PEOPLE, items=TREES),
    ),
    "a tally below votes": (lines(PLAIN, VOTES) + "Lukema,1:1:1,1:0:2,2:1:0\n", poll(TREES)),
    "a first choice that is called the least": (
        lines(
            "Name,Rank 1 (least liked),Rank 2,Rank 3", ["Fir,Elm,Oak", "Oak,Fir,Elm", "Elm,Oak,Fir"]
        ),
        RANKED,
    ),
    "a choice that is not wanted": (
        lines("Name,1st choice,2nd choice,3rd choice (do NOT want)", CHOICES),
        Assignment([[2, 1, F], [F, 2, 1], [1, F, 2]], agents=PEOPLE, items=TREES),
    ),
    "a first list that nobody shares": (
        lines("", ["Ash", "Elm;Oak", "Oak;Elm"]),
        Assignment([[2, 0, 0], [0, 2, 1], [0, 1, 2]], agents=PEOPLE, items=["Ash", "Elm", "Oak"]),
    ),
    "two names and no header": (
        lines("", SCORES, before="{name},Mc{name},"),
        Assignment(SCORED.utilities, agents=[f"{name} Mc{name}" for name in PEOPLE]),
    ),
    "dates under headings that count": (
        lines("Name,Slot 1,Slot 2,Slot 3", DATED),
        Assignment(RANKED.utilities, agents=PEOPLE, items=DATES),
    ),
    "boxes in the order of clicking": (
        lines("Name,Tick all that suit", ["Oak;Elm", "Elm;Oak", "Fir"]),
        Assignment([[1, 1, 0], [1, 1, 0], [0, 0, 1]], agents=PEOPLE, items=TREES),
    ),
    "a box for none": (
        CLEAR["a grid of boxes"][0].replace("Not available", "Off"),
        CLEAR["a grid of boxes"][1],
    ),
    "namesakes in two classes": (
        f"Name,Class,{thrice('{nth} choice')}\n"
        + "".join(map("{},{}\n".format, ["Ida,4a", "Ida,4b", "Jon,4a"], CHOICES)),
        Assignment(RANKED.utilities, agents=["Ida 4a", "Ida 4b", "Jon 4a"], items=TREES),
    ),
    "an item with a further part": (
        "student,course,wing,points\nIda,Art,N,5\nIda,Art,S,2\nJon,Art,N,4\nJon,Art,S,7\n",
        Assignment([[5, 2], [4, 7]], agents=PEOPLE[:2], items=["Art/N", "Art/S"]),
    ),
    "pairs under unknown headings": (
        "name,tree,side,mark\nIda,Oak,E,5\nIda,Oak,S,2\nIda,Elm,E,0\n"
        "Jon,Oak,E,4\nJon,Oak,S,7\nJon,Elm,E,3\n",
        Assignment([[5, 2, 0], [4, 7, 3]], agents=PEOPLE[:2], items=["Oak/E", "Oak/S", "Elm/E"]),
    ),
    "a share": (lines(PLAIN + ",Share", SCORES, "5,3,2"), SCORED),
    "attributes": (lines(PLAIN + ",skill,drive", SCORES, ".43,-.18,1.09", "1.22,.31,-.7"), SCORED),
    "year": (lines(PLAIN + ",Year,GPA", SCORES, "1,2,3", "3.1,3.2,3.3"), SCORED),
    "duration": (lines(PLAIN + ",Kesto", SCORES, "175,275,375"), SCORED),
    "long heading": (lines(f"{PLAIN},{LONG}", SCORES, "1,2,3"), SCORED),
    "mixed column": (lines(PLAIN + ",Set", SCORES, "1,2,B"), SCORED),
    "a sum": (lines(PLAIN + ",All three", SCORES, "13,15,17"), SCORED),
    "a total": (lines(PLAIN, SCORES) + "Total,13,13,19\n", SCORED),
    "a footer": (lines(PLAIN, SCORES) + ",,,\nMay,,,\n", SCORED),
    "no demand": (lines(PLAIN + ",Quota", SCORES, "0.1,0.2,0.3"), SCORED),
    "no conflicts": (lines(PLAIN + ",Conflicts", SCORES, "my boss,,"), SCORED),
    "second header": ("Trees, 2031,x,y\n" + lines(PLAIN, SCORES), SCORED),
    "a short row": (lines(PLAIN, SCORES) + "Lev,1\n", SCORED),
    "a row with no name": (lines(PLAIN, SCORES) + ",1,1,2\n", SCORED),
    "an item twice": (lines(PLAIN + ",Fir", SCORES, "1,1,1"), SCORED),
    "repeat": (AGAIN.format("u1@example.org", "Ida"), SCORED),
    "namesake": (AGAIN.format("v@example.org", "Ida"), None),
    "one address": (AGAIN.format("u1@example.org", "Tom"), None),
    "ranks": (lines(PLAIN, ["1,2,3", "3,1,2", "2,3,1"]), RANKED),
    "empty cell": (lines(PLAIN, ["7,,4", *SCORES[1:]]), None),
    "no value": (lines(PLAIN, ["7,n/a,4", *SCORES[1:]]), None),
    "thousands": (lines(PLAIN, ['7,"1,200",4', *SCORES[1:]]), None),
    "unknown words": (lines(PLAIN, ["Great,Meh,Awful", "Meh,Meh,Great", "Awful,Meh,Meh"]), None),
    "a word of refusal": (lines(PLAIN, ["Yes,No,Never", "No,Yes,Never", "Yes,No,No"]), None),
    "negated": (lines("Name," + thrice("Unavailable [Day {k}]"), ["1,0,0"] * 3), None),
    "two questions": (
        lines(
            "Name,Rate [Oak],Rate [Elm],Rate [Fir]," + thrice("Skill? [Task {k}]"),
            SCORES,
            *["1,2,2"] * 3,
        ),
        SCORED,
    ),
    "two first choices": (
        lines(f"Name,{thrice('{nth} choice')},1st choice again", CHOICES, "Oak,Oak,Elm"),
        RANKED,
    ),
    "worst first": (lines("Name," + thrice("From worst to best [{nth} choice]"), CHOICES), RANKED),
    "a further column of items": (
        lines(f"Name,{thrice('{nth} choice')},Now in", CHOICES, "Elm,Oak,Oak"),
        RANKED,
    ),
    "a misspelling": (
        lines("Name,1st choice,2nd choice", ["Chestnut,Oak", "Oak,Chestnut", "Chesnut,Oak"]),
        Assignment([[1, 0], [0, 1], [1, 0]], agents=PEOPLE, items=["Chestnut", "Oak"]),
    ),
    "prose": (lines("Name,1st choice,2nd choice", ["Oak,Elm", "Elm,Oak", "Oak,See above"]), None),
    "a tie": (lines("Name,1st choice,2nd choice", ['"Oak, Elm",Fir', "Elm,Oak", "Fir,Oak"]), None),
    "ticked": (lines("Name,Days", ['"Mon, Tue"', "Tue", '"Mon, Tue, Wed"']), None),
    "two lists": (
        lines(
            "Name,Trees,Birds",
            ["Oak;Elm;Fir,Jay;Owl", "Elm;Fir;Oak,Owl;Jay", "Fir;Oak;Elm,Jay;Owl"],
        ),
        RANKED,
    ),
    "choices with no header": (lines("", CHOICES), RANKED),
    "vetoes alone": (lines("Name,Trees you do not want", ["Oak;Elm", "Elm;Oak", "Oak;Fir"]), None),
    "ids": ("x,a\n5017,1\n4211,2\n", None),
    "pairs of ids": ("1,1,5\n1,2,1\n2,1,3\n2,2,2\n", None),
    "empty margin": ("5,1,\n3,2,\n", None),
    "several sheets": (workbook(A=[["n", "x"], ["Ida", 1]], B=[["n", "y"], ["Jon", 2]]), None),
}
"""Each has a doubt. Where an instance is given, it or one of the answers leads there."""

DOUBTFUL_RULES = [
    ("capacities", "item,needed\nOak,1\nElm,1\nFir,1\n"),
    ("capacities", "item,min crew\nOak,1\nElm,1\nFir,1\n"),
    ("capacities", "item,floor,wing\nOak,1,2\nElm,1,2\nFir,1,1\n"),
    ("capacities", "item,seats,floor\nOak,1,2\nElm,1,2\nFir,1,1\n"),
    ("capacities", "item,seats,places\nOak,1,2\nElm,1,2\nFir,1,1\n"),
    ("demands", "who,at least\nIda,1\nJon,1\nKim,1\n"),
    ("demands", "Ida,1\nJon,1\n"),
    ("forbid", "who,item,flag\nIda,Oak,0\nJon,Elm,1\n"),
    ("forbid", "who,item,conflict\nIda,Oak,no\nJon,Elm,\n"),
    ("forbid", "who,Oak,Elm,Fir\nIda,1,0,1\nJon,0,1,1\n"),
    ("groups", "group,min crew,items\nLab,1,Oak\n"),
    ("clashes", "item,slot,site\nOak,A,N\nElm,A,N\n"),
]
"""For the table of SCORES."""
