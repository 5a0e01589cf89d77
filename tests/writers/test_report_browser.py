import pytest
from awkward_names import NAMES, awkward_solution
from browser import chromium, set_screen
from mixed_lotteries import large_solution
from small_instances import KINDS

from exactfd import Assignment, Division, solve

pytestmark = pytest.mark.browser


@pytest.fixture(scope="module")
def session():
    with chromium() as session:
        yield session


@pytest.fixture
def show(session, tmp_path):
    def show(solution, width=1200):
        (tmp_path / "report.html").write_text(solution.to_html(), encoding="utf-8")
        set_screen(session, width, 800)
        session.get((tmp_path / "report.html").as_uri())
        return session

    yield show
    assert session.get_log("browser") == []


def visible(page, selector):
    script = """return [...document.querySelectorAll(arguments[0])]
        .filter((e) => e.checkVisibility()).map((e) => e.textContent)"""
    return page.execute_script(script, selector)


@pytest.mark.parametrize("width", [360, 1200])
@pytest.mark.parametrize("kind", KINDS)
def test_the_page_fits_the_screen_and_names_stay_text(show, kind, width):
    page = show(awkward_solution(kind), width)
    assert visible(page, ".values tbody th")[:6] == list(NAMES[:6])
    assert page.execute_script("return document.scripts.length + document.images.length") == 1
    assert page.execute_script("return performance.getEntriesByType('resource')") == []
    assert page.execute_script("return document.documentElement.scrollWidth") <= width


def test_finding_one_name_among_a_thousand(show):
    solution = large_solution(1000, 46)
    page = show(solution)
    assert len(visible(page, ".heat tbody tr")) == 1000
    box = page.find_element("id", "find")
    box.send_keys("ZOE 12")
    assert visible(page, ".agents tbody th") == ["Zoë 12", "Zoë 12"]
    assert visible(page, ".heat thead bdi") == list(solution.lottery["Zoë 12"])
    box.send_keys("x")
    assert visible(page, "#found") == ["No such name"]
    box.send_keys("\b" * 7)
    assert len(visible(page, ".values tbody tr")) == 1000
    assert len(visible(page, ".heat thead bdi")) == 46


def test_the_lottery_is_drawn_on_the_frontier(show):
    page = show(solve(Division([["9e400", "4e400", "-3e400"], [8, 7, -1]])))
    script = """const dot = document.querySelector("circle.here");
        const at = new DOMPoint(dot.cx.baseVal.value, dot.cy.baseVal.value);
        return document.querySelector(".plot polyline").isPointInStroke(at)"""
    assert page.execute_script(script)


def test_print_shows_every_row(show):
    page = show(large_solution(200, 46), width=720)
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    try:
        script = """return [...document.querySelectorAll(".scroll")]
            .filter((e) => e.scrollHeight > e.clientHeight + 1
                || e.scrollWidth > e.clientWidth + 1)"""
        assert page.execute_script(script) == []
        assert visible(page, "#finder") == []
    finally:
        page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})


def test_a_page_with_rules_and_a_draw_fits_a_phone(session, tmp_path):
    rows = [[(i + j * j) % 7 + 1 for j in range(12)] for i in range(14)]
    items = [f"A course with a rather long name, number {j}" for j in range(12)]
    groups = [{"items": [0, 1, 2], "capacity": 4}]
    solution = solve(Assignment(rows, 3, 2, items=items, groups=groups, clashes=[[3, 4]]))
    (tmp_path / "rules.html").write_text(solution.to_html(seed="x"), encoding="utf-8")
    set_screen(session, 360, 800)
    session.get((tmp_path / "rules.html").as_uri())
    script = """return [document.documentElement, ...document.querySelectorAll(arguments[0])]
        .filter((e) => e.scrollWidth > e.clientWidth + 1).length"""
    assert session.execute_script(script, "#people .scroll, #items .scroll") == 0
    assert visible(session, ".drawn") == [", ".join(got) for got in solution.draw("x").values()]
