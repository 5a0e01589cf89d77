"""What the organiser chooses to publish, and what a reader of the report finds."""

import re
from itertools import product

import pytest
from awkward_names import Page
from rule_instances import GUARANTEES, rule_allocations, rule_instance

from exactfd import Assignment, Division, InputError, solve
from exactfd.model.text import shown
from exactfd.writers.html.two_agents import frontier_corners
from exactfd.writers.names import legible, seed_lines, without_addresses
from exactfd.writers.nouns import Nouns


def words(solution, **options):
    body = solution.to_html(**options).split("<main>")[1].split("</main>")[0]
    return " ".join(" ".join(Page(body).texts).split())


@pytest.fixture(scope="module")
def rooms():
    rows = [[731, 113], [537, 219]]
    return solve(Assignment(rows, agents=["Ann", "32"], items=["attic", "cellar"]))


def test_a_line_has_scores_beside_chances_and_a_sentence(rooms):
    page = words(rooms, nouns=("student", "room"))
    assert page.index("First choice 1 50.0%") < page.index("Envy-free")
    assert "random serial dictatorship" in page and "simulation" in page
    assert "Ann attic 50.0% 1/2 score 731, first choice cellar 50.0% 1/2 score 113," in page
    assert "second choice 422 Equally good Student 32 ’s: the same" in page
    assert "Room Seats First choice of Expected to be filled attic 1 2 1 cellar 1 0 1" in page
    assert not re.search(r"(?<!-)\b(agent|item)s?\b", page, re.I)


def test_an_item_that_was_passed_over_is_no_choice():
    page = words(solve(Assignment([[1, 0, 0]] * 3)))
    assert page.count("score 0 or unranked") == 6 and "score 0," not in page


def test_scores_can_be_left_out(rooms):
    page = words(rooms, scores=False)
    assert "Ann attic 50.0% 1/2 cellar 50.0% 1/2 Equally good" in page
    assert not re.search("731|113|537|219|422|378|first choice|The weights The|frontier", page)


def test_the_seed_gives_the_drawn_result(rooms):
    for seed in "abcd":
        (room,) = rooms.draw(seed)["Ann"]
        page = words(rooms, seed=seed)
        assert f"Ann {room} attic 50.0%" in page
        assert f"exactfd draw solution.json --seed {seed} " in page
    with pytest.raises(InputError, match="seed"):
        rooms.to_html(seed=" ")


def test_rules_scoring_and_ranges_are_stated():
    instance = Assignment(
        [[4, 3, 2, 1]] * 2,
        demand=2,
        agents=["Ann", "Bo"],
        items=["item one", "b", "c", "d"],
        minimums=[1, 0, 0, 0],
        groups=[{"name": "Lab", "items": [0, 1], "capacity": 2}],
    )
    instance.scoring = "An item scores 4 less its rank."
    page = words(solve(instance), nouns="student,course")
    assert '1 for "item one"' in page and '"Lab" takes at most 2' in page
    assert "A course scores 4 less its rank." in page
    assert page.count("any draw: ") == 2


def test_the_frontier_of_two_agents_keeps_the_rules():
    instances = (rule_instance(seed, GUARANTEES[seed % 3], 3) for seed in range(150))
    pairs = [instance for instance in instances if len(instance.agents) == 2]
    assert len(pairs) > 20
    for instance in pairs:
        points = {
            tuple(
                sum(row[j] for j in hand) for row, hand in zip(instance.utilities, a, strict=True)
            )
            for a in rule_allocations(instance)
        }
        corners = frontier_corners(instance)
        assert set(corners) <= points
        for a, b in product((1, 2, 3, 50), repeat=2):
            assert max(a * x + b * y for x, y in corners) == max(a * x + b * y for x, y in points)


def test_addresses_stay_out_unless_they_are_the_only_names():
    names = {
        "Sam Lee (sam@uni.example)": "Sam Lee (no. 1)",
        "Sam Lee <s.lee+x@mail.uni.example>": "Sam Lee (no. 2)",
        "ann@uni.example, Ann": "Ann",
        "bo@uni.example": "bo@uni.example",
        "Cy (BSc) @home": "Cy (BSc) @home",
    }
    instance = Assignment([[1, 2]] * 5, 3, agents=[*names], items=["a", "b"], clashes=[[0, 1]])
    assert without_addresses(instance).agents == tuple(names.values())
    solution = solve(instance)
    assert re.findall(r"[\w+]+@[\w.]+", words(solution, seed="x")).count("bo@uni.example") > 0
    assert not re.search("sam@|lee\\+x|ann@", solution.to_html(seed="x"))
    assert solution.instance.agents == tuple(names)


@pytest.mark.parametrize("mark", "\ufe00\u034f\u200b\u200d\u3164\u2800\xad\U000e0100 ")
def test_a_name_cannot_hide_a_character(mark):
    for name in (f"Ann{mark}", f"{mark}Ann"):
        assert shown(name).isascii() and "\\" in shown(name)
    assert "Ann\\" in words(solve(Division([[1]], agents=[f"Ann{mark}"])))


@pytest.mark.parametrize("name", ["علی\u200cرضا", "👩\u200d🔬", "❤\ufe0f", "Zoë 王"])
def test_pages_keep_the_joiners_that_scripts_need(name):
    assert legible(name) == name


def test_a_seed_outside_ascii_is_spelled_out():
    assert seed_lines("04 11") == ['"04 11"']
    _, spelled, named = seed_lines("\u041e4 11")
    assert '"\\u041e4 11"' in spelled and "CYRILLIC CAPITAL LETTER O" in named


def test_nouns():
    put = Nouns("person,activity").put
    assert put('An agent takes an item, "my item". Agents, 2 items.') == (
        'A person takes an activity, "my item". People, 2 activities.'
    )
    assert Nouns(["alumna/alumnae", "class"]).put("agents, items") == "alumnae, classes"
    for bad in ("student", "a,b,c", "a,", "a/b/c,d"):
        with pytest.raises(InputError, match="^nouns: "):
            Nouns(bad)


def test_nouns_stay_text(rooms):
    html = rooms.to_html(nouns=['"><img src=x>', "<script>"])
    assert html.count("<script") == 1 and "<img" not in html
