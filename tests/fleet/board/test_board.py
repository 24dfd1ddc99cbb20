"""Statuses, due dates, lists and the feed."""

import csv
import io
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest

from striation.fleet.board.upkeep import review_due
from tests.fleet.calls import add, days_ago, ids, post, rows, status
from tests.support import codes, reading

# With the plate model, these lengths leave about 15,000, 2,300, 350 and no cycles at a 1 % risk.
LENGTHS = {"ok": 5, "watch": 19, "critical": 27, "failed": 31}


def test_statuses_follow_the_thresholds_of_the_fleet_and_of_an_asset(api):
    for id, length in LENGTHS.items():
        add(api, id, length, asset="X")
    assert [status(api, id) for id in LENGTHS] == list(LENGTHS)
    api.put("/v1/thresholds", json={"critical_cycles": 4000, "watch_cycles": 50_000})
    assert [status(api, id) for id in ("a", "ok", "watch")] == ["watch", "watch", "critical"]
    api.put("/v1/assets/X", json={"thresholds": {"critical_cycles": 0, "watch_cycles": 0}})
    assert [status(api, id) for id in ("a", "critical", "failed")] == ["watch", "ok", "failed"]
    assert api.get("/v1/fleet/counts").json() == {
        "failed": 1,
        "critical": 0,
        "watch": 1,
        "ok": 3,
        "retired": 0,
    }
    assert api.put("/v1/thresholds", json={"watch_cycles": 1}).status_code == 422


def test_an_unexplained_reading_is_not_ok(api):
    post(api, "a", reading(1000, crack_mm=20))
    assert status(api) == "watch"
    assert api.get("/v1/components/a/risk").json()["inspection"]["cycles_left"] == 0
    post(api, "a", reading(1100))
    assert status(api) == "ok"


@pytest.mark.parametrize("order", [1, -1])
def test_an_inspection_governs_in_either_order_of_arrival_until_it_is_retracted(api, order):
    for event in [reading(900, crack_mm=31, inspection=True, id="report"), reading(1000)][::order]:
        post(api, "a", event)
    assert status(api) == "failed"
    assert api.get("/v1/components/a/risk").json()["probability_failed"] > 0.99
    undo = {"kind": "retraction", "event_id": "report", "reason": "Another panel"}
    api.post("/v1/components/a/corrections", json=undo)
    assert status(api) == "ok"


def test_a_reading_that_may_mean_failure_shows_in_the_risk(api):
    assert "may_have_failed" in codes(post(api, "a", reading(900, crack_mm=35)).json())
    assert api.get("/v1/components/a/risk").json()["probability_failed"] > 0.01


@pytest.mark.parametrize(("source", "expected"), [("camera", "watch"), (None, "ok")])
def test_a_check_that_is_due_binds_only_named_sources(api, source, expected):
    for cycle in range(1000, 15_001, 1000):
        estimate = post(api, "a", reading(cycle, source=source)).json()
    assert ("check_due" in codes(estimate), status(api)) == (True, expected)
    left = api.get("/v1/components/a/risk").json()["inspection"]["cycles_left"]
    assert (left < estimate["unaided_rul_cycles"]["p05"]) == bool(source)
    post(api, "a", reading(15_000, inspection=True))
    assert status(api) == "ok"


def test_a_reading_that_says_nothing_does_not_end_a_silence(api):
    post(api, "a", reading(100, measured_at=days_ago(100)))
    for cycle in (100, 200):
        post(api, "a", reading(cycle, sd_mm=1000))
    assert "silent_sensor" in codes(api.get("/v1/components/a/risk").json())


def test_stale_is_not_healthy_and_only_a_new_reading_helps(api):
    post(api, "a", reading(1000, measured_at=days_ago(40)))
    post(api, "a", {"kind": "usage", "cycle": 1200})
    post(api, "a", reading(500))  # late: it arrived today, but is no news of today
    assert [(row["status"], row["silent"]) for row in rows(api)] == [("watch", True)]
    post(api, "a", reading(1300, id="fresh"))
    assert status(api) == "ok"
    api.post(
        "/v1/components/a/corrections",
        json={"kind": "retraction", "event_id": "fresh", "reason": "?"},
    )
    assert status(api) == "watch"


def test_the_clock_alone_changes_a_status(api, database, monkeypatch):
    add(api, "b", asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": 100})
    post(api, "a", reading(0))
    began, seen = time.time(), []
    for days in (29, 31, 200):
        monkeypatch.setattr(time, "time", lambda days=days: began + days * 86_400)
        review_due(api.app.state.fleet)
        seen.append((status(api, "a"), status(api, "b")))
    assert seen == [("ok", "ok"), ("watch", "ok"), ("watch", "critical")]


def test_a_usage_rate_turns_cycles_into_dates(api):
    add(api, "b", asset="F/1")
    post(api, "b", reading(1000, measured_at="2026-01-01T00:00:00Z"))
    assert api.get("/v1/components/b/risk").json()["inspection"]["due_date"] is None
    api.put("/v1/assets/F/1", json={"cycles_per_day": 10})
    inspection = api.get("/v1/components/b/risk").json()["inspection"]
    assert inspection["due_date"] == str(
        date(2026, 1, 1) + timedelta(days=inspection["cycles_left"] // 10)
    )
    (row,) = rows(api, asset="F/1")
    assert row["rul_p01_cycles"] == pytest.approx(inspection["cycles_left"], rel=0.02)
    assert ids(api, due_before=date.fromisoformat(row["due_date"]) + timedelta(1)) == ["b"]
    assert ids(api, due_before=row["due_date"]) == []


def test_the_inspection_is_where_the_risk_is_reached(api):
    post(api, "a", reading(1000))
    advice = api.get("/v1/components/a/risk?risk=1e-7").json()
    check = api.get(f"/v1/components/a/risk?by_cycle={advice['inspection']['cycle']}").json()
    assert 0.99e-7 < check["probability_by_cycle"] <= 1e-7
    assert 0 < advice["probability_next_flight"] < 1e-9
    assert "extrapolated_tail" in codes(advice)
    assert api.get("/v1/components/a/risk?by_cycle=5").status_code == 422
    assert api.get("/v1/components/a/risk?risk=nan").status_code == 422


def test_a_failed_crack_has_a_forecast_and_is_due_now(api):
    add(api, "b", 40)
    assert api.get("/v1/components/b/risk").json()["inspection"]["cycles_left"] == 0
    (point,) = api.get("/v1/components/b/forecast").json()["items"]
    assert point["probability_of_failure"] == pytest.approx(1)


def test_an_asset_rolls_up_its_worst_component_and_its_combined_risk(api):
    for id, length, asset in (("b", 19, "X"), ("c", 20, "X"), ("d", 27, "Y"), ("e", 5, "Z")):
        add(api, id, length, asset=asset)
    b, c = (
        api.get(f"/v1/components/{id}/risk?by_cycle=4000").json()["probability_by_cycle"]
        for id in "bc"
    )
    found = api.get("/v1/assets/X?cycles=4000").json()
    assert (found["worst"]["component"], found["status"], found["components"]) == ("c", "watch", 2)
    assert found["risk"]["probability"] == pytest.approx(1 - (1 - b) * (1 - c))
    assert "independent" in found["risk"]["assumption"]
    assert [row["asset"] for row in rows(api, "assets", limit=1)] == ["Y", "X", "Z"]
    assert api.get("/v1/assets/nothing").status_code == 404


def test_the_fleet_filters_and_sorts_with_any_page_size(api):
    for id, length, asset in (("b_1", 19, "Y"), ("b21", 27, "X%"), ("c", 19, "Y")):
        add(api, id, length, asset=asset)
    api.put("/v1/assets/Y", json={"cycles_per_day": 1})
    orders = {
        "urgency": "b21 b_1 c a",
        "due": "b_1 c a b21",
        "rul": "b21 b_1 c a",
        "asset": "a b21 b_1 c",
    }
    for sort, order in orders.items():
        assert ids(api, sort=sort, limit=1) == order.split()
        assert ids(api, sort=sort, limit=3, descending=True) == order.split()[::-1]
    assert ids(api, status=["critical", "ok"]) == ["b21", "a"]
    assert (ids(api, search="B_"), ids(api, search="%"), ids(api, model="other")) == (
        ["b_1"],
        ["b21"],
        [],
    )
    assert api.get("/v1/fleet?stauts=ok").status_code == 422
    assert not any(isinstance(value, dict | list) for row in rows(api) for value in row.values())


def test_paging_is_stable_while_components_are_added(api):
    for id in "bcd":
        add(api, id)
    first = api.get("/v1/fleet?limit=2").json()
    add(api, "urgent", 27)
    assert [row["component"] for row in first["items"]] + ids(api, cursor=first["next"]) == list(
        "abcd"
    )


@pytest.mark.parametrize("asset", ["=1+1", "+A1", "-2", "@SUM(A1)", " =1", "007", "TRUE"])
def test_in_the_csv_users_text_stays_text(api, asset):
    add(api, "b", 27, asset=asset)
    add(api, "c", 19, asset='Côte, "d\'Azur"')
    table = list(csv.DictReader(io.StringIO(api.get("/v1/fleet.csv").content.decode("utf-8-sig"))))
    assert [row["asset"] for row in table] == [f"'{asset}", 'Côte, "d\'Azur"', ""]
    assert float(table[0]["crack_mm"]) == pytest.approx(27, abs=0.01)


def test_a_poller_misses_no_change_among_concurrent_writers(api):
    def flap(id):
        add(api, id)
        for n in range(5):
            post(api, id, reading(10, crack_mm=20, id=str(n)))
            undo = {"kind": "retraction", "event_id": str(n), "reason": "?"}
            api.post(f"/v1/components/{id}/corrections", json=undo).raise_for_status()

    seen, cursor = [], None
    with ThreadPoolExecutor(6) as pool:
        writers = [pool.submit(flap, f"c{n}") for n in range(6)]
        while True:
            finished = all(writer.done() for writer in writers)
            page = api.get("/v1/changes", params={"limit": 7, "cursor": cursor or ""}).json()
            seen, cursor = seen + page["items"], page["next"]
            if finished and not page["items"]:
                break
    assert [change["number"] for change in seen] == list(range(1, 68))
    own = [(change["previous"], change["status"]) for change in seen if change["component"] == "c3"]
    assert own == [(None, "ok"), *5 * [("ok", "watch"), ("watch", "ok")]]


def test_history_can_be_read_from_its_end_and_pages_by_size(api, monkeypatch):
    for cycle in (1, 2, 3):
        post(api, "a", reading(cycle))
    monkeypatch.setattr("striation.fleet.record.history.PAGE_BYTES", 1)
    assert len(api.get("/v1/components/a/history").json()["items"]) == 1
    assert [
        entry["sequence"] for entry in rows(api, "components/a/history", newest_first=True)
    ] == [3, 2, 1]


def overdue(api):
    """A part last heard of 100 days and 50,000 presumed cycles ago, with a life of 30,000."""
    add(api, "b", asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": 500})
    post(api, "b", reading(100, measured_at=days_ago(100)))


@pytest.mark.parametrize(
    "event", [{"kind": "usage"}, {"kind": "material", "m": {"mean": 3, "sd": 1}}]
)
def test_an_event_with_no_new_cycles_does_not_reset_the_clock(api, event):
    overdue(api)
    post(api, "b", event | {"cycle": 100})
    assert [(row["status"], row["silent"]) for row in rows(api, asset="X")] == [("critical", True)]


def test_risk_counts_what_was_presumably_flown_and_owns_up_to_doubt(api):
    overdue(api)
    found = api.get("/v1/components/b/risk").json()
    assert found["probability_failed"] > 0.9
    assert "silent_sensor" in codes(found)
    assert api.get("/v1/assets/X").json()["risk"]["probability"] > 0.9
    add(api, "c", asset="Y")
    post(api, "c", reading(1, crack_mm=35))
    found = api.get("/v1/assets/Y").json()
    assert (found["status"], found["risk"]["in_doubt"], found["risk"]["upper_bound"]) == (
        "critical",
        ["c"],
        1,
    )


def test_a_reading_that_is_not_used_does_not_end_a_silence(api):
    post(api, "a", reading(100, measured_at=days_ago(100)))
    post(api, "a", {"kind": "damage_index", "cycle": 200, "sensor": "pzt", "value": 0})
    assert rows(api)[0]["silent"]


def test_a_filter_cannot_make_an_aircraft_look_healthy(api):
    add(api, "b1", asset="Émile")
    add(api, "b2", 31, asset="Émile")
    assert rows(api, "assets", status="ok") == []
    for search in ("b1", "émile"):
        assert [row["status"] for row in rows(api, "assets", search=search)] == ["failed"]
    assert ids(api, due_before="2200-01-01") == ["b2"]  # with no usage rate


def test_a_cursor_from_before_a_restore_is_refused(api, database):
    cursor = api.get("/v1/changes").json()["next"]
    with database.writing() as db:
        db.exec_driver_sql("DELETE FROM changes")
    add(api, "b")
    assert api.get("/v1/changes", params={"cursor": cursor}).status_code == 409


def test_thresholds_that_a_crash_left_unapplied_are_applied_later(api, database, monkeypatch):
    with monkeypatch.context() as crash:
        crash.setattr("striation.fleet.board.upkeep._apply", lambda *_: None)
        api.put("/v1/thresholds", json={"watch_cycles": 50_000})
    review_due(api.app.state.fleet)
    assert status(api) == "watch"
