"""Retries, late readings, corrections and batches, over HTTP."""

from concurrent.futures import ThreadPoolExecutor
from itertools import permutations

import pytest

from striation.tracking.engine import Engine
from tests.support import (
    COMPONENT,
    MODEL,
    codes,
    every_filter,
    on_sqlite,
    paris,
    paris_length,
    reading,
)


def post(api, id, body, route="measurements"):
    return api.post(f"/v1/components/{id}/{route}", json=body)


def correct(api, **body):
    return post(api, "a", body, "corrections")


def estimate(api, id="a"):
    return api.get(f"/v1/components/{id}").json() | {"component": ""}


def history(api):
    return api.get("/v1/components/a/history").json()["items"]


def twin(api, readings, **settings):
    """The estimate of a component that gets just these readings, in order."""
    api.put("/v1/components/twin", json=COMPONENT | settings)
    for each in readings:
        post(api, "twin", each).raise_for_status()
    return estimate(api, "twin")


@pytest.mark.parametrize("name", [{}, {"id": "r-1"}])
def test_simultaneous_retries_are_stored_once(api, name):
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda _: post(api, "a", reading(1000, **name)), range(16)))
    assert {(reply.status_code, reply.text) for reply in replies} == {(200, replies[0].text)}
    assert len(history(api)) == 1


def test_a_retry_may_spell_the_same_content_another_way(api):
    post(api, "a", reading(1000, crack_mm=5, measured_at="2026-03-01T12:00:00Z"))
    post(api, "a", reading(1e3, crack_mm=5.0, measured_at="2026-03-01T13:00:00+01:00", id=None))
    assert len(history(api)) == 1


def test_one_id_with_other_content_is_a_conflict(api):
    with ThreadPoolExecutor(4) as pool:
        replies = pool.map(lambda n: post(api, "a", reading(n, id="x")), range(4))
        assert sorted(reply.status_code for reply in replies) == [200, 409, 409, 409]
    assert len(history(api)) == 1


@every_filter
def test_a_late_reading_gives_the_ordered_result_and_the_record_stands(api, kind):
    api.put("/v1/components/b", json=COMPONENT | {"filter": {"kind": kind}})
    readings = [reading(500 * n) for n in range(40)]
    said = [post(api, "b", each).json() for each in readings[:20] + readings[21:] + readings[20:21]]
    assert said[-1]["cycle"] == readings[-1]["cycle"]
    assert estimate(api, "b") == twin(api, readings, filter={"kind": kind})
    entries = api.get("/v1/components/b/history").json()["items"]
    assert [entry["estimate"] for entry in entries] == said


def test_a_late_reading_replays_only_from_a_checkpoint(api, monkeypatch):
    items = [{"component": "a", "measurement": reading(10 * n)} for n in range(300)]
    api.post("/v1/measurements", json={"items": items})
    # On a busy machine the replay would be cut short by the clock, and partly done again.
    monkeypatch.setattr("striation.fleet.record.transactions.HOLD_S", 60)
    steps, advance = [], Engine.advance
    monkeypatch.setattr(Engine, "advance", lambda *args: steps.append(1) or advance(*args))
    post(api, "a", reading(2895))
    assert 10 < len(steps) <= 11 + 64


def test_a_late_spike_is_flagged_in_its_own_reply(api):
    for cycle in (1000, 2000, 3000):
        post(api, "a", reading(cycle))
    assert codes(post(api, "a", reading(1500, crack_mm=20)).json()) == {"outlier", "late_reading"}
    assert codes(estimate(api)) == {"late_reading"}
    assert not codes(post(api, "a", reading(4000)).json())


def test_a_waveform_that_comes_before_its_baseline_is_kept_and_used(api):
    wave = {
        "kind": "waveform",
        "cycle": 9,
        "sensor": "pzt",
        "sample_rate_hz": 1e6,
        "samples": [0.5, -0.5],
    }
    baseline = wave | {"kind": "baseline", "cycle": 0, "samples": [1, -1]}
    assert "no_baseline" in codes(post(api, "a", wave).json())
    assert post(api, "a", baseline).json()["diagnostics"]["damage_index"] == 0.5
    assert post(api, "a", wave | {"cycle": 5, "samples": [1, 2, 3]}).status_code == 422
    assert estimate(api) == twin(api, [baseline, wave])


def test_an_unexplained_reading_leads_the_fleet(api):
    api.put("/v1/components/b", json=COMPONENT | {"initial_crack_mm": {"mean": 15, "sd": 0.1}})
    post(api, "a", reading(1000, crack_mm=20))
    first = api.get("/v1/fleet").json()["items"][0]
    assert (first["component"], first["needs_attention"]) == ("a", True)


@pytest.mark.parametrize("target", [{"event_id": "bad"}, {"sequence": 2}])
def test_a_retraction_rebuilds_the_state_and_erases_nothing(api, target):
    readings = [reading(1000), reading(2000, crack_mm=5.7, id="bad"), reading(3000)]
    for each in readings:
        post(api, "a", each)
    for _ in range(2):
        assert correct(api, kind="retraction", reason="wrong panel", **target).is_success
    assert "retracted" in codes(post(api, "a", readings[1]).json())
    assert estimate(api) == twin(api, readings[::2])
    assert [entry["retracted_by"] for entry in history(api)] == [None, 4, None, None]
    assert history(api)[3]["event"]["reason"] == "wrong panel"


def test_a_late_reading_from_before_a_repair_belongs_to_the_old_life(api):
    correct(api, kind="replacement", cycle=9000, initial_crack_mm={"mean": 1, "sd": 0.1})
    reply = post(api, "a", reading(8000)).json()
    assert (reply["life_start_cycle"], reply["measurements"]) == (9000, 1)
    assert reply["crack_mm"]["mean"] == pytest.approx(1, rel=0.01)


def test_a_component_moves_to_a_newer_model_and_back(api):
    readings = [reading(400 * n) for n in range(20)]
    for each in readings:
        post(api, "a", each)
    before = estimate(api)
    api.put("/v1/models/newer", json=MODEL | {"law": paris(m=3.1), "filter": {"kind": "particle"}})
    assert correct(api, kind="model_change", model="newer").is_success
    assert estimate(api) == twin(api, readings, model="newer")
    correct(api, kind="model_change", model="plate")
    assert estimate(api) == before


def test_a_correction_that_cannot_be_made_changes_nothing(api):
    post(api, "a", {"kind": "damage_index", "cycle": 5, "sensor": "pzt", "value": 0.5})
    api.put("/v1/models/deaf", json=MODEL | {"sensors": {}})
    before = estimate(api), history(api)
    assert "pzt" in correct(api, kind="model_change", model="deaf").json()["detail"]
    assert correct(api, kind="model_change", model="absent").status_code == 422
    assert correct(api, kind="retraction", sequence=9, reason="?").status_code == 404
    assert correct(api, kind="retraction", sequence=1).status_code == 422
    assert (estimate(api), history(api)) == before


def test_a_retired_component_leaves_the_fleet_but_loses_no_reading(api):
    correct(api, kind="retirement")
    assert api.get("/v1/fleet").json()["items"] == []
    assert codes(post(api, "a", reading(1000)).json()) == {"retired"}
    correct(api, kind="retraction", sequence=1, reason="back in service")
    assert api.get("/v1/fleet").json()["items"][0]["measurements"] == 1
    assert not codes(estimate(api))


def test_the_life_can_be_asked_for_under_another_load(api):
    usual = api.get("/v1/components/a/rul").json()["rul_cycles"]["p50"]
    doubled = post(api, "a", {"stress_range_mpa": 200}, "rul").json()["rul_cycles"]["p50"]
    assert doubled == pytest.approx(usual / 8, rel=0.01)


def test_a_batch_has_a_result_for_each_item(api):
    post(api, "a", reading(2000))
    measurements = [
        reading(4000, id="x"),
        reading(1000),
        reading(3000, sd_mm=0),
        reading(2000),
        {"kind": "damage_index", "cycle": 500, "sensor": "other", "value": 1, "id": "y"},
        reading(3000, id="y"),
        reading(4000, id="x"),
        reading(5000, id="x"),
    ]
    items = [{"component": "a", "measurement": each} for each in measurements]
    items += [{"component": "nobody", "measurement": reading(1)}, "nonsense"]
    results = api.post("/v1/measurements", json={"items": items}).json()["items"]
    assert [
        each["problem"]["status"] if each["problem"] else each["outcome"] for each in results
    ] == [*("stored", "stored", 422, "duplicate", 422, "stored", "duplicate", 409, 404, 422)]
    assert results[2]["problem"]["errors"][0]["field"] == "measurement.sd_mm"
    assert estimate(api) == twin(api, [reading(1000 * n) for n in range(1, 5)])


@on_sqlite
@pytest.mark.parametrize("since", [{}, {"since_cycle": 0}], ids=["same cycle", "a span"])
def test_a_load_from_another_feed_is_never_lost(api, since, monkeypatch):
    monkeypatch.setattr("striation.store.checkpoints.EVERY", 1)
    load = {
        "kind": "usage",
        "cycle": 3000,
        "id": "load",
        "load": {"stress_range_mpa": 150, **since},
    }
    others = [{"kind": "usage", "cycle": n} for n in ((1000, 2990, 3000) if since else (3000,))]
    refused = {
        "kind": "damage_index",
        "cycle": 3000,
        "sensor": "?",
        "value": 0,
        "load": {"stress_range_mpa": 300},
    }
    found = []
    for number, order in enumerate(permutations([load, *others])):
        api.put(f"/v1/components/{number}", json=COMPONENT)
        for event in order:
            post(api, number, event).raise_for_status()
            assert post(api, number, refused).status_code == 422
        found.append(estimate(api, number)["crack_mm"]["p50"])
    assert found == pytest.approx([paris_length(3000, stress=150)] * len(found), rel=0.02)
    undone = post(api, 0, {"kind": "retraction", "event_id": "load", "reason": "?"}, "corrections")
    assert undone.json()["crack_mm"]["p50"] == pytest.approx(paris_length(3000), rel=0.01)


def test_a_late_baseline_that_does_not_match_says_so(api):
    wave = {
        "kind": "waveform",
        "cycle": 9,
        "sensor": "pzt",
        "sample_rate_hz": 1e6,
        "samples": [1, 0],
    }
    post(api, "a", wave)
    assert "waveform_mismatch" in codes(
        post(api, "a", wave | {"kind": "baseline", "cycle": 0, "sample_rate_hz": 2e6}).json()
    )


def test_a_fault_in_one_request_does_not_sink_those_that_share_its_commit(api, monkeypatch):
    def advance(engine, state, event, advance=Engine.advance):
        if event.id == "3":
            raise RuntimeError("a bug")
        return advance(engine, state, event)

    monkeypatch.setattr(Engine, "advance", advance)
    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda n: post(api, "a", reading(100, id=str(n))), range(8)))
    assert [reply.status_code for reply in replies] == [200, 200, 200, 500, 200, 200, 200, 200]
    assert len(history(api)) == 7


@on_sqlite
@pytest.mark.parametrize(
    "other",
    [
        {"cycle": 4900, "load": {"stress_range_mpa": 150, "since_cycle": 4800}},
        {"cycle": 4900, "load": {"stress_range_mpa": 90}},
        {"cycle": 5000, "load": {"stress_range_mpa": 100}},
    ],
    ids=["nested", "milder", "the same cycle"],
)
def test_where_loads_overlap_the_harshest_counts_in_either_order(api, other):
    events = [{"cycle": 5000, "load": {"stress_range_mpa": 150, "since_cycle": 0}}, other]
    for number, order in enumerate(permutations(events)):
        api.put(f"/v1/components/{number}", json=COMPONENT)
        for event in order:
            post(api, number, event | {"kind": "usage"}).raise_for_status()
    assert estimate(api, 0) == estimate(api, 1)
    assert estimate(api, 0)["crack_mm"]["p50"] == pytest.approx(
        paris_length(5000, stress=150), rel=0.03
    )


def test_a_late_event_that_cuts_a_load_short_says_so(api):
    post(api, "a", {"kind": "usage", "cycle": 5000, "load": {"stress_range_mpa": 150}})
    assert "load_shortened" in codes(post(api, "a", {"kind": "usage", "cycle": 4990}).json())


def test_a_waveform_that_cannot_be_used_still_keeps_every_load_of_its_gap(api):
    wave = {"kind": "waveform", "sensor": "pzt", "sample_rate_hz": 1e6, "samples": [1, 0]}
    post(api, "a", wave | {"cycle": 5000, "load": {"stress_range_mpa": 151, "since_cycle": 4900}})
    post(
        api,
        "a",
        {"kind": "usage", "cycle": 5001, "load": {"stress_range_mpa": 150, "since_cycle": 0}},
    )
    before = estimate(api)["crack_mm"]
    post(api, "a", wave | {"kind": "baseline", "cycle": 0, "sample_rate_hz": 2e6})
    assert estimate(api)["crack_mm"] == pytest.approx(before)


@on_sqlite
def test_the_history_shows_a_move_off_every_aircraft(api):
    api.put("/v1/components/b", json=COMPONENT | {"asset": "X"})
    post(api, "b", {"kind": "move", "asset": None}, "corrections").raise_for_status()
    (entry,) = api.get("/v1/components/b/history").json()["items"]
    assert (entry["event"]["asset"], entry["replaced"]) == (None, {"asset": "X"})
