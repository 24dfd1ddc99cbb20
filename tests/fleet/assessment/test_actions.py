"""What each part is told to do, and the warnings that ask for it."""

import pytest

from tests.fleet.calls import add, alarms, correct, days_ago, post, rows, status, view, wait
from tests.support import codes, on_sqlite, paris_length, paris_life, reading

pytestmark = on_sqlite
NO_CRACK = {"kind": "no_crack_known"}


def to_do(api, id="a"):
    return [(each["kind"], each["source"], each["due_now"]) for each in view(api, id)["actions"]]


def test_a_sound_part_has_a_routine_inspection_that_moves_when_it_is_done(api):
    post(api, "a", {"kind": "usage", "cycle": 9000})
    (before,) = view(api)["actions"]
    assert (before["kind"], before["because"], before["by_date"]) == ("inspect", [], None)
    post(api, "a", reading(9000, inspection=True))
    assert view(api)["actions"][0]["by_cycle"] > before["by_cycle"] + 1000


@pytest.mark.parametrize("source", ["foil", None])
@pytest.mark.parametrize("cure", ["recalibration", "source_removal"])
def test_a_bad_gauge_asks_for_one_inspection_and_then_for_service(api, source, cure):
    def stuck(cycles):
        for cycle in cycles:
            post(api, "a", reading(cycle, crack_mm=5, source=source))

    stuck(range(500, 8001, 500))
    assert to_do(api) == [("inspect", None, True), ("service_source", source, True)]
    post(api, "a", reading(8000, inspection=True))
    stuck([8500, 9000])
    assert to_do(api) == [("service_source", source, True), ("inspect", None, False)]
    now = view(api)
    unaided = now["unaided_rul_cycles"]["quantiles"][0]["cycles"]
    assert (now["status"], now["actions"][1]["by_cycle"] <= 9000 + unaided) == ("watch", True)
    correct(api, cure, cycle=9000, source=source)
    assert (status(api), to_do(api)) == ("ok", [("inspect", None, False)])


def test_a_removed_source_is_not_used_until_it_is_recalibrated(api):
    post(api, "a", reading(100, source="foil"))
    before = correct(api, "source_removal", cycle=100, source="foil")
    after = post(api, "a", reading(100, source="foil", crack_mm=5.3)).json()
    assert (codes(after), after["sources"]) == ({"source_removed"}, [])
    assert after["removed_sources"] == ["foil"]
    assert (after["crack_mm"], after["measurements"]) == (before["crack_mm"], 2)
    assert not codes(correct(api, "recalibration", cycle=100, source="foil"))
    assert post(api, "a", reading(200, source="foil")).json()["sources"]
    assert "unknown_source" in codes(correct(api, "source_removal", cycle=200, source="foyl"))
    assert not codes(post(api, "a", reading(200, source="foyl")).json())


def test_a_critical_crack_is_inspected_once_and_then_repaired(api):
    add(api, "b", 26.5)
    assert (status(api, "b"), to_do(api, "b")) == ("critical", [("inspect", None, False)])
    post(api, "b", reading(0, crack_mm=26.5, inspection=True))
    post(api, "b", {"kind": "usage", "cycle": 50})
    assert to_do(api, "b") == [("repair", None, False)]
    correct(api, "repair", "b", cycle=50, initial_crack_mm=NO_CRACK)
    assert (status(api, "b"), to_do(api, "b")) == ("ok", [("inspect", None, False)])


@pytest.mark.parametrize("left", [NO_CRACK, {"mean": 1, "sd": 0.2}])
def test_fast_growth_that_an_inspection_confirms_asks_for_a_repair(api, left):
    for cycle in range(100, 1501, 100):
        post(api, "a", reading(cycle, crack_mm=paris_length(10 * cycle)))
    assert to_do(api) == [("inspect", None, True)]
    post(api, "a", reading(1500, crack_mm=paris_length(15_000), inspection=True))
    assert to_do(api) == [("repair", None, True)]
    assert not correct(api, "repair", cycle=1500, initial_crack_mm=left)["needs_attention"]


def test_slow_growth_that_an_inspection_confirms_only_informs(api):
    for cycle in range(1000, 14_001, 1000):
        estimate = post(api, "a", reading(cycle, crack_mm=5, inspection=True)).json()
    assert ("model_mismatch" in codes(estimate), status(api)) == (True, "ok")


def test_confirmed_slow_growth_does_not_excuse_an_unnamed_gauge_for_ever(api):
    for cycle in range(1000, 42_001, 1000):
        post(
            api,
            "a",
            reading(0, inspection=cycle == 14_000)
            | {"cycle": cycle, "crack_mm": 5 + cycle % 3 / 100},
        )
    assert status(api) != "ok"
    assert view(api)["actions"][0]["by_cycle"] < 14_000 + paris_life(5)


def test_a_stuck_gauge_that_is_removed_unchecked_earns_no_life(api):
    add(api, "b")
    for id, source in (("a", None), ("b", "foil")):
        for cycle in range(500, 8001, 500):
            post(api, id, reading(cycle, crack_mm=5, source=source))
        correct(api, "source_removal", id, cycle=8000, source=source)
    unnamed, named = (view(api, id)["actions"][0]["by_cycle"] for id in "ab")
    assert unnamed == pytest.approx(named, rel=0.02)


def test_a_gauge_that_recovers_and_fails_again_asks_for_another_inspection(api):
    for cycle in range(500, 16_001, 500):
        shown = 500 if cycle <= 6000 else min(cycle, 11_000)
        post(api, "a", reading(shown, source="foil") | {"cycle": cycle})
        if cycle == 6000:
            assert post(api, "a", reading(cycle, inspection=True)).json()["sources"][0]["checked"]
    assert to_do(api)[0] == ("inspect", None, True)


def test_a_late_reading_asks_for_the_record_to_be_corrected(api):
    post(api, "a", reading(1000))
    post(api, "a", reading(500, crack_mm=200, id="slip"))
    assert to_do(api) == [("correct_record", None, True), ("inspect", None, True)]
    correct(api, "retraction", event_id="slip", reason="A slip")
    assert (status(api), to_do(api)) == ("ok", [("inspect", None, False)])


@pytest.mark.parametrize("late", [False, True])
def test_a_found_crack_raises_one_alarm_though_later_events_follow_it(api, late):
    add(api, "b", initial_crack_mm=NO_CRACK)
    events = [reading(900, crack_mm=2, inspection=True), {"kind": "usage", "cycle": 1000}]
    if late:
        post(api, "b", events.pop())
    items = [{"component": "b", "measurement": each} for each in events]
    api.post("/v1/measurements", json={"items": items}).raise_for_status()
    assert alarms(api, component="b") == ["crack_found", "watch"]


def test_a_crack_found_in_a_retired_part_raises_its_alarm_when_the_part_returns(api):
    add(api, "b", initial_crack_mm=NO_CRACK)
    correct(api, "retirement", "b")
    for body in (reading(900, crack_mm=2, inspection=True), {"kind": "usage", "cycle": 1000}):
        post(api, "b", body)
    assert not alarms(api)
    correct(api, "retraction", "b", sequence=1, reason="Fitted again")
    assert "crack_found" in alarms(api)


def test_a_second_crack_is_announced_though_the_first_is_unacknowledged(api):
    for cycle in (100, 200):
        correct(api, "repair", cycle=cycle, initial_crack_mm=NO_CRACK)
        post(api, "a", reading(cycle, crack_mm=2, inspection=True))
    (id,) = (each["id"] for each in rows(api, "alarms") if each["code"] == "crack_found")
    assert [id in each["alarms"] for each in rows(api, "changes")].count(True) == 2


def test_a_programme_that_starts_after_a_due_check_does_not_meet_its_limit(api):
    for cycle in range(1000, 17_001, 1000):
        post(api, "a", reading(cycle, source="foil"))
    due = view(api)["actions"][0]["by_cycle"]
    asked = {"a50_mm": 1, "a90_mm": 2, "risk_per_flight": 1e-3, "flights": 5000}
    planned, given = (
        api.post("/v1/components/a/programme", json=asked | more).json()
        for more in ({}, {"first_flights": due - 17_000 + 500})
    )
    assert (planned["inspections"][0]["cycle"], planned["meets_limit"]) == (due, True)
    assert ("limit_not_met" in codes(given), given["meets_limit"]) == (True, False)


def test_an_alarm_counts_the_cycles_presumably_flown(api, monkeypatch):
    add(api, "b", asset="X")
    post(api, "b", reading(100, inspection=True, measured_at=days_ago(100)))
    wait(api, monkeypatch, 0.001)
    api.put("/v1/assets/X", json={"cycles_per_day": 500})
    (alarm,) = rows(api, "alarms")
    assert (alarm["code"], "which leaves 0 at" in alarm["detail"]) == ("critical", True)
    assert to_do(api, "b") == [("inspect", None, True)]
    assert rows(api, asset="X")[0]["due_now"]
