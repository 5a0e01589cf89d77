"""The checking page is a second implementation. Here it meets the first, and a reader."""

import hashlib
import json
import re
from collections import Counter
from fractions import Fraction
from random import Random

import doctored_files
import pytest
from awkward_names import NAMES, awkward_solution
from browser import chromium
from checking_page import CheckingPage, as_bytes
from conftest import ROOT
from doctored_files import STORED, bare_document
from mixed_lotteries import large_solution, mixture, random_lottery
from rule_instances import GUARANTEES, rule_allocations, rule_envy, rule_instance
from small_instances import KINDS

from exactfd import Assignment, Division, Lottery, Partitions, Refuted, checker, load, solve
from exactfd.cli.main import main
from exactfd.drawing.draw import draw
from exactfd.readers.json_instance import instance_from_document

pytestmark = pytest.mark.browser

SPEC = (ROOT / "docs/spec/draw.md").read_text(encoding="utf-8")
VERDICTS = ("holds", "refuted", "malformed")


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "check.html"
    with chromium() as session:
        assert main(["check-page", "-o", str(path)]) == 0
        yield CheckingPage(session, path)


@pytest.fixture
def page(tab):
    yield tab.open()
    assert tab.session.get_log("browser") == []


@pytest.fixture
def saved(tmp_path):
    def saved(document, name="solution.json"):
        (tmp_path / name).write_bytes(as_bytes(document))
        return tmp_path / name

    return saved


# ---- It agrees with checker.py ----


def accepted_with_an_option(path):
    for option in ("allow_envy", "allow_dominated"):
        try:
            return bool(checker.check(checker.load(path), **{option: True}))
        except (Refuted, ValueError):
            continue
    return False


@pytest.mark.parametrize(
    ("files", "least"),
    [
        (doctored_files.true_documents, (150, 10, 1)),
        (lambda: doctored_files.doctored_documents(900), (120, 120, 120)),
        (lambda: doctored_files.unfair_documents(60), (0, 60, 0)),
        (doctored_files.awkward_bytes, (20, 3, 50)),
        (doctored_files.documents_at_the_limits, (2, 3, 10)),
    ],
    ids=["true", "doctored", "unfair", "awkward", "limits"],
)
def test_the_verdict_is_the_checkers(page, saved, capsys, files, least):
    files, seen = [*map(as_bytes, files())], Counter()
    for file, answer in zip(files, page.answers((file, []) for file in files), strict=True):
        path = str(saved(file))
        verdict = VERDICTS[checker.main([path])]
        said = capsys.readouterr()
        assert answer["verdict"] == verdict, (file[:3000], answer, said)
        assert answer["sha256"] == hashlib.sha256(file).hexdigest()
        assert answer["drawable"] == accepted_with_an_option(path), file[:3000]
        if verdict == "refuted" and not re.search("envies|the cut", said.out):
            assert answer["failed"] is None or answer["failed"]["step"] in said.out, file[:3000]
        seen[verdict] += 1
    assert all(seen[verdict] >= count for verdict, count in zip(VERDICTS, least, strict=True)), seen


def test_the_sieve_drops_no_envy_however_slight(page):
    """Everybody is indifferent, until a few utilities move by 10^-50."""
    rng, texts, expected = Random(0), [], []
    for seed in range(90):
        lottery = random_lottery(3 * seed, heaviest=10**30)
        rows = [[rng.choice((-7, 3))] * len(row) for row in lottery.instance.utilities]
        rows = [[u + rng.choice((0, 0, 1, -1)) * doctored_files.TINY for u in row] for row in rows]
        document = bare_document(lottery)
        document["instance"]["utilities"] = [[*map(str, row)] for row in rows]
        texts.append(json.dumps(document))
        values = [[sum(u[j] * x[j] for j in x) for x in lottery.shares] for u in rows]
        expected.append([i for i, row in enumerate(values) if max(row) > row[i]])
    code = """return arguments[0].map((text) =>
        judge(new TextEncoder().encode(text), () => {}).findings.envious.map((e) => e.agent))"""
    assert page.in_core(code, texts) == expected


def test_envy_within_a_set_of_agents(page):
    cases, expected = [], []
    for seed in range(60):
        rng, instance = Random(seed), rule_instance(seed, GUARANTEES[seed % 3])
        lottery = mixture(instance, [(1, a) for a in rng.choices(rule_allocations(instance), k=3)])
        n = len(instance.agents)
        agents = rng.sample(range(n), rng.randint(n // 2, n))
        cases.append([json.dumps(bare_document(lottery)), agents])
        expected.append(
            {pair for pair in rule_envy(instance, lottery.shares) if {*pair} <= {*agents}}
        )
    code = """return arguments[0].map(([text, agents]) => {
        const { instance, chances } = judge(new TextEncoder().encode(text), () => {}).solution;
        return enviousAgents(instance, chances, agents, () => {}).map((e) => [e.agent, e.rival]);
    })"""
    assert any(expected)
    for found, envies in zip(page.in_core(code, cases), expected, strict=True):
        assert {*map(tuple, found)} <= envies and {i for i, _ in found} == {i for i, _ in envies}


def test_the_hashes_at_every_length_of_padding(page):
    messages = [Random(length).randbytes(length) for length in range(300)]
    code = """return arguments[0].map((bytes) => Uint8Array.from(bytes))
        .map((bytes) => [sha256(bytes), [...shake256(bytes, bytes.length)]])"""
    assert page.in_core(code, [*map(list, messages)]) == [
        [hashlib.sha256(message).hexdigest(), list(hashlib.shake_256(message).digest(len(message)))]
        for message in messages
    ]


# ---- It draws as exactfd does ----


def fractions_in(text):
    return json.loads(re.sub(r"[0-9/]+", r'"\g<0>"', text))


def test_the_specified_random_integers(page):
    calls = re.findall(r"^\| `below\((\d+)\)` \| (\d+) \|", SPEC, re.M)
    code = """const below = randomIntegers("example");
        return arguments[0].map(([bound]) => [bound, String(below(BigInt(bound)))])"""
    assert len(calls) == 5 and page.in_core(code, calls) == [*map(list, calls)]


def test_the_specified_draws(page):
    kinds = {"assignment": Assignment, "division": Division, "partitions": Partitions}
    vectors = re.findall(r"^\| `?(.*?)`? \| `(\[.*)` \| `(.*)` \| `(.*)` \|$", SPEC, re.M)
    files, expected = [], []
    for first, table, seed, result in vectors:
        balanced = first not in kinds
        chances = kinds.get(first, Assignment)(fractions_in(table))
        instance = instance_from_document(json.loads(first)) if balanced else chances
        lottery = Lottery(instance, map(chances.nonzero, range(len(chances.agents))))
        files.append((bare_document(lottery), [(seed, balanced)]))
        result = {"bundles": json.loads(result)} if balanced else json.loads(result)
        expected.append([{"partition": None} | result])
    assert len(vectors) == 15
    assert [answer["drawn"] for answer in page.answers(files)] == expected


def ruled_lottery(seed):
    instance, rng = rule_instance(seed, GUARANTEES[seed % 3]), Random(seed)
    chosen = rng.choices(rule_allocations(instance), k=5)
    return mixture(instance, [(rng.randint(1, 10**20), allocation) for allocation in chosen])


def test_random_lotteries_are_drawn_as_by_exactfd(page):
    lotteries = [solution.lottery for solution in doctored_files.solutions()]
    lotteries += [random_lottery(seed, heaviest=10**400) for seed in range(60)]
    lotteries += [*map(ruled_lottery, range(90)), large_solution(500, 30).lottery]
    draws = [
        (seed, balanced) for seed in (" 04 11", "Zürich 😀" * 20) for balanced in (False, True)
    ]
    files = [bare_document(lottery) for lottery in lotteries]
    for file in files:  # neither the order nor the way of writing matters
        file["lottery"].reverse()
        for k, entry in enumerate(file["lottery"], 1):
            top, bottom = Fraction(entry["probability"]).as_integer_ratio()
            entry["probability"] = f"{k * top}/{k * bottom}"
    answers = page.answers((file, draws) for file in files)
    for lottery, answer in zip(lotteries, answers, strict=True):
        deals = (draw(lottery, *choice) for choice in draws)
        assert answer["drawn"] == [{"partition": k, "bundles": [*map(list, b)]} for k, b in deals]


@pytest.mark.parametrize(
    "rules",
    [{"clashes": []}, {"clashes": [[0]]}, {"clashes": [[0, 1]]}, {"minimums": [0] * 5}]
    + [{"demand": [1] * 5}, {"optional": False}, {"groups": [{"items": [0]}]}],
    ids=str,
)
def test_which_rules_make_the_draw_balanced(page, saved, rules):
    document = solve(Assignment([[1, 3, 2, 5, 4]] * 5)).to_dict() | {"version": 2}
    document["instance"] |= rules
    document["certificate"]["prices"] += ["0"] * ("groups" in rules)
    (answer,) = page.answers([(document, [(seed, False) for seed in "abc"])])
    solution = load(saved(document))
    expected = [solution.draw(seed).to_dict()["bundles"] for seed in "abc"]
    assert [drawn["bundles"] for drawn in answer["drawn"]] == expected


# ---- A reader uses it ----


def test_from_the_file_to_the_draw(page, saved):
    solution = large_solution(1010, 24)
    path = saved(solution.to_dict())
    assert page.choose(path) == "holds"
    sha256 = hashlib.sha256(path.read_bytes()).hexdigest()
    assert page["#sha256"].text == sha256
    for typed, said in (
        (f"whose SHA-256 is {sha256.upper()}.", "They match"),
        (sha256[::-1], "They differ"),
        (sha256[:-1], "not a whole fingerprint"),
    ):
        page.type("#announced", typed)
        assert said in page["#match"].text

    page.type("#find", "ZOE 12")
    page.wait_until(lambda: page["#person"].text.startswith("Zoë 12\n"))
    lines = page.rows("#person")
    with_chance = {item for item, chance, _ in lines if chance != "no chance"}
    assert with_chance == set(solution.lottery["Zoë 12"])
    scores = zip(solution.instance.items, solution.instance.utilities[12], strict=True)
    assert {item: score for item, _, score in lines} == {j: str(u) for j, u in scores if u}

    for balanced in (False, True):
        page.draw("04 11 23")
        drawn = solution.draw("04 11 23", balanced=balanced)
        assert page["#own-result .drawn"].text == f"Zoë 12 gets {drawn['Zoë 12'][0]}."
        page["#result-table button"].click()
        assert page.rows("#result-table") == [[name, *got] for name, got in drawn.items()]
        page["#balanced"].click()
        assert not page["#everyone"].is_displayed() and not page["#own-result"].text
    page.draw("  ")
    assert "Type the seed" in page["#own-result"].text
    page.draw("\u041e4 ")
    assert "U+041E" in page["#own-result"].text and "space at an end" in page["#own-result"].text
    assert page.session.execute_script("return performance.getEntriesByType('resource')") == []


def test_each_file_replaces_the_last_and_says_what_holds(page, saved):
    true = json.loads((STORED / "assignment-v1.json").read_bytes())
    proved = solve(Assignment([[5, 1], [3, 2]]), maximize_welfare=True)
    for path, verdict, drawable, *phrases in (
        (STORED / "envious-v2.json", "refuted", True, "Ann would rather", "No waste"),
        (STORED / "no-solution.json", "malformed", False, "does not check that proof"),
        (STORED / "dominated-v3.json", "refuted", True, "No envy", "at most 0.25"),
        (saved(true | {"certificate": {"weights": []}}, "a"), "refuted", False, "No proof"),
        (saved(true | {"lottery": []}, "b"), "refuted", False, "Breaks the rules", "Not checked"),
        (saved(true | {"welfare": "-1"}, "c"), "refuted", False, "total score that the file"),
        (saved(proved.to_html().encode(), "d"), "malformed", False, "perhaps the report"),
        (saved(proved.to_dict(), "e"), "holds", True, "which was not checked"),
    ):
        assert page.choose(path) == verdict
        assert all(phrase in page["main"].text for phrase in phrases), page["main"].text
        assert page["#seed"].is_displayed() == drawable and not page["#everyone"].is_displayed()
        if drawable:
            page.draw("x")


def test_a_dropped_file_and_the_keyboard_alone(page):
    from selenium.webdriver import ActionChains, Keys

    drop = """const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([arguments[0]], "dropped.json"));
        document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));"""
    solution = solve(Assignment([[5, 1], [3, 2]], agents=["Ann", "Bo"]))
    page.session.execute_script(drop, json.dumps(solution.to_dict()))
    page.wait_for("#verdict[data-verdict=holds]")
    ActionChains(page.session).send_keys(Keys.TAB * 6, Keys.ENTER).perform()
    page.wait_for("#person h3")
    ActionChains(page.session).send_keys(Keys.TAB * 2, "x", Keys.ENTER).perform()
    assert page.wait_for(".drawn").text == f"Bo gets {solution.draw('x')['Bo'][0]}."


def test_a_stop_or_a_breakdown_gives_no_verdict_and_leaves_the_page_working(page):
    run, path = page.session.execute_script, STORED / "assignment-v1.json"
    run("window.post = Worker.prototype.postMessage; Worker.prototype.postMessage = () => {}")
    page["#solution"].send_keys(str(path))
    page["#stop"].click()
    assert not page["#checking"].is_displayed()
    run("Worker.prototype.postMessage = function ({ id }) { post.call(this, { id, ask: '?' }) }")
    page["#solution"].send_keys(str(path))
    assert "could not be finished" in page.wait_for("#verdict h3").text
    assert page["#verdict"].get_attribute("data-verdict") is None
    run("Worker.prototype.postMessage = post")
    assert page.choose(STORED / "division-v1.json") == "holds"


@pytest.mark.parametrize("kind", KINDS)
def test_it_fits_a_phone_and_names_stay_text(page, saved, kind):
    solution = awkward_solution(kind, (*NAMES, "W" * 90))
    assert page.open(360).choose(saved(solution.to_dict(), "<img src=x>.json")) == "holds"
    page["summary"].click()
    page["#matches button:last-child"].click()
    page.wait_for("#person h3")
    page.draw("<b>x</b>" * 20)
    names = [name for name, _ in page.rows("#result-table")]
    assert names[:2] == list(NAMES[:2]) and names[7] == "two‹U+000A›lines‹U+202E›"
    page["#by-item"].click()
    run = page.session.execute_script
    assert run("return document.scripts.length + document.images.length") == 2
    assert run("return document.documentElement.scrollWidth") <= 360


@pytest.mark.parametrize("agents", [["Sam", "Sam"], ["Sam"], [{}, None], "ab"], ids=str)
def test_faulty_names_change_no_verdict_and_are_pointed_out(page, saved, agents):
    document = solve(Assignment([[5, 1], [3, 2]])).to_dict()
    document["instance"]["agents"] = agents
    assert page.choose(saved(document)) == "holds"
    assert "missing or repeated" in page["#verdict"].text
    assert page["#matches button"].text != page["#matches button:last-child"].text


def test_rounding_is_marked(page):
    code = """return arguments[0].map(([top, bottom]) => ratio(BigInt(top), BigInt(bottom)))
        .map((x) => [decimal(x), percent(x), shortFraction(x)])"""
    big = 10**30
    cases = {
        (2 * big, 3 * big): ["≈\xa00.666667", "66.7%", "2/3"],
        (1, big): ["1e-30", "<0.1%", ""],
        (big - 1, big): ["≈\xa01", ">99.9%", ""],
        (7, 7): ["1", "100%", ""],
        (-5, 2): ["−2.5", "−250%", "-5/2"],
        (1234567, 1): ["1234567", "123456700%", ""],
    }
    given = [[*map(str, pair)] for pair in cases]
    assert page.session.execute_script(code, given) == [*cases.values()]


def test_real_preferences(page, real_data, tmp_path, capsys):
    folder, path = real_data / "wpi" / "IQP2017-2018", tmp_path / "wpi.json"
    seats = "--capacities", str(folder / "project_capacity.csv")
    wishes = str(folder / "student_preference.csv")
    assert main(["solve", wishes, *seats, "--quick", "-o", str(path)]) == 0
    (answer,) = page.answers([(path.read_bytes(), [("x", False)])])
    assert answer["verdict"] == "holds"
    assert answer["drawn"][0]["bundles"] == load(path).draw("x").to_dict()["bundles"]
