"""Which way a question points, and which columns and cells are answers to it."""

import re
import shlex

import pytest
from saved_files import read_quietly, saved

from exactfd import Assignment, InputError, InputWarning, read
from exactfd.cli.main import main

NAMES = {"agents": ["Ida", "Jon"], "items": ["Oak", "Elm", "Fir"]}
RANKED = [[2, 1, 0], [0, 2, 1]]
F = "forbidden"


def table(header, ida, jon):
    if "{}" in header:
        header = ",".join(f'"{header.format(item)}"' for item in NAMES["items"])
    return f"Name,{header}\nIda,{ida}\nJon,{jon}\n"


def rows(instance):
    return [
        [F if (i, j) in instance.forbidden else u for j, u in enumerate(row)]
        for i, row in enumerate(instance.utilities)
    ]


@pytest.mark.parametrize(
    ("question", "one_is_best"),
    [
        ("Rank (bigger = better)", False),
        ("Rank from worst to best", False),
        ("Rank (3 points for your top pick)", False),
        ("Rank (favourite = 3)", False),
        ("Order them with your favourite last", False),
        ("Rank (lower is better)", True),
        ("Rank from most to least preferred", True),
        ("Rank your 3 favourite trees", True),
        ("Rank at least two", True),
        ("Rate (1 = love it, 3 = hate it)", True),
    ],
)
def test_a_heading_says_which_end_is_best(tmp_path, question, one_is_best):
    found = read_quietly(tmp_path, table(question + " [{}]", "1,2,3", "3,1,2"))
    assert rows(found) == (RANKED if one_is_best else [[1, 2, 3], [3, 1, 2]])


@pytest.mark.parametrize(
    ("header", "ida", "jon", "expected"),
    [
        ("{}", "1 - Keen,2,4 - Awful", "4 - Awful,1 - Keen,3", [[4, 3, 1], [1, 4, 2]]),
        ("{}", "High (0),1,Low (2)", "Low (2),High (0),1", RANKED),
        ("{}", "0 - Best,1,2 - Worst", "2 - Worst,0 - Best,1", RANKED),
        ("{}", "2 - Great,1,0 - Poor", "0 - Poor,2 - Great,1", RANKED),
        ("Which can't you do? [{}]", "x,,", ",,x", [[F, 1, 1], [1, 1, F]]),
        ("Tick if you are busy? [{}]", "TRUE,FALSE,FALSE", "FALSE,,TRUE", [[F, 1, 1], [1, 1, F]]),
        ("Which would you avoid? [{}]", "No,Maybe,Yes", "Yes,No,Maybe", RANKED),
        (
            "Which would you avoid? [{}]",
            "No,Maybe,conflict",
            "Yes,No,Maybe",
            [[2, 1, F], RANKED[1]],
        ),
        ("Which would you not mind? [{}]", "x,,", ",,x", [[1, 0, 0], [0, 0, 1]]),
        ("Rate (0 = not at all) [{}]", "2 pts,1,0", "0,2 pts,1", RANKED),
        ("Top pick,Backup,Last resort", "Oak,Elm,Fir", "Elm,Fir,Oak", RANKED),
        ("Reserve 2,Main choice,Reserve 1", "Fir,Oak,Elm", "Oak,Elm,Fir", RANKED),
        ("Favourite,Second favourite,Least favourite", "Oak,Elm,Fir", "Elm,Fir,Oak", RANKED),
        ("Preferred tree,2nd choice,Favourite colour", "Oak,Elm,red", "Elm,Fir,blue", RANKED),
        ("Order them from worst to best", "Fir;Elm;Oak", "Oak;Fir;Elm", RANKED),
        ("1st choice,2nd choice,3rd choice", "Oak,Elm,-- Choose --", "Elm,Fir,Don’t care", RANKED),
        (
            "1st choice,2nd choice,Unable to do",
            "Oak,Elm,Fir",
            "Elm,Fir,none",
            [[2, 1, F], RANKED[1]],
        ),
        ("Oak,Elm,Fir,Any vetoes?", "5,0,0,Elm;Fir", "0,7,1,", [[5, F, F], [0, 7, 1]]),
    ],
)
def test_what_is_clear_is_read_without_a_warning(tmp_path, header, ida, jon, expected):
    assert read_quietly(tmp_path, table(header, ida, jon)) == Assignment(expected, **NAMES)


@pytest.mark.parametrize(
    ("header", "ida", "jon", "message"),
    [
        ("Rank in reverse [{}]", "1,2,3", "3,1,2", "higher is taken as better"),
        ("{}", "1 - Yum,2,3 - Meh", "3 - Meh,1 - Yum,2", '"3 - Meh" is taken as better'),
        ("How much do you dislike [{}]", "5,1,0", "0,7,1", "read as preferences"),
        ("Rank those not seen yet", "Oak;Elm", "Elm;Oak", "read as choices"),
        ("1st choice,2nd choice,Now in", "Oak,Elm,Elm", "Elm,Fir,Oak", '"Now in". names items'),
        ("1st choice,2nd choice,Rather not", "Oak,Elm,Fir", "Elm,Fir,Oak", "Rather not=forbidden"),
        ("Choice 1,Choice 2,Worst", "Oak,Elm,Fir", "Elm,Ash,Oak", '"Worst". names items'),
        ("Project,Backup", "Oak,Elm", "Elm,Fir", '"Project" is read as the first choice'),
        ("Oak,Elm,Projects I cannot do", "5,1,Ash", "0,7,Oak", 'no item is called "Ash"'),
        ("Oak,Elm,Status", "Yes,No,No", "No,Yes,Yes", '"Status". has the items. words'),
        ("1st choice,2nd choice", "Oak,See above", "Elm,Oak", '"See above": listed once'),
    ],
)
def test_what_is_doubtful_gets_a_warning_whose_option_works(tmp_path, header, ida, jon, message):
    path = saved(tmp_path, table(header, ida, jon))
    with pytest.warns(InputWarning, match=message) as caught:
        read(path)
    for advice in re.findall(
        r'--(?:no-)?ranks|(?:--layout choices )?--ignore "[^"]+"', str(caught[0].message)
    ):
        assert main(["inspect", str(path), *shlex.split(advice)]) == 0


def test_negated_questions_that_cannot_be_read_are_refused(tmp_path):
    with pytest.raises(InputError, match="lists what is not wanted"):
        read(saved(tmp_path, table("Trees you do not want", "Oak;Elm", "Elm;Oak")))
    text = table("Unavailable [{}]", "1,0,0", "0,0,1")
    with pytest.raises(InputError, match='--scale "0=0,1=-1"'):
        read(saved(tmp_path, text))
    assert rows(read_quietly(tmp_path, text, scale="0=0,1=-1")) == [[-1, 0, 0], [0, 0, -1]]


def test_two_items_in_one_choice_are_tied(tmp_path):
    with pytest.warns(InputWarning, match="tied"):
        found = read(saved(tmp_path, table("1st choice,2nd choice", '"Oak, Elm",Fir', "Elm,Oak")))
    assert found == Assignment([[2, 2, 0], [1, 2, 0]], **NAMES)


def test_items_gives_the_order_of_choice_columns(tmp_path):
    text = table("2nd choice,Dream,3rd choice", "Elm,Oak,Fir", "Fir,Elm,Oak")
    found = read_quietly(
        tmp_path, text, items=["Dream", "2nd choice", "3rd choice"], layout="choices"
    )
    assert found == Assignment(RANKED, **NAMES)


def test_the_values_decide_whether_a_personal_heading_is_an_item(tmp_path):
    found = read_quietly(tmp_path, table("Till,Mobile,Gender", "Yes,No,f", "No,Yes,m"))
    assert found.items == ("Till", "Mobile")


def test_a_scale_that_only_forbids_adds_to_the_usual_reading(tmp_path):
    expected = Assignment([[2, 1, F], [0, 2, 1]], **NAMES)
    for text in (
        table("{}", "1st,2nd,Away", "3rd,1st,2nd"),
        table("{}", "Yes,Maybe,Away", "No,Yes,Maybe"),
        table("Rank [{}]", "1,2,Away", "3,1,2"),
    ):
        assert read_quietly(tmp_path, text, scale="away=forbidden") == expected


def test_bids_with_expertise_and_with_denied_conflicts(tmp_path):
    lines = ["7,Ida,4Y,n/a", "8,Ida,-2Z,No conflict", "7,Jon,C,", "8,Jon,3,Co-author"]
    text = "\n".join(["paper,reviewer,preference,conflict", *lines])
    assert rows(read_quietly(tmp_path, text)) == [[4, -2], [F, F]]
    text = "paper,reviewer,score,conflict\n7,Ida,4,\n8,Ida,2,\n7,Jon,n/a,yes\n8,Jon,3,\n"
    assert rows(read_quietly(tmp_path, text)) == [[4, 2], [F, 3]]
