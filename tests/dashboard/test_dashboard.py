"""The dashboard, in headless Chromium."""

import re

import pytest
from playwright.sync_api import expect

from benchmarks.listener import Listener
from benchmarks.server import Server, free_port
from benchmarks.tables import ROOT
from striation import Model
from tests.fleet.calls import add
from tests.support import MODEL, command, eventually

MARKUP = "<img src=x onerror=document.title='run'>"


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("demo"), "--demo") as server:
        yield server


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_fleet_tells_its_story_in_words(page, demo):
    page.goto(demo.url)
    rows = page.locator("tbody tr")
    for place, story in enumerate(
        (
            "Failedpanel-8.*RepairnowNow",
            "Criticalflap-lug.*Repair1 % risk",
            "Watchpanel-3.*Inspectestimate needs attentionNow",
            "Watchpanel-[56].*Service a gauge or sensor.*years",
            "Watchpanel-[56].*Service a gauge or sensor.*years",
            "OK.*Inspect",
        )
    ):
        expect(rows.nth(place)).to_contain_text(re.compile(story))
    assert fits(page)
    page.get_by_role("button", name="Watch").tap()
    expect(rows).to_have_count(3)
    page.get_by_label("Search").fill("demo-c")
    expect(rows).to_have_count(2)
    page.get_by_label("Search").fill("nothing like it")
    expect(page.get_by_text("No component matches.")).to_be_visible()
    page.goto(f"{demo.url}/#/")
    page.get_by_label("Group by aircraft").check()
    expect(rows.nth(1)).to_contain_text("DEMO-A4 componentsflap-lug")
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
    expect(page.locator("canvas")).to_have_count(6)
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


def test_a_healthy_part_gets_a_programme_and_a_strength_curve(page, demo):
    page.goto(f"{demo.url}/#/components/wing-hole")
    expect(page.get_by_text("None known")).to_be_visible()
    expect(page.get_by_role("img", name="It fails at")).to_be_visible()
    planner = page.locator("form", has_text="Plan inspections")
    planner.get_by_label("a50").fill("0.8")
    planner.get_by_label("a90").fill("1.5")
    page.get_by_label("Flights ahead").fill("25000")
    page.get_by_role("button", name="Plan").tap()
    expect(page.get_by_text("The limit is met")).to_be_visible()
    expect(page.get_by_text("With inspections")).to_be_visible()
    assert fits(page)


def test_a_model_is_refitted_adopted_and_undone(page, demo):
    page.goto(f"{demo.url}/#/models")
    page.get_by_role("combobox").select_option("demo-lug")
    page.get_by_role("button", name="Refit").tap()
    expect(page.get_by_role("img", name="da/dN (mm/cycle)")).to_be_visible(timeout=60_000)
    expect(page.get_by_role("region", name="Held out")).to_contain_text("New")
    assert fits(page)
    page.get_by_role("button", name="Adopt").tap()
    expect(page.get_by_text("Done: 2 of 2")).to_be_visible()
    page.get_by_role("button", name="Undo").tap()
    page.get_by_role("button", name="Undo it").tap()
    expect(page.get_by_role("row", name="demo-lug-refit → demo-lug")).to_contain_text(
        "Done: 2 of 2"
    )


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


def test_an_alarm_is_acknowledged_and_a_fading_gauge_is_fixed(page, demo):
    page.clock.install()
    page.goto(f"{demo.url}/#/components/panel-6")
    expect(page.get_by_role("row", name="foil-gauge gauge")).to_contain_text("Probably faulty")
    expect(page.get_by_text("Without gauges, 5th percentile")).to_be_visible()
    alarm, dialog = page.locator(".alarms li", has_text="Faulty source"), page.get_by_role("dialog")
    actions = page.locator(".actions li")
    expect(actions).to_contain_text(["Service foil-gauge", "years"])
    alarm.get_by_role("button").tap()
    page.get_by_label("What was found or done").fill(MARKUP)
    page.clock.fast_forward(11_000)  # a refresh must not lose what was typed
    dialog.get_by_role("button", name="Acknowledge").tap()
    expect(alarm).to_contain_text(MARKUP)
    page.get_by_role("button", name="Fixed or replaced").tap()
    dialog.get_by_role("button", name="Record it").tap()
    expect(page.locator(".alarms li")).to_have_count(0)
    expect(actions).to_have_count(1)


def test_a_gauges_readings_are_retracted_and_it_is_taken_out_of_service(page, demo):
    page.goto(f"{demo.url}/#/components/panel-4")
    dialog, events = page.get_by_role("dialog"), page.get_by_role("region", name="Events")
    page.get_by_role("button", name="Retract readings").tap()
    dialog.get_by_label("From cycle").fill("18000")
    dialog.get_by_label("Reason").fill("A loose cable")
    page.keyboard.press("Enter")
    expect(events).to_contain_text("Retraction: of readings from cycle 18,000")
    page.get_by_role("button", name="Removed").tap()
    dialog.get_by_role("button", name="Record it").tap()
    expect(events).to_contain_text("Source removal")
    expect(page.get_by_role("row", name="foil-gauge gauge")).to_have_count(0)
    expect(page.get_by_role("button", name="Back in service")).to_be_visible()


def test_a_planner_sets_an_aircraft_up_and_takes_its_work_to_the_hangar(page, demo):
    name = "G/AB+C?"
    component = {"model": "demo-skin", "asset": name, "initial_crack_mm": {"mean": 3, "sd": 0.1}}
    demo.http.put("/v1/components/skin", json=component)
    page.goto(f"{demo.url}/#/components/skin")
    page.get_by_role("link", name=name).tap()
    expect(page.get_by_text("has no usage rate")).to_be_visible()
    page.get_by_label("Cycles per day").fill("10")
    page.get_by_label("Override the fleet's thresholds").check()
    page.get_by_label("Limit on risk per flight").fill("1e-7")
    page.get_by_role("button", name="Save").tap()
    expect(page.get_by_text("Nothing falls due before")).to_be_visible()
    expect(page.get_by_role("region", name="Components")).to_contain_text("risk per flight")
    page.get_by_label("running total").fill("500")
    page.get_by_role("button", name="Report").tap()
    expect(page.get_by_text("Cycle 500 is recorded for 1 part.")).to_be_visible()

    page.get_by_label("Next hangar visit").fill("2200-01-01")
    work = page.get_by_role("region", name="Work due")
    expect(work).to_contain_text("risk per flight within 1e-07")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download CSV").tap()
    assert "skin,ok,inspect" in download.value.path().read_text()
    page.emulate_media(media="print")
    expect(work).to_be_visible()
    expect(page.get_by_role("button")).to_have_count(0)


def test_the_record_is_paged_and_takes_a_retraction_and_a_repair(page, demo):
    page.goto(f"{demo.url}/#/components/panel-5")
    dialog, events = page.get_by_role("dialog"), page.get_by_role("region", name="Events")
    page.get_by_label("Pages of events").get_by_role("button", name="Next").tap()
    expect(page.get_by_text("Page 2")).to_be_visible()
    events.get_by_role("button").first.tap()
    dialog.get_by_label("Reason").fill("The wrong panel")
    page.keyboard.press("Enter")
    expect(events).to_contain_text("(retracted)")
    page.get_by_label("Pages of events").get_by_role("button", name="Previous").tap()
    page.get_by_role("button", name="Record a repair").tap()
    dialog.get_by_label("Remaining flaw size").fill("1.3")
    dialog.get_by_label("Standard deviation").fill("0.01")
    page.keyboard.press("Enter")
    expect(page.get_by_text("1.30 mm")).to_be_visible()
    expect(events).to_contain_text("Retraction: of no.")


@pytest.mark.parametrize(
    ("address", "figures"),
    [
        ("", ".life, .due, .todo"),
        ("?group=1", ".life, .due"),
        ("components/panel-5", ".figure, .todo"),
        ("aircraft/DEMO-A", ".figure, .todo, .due"),
    ],
)
def test_on_a_phone_the_life_and_the_due_date_are_on_the_screen(page, demo, address, figures):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"{demo.url}/#/{address}")
    expect(page.locator(figures).first).to_be_visible()
    edges = page.locator(figures).evaluate_all(
        "all => all.map(x => x.getBoundingClientRect().right)"
    )
    assert 300 < max(edges) <= 360
    assert fits(page)


def test_loading_and_a_missing_component_have_their_states(page, demo):
    held = []
    page.route("**/v1/components/**", lambda route: held.append(route))
    page.goto(f"{demo.url}/#/components/nobody")
    expect(page.get_by_text("Loading…")).to_be_visible()
    page.unroute("**/v1/components/**")
    page.reload()
    expect(page.get_by_role("alert")).to_contain_text("no component 'nobody'")


def test_a_newcomer_fills_an_empty_fleet_behind_a_key(page, tmp_path):
    secret, admin = (
        command(
            "keys", "create", role, "--role", role, "--database", tmp_path / "striation.db"
        ).stdout
        for role in ("read", "admin")
    )
    with Server(tmp_path) as server:
        page.goto(server.url)
        page.get_by_label("API key").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_contain_text("refused")
        page.get_by_label("API key").fill(secret.strip())
        page.keyboard.press("Enter")
        expect(page.get_by_text("No cracks are being tracked yet.")).to_be_visible()
        page.get_by_role("link", name="a model and a component").tap()
        page.get_by_label("Model file").set_input_files(ROOT / "examples/walker-lug.json")
        page.get_by_role("button", name="Add the model").tap()
        page.get_by_label("A key that may do this").first.fill(admin.strip())
        page.keyboard.press("Enter")
        expect(page.get_by_text("Stored as walker-lug.")).to_be_visible()
        for label, text in (
            ("Component name", "lug-1"),
            ("Initial crack", "2"),
            ("Standard deviation", "0.2"),
        ):
            page.get_by_label(label).fill(text)
        page.keyboard.press("Enter")
        page.get_by_label("A key that may do this").last.fill(admin.strip())
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name="lug-1")).to_be_visible()

        (sheet := tmp_path / "parts.csv").write_text(
            "id,crack_mm,sd_mm\nlug-1,2,0.2\nlug-2,3,0.2\n"
        )
        flags = "add", sheet, "--url", server.url, "--key", admin.strip(), "--model"
        assert command(*flags, "walker-lug").stdout == "1 added, 1 already there.\n"
        assert "lug-1 exists with other settings" in command(*flags, "another").stderr
        page.get_by_role("button", name="Forget my key").tap()
        expect(page.get_by_label("API key")).to_be_visible()


def test_both_pages_work_under_a_sub_path_with_no_internet(page, demo):
    def proxy(route):
        inside = route.request.url.replace("/hangar/", "/", 1)
        assert inside != route.request.url
        route.fulfill(response=route.fetch(url=inside))

    page.route("**/*", proxy)
    page.goto(f"{demo.url}/hangar/")
    page.wait_for_selector("tbody tr")
    page.get_by_role("link", name="API").click()
    page.get_by_text("/v1/fleet/counts").click()
    page.get_by_role("button", name="Try it out").click()
    with page.expect_response("**/hangar/v1/fleet/counts") as reply:
        page.get_by_role("button", name="Execute").click()
    assert reply.value.ok
    page.unroute_all(behavior="ignoreErrors")


def test_a_keyless_start_warns_of_proxies_and_its_health_check_uses_none(demo, monkeypatch):
    assert "everyone who reaches the proxy" in demo.log.read_text()
    monkeypatch.setenv("http_proxy", f"http://127.0.0.1:{free_port()}")
    monkeypatch.setenv("no_proxy", "")
    assert command("health", "--port", demo.url.rsplit(":")[-1]).exit_code == 0


def test_the_refit_command_writes_a_model_that_can_be_stored(demo, tmp_path):
    result = command("refit", "demo-skin", "--url", demo.url, "-o", tmp_path / "new.json")
    assert "times the old model's" in result.stdout
    assert Model.model_validate_json((tmp_path / "new.json").read_text()).refit


def test_a_target_that_fails_shows_on_every_page_without_its_secret(page, tmp_path):
    with Listener() as listener, Server(tmp_path, "--notify", listener.url) as server:
        listener.answer = lambda _: 404
        server.http.put("/v1/models/plate", json=MODEL)
        add(server.http, "a", 31)
        eventually(lambda: server.http.get("/v1/targets").json()["items"][0]["failing"])
        banner = page.locator("#undelivered")
        for address in ("#/", "#/components/a"):
            page.goto(f"{server.url}/{address}")
            expect(banner).to_contain_text(
                "not reaching target 1 (http). It answered with status 404"
            )
        expect(banner).to_contain_text("1 alarm waiting")
        assert fits(page)
        assert "token" not in page.content() + server.log.read_text()
        listener.answer = lambda _: 204
        eventually(lambda: not server.http.get("/v1/targets").json()["items"][0]["failing"])
        page.goto(f"{server.url}/#/")
        expect(banner).to_be_hidden()
