"""Risk a flight, limits on it, and inspection programmes."""

import numpy as np
import pytest

from benchmarks.prof import Case
from benchmarks.tables import example
from tests.fleet.calls import post, rows, view
from tests.support import codes, needs_shared, on_sqlite, reading, the_rest_as_studies

METHOD = {"a50_mm": 0.8, "a90_mm": 2}


def start(api, model, flaw, id="p"):
    api.put("/v1/models/m", json=model).raise_for_status()
    body = {"model": "m", "asset": "X", "initial_crack_mm": flaw}
    api.put(f"/v1/components/{id}", json=body).raise_for_status()


def risk(api, id="p", **query):
    return api.get(f"/v1/components/{id}/risk", params=query).raise_for_status().json()


def programme(api, id="p", **body):
    return api.post(f"/v1/components/{id}/programme", json=body).raise_for_status().json()


@pytest.fixture
def hole(api):
    start(api, example("fastener-hole"), {"kind": "no_crack_known"})
    return api


@needs_shared
@on_sqlite
@pytest.mark.parametrize(("name", "setting"), the_rest_as_studies([("cp4", 1), ("cp7", 0.6)]))
def test_the_prof_examples_match_brute_force(api, name, setting):
    case = Case(name, setting)
    start(api, case.model().model_dump(mode="json"), case.weibull(case.flaw))

    def agrees(course, expected, but=()):
        found = {each["cycle"]: each["probability"] for each in course if each["cycle"] not in but}
        ratios = [found[n] / expected[n] for n in found if 1e-10 < expected[n] < 1e-4]
        return len(ratios) > 20 and ratios == pytest.approx([1] * len(ratios), abs=0.05)

    assert agrees(risk(api, flights=11_000, points=200)["per_flight"], case.brute_force([])[0])
    schedule = list(range(case.first, 11_000, case.repeat))
    expected, findings = case.brute_force(schedule)
    plan = programme(
        api,
        **case.method(),
        repair=case.weibull(case.repair),
        first_flights=case.first,
        repeat_flights=case.repeat,
        flights=11_000,
        independent_misses=True,
    )
    assert agrees(plan["with_inspections"], expected, but=schedule)
    chances = [each["probability_of_finding"] for each in plan["inspections"]]
    assert chances == pytest.approx(findings, rel=0.02)
    post(api, "p", {"kind": "no_detection", "cycle": case.first, **case.method()})
    post(api, "p", {"kind": "usage", "cycle": 6923})
    expected, now = case.brute_force([case.first], repairs=False)[0], risk(api, flights=4000)
    assert agrees(now["per_flight"], expected)
    assert now["probability_next_flight"] == pytest.approx(expected[6923], rel=0.05)
    assert now["probability_failed"] < expected[6923]


def test_statuses_and_dates_follow_a_limit_and_return_without_it(hole):
    hole.put("/v1/assets/X", json={"cycles_per_day": 10})
    usual = view(hole, "p")["due_date"]
    hole.put("/v1/thresholds", json={"risk_per_flight": 1e-7}).raise_for_status()
    due = risk(hole)["inspection"]
    assert view(hole, "p")["due_date"] == due["due_date"] < usual
    assert due["per_flight"]
    assert risk(hole, risk=0.01)["inspection"]["due_date"] > due["due_date"]
    last = risk(hole, flights=due["cycles_left"])["per_flight"][-1]
    assert last["probability"] == pytest.approx(1e-7, rel=0.01)
    for before, status in ((5100, "ok"), (4900, "watch"), (900, "critical")):
        post(hole, "p", {"kind": "usage", "cycle": due["cycle"] - before})
        assert view(hole, "p")["status"] == status
    hole.put("/v1/assets/X", json={"thresholds": {"risk_per_flight": None}}).raise_for_status()
    assert view(hole, "p")["status"] == "ok"
    assert [row["limit_cycles"] is None for row in rows(hole, "fleet", sort="component")] == [
        False,
        True,
    ]


@on_sqlite
def test_a_longer_flight_has_more_risk(api):
    post(api, "a", reading(1000))
    api.put("/v1/thresholds", json={"risk_per_flight": 1e-6})
    start(api, api.get("/v1/models/plate").json(), {"mean": 5, "sd": 0.1})
    brief = rows(api, "fleet", asset="X")[0]["limit_cycles"]
    api.put("/v1/assets/X", json={"cycles_per_flight": 100})
    assert rows(api, "fleet", asset="X")[0]["limit_cycles"] < 0.9 * brief


@on_sqlite
@pytest.mark.parametrize("limit", [None, 1e-7])
def test_survival_alone_never_makes_an_overdue_part_ok(api, limit):
    """One part in fifty has a rogue flaw, and any that had one would have failed long ago."""
    flaw = {"kind": "table", "crack_mm": [1e-3, 2e-3, 3, 4], "probability": [0, 0.98, 0.980001, 1]}
    start(api, api.get("/v1/models/plate").json(), flaw)
    api.put("/v1/thresholds", json={"risk_per_flight": limit})
    post(api, "p", {"kind": "usage", "cycle": 150_000})
    now = risk(api)
    assert (now["probability_next_flight"] < 1e-7, now["inspection"]["cycles_left"]) == (True, 0)
    assert (view(api, "p")["status"], "overdue" in codes(now)) == ("critical", True)
    post(api, "p", {"kind": "no_detection", "cycle": 150_000, **METHOD})
    assert view(api, "p")["status"] == "ok"


@on_sqlite
def test_a_crack_that_appears_or_comes_late_raises_an_alarm(hole):
    for cycle in (100, 200, 300):
        post(hole, "p", reading(cycle, crack_mm=0.05))
    post(hole, "p", reading(150, crack_mm=0.35))
    assert not rows(hole, "alarms", component="p")
    assert "late_reading" in codes(post(hole, "p", reading(250, crack_mm=12)).json())
    assert risk(hole)["probability_by_cycle"] is None
    assert risk(hole, by_cycle=5000)["probability_by_cycle"] > 0.3
    start(hole, example("fastener-hole"), {"mean": 0, "sd": 0}, "q")
    items = [{"component": "q", "measurement": reading(n, crack_mm=1 + n / 1e4)} for n in range(9)]
    hole.post("/v1/measurements", json={"items": items}).raise_for_status()
    assert "crack_found" in [each["code"] for each in rows(hole, "alarms", component="q")]
    assert "crack_found" not in codes(
        post(hole, "q", reading(10, crack_mm=1, inspection=True)).json()
    )


@on_sqlite
@pytest.mark.parametrize("id", ["p", "a"])
def test_a_programme_holds_the_risk_at_its_limit(hole, id):
    method = METHOD if id == "p" else {"a50_mm": 3, "a90_mm": 4}
    plan = programme(hole, id, **method, independent_misses=True)
    flights = [each["flight"] for each in plan["inspections"]]
    assert plan["meets_limit"]
    assert flights[0] == pytest.approx(
        risk(hole, id, risk_per_flight=1e-7)["inspection"]["cycle"], rel=0.12
    )
    highest = max(each["probability"] for each in plan["with_inspections"])
    assert highest == pytest.approx(1e-7, rel=0.02)
    assert plan["without_inspections"][-1]["probability"] > 1e-6
    assert np.diff([0, *flights]).min() > 100


@on_sqlite
def test_a_method_or_a_schedule_that_cannot_hold_the_limit_says_so(hole):
    for asked in ({"a50_mm": 50, "a90_mm": 90}, METHOD | {"first_flights": 30_000}):
        plan = programme(hole, **asked)
        assert (plan["meets_limit"], "limit_not_met" in codes(plan)) == (False, True)
    shared, fresh = (programme(hole, **METHOD, independent_misses=each) for each in (False, True))
    assert shared["inspections"][2]["flight"] < fresh["inspections"][2]["flight"]


@on_sqlite
def test_the_strength_curve_crosses_the_stress_near_the_critical_length(hole):
    found = hole.get("/v1/models/m/strength").json()
    weak = [
        each["crack_mm"] for each in found["items"] if each["fracture_mpa"] < found["stress_mpa"]
    ]
    assert found["critical_crack_mm"] < weak[0] < 1.6 * found["critical_crack_mm"]
    assert hole.get("/v1/models/plate/strength").json()["items"][0]["fracture_mpa"] is None


@on_sqlite
def test_a_limit_that_is_never_reached_does_not_clear_a_part_for_ever(hole):
    hole.put("/v1/thresholds", json={"risk_per_flight": 1e-3})
    post(hole, "p", {"kind": "usage", "cycle": 60_000})
    assert (view(hole, "p")["status"], risk(hole)["inspection"]["cycles_left"]) == ("critical", 0)
