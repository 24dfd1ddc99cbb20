"""The order of events within one cycle, and retracting a range of readings."""

from itertools import permutations

import pytest

from tests.fleet.calls import add, alarms, correct, days_ago, post, rows, view
from tests.support import codes, on_sqlite, reading

NO_CRACK = {"kind": "no_crack_known"}


def send(api, id, body):
    route = "corrections" if body["kind"] == "repair" else "measurements"
    return api.post(f"/v1/components/{id}/{route}", json=body).raise_for_status()


def repair(**more):
    return {"kind": "repair", "cycle": 3000, "initial_crack_mm": NO_CRACK} | more


@pytest.mark.parametrize("flown_on", [False, True])
def test_one_visit_ends_the_same_in_any_order_of_arrival(api, monkeypatch, flown_on):
    monkeypatch.setattr("striation.store.checkpoints.EVERY", 1)
    visit = [
        reading(3000, inspection=True, measured_at=days_ago(10)),
        repair(measured_at=days_ago(6)),
        reading(3000, crack_mm=4, inspection=True, measured_at=days_ago(3)),
    ]
    lengths = []
    for number, order in enumerate(permutations(visit)):
        add(api, id := f"p{number}")
        if flown_on:
            post(api, id, {"kind": "usage", "cycle": 3001})
        for body in order:
            send(api, id, body)
        assert "crack_found" in alarms(api, component=id)
        lengths.append(view(api, id)["crack_mm"]["p50"])
    assert lengths == [lengths[0]] * 6
    assert lengths[0] == pytest.approx(4, abs=0.1)


@on_sqlite
@pytest.mark.parametrize("dated", ["the finding", "the repair"])
def test_an_event_with_no_date_keeps_its_order_of_arrival(api, dated):
    date = {"measured_at": days_ago(5)}
    finding = reading(3000, inspection=True, **(date if dated == "the finding" else {}))
    visit = [finding, repair(**(date if dated == "the repair" else {}))]
    add(api, "b")
    for id, order in (("a", visit), ("b", visit[::-1])):
        for body in order:
            send(api, id, body)
    assert (view(api, "a")["crack_known"], view(api, "b")["crack_known"]) == (False, True)


def test_a_retracted_range_leaves_the_estimate_of_a_log_without_it(api):
    add(api, "b")
    for cycle in range(100, 701, 100):
        kept = [
            reading(cycle, source="camera"),
            reading(cycle, source="foil", inspection=cycle == 100),
        ]
        if 300 <= cycle <= 500:
            post(api, "a", kept.pop() | {"crack_mm": 5.5})
        for body in kept:
            for id in "ab":
                post(api, id, body)
    asked = {"source": "foil", "from_cycle": 300, "to_cycle": 500, "reason": "A loose cable"}
    assert "3 reading(s)" in correct(api, "retraction", **asked)["warnings"][0]["detail"]
    assert view(api, "a")["rul_cycles"] == view(api, "b")["rul_cycles"]
    assert not codes(correct(api, "retraction", **asked))
    history = rows(api, "components/a/history")
    assert [each["cycle"] for each in history if each["retracted_by"] == 15] == [300, 400, 500]
    assert len(history) == 15


@on_sqlite
def test_a_range_says_when_cycles_and_loads_went_with_it(api):
    post(api, "a", reading(100))
    post(api, "a", reading(900, load={"stress_range_mpa": 120}))
    (said,) = correct(api, "retraction", from_cycle=200, to_cycle=900, reason="?")["warnings"]
    assert "1 carried a load" in said["detail"]
    assert "ends at cycle 100, not 900" in said["detail"]


@on_sqlite
def test_the_cycles_of_a_retracted_range_still_count_in_the_status(api):
    for cycle in (10_000, 20_000, 30_000):
        post(api, "a", reading(cycle))
    correct(api, "retraction", from_cycle=0, to_cycle=30_000, reason="?")
    now = view(api)
    assert (now["cycle"], now["status"], now["actions"][0]["due_now"]) == (0, "critical", True)
    assert api.get("/v1/components/a/risk").json()["presumed_cycles"] == 30_000
    post(api, "a", {"kind": "usage", "cycle": 4000})
    assert api.get("/v1/components/a/risk").json()["presumed_cycles"] == 26_000
    post(api, "a", reading(4000, inspection=True))  # so it was their cycles that were wrong
    assert view(api)["status"] == "ok"


@on_sqlite
@pytest.mark.parametrize(
    ("fields", "field", "status"),
    [
        ({"source": "foil"}, "from_cycle", 422),
        ({"source": "foil", "from_cycle": 9, "to_cycle": 1}, "to_cycle", 422),
        ({"sequence": 1, "from_cycle": 1, "to_cycle": 900}, "event_id", 422),
        ({"source": "foyl", "from_cycle": 1, "to_cycle": 900}, "source", 404),
    ],
)
def test_a_bad_range_is_refused(api, fields, field, status):
    post(api, "a", reading(100, source="foil"))
    body = {"kind": "retraction", "reason": "?", **fields}
    reply = api.post("/v1/components/a/corrections", json=body)
    assert (reply.status_code, reply.json()["errors"][0]["field"]) == (status, field)
    assert view(api)["measurements"] == 1
