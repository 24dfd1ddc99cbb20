"""From a drawing to a monitored part, with no command and no JSON."""

import json
import re

import numpy as np
import pytest
from playwright.sync_api import expect

from benchmarks.browser import first_path
from benchmarks.server import Server
from benchmarks.tables import ROOT, example
from tests.dashboard.test_dashboard import fits
from tests.support import COMPONENT, MODEL, PZT, command

EXAMPLES = ROOT / "examples"
DRAGGED = """([names, text]) => {
    const data = new DataTransfer();
    for (const name of names) data.items.add(new File([text], name));
    return data;
}"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("builder")) as server:
        yield server


def fill(page, **values):
    for label, text in values.items():
        page.get_by_label(re.compile(f"^{label.replace('_', ' ')}", re.I)).first.fill(str(text))


def drop(page, server, kind, content):
    page.goto(f"{server.url}/#/files?kind={kind}")
    file = {"name": "given.csv", "mimeType": "text/csv", "buffer": content.encode()}
    page.get_by_label("A spreadsheet").set_input_files(file)


def save(page, server, name):
    page.get_by_label("Model name").fill(name)
    page.get_by_role("button", name="Save the model").tap()
    expect(page.locator("select[name=model]")).to_have_value(name)
    return server.http.get(f"/v1/models/{name}").json()


def test_an_empty_database_gets_a_fastener_hole_a_finding_a_due_date_and_an_alarm(page, server):
    def at(step):
        assert fits(page)
        if step == "import":  # it has been read, but not confirmed
            assert not server.http.get("/v1/components/F-ABCD:frame-12/history").json()["items"]

    assert not server.http.get("/v1/models").json()["items"]
    first_path(page, server.url, at)

    expect(page.locator(".alarms li")).to_contain_text(re.compile("F-ABCD:frame-12.*Crack found"))
    expect(page.locator(".fleet .due")).to_contain_text(re.compile(r"\d+ \w+ 20\d\d"))
    stored = server.http.get("/v1/models/frame-fastener").json()
    assert (stored["geometry"]["load_transfer"], stored["law"]["name"]) == (0.2, "7075-T6 sheet")
    part = server.http.get("/v1/components/F-ABCD:frame-12").json()
    assert (part["asset"], part["measurements"]) == ("F-ABCD", 3)
    assert part["crack_mm"]["p50"] == pytest.approx(2.5, abs=0.2)
    # The finding is of 3 November 2025, and not of 11 March.
    days = (part["actions"][0]["by_cycle"] - 12_000) / 8
    assert (
        abs((np.datetime64(part["due_date"]) - np.datetime64("2025-11-03")).astype(int) - days) < 2
    )


def test_errors_stand_beside_their_fields_and_the_life_follows_the_typing(page, server):
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto(f"{server.url}/#/build")
    kinds = server.http.get("/v1/dashboard/schemas").json()["$defs"]["Model"]["properties"]
    expect(page.locator(".gallery button")).to_have_count(len(kinds["geometry"]["oneOf"]))
    assert fits(page)
    page.get_by_role("button", name="Through crack at a hole").tap()
    expect(page.get_by_text("Still to fill in: Geometry, Loading")).to_be_visible()
    expect(page.locator(".fault")).to_have_count(0)

    page.get_by_label("Name", exact=True).select_option("2024-T3 sheet")
    fill(page, width=40, diameter=6, stress_range=80, crack_length=8, load_transfer="0,3")
    expect(page.get_by_label("Load transfer")).to_have_accessible_description(
        re.compile("valid number")
    )
    fill(page, load_transfer=0.3, edge_distance=9)
    expect(page.get_by_label("Crack length (mm)", exact=True)).to_have_accessible_description(
        re.compile("severs")
    )
    page.get_by_label("Model name").fill("unsound")
    page.get_by_role("button", name="Save the model").tap()
    expect(page.get_by_text("Not recorded. Correct the fields")).to_be_visible()
    assert server.http.get("/v1/models/unsound").status_code == 404

    fill(page, edge_distance="")
    life = page.locator(".figure strong").first
    expect(page.get_by_text("Stress ratio assumed")).to_be_visible()
    expect(page.locator(".fault")).to_have_count(0)
    before = life.inner_text()
    fill(page, stress_ratio=0.5)
    expect(page.get_by_text("Stress ratio assumed")).to_be_hidden()
    assert float(re.sub(r"\D", "", life.inner_text())) < 0.6 * float(re.sub(r"\D", "", before))
    expect(page.get_by_role("img", name="It reaches 8 mm")).to_be_visible()
    assert fits(page)


def test_a_copy_of_any_model_is_the_same_model(page, server):
    models = {x.stem: json.loads(x.read_text()) for x in EXAMPLES.glob("*.json")}
    del models["hole-coupon-feam"]  # which takes seconds to solve
    models["all-else"] = MODEL | {
        "geometry": {
            "kind": "beta_table",
            "points": [{"crack_mm": x, "beta": 1.1} for x in (0, 40)],
        },
        "loading": {
            "kind": "sequence",
            "stress_mpa": [0, 90, -5.5, 70],
            "retardation": {"yield_mpa": 350},
        },
        "shape": {"crack_mm": [1, 20], "log_rate": [0.1, -0.1]},
        "sensors": {"pzt": PZT | {"compensate": ["delay", "gain"]}},
        "gauges": {"foil 1": {"gain_sd": 0.02}},
        "filter": {"kind": "particle", "regularise": False},
    }
    for name, model in models.items():
        stored = server.http.put(f"/v1/models/{name}", json=model).json()
        page.goto(f"{server.url}/#/build?copy={name}")
        assert save(page, server, f"{name}-copy") == stored | {"description": None}


def test_a_stored_model_is_viewed_and_a_copy_is_changed_only_without_its_fit(page, server):
    fit = {"shape": {"crack_mm": [1, 20], "log_rate": [-1, -1]}, "model_error_sd": 0}
    fit["law"] = {"kind": "material", "name": "2024-T3 sheet", "log_rate_sd": 0.05}
    fit["loading"] = {"kind": "constant", "stress_range_mpa": 100}
    server.http.put("/v1/models/fitted", json=example("surface-crack") | fit).raise_for_status()
    page.goto(f"{server.url}/#/models")
    page.get_by_role("link", name="fitted").tap()
    expect(page.get_by_label("Width (mm)")).to_have_value("140")
    expect(page.get_by_label("Width (mm)")).to_be_disabled()
    expect(page.get_by_text("Stress ratio assumed")).to_be_visible()
    page.get_by_role("link", name="Copy to start another").tap()
    (drop_it := page.get_by_role("button", name="Drop the fit")).wait_for()
    for label in ("Width (mm)", "Name", "Stress range (MPa)"):
        expect(page.get_by_label(label, exact=True)).to_be_disabled()
    drop_it.tap()
    fill(page, width=100)
    page.get_by_label("Name", exact=True).select_option("7075-T6 sheet")
    copy = save(page, server, "unfitted")
    assert (copy["shape"], copy["model_error_sd"], copy["law"]["log_rate_sd"]) == (None, None, 0.35)
    assert (copy["geometry"]["width_mm"], copy["law"]["constants"]["m"]) == (100, 3.02)
    expect(page.get_by_role("row", name="unfitted")).to_contain_text("no stress_ratio")


def test_a_growth_curve_does_not_follow_its_copy_to_another_loading(page, server):
    server.http.put("/v1/models/curve", json=example("fastener-hole")).raise_for_status()
    page.goto(f"{server.url}/#/build?copy=curve")
    page.get_by_role("button", name="Discard the curve").tap()
    expect(page.get_by_text("Still to fill in: Material.")).to_be_visible()
    # Two pasted columns are not taken for one list.
    fill(page, cycles="0\t1\n900\t2")
    expect(page.get_by_text("No. 1: must be a valid number")).to_be_visible()


def test_a_list_of_components_and_then_a_log_are_asked_about_and_stored(page, server):
    server.http.put("/v1/models/plate", json=MODEL).raise_for_status()
    drop(page, server, "components", "id,Flaw (in),sd_mm\nrib-1,0.2,0.1\nrib-2,0.1,0.1\n")
    expect(page.get_by_text("model: is missing")).to_be_visible()
    fill(page, model="no-such", initial_crack=1)
    page.get_by_role("button", name="Crack column: Flaw (in)").tap()
    page.get_by_role("button", name="Add 2 components").tap()
    expect(page.get_by_text("Component rib-1: there is no model")).to_be_visible()
    fill(page, model="plate")
    expect(page.get_by_role("row", name="rib-1")).to_contain_text("plate5.08 ± 0.1 mm")
    assert server.http.get("/v1/components/rib-1").status_code == 404
    page.get_by_role("button", name="Add 2 components").tap()
    expect(page.get_by_text("2 added, 0 already there.")).to_be_visible()

    drop(page, server, "log", "N,a\n" + "".join(f"{n},{5.1 + n / 5000}\n" for n in range(1, 503)))
    expect(page.get_by_text("Still to fill in: Component")).to_be_visible()
    fill(page, component="rib-9", standard_deviation=0.1)
    expect(page.get_by_text("has no length unit")).to_be_visible()
    page.get_by_label("Length unit").select_option("mm")
    expect(page.get_by_text("The fleet has no rib-9")).to_be_visible()
    fill(page, component="rib-1")
    page.get_by_role("button", name="Store 502 rows").tap()
    expect(page.get_by_text("502 stored, 0 already there, 0 refused.")).to_be_visible()
    assert server.http.get("/v1/components/rib-1").json()["measurements"] == 502


def test_a_register_says_which_rows_were_not_stored(page, server):
    server.http.put("/v1/models/plate", json=MODEL).raise_for_status()
    server.http.put("/v1/components/spar", json=COMPONENT | {"start_cycle": 100})
    rows = "A,spar,50,5\nA,spar,2000,15\nA,spar,950,big\nA,other,900,NIL\n"
    drop(page, server, "register", f"Tail,Part,Flights,Finding (mm)\n{rows}")
    fill(page, name="visual", standard_deviation=0.5, a50=1, a90=3)
    page.get_by_role("button", name="Name them by the part alone").tap()
    expect(page.get_by_text("The fleet has no other, so 1 row")).to_be_visible()
    expect(page.get_by_text("Line 4: needs cycles and a length")).to_be_visible()
    page.get_by_role("button", name="Store 2 rows").tap()
    expect(page.get_by_text("1 stored, 0 already there, 1 refused. The rows that")).to_be_visible()
    expect(page.get_by_text("spar at cycle 50:")).to_be_visible()
    expect(page.get_by_role("region", name="Cracks")).to_contain_text("Jump.")


def test_specimens_become_a_model(page, server):
    page.goto(f"{server.url}/#/files?kind=specimens")
    page.get_by_label("A spreadsheet").set_input_files(EXAMPLES / "panels.xlsx")
    page.get_by_role("button", name="Centre crack").tap()
    fill(page, stress_range=60, stress_ratio=0.1, crack_length=35)
    page.get_by_role("button", name="Fit 8 specimens").tap()
    expect(page.get_by_label("Width (mm)")).to_have_accessible_description(re.compile("required"))
    fill(page, width=150)
    held = []
    page.route("**/calibrations*", lambda route: held.append(route), times=1)
    with page.expect_request("**/calibrations*"):
        page.get_by_role("button", name="Fit 8 specimens").tap()
    fill(page, crack_length=36)
    held[0].continue_()
    expect(page.get_by_text("The test was changed meanwhile")).to_be_visible(timeout=60_000)
    expect(page.get_by_text("The fitted law")).to_be_hidden()
    page.get_by_role("button", name="Fit 8 specimens").tap()
    page.get_by_role("link", name="Preview it").tap(timeout=60_000)
    stored = save(page, server, "panels")
    assert stored["shape"]
    assert stored["law"]["m"]["mean"] == pytest.approx(3, abs=0.15)


def test_a_dropped_stress_history_joins_the_model_that_was_being_built(page, server):
    page.goto(f"{server.url}/#/build")
    page.get_by_role("button", name="Infinite plate").tap()
    page.get_by_label("Name", exact=True).select_option("2024-T3 sheet")
    fill(page, crack_length=20)
    page.get_by_role("link", name="import a stress history").tap()
    for names in (["one.csv", "two.csv"], ["flight.csv"]):
        dropped = page.evaluate_handle(DRAGGED, [names, "Stress\n0\n50\n100\n40\n80\n"])
        page.locator(".drop").dispatch_event("drop", {"dataTransfer": dropped})
        expect(page.get_by_text("one file at a time")).to_be_visible(visible=len(names) > 1)
    expect(page.get_by_text("has no stress unit")).to_be_visible()
    fill(page, MPa_per_unit=1)
    page.get_by_role("link", name="Use it as the model's loading").tap()
    expect(page.locator(".figure strong").first).to_contain_text("passes")
    stored = save(page, server, "flown")
    assert stored["loading"]["stress_mpa"] == [0, 100, 40, 80]
    assert stored["failure"]["crack_mm"] == 20


def test_an_ingest_key_alone_imports_a_log(page, server):
    """It comes last, since the server needs a key from here on."""
    server.http.put("/v1/models/plate", json=MODEL).raise_for_status()
    server.http.put("/v1/components/a", json=COMPONENT).raise_for_status()
    key = command(
        "keys", "create", "x", "--role=ingest", "--database", server.folder / "striation.db"
    )
    page.goto(f"{server.url}/#/files?kind=log")
    page.get_by_label("API key").fill(key.stdout.strip())
    page.keyboard.press("Enter")
    drop(page, server, "log", "N,a (mm)\n1000,5.2\n")
    fill(page, component="a", standard_deviation=0.1)
    page.get_by_role("button", name="Store 1 row").tap()
    expect(page.get_by_text("1 stored")).to_be_visible()
