"""The dashboard, in headless Chromium."""

import pytest
from playwright.sync_api import expect

from benchmarks.browser import CHROMIUM, chromium
from benchmarks.server import Server
from tests.support import command

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH or in $CHROMIUM")
expect.set_options(timeout=20_000)

MARKUP = "<img src=x onerror=document.title='run'>"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("demo"), "--demo") as server:
        yield server


@pytest.fixture
def page(browser):
    """A tablet, which must meet no script error and ask nothing of another site."""
    page, faults = browser.new_page(viewport={"width": 768, "height": 1024}, has_touch=True), []
    page.on("pageerror", lambda error: faults.append(error))
    page.on(
        "console", lambda message: "Content Security" in message.text and faults.append(message)
    )
    page.on("request", lambda request: "//127.0.0.1:" in request.url or faults.append(request.url))
    yield page
    page.close()
    assert not faults


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_fleet_tells_its_story_in_words(page, demo):
    page.goto(demo.url)
    rows = page.locator("tbody tr")
    expect(rows.nth(0)).to_contain_text("Criticalflap-lug")
    expect(rows.nth(1)).to_contain_text("Nowthe estimate is in doubtOutlier · Unexplained reading")
    expect(rows.nth(2)).to_contain_text("Silent since")
    assert fits(page)
    page.get_by_role("button", name="Watch").tap()
    expect(rows).to_have_count(2)
    page.get_by_label("Search").fill("demo-c")
    expect(rows).to_have_count(1)
    page.get_by_label("Search").fill("nothing like it")
    expect(page.get_by_text("No component matches.")).to_be_visible()
    page.goto(f"{demo.url}/#/")
    page.get_by_label("Group by aircraft").check()
    expect(rows.first).to_contain_text("DEMO-A3 componentsflap-lug")
    expect(rows.last).to_contain_text("for another component")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").tap()
    assert "flap-lug" in download.value.path().read_text()


def test_a_component_is_reached_and_inspected_by_keyboard(page, demo):
    page.goto(demo.url)
    page.get_by_label("Search").focus()
    page.keyboard.type("panel-2")
    expect(page.locator("tbody tr")).to_have_count(1)
    for _ in range(10):
        if page.evaluate("document.activeElement.textContent") != "panel-2":
            page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect(page.locator("canvas")).to_have_count(5)
    expect(page.locator(".legend").first).to_contain_text("▲ Outlier✕ Retracted")
    assert fits(page)

    now = demo.http.get("/v1/components/panel-2").json()
    page.get_by_label("At cycle").focus()
    for text in (str(now["cycle"]), "", "eddy current", f"{now['crack_mm']['p50']:.2f}"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    page.keyboard.type("0\n")
    expect(page.get_by_text("Not recorded. sd_mm")).to_be_visible()
    page.keyboard.type(".05\n")
    expect(page.get_by_text("Recorded. The crack")).to_be_visible()
    expect(page.get_by_text(f"{now['measurements'] + 1} readings")).to_be_visible()


def test_it_refreshes_itself_shows_text_as_text_and_says_when_it_is_stale(page, demo):
    page.clock.install()
    page.goto(f"{demo.url}/#/?search=fresh")
    expect(page.get_by_text("No component matches.")).to_be_visible()
    component = {"model": "demo-skin", "asset": MARKUP, "initial_crack_mm": {"mean": 1, "sd": 0.1}}
    demo.http.put("/v1/components/fresh", json=component)
    page.clock.fast_forward(11_000)
    expect(page.get_by_role("link", name=MARKUP)).to_be_visible()
    page.get_by_role("link", name="fresh").tap()
    expect(page.get_by_text("Nothing has been recorded yet.")).to_be_visible()
    expect(page.locator("main img")).to_have_count(0)

    page.route("**/v1/**", lambda route: route.abort())
    page.clock.fast_forward(11_000)
    expect(page.get_by_role("alert")).to_contain_text("may be out of date")
    page.unroute("**/v1/**")
    page.clock.fast_forward(11_000)
    expect(page.get_by_role("alert")).to_be_hidden()


def test_loading_and_a_missing_component_have_their_states(page, demo):
    held = []
    page.route("**/v1/components/**", lambda route: held.append(route))
    page.goto(f"{demo.url}/#/components/nobody")
    expect(page.get_by_text("Loading…")).to_be_visible()
    page.unroute("**/v1/components/**")
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("no component 'nobody'")


def test_an_empty_fleet_behind_a_key(page, tmp_path):
    secret = command(
        "keys", "create", "planner", "--role", "read", "--database", tmp_path / "striation.db"
    ).stdout
    with Server(tmp_path) as server:
        page.goto(server.url)
        page.get_by_label("API key").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("refused")
        page.get_by_label("API key").fill(secret.strip())
        page.keyboard.press("Enter")
        expect(page.get_by_text("No cracks are being tracked yet.")).to_be_visible()
        page.get_by_role("button", name="Forget my key").tap()
        expect(page.get_by_label("API key")).to_be_visible()
