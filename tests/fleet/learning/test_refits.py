"""A fleet teaches its own model."""

import json

import numpy as np
import pytest
from scipy.special import ndtri

from benchmarks import refits
from striation import Model
from striation.fleet.learning import adoption, surprise
from striation.fleet.learning.refit import refit
from striation.store import sums
from striation.tracking.events import InitialCrack
from striation.tracking.physics import Physics
from striation.tracking.simulation import simulate
from tests.fleet.calls import add, correct, post, rows, view
from tests.support import (
    MODEL,
    eventually,
    model,
    needs_shared,
    on_postgresql,
    on_sqlite,
    paris,
    paris_length,
    paris_life,
    reading,
    run,
    the_rest_as_studies,
    tracker,
)

VAGUE = MODEL | {"law": paris(-10.15, 3, 0.2, 0.1)}
TRUTH = model(law=paris(c_sd=0.04, m_sd=0), scatter={"kind": "along_crack", "sd": 0.1})


def grow(api, count, until=0.85, first=0, pace=1, shown=None, name="old", **settings):
    """Simulated cracks.

    `shown` turns a cycle, a true length and a share of life into a measurement.
    """
    rng, items = np.random.default_rng(first), []
    for number in range(first, first + count):
        crack = simulate(TRUTH, InitialCrack(mean=5, sd=0.1), rng)
        add(api, f"c{number}", model=name, **settings)
        for share in np.linspace(0, until, 11)[1:]:
            cycle, mm = (
                int(share * crack.life / pace),
                rng.normal(crack.length_at(share * crack.life), 0.1),
            )
            sent = shown(cycle, mm, share) if shown else reading(0, crack_mm=mm) | {"cycle": cycle}
            items.append({"component": f"c{number}", "measurement": sent})
    api.post("/v1/measurements", json={"items": items}).raise_for_status()


def life(ready):
    return run(tracker(ready, sd=0), [])[1].rul_cycles


def width(found):
    return np.log(found.p95 / found.p05)


@pytest.fixture
def fleet(api):
    api.put("/v1/models/old", json=VAGUE).raise_for_status()
    return api.app.state.fleet


def adopt(api, new):
    api.put("/v1/models/new", json=new).raise_for_status()
    begun = api.post(
        "/v1/adoptions", json={"from_model": "old", "to_model": "new"}
    ).raise_for_status()
    return finished(api, begun.json()["id"])


def finished(api, id):
    eventually(lambda: api.get(f"/v1/adoptions/{id}").json()["state"] == "done")
    return api.get(f"/v1/adoptions/{id}").json()


@on_sqlite
def test_no_growth_or_one_young_crack_gives_the_old_model_back(api, fleet):
    add(api, "idle", model="old")
    assert refit(fleet, "old").model == Model(**VAGUE)
    grow(api, 1, until=0.06)
    old, new = life(Model(**VAGUE)), life(refit(fleet, "old").model)
    assert new.p05 < paris_life(5) < new.p95
    assert width(new) > 0.65 * width(old)


@on_sqlite
@pytest.mark.parametrize(
    ("law", "pace", "shown"),
    the_rest_as_studies(
        [
            (VAGUE["law"], 1, None),
            (
                {
                    "kind": "table",
                    "rate": [1e-10, 1e-5],
                    "curves": [{"stress_ratio": 0.1, "delta_k": [1.3, 50]}],
                },
                1,
                None,
            ),
            (
                VAGUE["law"],
                1.728,
                lambda n, mm, _: (
                    reading(0, crack_mm=mm, load={"stress_range_mpa": 120}) | {"cycle": n}
                ),
            ),
            (
                VAGUE["law"],
                1,
                lambda n, mm, _: {
                    "kind": "damage_index",
                    "cycle": n,
                    "sensor": "pzt",
                    "value": 0.1 * mm - 0.001 * mm**2,
                },
            ),
        ]
    ),
    ids=["lengths", "a table law", "reported loads", "a sensor"],
)
def test_many_old_cracks_give_the_truth(api, law, pace, shown):
    api.put("/v1/models/old", json=MODEL | {"law": law}).raise_for_status()
    grow(api, 16, pace=pace, shown=shown)
    new, report = dict(refit(api.app.state.fleet, "old")).values()
    assert life(new).p50 == pytest.approx(paris_life(5), rel=0.09)
    assert 0.8 * width(life(TRUTH)) < width(life(new)) < 2 * width(life(TRUTH))
    assert report.new_spread.fleet < report.old_spread.fleet / 3
    assert report.held_out.new.width < report.held_out.old.width
    assert (new.sensors, new.failure) == (model().sensors, model().failure)


@on_sqlite
def test_fading_gauges_and_retractions_teach_nothing_and_a_harsh_aircraft_stands_apart(api, fleet):
    grow(api, 14)
    grow(
        api,
        4,
        first=20,
        shown=lambda n, mm, share: reading(0, crack_mm=mm * (1 - share / 3)) | {"cycle": n},
    )
    post(api, "c0", reading(27_000, crack_mm=29, id="wrong", inspection=True))
    correct(api, "retraction", "c0", event_id="wrong", reason="Another panel")
    assert life(refit(fleet, "old").model).p50 == pytest.approx(paris_life(5), rel=0.07)
    grow(api, 3, first=30, pace=1.7, asset="HARSH")
    assert {each.asset for each in refit(fleet, "old").report.apart if not each.component} == {
        "HARSH"
    }


@on_sqlite
def test_each_life_and_a_clean_inspection_before_a_finding_count(api, fleet):
    grow(api, 1)
    correct(api, "replacement", "c0", cycle=40_000, initial_crack_mm={"mean": 0, "sd": 0})
    post(api, "c0", {"kind": "no_detection", "cycle": 60_000, "a50_mm": 1, "a90_mm": 1.5})
    post(api, "c0", reading(0, crack_mm=6, inspection=True) | {"cycle": 100_000})
    evidence = refit(fleet, "old").report.evidence
    assert (evidence.records, evidence.clean_inspections) == (2, 1)


@on_sqlite
def test_no_reading_counts_twice(api, fleet):
    grow(api, 1, until=0.5)
    before, new = view(api, "c0")["paris"]["log10_c"], refit(fleet, "old").model
    adopt(api, new.model_dump(mode="json"))
    after = view(api, "c0")["paris"]["log10_c"]
    assert after["sd"] == pytest.approx(before["sd"], rel=0.15)
    assert refit(fleet, "new").model == new
    add(api, "other", model="new")
    assert view(api, "other")["paris"]["log10_c"]["sd"] < np.sqrt(
        Physics(new).without("c0").law_prior()[1][0, 0]
    )


@on_postgresql
def test_the_route_previews_what_adoption_does_and_it_can_be_undone(api, fleet):
    def lives():
        return [row | {"last_reading_at": None} for row in rows(api, model="old", sort="component")]

    grow(api, 6, asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": 5})
    before = lives()
    result = api.post("/v1/models/old/refit", json={}).raise_for_status().json()
    assert lives() == before
    assert api.post("/v1/models/none/refit", json={}).status_code == 404
    done = adopt(api, result["model"])
    assert (done["moved"], done["waiting"], done["refused"]) == (6, 0, [])
    assert result["report"]["effects"]
    for effect in result["report"]["effects"]:
        now = view(api, effect["component"])
        assert (now["model"], now["status"], now["due_date"]) == (
            "new",
            effect["new_status"],
            effect["new_due_date"],
        )
    add(api, "born-new", model="new")
    undoing = [api.post(f"/v1/adoptions/{done['id']}/reversal").json()["id"] for _ in range(2)]
    assert (len(set(undoing)), finished(api, undoing[0])["moved"]) == (1, 6)
    assert lives() == before
    assert view(api, "born-new")["model"] == "new"


def test_an_adoption_outlives_its_worker_and_names_what_it_cannot_move(api, fleet, monkeypatch):
    for id in "xyz":
        add(api, id, model="old")
    post(api, "z", {"kind": "damage_index", "cycle": 5, "sensor": "pzt", "value": 0.5})
    amend, deaths = adoption.amend, iter([True])

    def dies_after_a_move(*given):
        amend(*given)
        assert not next(deaths, False)

    monkeypatch.setattr(adoption, "amend", dies_after_a_move)
    monkeypatch.setattr(adoption, "LEASE_S", 0.1)
    done = adopt(api, VAGUE | {"sensors": {}})
    assert (done["moved"], [each["component"] for each in done["refused"]]) == (2, ["z"])
    assert [len(rows(api, f"components/{id}/history")) for id in "xy"] == [1, 1]
    assert (
        api.post("/v1/adoptions", json={"from_model": "old", "to_model": "none"}).status_code == 422
    )


def test_a_fast_fleet_raises_one_alarm_that_ends_with_its_cause(api):
    def surprises():
        return [each for each in rows(api, "alarms") if each["code"] == "fleet_surprise"]

    grow(api, 12, until=0.3, name="plate")
    surprise.review(api.app.state.fleet)
    assert not surprises()
    grow(api, 20, until=0.3, first=20, pace=1.6, name="plate")
    eventually(surprises)
    surprise.review(api.app.state.fleet)
    (alarm,) = surprises()
    assert alarm["id"] in json.dumps(rows(api, "changes"))
    assert view(api, alarm["component"])["status"] == "ok"
    for number in range(20, 40):
        correct(api, "retirement", f"c{number}")
    eventually(lambda: not surprises()[0]["active"])


def test_that_alarm_does_not_wait_for_batches_to_stop(api, monkeypatch):
    monkeypatch.setattr(sums, "catch_up", lambda _: True)  # there is always more
    grow(api, 20, until=0.3, pace=1.6, name="plate")
    surprise.review(api.app.state.fleet)
    assert "fleet_surprise" in [each["code"] for each in rows(api, "alarms")]


@needs_shared
@pytest.mark.study
def test_virklers_panels_teach_a_handbook_law():
    unseen, teachers = refits.panels(24, 0.9, splits=1)
    assert unseen.error < 0.85 * refits.panels(0, 0.9, splits=1)[0].error
    assert unseen.width < 0.42
    assert min(unseen.coverage, teachers.coverage) > 0.85


def inspected(api, cycle, paces, name="plate"):
    """Each part once. A broken one is reported as just past its limit."""
    for number, pace in enumerate(paces):
        add(api, f"c{number}", model=name)
        mm = paris_length(pace * cycle) if pace * cycle < paris_life(5) else 31
        post(api, f"c{number}", reading(0, crack_mm=mm) | {"cycle": cycle, "inspection": True})
    return refit(api.app.state.fleet, name)


@on_sqlite
def test_fast_cracks_teach_though_the_filter_calls_them_jumps(api):
    result = inspected(api, 6000, [4] * 3 + [1] * 9)
    assert result.report.evidence.records == 12
    assert life(result.model).p05 < 0.6 * life(model()).p05


@on_sqlite
def test_failed_parts_teach_and_one_look_at_each_teaches_no_slope(api, fleet):
    paces = np.exp(0.28 * ndtri(np.linspace(0.025, 0.975, 20)))
    result = inspected(api, 28_000, paces, "old")
    assert life(result.model).p05 < 1.1 * paris_life(5) / np.exp(0.28 * 1.645)
    assert result.model.law.m.mean == pytest.approx(3, abs=0.15)


@on_sqlite
@pytest.mark.parametrize("real", [False, True])
def test_cracks_that_only_gauges_show_teach_only_if_they_are_real(api, fleet, real):
    rng = np.random.default_rng(0)
    for number in range(4):
        add(api, f"c{number}", 0, model="old")
        for cycle in range(0, 16_001, 500):
            mm = 0 if cycle < 2000 else paris_length(cycle - 2000, 3) if real else 3
            shown = {"cycle": cycle, "crack_mm": max(rng.normal(mm, 0.1), 0), "source": "foil"}
            post(api, f"c{number}", reading(0) | shown)
    add(api, "sound", model="old")
    for cycle in (5000, 10_000, 15_000):
        post(api, "sound", reading(cycle))
    assert refit(fleet, "old").report.evidence.records == (5 if real else 1)


@on_sqlite
def test_noise_on_young_cracks_is_not_growth(api, fleet):
    rng = np.random.default_rng(0)

    def noisy(cycle, mm, _):
        return {
            "kind": "crack_length",
            "cycle": cycle,
            "crack_mm": rng.normal(mm, 0.4),
            "sd_mm": 0.4,
        }

    grow(api, 20, until=0.25, shown=noisy)
    assert life(refit(fleet, "old").model).p50 == pytest.approx(paris_life(5), rel=0.13)


@on_sqlite
def test_a_fleet_faster_than_a_narrow_model_allows_gets_its_own_life(api):
    api.put("/v1/models/old", json=MODEL | {"law": paris(-10, 3, 0.05, 0.02)})
    grow(api, 12, 0.3, pace=1.5)
    found = life(refit(api.app.state.fleet, "old").model)
    assert found.p50 == pytest.approx(paris_life(5) / 1.5, rel=0.12)
