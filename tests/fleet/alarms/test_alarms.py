"""Raising and acknowledging alarms, and keeping statuses steady."""

import math
import random
import time

import numpy as np
import pytest

from striation.fleet import keys
from striation.fleet.assessment.grounds import ORDER
from striation.store import tables
from tests.fleet.calls import add, alarms, correct, days_ago, post, rows, status, view, wait
from tests.support import on_sqlite, paris_length, reading


def acknowledge(api, alarm, note="Seen", **more):
    return api.post(f"/v1/alarms/{alarm['id']}/acknowledgement", json={"note": note}, **more)


def test_an_alarm_is_open_until_it_has_ended_and_been_acknowledged(api):
    for cycle in (1000, 1001):
        post(api, "a", reading(cycle, crack_mm=20 + cycle % 2 * 5))
    found = {each["code"]: each for each in rows(api, "alarms", limit=1, component="a")}
    assert found.keys() == {"watch", "unexplained_reading"}
    before = view(api)
    assert acknowledge(api, found["watch"]).json()["open"]
    assert acknowledge(api, found["watch"], "Again").json()["acknowledgement"]["note"] == "Seen"
    assert view(api) == before
    post(api, "a", reading(1100, inspection=True))
    assert [(each["code"], each["active"]) for each in rows(api, "alarms")] == [
        ("unexplained_reading", False)
    ]
    for cycle in (1200, 1201):
        post(api, "a", reading(cycle, crack_mm=12 + cycle % 2 * 3))
    assert sorted(
        (each["code"], each["occurrences"]) for each in rows(api, "alarms", state="all")
    ) == [
        ("unexplained_reading", 2),
        ("watch", 1),
        ("watch", 1),
    ]
    correct(api, "retirement")
    for alarm in rows(api, "alarms"):
        assert not acknowledge(api, alarm).json()["open"]
    assert alarms(api) == []


@on_sqlite
def test_an_acknowledgement_needs_a_note_and_an_admin_and_records_the_key(api, database):
    add(api, "b", 31)
    (alarm,) = rows(api, "alarms")
    assert acknowledge(api, alarm, " ").status_code == 422
    assert acknowledge(api, {"id": "none"}).status_code == 404
    reader, admin = ({"x-api-key": keys.create(database, role, role)} for role in ("read", "admin"))
    time.sleep(keys.FRESH_S)
    assert acknowledge(api, alarm, headers=reader).status_code == 403
    said = acknowledge(api, alarm, headers=admin).json()["acknowledgement"]
    assert (said["key_name"], said["key_id"]) == ("admin", admin["x-api-key"].split("_")[1])


def test_each_step_for_the_worse_raises_one_alarm_and_none_for_the_better(api):
    for cycle in range(16_000, 32_001, 500):
        post(api, "a", reading(cycle))
    statuses = [each["code"] for each in rows(api, "alarms") if each["code"] != "may_have_failed"]
    assert statuses == ["failed", "critical", "watch"]
    add(api, "b", 27)
    api.put("/v1/thresholds", json={"critical_cycles": 0})
    assert (status(api, "b"), alarms(api, component="b")) == ("watch", ["critical"])
    assert 'striation_components{status="failed"} 1.0' in (metrics := api.get("/metrics").text)
    assert f"striation_open_alarms {len(alarms(api))}.0" in metrics


def test_a_new_alarm_on_a_part_in_watch_reaches_the_feed(api):
    add(api, "b", 19, asset="X")
    cursor = api.get("/v1/changes").json()["next"]
    post(api, "b", reading(10, crack_mm=21))
    (change,) = api.get("/v1/changes", params={"cursor": cursor}).json()["items"]
    assert (change["previous"], change["status"]) == ("watch", "watch")
    assert api.get(f"/v1/alarms/{change['alarms'][0]}").json()["code"] == "unexplained_reading"
    assert alarms(api, asset="X") == ["unexplained_reading", "watch"]


@on_sqlite
def test_a_log_that_ends_long_ago_is_alarmed_once_it_has_all_come(api, monkeypatch):
    post(api, "a", reading(100, measured_at=days_ago(100)))
    assert (status(api), alarms(api)) == ("watch", [])
    wait(api, monkeypatch, 0.001)
    assert alarms(api) == ["silent_sensor", "watch"]


@on_sqlite
@pytest.mark.parametrize(("swing_mm", "power"), [(0.3, 1), (1.5, 9)])
def test_a_daily_swing_changes_the_status_a_handful_of_times(api, swing_mm, power):
    rng = random.Random(0)
    for number, cycle in enumerate(range(50, 30_000, 75)):
        warmth = swing_mm * math.sin(2 * math.pi * number / 8) ** power
        post(api, "a", reading(cycle, crack_mm=rng.gauss(paris_length(cycle) + warmth, 0.1)))
    changes = [each for each in rows(api, "changes") if each["previous"] != each["status"]]
    assert 3 <= len(changes) <= 10
    assert status(api) in ("critical", "failed")


@on_sqlite
def test_a_held_status_says_so_and_an_inspection_releases_it(api):
    for cycle, length in (1000, 20), (1100, None), (1200, 15), (1210, 12), (1300, None):
        post(api, "a", reading(cycle, crack_mm=length or paris_length(cycle)))
    assert (status(api), view(api)["held"], view(api)["needs_attention"]) == ("watch", True, False)
    post(api, "a", reading(1300, inspection=True))
    assert (status(api), view(api)["held"]) == ("ok", False)


def test_what_one_event_raises_is_one_incident_and_is_acknowledged_once(api):
    add(api, "b", 31)
    post(api, "a", reading(900, crack_mm=35))
    worst, other = rows(api, "incidents", limit=1)
    assert (worst["component"], worst["actions"][0]["kind"]) == ("b", "repair")
    assert [x["code"] for x in other["alarms"]] == [
        "critical",
        "may_have_failed",
        "unexplained_reading",
    ]

    def acknowledged(**which):
        return api.post("/v1/alarms/acknowledgement", json={"note": "Seen", **which})

    ids = [each["id"] for each in other["alarms"]]
    assert acknowledged(ids=[*ids, "none"]).status_code == 404
    assert acknowledged(component="none").status_code == 404
    assert acknowledged().status_code == acknowledged(component="a", ids=ids).status_code == 422
    assert not any(each["acknowledgement"] for each in rows(api, "alarms"))
    assert len(acknowledged(ids=ids).json()["items"]) == 3
    assert [each["code"] for each in acknowledged(component="b").json()["items"]] == ["failed"]
    assert all(each["acknowledgement"] for each in rows(api, "alarms"))


def test_incidents_come_in_the_order_of_their_first_alarms(api, database):
    rng, made = np.random.default_rng(0), []
    for number in range(60):
        heard = {"acknowledged_at": 9, "note": "Seen"} if rng.random() < 0.5 else {}
        made.append(
            {"id": f"n{number}", "component": "a", "incident": f"i{rng.integers(25)}"}
            | {"code": "silent_sensor", "detail": "", "cycle": 0, "occurrences": 1}
            | {"status": str(rng.choice(["failed", "critical", "watch"]))}
            | {"raised_at": int(rng.integers(5)), "ended_at": rng.choice([None, 8])}
            | {"acknowledged_at": None, "note": None}
            | heard
        )
    with database.writing() as db:
        db.execute(tables.alarms.insert(), made)
    made.sort(key=lambda x: (bool(x["note"]), ORDER.index(x["status"]), -x["raised_at"], x["id"]))
    still_open = [each for each in made if not (each["note"] and each["ended_at"])]
    for state, expected in ("all", made), ("open", still_open):
        listed = rows(api, "alarms", state=state, limit=7)
        assert [each["id"] for each in listed] == [each["id"] for each in expected]
        found = rows(api, "incidents", state=state, limit=7)
        assert [x["id"] for x in found] == list(dict.fromkeys(x["incident"] for x in expected))
        assert sum(len(each["alarms"]) for each in found) == len(expected)
