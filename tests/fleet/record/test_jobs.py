"""An operator's everyday jobs."""

import pytest

from striation.api.routes import examples
from tests.fleet.calls import add, correct, days_ago, ids, post, rows, status, view, wait
from tests.support import COMPONENT, MODEL, codes, on_sqlite, paris, reading


def presumed(api, id="b"):
    return api.get(f"/v1/components/{id}/risk").json()["presumed_cycles"]


def test_a_move_is_on_record_and_forgets_no_flying(api):
    add(api, "b", asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": 100})
    post(api, "b", reading(100, measured_at=days_ago(20)))
    for _ in range(2):
        correct(api, "move", "b", asset="Y")
    assert (ids(api, asset="X"), ids(api, asset="Y"), view(api, "b")["asset"]) == ([], ["b"], "Y")
    assert [entry["replaced"] for entry in rows(api, "components/b/history")] == [
        None,
        {"asset": "X"},
    ]
    assert presumed(api) == pytest.approx(2000, abs=1)
    post(api, "b", reading(2100))
    assert presumed(api) == 0
    replies = [api.put("/v1/components/b", json=COMPONENT | {"asset": name}) for name in "XYZ"]
    assert [reply.status_code for reply in replies] == [200, 200, 409]
    empty = api.get("/v1/assets/X").json()
    assert (empty["risk"], codes(empty)) == (None, {"no_components"})


def test_a_wrong_start_is_mended(api):
    add(api, "b", 0.5, start_cycle=50)
    for id in "ab":
        post(api, id, reading(1000))
    late = api.post(
        "/v1/components/b/corrections", json={"kind": "start_change", "start_cycle": 1001}
    )
    assert (late.status_code, late.json()["errors"][0]["field"]) == (422, "start_cycle")
    correct(api, "start_change", "b", initial_crack_mm=COMPONENT["initial_crack_mm"], start_cycle=0)
    for id in "ab":
        post(api, id, reading(500))
    assert view(api, "b") == view(api) | {"component": "b"}
    assert rows(api, "components/b/history")[1]["replaced"]["start_cycle"] == 50


def test_models_are_listed_with_their_use(api):
    api.put("/v1/models/odd", json=MODEL | {"law": paris(-13)})
    add(api, "b")
    correct(api, "retirement", "b")
    found = rows(api, "models", limit=1)
    assert [
        (each["name"], each["components"], each["retired_components"], codes(each))
        for each in found
    ] == [
        ("odd", 0, 0, {"implausible_model"}),
        ("plate", 1, 1, set()),
    ]


def test_many_components_are_added_whole_or_not_at_all(api):
    items = [COMPONENT | {"id": f"c{n}", "asset": f"F-{n // 20}"} for n in range(450)]
    for last, field in (
        (COMPONENT | {"id": "z", "model": "none"}, "items.450.model"),
        (COMPONENT | {"id": "a", "seed": 1}, "items.450.id"),
        (COMPONENT | {"id": "c0"}, "items.450.id"),
        ({"id": "z", "model": "plate"}, "items.450.initial_crack_mm"),
    ):
        reply = api.post("/v1/components", json={"items": [*items, last]})
        assert (reply.json()["errors"][0]["field"], ids(api)) == (field, ["a"])
    reply = api.post("/v1/components", json={"items": [*items, COMPONENT | {"id": "a"}]})
    assert reply.json() == {"created": 450, "existing": 1}
    assert view(api, "c449") == view(api) | {"component": "c449", "asset": "F-22"}


@on_sqlite
@pytest.mark.parametrize("parking", [{}, {"cycles_per_day": None}, {"cycles_per_day": 0}])
def test_parking_keeps_what_was_flown_and_adds_nothing(api, parking, monkeypatch):
    add(api, "b", asset="X")
    api.put("/v1/thresholds", json={"silent_days": 1000})
    api.put("/v1/assets/X", json={"cycles_per_day": 100})
    wait(api, monkeypatch, 120)
    api.put("/v1/assets/X", json=parking).raise_for_status()
    wait(api, monkeypatch, 300)
    assert (presumed(api), status(api, "b"), view(api, "b")["due_date"]) == (12_000, "watch", None)
    api.put("/v1/assets/X", json={"cycles_per_day": 10})
    wait(api, monkeypatch, 10)
    assert presumed(api) == 12_100
    days = (rows(api, asset="X")[0]["rul_p01_cycles"] - 12_100) / 10
    assert view(api, "b")["due_date"] == days_ago(-days)[:10]
    rates = api.get("/v1/assets/X").json()["usage_rates"]
    assert [each["cycles_per_day"] for each in rates] == [100, 0, 10]


@on_sqlite
def test_a_rate_can_be_dated_back(api):
    add(api, "b", asset="X")
    post(api, "b", reading(100, measured_at=days_ago(20)))
    for rate, days in (1, 15), (10, 10):
        api.put("/v1/assets/X", json={"cycles_per_day": rate, "since": days_ago(days)})
    assert presumed(api) == 105
    assert api.put("/v1/assets/X", json={"since": days_ago(1)}).status_code == 422


def test_one_setting_changes_without_the_others(api):
    for change in {"watch_cycles": 9000}, {"silent_days": 5}, {"critical_cycles": None}:
        fleet = api.put("/v1/thresholds", json=change).json()
    assert fleet == {"critical_cycles": 1000, "watch_cycles": 9000, "silent_days": 5}
    for change in (
        {"cycles_per_day": 6},
        {"thresholds": {"critical_cycles": 7000}},
        {"cycles_per_flight": 2},
    ):
        own = api.put("/v1/assets/X", json=change).json()
    thresholds = fleet | {"critical_cycles": 7000}
    assert own == {"cycles_per_day": 6, "cycles_per_flight": 2, "thresholds": thresholds}
    assert api.put("/v1/assets/X", json={"thresholds": None}).json() == own | {"thresholds": None}
    assert api.put("/v1/thresholds", json={}).json()["watch_cycles"] == 5000


@on_sqlite
@pytest.mark.parametrize("name", examples.CORRECTION)
def test_every_kind_of_correction_is_stored_once(api, name):
    path = "/v1/components/a"
    for cycle in (4000, 4500):
        sensed = {"kind": "damage_index", "cycle": cycle, "sensor": "pzt", "value": 0.55}
        api.post(f"{path}/measurements", json=sensed).raise_for_status()
    api.put("/v1/models/example-plate", json=MODEL).raise_for_status()
    for _ in range(2):
        api.post(f"{path}/corrections", json=examples.CORRECTION[name]["value"]).raise_for_status()
        assert len(api.get(f"{path}/history").json()["items"]) == 3
