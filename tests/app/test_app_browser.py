"""The app in Chromium, from a dropped file to the checking page's agreement."""

import pytest
from browser import chromium
from checking_page import CheckingPage
from exports import CHOICES, lines, thrice
from running_app import Client, Page, running_app, until
from saved_files import saved

import exactfd

pytestmark = pytest.mark.browser

EXPORT = """Timestamp,Name,shifts,Mon early,Mon late,Tue early
1/9/2031 10:00:00,Ida,2,5,1,3
1/9/2031 10:05:00,<b>Jon</b>,1,4,0,2
1/9/2031 10:09:00,Kim,1,6,3,0
1/9/2031 10:20:00,Lev,2,7,2,4
"""


@pytest.fixture(scope="module")
def session():
    with chromium() as session:
        yield session


@pytest.fixture
def app():
    with running_app() as app:
        yield app


@pytest.fixture
def page(session, app, tmp_path):
    (downloads := tmp_path / "downloads").mkdir()
    session.get_log("browser")
    yield Page(session, app.link, downloads)
    assert [entry for entry in session.get_log("browser") if entry["source"] != "network"] == []


def checked(page, seed):
    """Publishes and draws, and gives the checking page's verdict once its draw has agreed."""
    page.click("#to-publish", "#announcement")
    announcement = page.text("#announcement")
    solution, check = page.download("solution.json"), page.download("check.html")
    page.click("#to-draw", "#seed")
    page.type("#seed", seed, "\n")
    drawn = page.rows("#result-table")
    checking = CheckingPage(page.session, check).open()
    verdict = checking.choose(solution)
    checking.type("#announced", announcement.replace("\n", " "))
    assert "They match" in checking["#match"].text
    checking.draw(seed)
    assert checking.rows("#result-table") == drawn
    return verdict, solution


def test_from_an_export_with_a_misleading_column_to_a_checked_draw(page, tmp_path):
    page.choose("#file-preferences", saved(tmp_path, EXPORT, "export.csv"), "#confirm")
    assert '"shifts"' in page.text("#questions") and page.has("th.doubted #role-2")
    page.click("#confirm", "#confirm-error")
    page.press("how many each is to get")
    assert page["#role-2"].get_attribute("value") == "demand"
    assert "<b>Jon</b> likes Mon early" in page.text("#read")
    page.click("#confirm", "#solve")
    assert "Too few seats" in page.text("#supply")
    page.type("#all-seats", "2")
    assert "Enough seats" in page.text("#supply")
    page.click("#solve", "#ready")
    verdict, solution = checked(page, "04 11 23")
    instance = exactfd.load(solution).instance
    assert (verdict, instance.demands, instance.capacities) == ("holds", (2, 1, 1, 2), (2, 2, 2))


def test_a_command_that_differs_by_shell_is_shown_for_each(page, tmp_path):
    page.choose("#file-preferences", saved(tmp_path, "name,Oak,Elm\nIda,7,3", "a.csv"), "#confirm")
    for control, then in [("#confirm", "#solve"), ("#solve", "#ready")]:
        page.click(control, then)
    page.click("#to-publish", "#announcement")
    page.click("#to-draw", "#seed")
    page.type("#seed", "prize $5", "\n")
    page.click("#again summary", "#command-1")
    assert page.text("#command").endswith("--seed 'prize $5'")
    assert page.text("#command-1").endswith('--seed prize" $"5')
    assert "In cmd.exe or PowerShell" in page.text("#again")


def test_own_lists_only_through_a_way_out(page, tmp_path):
    text = lines("Name," + thrice("{nth} choice"), ["Oak,Elm,", "Oak,,", CHOICES[2]])
    page.choose("#file-preferences", saved(tmp_path, text), "#confirm")
    page.click("#confirm", "#solve")
    page.click("#unlisted-1")
    page.click("#solve", "#ways")
    until(lambda: "Working out" not in page.text("#ways"))
    assert page.has("#way-optional") and not page.has("#way-dominated")
    page.click("#way-envy", "#ready")
    assert "some envy remains" in page.text("#ready")
    verdict, solution = checked(page, "7")
    assert verdict == "refuted"
    assert exactfd.load(solution, allow_envy=True).envy[0][:2] == ("Ida", "Jon")


def test_reloading_and_going_back_lose_nothing(page):
    page.click("#example", "#confirm")
    page.select("#role-5", "Not used")
    page.click("#confirm", "#solve")
    page.type("#seats-0", "5", "")
    page.click("#solve", "#ready")  # straight from the field, which is saved first
    page.session.refresh()
    page.wait_for("#ready")
    page.session.back()
    page.wait_for("#solve")
    assert page["#seats-0"].get_attribute("value") == "5"
    page.session.back()
    page.wait_for("#confirm")
    assert page["#role-5"].get_attribute("value") == "ignore"
    page.click('nav a[href="#lottery"]', "#ready")


def test_an_error_stands_beside_its_cause_and_the_keyboard_keeps_its_place(page):
    def focused():
        return page.script("return document.activeElement.id")

    page["#example"].send_keys("\n")
    page.wait_for("#confirm")
    until(lambda: focused() == "title")
    page["#confirm"].send_keys("\n")
    page.wait_for("#solve")
    page.type("#seats-1", "many")
    assert focused() == "minimum-1"
    assert page["#seats-1"].get_attribute("aria-describedby") == "seats-1-error"
    assert page["#seats-1"].get_attribute("value") == "many"
    page.click("#solve")
    assert focused() == "seats-1"
    page.type("#seats-1", "4")
    assert not page.has(".error") and "11 seats" in page.text("#supply")
    page.type("#all-seats", "6", "")
    page.click("#seats-0")
    assert page["#seats-0"].get_attribute("value") == "6"
    page.type("#new-item", "Bees", "\n")
    page.click("#drop-4")
    assert focused() == "settled"


def test_a_tab_cannot_confirm_what_another_has_changed(page, app):
    page.click("#example", "#confirm")
    Client(app.link).do("example", name="chores")
    page.click("#confirm", "#trouble")
    assert "chores.csv" in page.text() and not app.session.setup.confirmed
    page.click("#confirm", "#solve")


_UNNAMED = """return [...document.querySelectorAll("input, select, textarea, button, iframe")]
    .filter((e) => !(e.labels?.length || e.ariaLabel || e.title || e.textContent))
    .map((e) => e.id)"""


def test_every_step_fits_a_phone_names_its_controls_and_no_flag(session, app, tmp_path):
    page = Page(session, app.link, tmp_path, width=360)
    page.open("#pasting")
    page.script("byId('cells').value = arguments[0]", "\tDishes\tDog\nAnn\t-2\t1\nBo\t-1\t-3")
    steps = [("#paste", "#confirm"), ("#kind-1", "#confirm"), ("#confirm", "#solve")]
    steps += [("#solve", "#ready"), ("#to-publish", "#balanced"), ("#to-draw", "#seed")]
    for control, then in steps:
        page.click(control, then)
        assert page.script("return document.documentElement.scrollWidth") <= 360
        assert not page.script(_UNNAMED) and "--" not in page.text()
    assert app.session.instance.kind == "division"
