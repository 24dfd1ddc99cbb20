"""A server clock that is wrong for a while does no lasting harm."""

import time
from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sqlalchemy import select, update

from striation.fleet import clock
from striation.fleet.board.upkeep import review_due
from striation.fleet.learning import adoption
from striation.fleet.record import rebuilding
from striation.store.tables import adoptions, board
from tests.fleet.calls import add, alarms, correct, days_ago, post, rows, view
from tests.support import MODEL, codes, eventually, on_sqlite, reading

DAY, YEAR = 86_400, 365


@pytest.fixture
def go_to(api, monkeypatch):
    """Sets the clock to so many days from the truth, and lets the service notice."""
    true = time.time

    def go_to(days):
        monkeypatch.setattr(time, "time", lambda: true() + days * DAY)
        review_due(api.app.state.fleet)

    api.put("/v1/assets/X", json={"cycles_per_day": 100}).raise_for_status()
    return go_to


def plans(api):
    """As the list has them. A part's own page must agree."""
    found = {row["component"]: (row["status"], row["due_date"]) for row in rows(api, asset="X")}
    for id, (status, due) in found.items():
        said = view(api, id)
        inspections = [each["by_date"] for each in said["actions"] if each["kind"] == "inspect"]
        assert (said["status"], inspections) == (status, [due])
    return found


def are_alike(one, other):
    """Dates may differ by a day, since midnight may have come between."""
    apart = abs(date.fromisoformat(one[1]) - date.fromisoformat(other[1]))
    return one[0] == other[0] and apart <= timedelta(days=1)


def test_a_year_ahead_leaves_no_part_late_and_none_critical(api, go_to):
    for id in ("idle", "read", "dated", "control"):
        add(api, id, asset="X")
        post(api, id, reading(10, source="foil"))
    post(api, "control", reading(20, source="foil"))
    before, today = plans(api), days_ago(0)
    go_to(YEAR)
    post(api, "read", reading(20, source="foil"))
    post(api, "dated", reading(20, source="foil", measured_at=today))
    add(api, "new", asset="X")
    assert plans(api)["idle"][0] == "critical"

    go_to(0)
    add(api, "new-control", asset="X")
    after = plans(api)
    assert after["idle"] == before["idle"]
    assert all(are_alike(after[id], before["control"]) for id in ("read", "dated"))
    assert are_alike(after["new"], after["new-control"])
    assert not any(each["active"] for each in rows(api, "alarms"))

    # From then on they age, and fall silent, as the others do, even once that year has come.
    for days in (40, 200, YEAR + 1):
        go_to(days)
        later = plans(api)
        assert are_alike(later["read"], later["control"])
        assert are_alike(later["new"], later["new-control"])
        assert "silent_sensor" in alarms(api, component="read")
    assert later["read"][0] == "critical"


@on_sqlite
def test_a_replay_or_a_retraction_does_not_bring_the_wrong_date_back(api, go_to):
    add(api, "b", asset="X")
    go_to(YEAR)
    post(api, "b", reading(20))
    go_to(0)
    post(api, "b", reading(10))
    before = plans(api)
    go_to(10)
    post(api, "b", reading(1000))
    correct(api, "retraction", "b", sequence=3, reason="A test")
    assert plans(api) == before


def test_a_clock_that_was_behind_costs_no_date(api, go_to):
    api.put("/v1/assets/X", json={"cycles_per_day": 200})
    for id in ("fresh", "overdue"):
        add(api, id, asset="X")
    post(api, "fresh", reading(20))
    go_to(400)
    post(api, "fresh", reading(40))
    before, raised, settings = plans(api), rows(api, "alarms"), api.get("/v1/assets/X").json()
    assert [status for status, _ in before.values()] == ["critical", "ok"]
    go_to(-YEAR)
    assert [row["status"] for row in rows(api, asset="X")] == ["critical", "ok"]
    go_to(400)
    assert (plans(api), rows(api, "alarms")) == (before, raised)
    assert api.get("/v1/assets/X").json()["usage_rates"] == settings["usage_rates"]


def test_a_usage_rate_that_was_set_in_the_future_holds_from_now(api, go_to):
    api.put("/v1/assets/X", json={"cycles_per_day": 0})
    add(api, "b", asset="X")
    go_to(YEAR)
    api.put("/v1/assets/X", json={"cycles_per_day": 200})
    go_to(0)
    due = plans(api)["b"][1]
    assert date.fromisoformat(due) < date.fromtimestamp(time.time() + 200 * DAY)
    for days in (200, YEAR + 1):
        go_to(days)
        assert plans(api)["b"] == ("critical", due)


def announced(api):
    codes = {each["id"]: each["code"] for each in rows(api, "alarms")}
    return [codes[id] for change in rows(api, "changes") for id in change["alarms"]]


@on_sqlite
def test_an_alarm_that_ended_in_the_future_is_announced_when_it_returns(api, go_to):
    add(api, "b", 20)
    go_to(YEAR)
    api.put("/v1/thresholds", json={"watch_cycles": 1000})
    go_to(2)
    api.put("/v1/thresholds", json={})
    assert announced(api) == ["watch", "watch"]


@on_sqlite
def test_a_wrong_clocks_alarm_is_sent_once_and_hides_no_true_one(api, go_to):
    add(api, "b", asset="X")
    for _ in range(4):  # as two replicas would, one of them a year ahead
        go_to(YEAR)
        go_to(0)
    assert announced(api) == ["critical"]
    api.put("/v1/assets/X", json={"thresholds": {"critical_cycles": 10**6, "watch_cycles": 10**6}})
    assert announced(api) == ["critical", "critical"]
    assert rows(api, "alarms")[0]["raised_at"] < days_ago(-1)


@on_sqlite
@pytest.mark.parametrize("glitch", [220, 370, 730, -500])
def test_neither_a_second_glitch_nor_a_stuck_counter_moves_a_date(api, go_to, glitch):
    for id, days in ("control", 0), ("b", YEAR):
        go_to(days)
        add(api, id, asset="X")
        post(api, id, reading(20))
    for days in (0, 150, glitch, 150, 200):
        go_to(days)
    assert are_alike(*plans(api).values())
    for id in ("control", "b"):
        post(api, id, reading(20, id="again", measured_at=days_ago(0)))
    assert are_alike(*plans(api).values())


@on_sqlite
def test_a_repair_in_the_future_excuses_no_late_reading(api, go_to):
    go_to(YEAR)
    correct(api, "repair", cycle=1000, initial_crack_mm={"mean": 5, "sd": 0.1})
    go_to(30)
    post(api, "a", reading(1000) | {"cycle": 2000})
    late = post(api, "a", reading(900, crack_mm=25, measured_at=days_ago(0)))
    assert "late_reading" in codes(late.json())


@on_sqlite
def test_a_counter_that_was_reset_in_the_future_counts_on(api, go_to):
    go_to(YEAR)
    post(api, "a", reading(1000))
    correct(api, "counter_reset", cycle=1000)
    go_to(0)
    assert post(api, "a", reading(1100) | {"cycle": 100}).json()["cycle"] == 1100
    assert post(api, "a", reading(900, measured_at=days_ago(3))).json()["cycle"] == 1100


def test_claims_from_the_future_hold_up_no_rebuild_and_no_adoption(api, database):
    fleet, ahead = api.app.state.fleet, time.time() + YEAR * DAY
    api.put("/v1/models/next", json=MODEL)
    with database.writing() as db:
        db.execute(update(board), {"rebuild_at": ahead})
        members = select(board.c.component, board.c.urgency)
        adoption._begin(db, adoption.Adopting(from_model="plate", to_model="next"), members, None)
        db.execute(update(adoptions), {"claimed_until": ahead})
    rebuilding.rebuild_some(fleet)
    eventually(lambda: not rebuilding.progress(database).waiting, 5)
    eventually(lambda: fleet.find("a").model == "next", 10)


@given(st.floats(0, 1e9), st.lists(st.floats(0, 1e9), min_size=1, max_size=8))
def test_however_the_clock_jumps_a_date_is_never_ahead_nor_later_than_it_was_stored(stored, nows):
    stand_ins, last_seen_at = (), stored
    for now in nows:
        stand_ins, last_seen_at = clock.revised(stand_ins, [stored], last_seen_at, now), now
        assert clock.corrected(stored, stand_ins) <= min(stored, now + clock.SKEW_S)
