"""Silence, which is judged for each source while the aircraft flies."""

import pytest

from tests.fleet.calls import add, correct, days_ago, post, rows, status, view, wait
from tests.support import on_sqlite, reading

pytestmark = on_sqlite


def silent(api, id="b"):
    active = (each for each in rows(api, "alarms", component=id) if each["active"])
    alarmed = {each["source"] for each in active if each["code"] == "silent_sensor"}
    actions = view(api, id)["actions"]
    assert alarmed == {each["source"] for each in actions if "silent_sensor" in each["because"]}
    return alarmed


def test_each_source_that_stops_raises_its_own_alarm(api, monkeypatch):
    add(api, "b")
    for number, sources in enumerate((["foil 1", "foil:2", "c"], ["foil:2", "c"], ["c"]), 1):
        for source in sources:
            post(api, "b", reading(number, source=source))
        wait(api, monkeypatch, 20)
        assert silent(api) == set(["foil 1", "foil:2"][: number - 1])
    correct(api, "source_removal", "b", cycle=3, source="foil 1")
    correct(api, "recalibration", "b", cycle=3, source="foil:2")
    assert (silent(api), status(api, "b")) == (set(), "ok")
    wait(api, monkeypatch, 31)
    assert silent(api) == {"foil:2", "c"}


def test_a_part_with_no_gauge_is_never_silent(api, monkeypatch):
    add(api, "b")
    post(api, "b", reading(100, inspection=True))
    wait(api, monkeypatch, 400)
    assert (status(api, "a"), status(api, "b"), rows(api, "alarms")) == ("ok", "ok", [])


def test_only_days_of_flying_count(api, monkeypatch):
    add(api, "b", asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": 1})
    api.put("/v1/assets/X", json={"cycles_per_day": 0, "since": days_ago(80)})
    post(api, "b", reading(100, measured_at=days_ago(100)))
    wait(api, monkeypatch, 50)
    api.put("/v1/assets/X", json={"cycles_per_day": 1})
    wait(api, monkeypatch, 9)
    assert not silent(api)
    wait(api, monkeypatch, 2)
    assert silent(api) == {None}


def test_cycles_that_keep_coming_show_that_it_is_not_parked(api, monkeypatch):
    add(api, "b", asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": 0})
    post(api, "b", reading(100))
    for cycle, expected in ((110, set()), (110, set()), (150, {None})):
        wait(api, monkeypatch, 20)
        api.post("/v1/assets/X/usage", json={"cycle": cycle, "measured_at": days_ago(0)})
        wait(api, monkeypatch, 0.001)
        assert silent(api) == expected


def test_a_hangar_inspection_does_not_end_a_parking(api, monkeypatch):
    add(api, "b", asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": 0})
    post(api, "b", reading(1000, measured_at=days_ago(40)))
    post(api, "b", reading(1002, inspection=True))
    wait(api, monkeypatch, 0.001)
    assert not silent(api)


def test_an_overdue_inspection_comes_before_the_silent_gauge(api, monkeypatch):
    add(api, "b", asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": 100})
    post(api, "b", reading(100))
    wait(api, monkeypatch, 400)
    assert [each["kind"] for each in view(api, "b")["actions"]] == ["inspect", "service_source"]


@pytest.mark.parametrize("sd_mm", [0.1, 5])
def test_a_coarse_gauge_that_keeps_reporting_is_not_silent(api, monkeypatch, sd_mm):
    add(api, "b")
    for cycle in range(8):
        post(api, "b", reading(cycle, crack_mm=5, sd_mm=sd_mm))
        wait(api, monkeypatch, 20)
    assert not silent(api)
