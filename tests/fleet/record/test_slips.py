"""A mistyped cycle, a reset counter and a wrong date hide nothing; late data raise nothing."""

import random

import pytest

from tests.fleet.calls import add, alarms, correct, days_ago, post, rows, status, view, wait
from tests.support import codes, on_sqlite, paris_length, reading

SMALL = {"mean": 1, "sd": 0.2}


def send(api, cycles, id="a", **changes):
    for cycle in cycles:
        reply = post(api, id, reading(cycle, **changes))
    return reply.json()


def dated(cycle, **changes):
    """At 20 cycles a day, with cycle 20,000 today."""
    return reading(cycle, measured_at=days_ago((20_000 - cycle) / 20), **changes)


def test_a_repair_typed_far_ahead(api):
    send(api, [10_000, 19_000])
    correct(api, "repair", cycle=200_000, initial_crack_mm=SMALL)
    assert "late_reading" in codes(send(api, range(21_000, 21_500, 100), crack_mm=31))
    assert status(api) == "critical"
    assert "late_reading" in alarms(api, component="a")
    assert api.get("/v1/components/a/risk").json()["probability_failed"] > 0.4
    correct(api, "retraction", sequence=3, reason="It was 20,000")
    assert status(api) == "failed"


@on_sqlite
def test_a_reading_typed_far_ahead(api):
    post(api, "a", reading(1750) | {"cycle": 17_500})
    assert "late_reading" in codes(send(api, [2000], crack_mm=31))
    assert status(api) == "critical"
    assert "late_reading" not in codes(correct(api, "retraction", sequence=2, reason="A spike"))


@on_sqlite
@pytest.mark.parametrize(("days", "raised"), [(100, False), (50, False), (10, True), (None, True)])
def test_only_its_date_can_put_a_long_reading_before_a_repair(api, days, raised):
    correct(api, "repair", cycle=20_000, initial_crack_mm=SMALL, measured_at=days_ago(49.9))
    reply = post(api, "a", reading(19_000, measured_at=days and days_ago(days))).json()
    assert ("late_reading" in codes(reply)) == raised


@on_sqlite
def test_only_its_own_source_or_an_inspection_settles_a_late_reading(api):
    send(api, [5000], source="left")
    send(api, [100], source="right", crack_mm=25)
    assert "late_reading" in codes(send(api, [5100], source="left"))
    assert "late_reading" not in codes(send(api, [5200], inspection=True))


@on_sqlite
@pytest.mark.parametrize("rate", [None, 20])
def test_a_cycle_that_outruns_its_date(api, rate):
    add(api, "b", asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": rate})
    for cycle in (19_000, 19_400, 19_800):
        post(api, "b", dated(cycle, crack_mm=paris_length(cycle)))
    said = correct(api, "repair", "b", cycle=200_000, initial_crack_mm=SMALL)
    assert (codes(said), status(api, "b")) == ({"cycle_out_of_step"}, "watch")
    correct(api, "retraction", "b", sequence=4, reason="It was 20,000")
    assert not codes(correct(api, "repair", "b", cycle=20_000, initial_crack_mm=SMALL))


@on_sqlite
def test_a_counter_that_runs_backward_or_hardly_at_all(api):
    post(api, "a", reading(5000, measured_at=days_ago(5)))
    assert "cycle_out_of_step" in codes(post(api, "a", reading(50, measured_at=days_ago(1))).json())
    add(api, "b", asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": 1000})
    post(api, "b", reading(100, measured_at=days_ago(20)))
    post(api, "b", {"kind": "usage", "cycle": 110, "measured_at": days_ago(0)})
    assert (codes(view(api, "b")), status(api, "b")) == ({"cycle_out_of_step"}, "watch")
    send(api, [110], "b")
    assert status(api, "b") == "ok"


@on_sqlite
def test_a_date_in_the_future_is_noticed_and_buys_no_time(api, monkeypatch):
    assert codes(send(api, [100], measured_at=days_ago(-365))) == {"future_date"}
    wait(api, monkeypatch, 31)
    assert view(api)["silent"]


@on_sqlite
@pytest.mark.parametrize("order", ["forward", "backward", "shuffled"])
@pytest.mark.parametrize("with_dates", [False, True])
def test_a_back_filled_log_raises_nothing(api, order, with_dates, monkeypatch):
    add(api, "b", asset="X")
    api.put("/v1/assets/X", json={"cycles_per_day": 20})
    rng, cycles = random.Random(0), [200, 400, 4500, 4600, *range(5000, 10_001, 500)]
    cycles = {"backward": cycles[::-1], "shuffled": rng.sample(cycles, len(cycles))}.get(
        order, cycles
    )
    for cycle in cycles:
        when = days_ago((10_000 - cycle) / 20) if with_dates else None
        post(
            api, "b", reading(cycle, crack_mm=rng.gauss(paris_length(cycle), 0.1), measured_at=when)
        )
    wait(api, monkeypatch, 0.01)
    assert (alarms(api, state="all"), status(api, "b")) == ([], "ok")


def on_the_new_counter(api, cycles, **changes):
    for cycle in cycles:
        reply = post(api, "a", reading(cycle, **changes) | {"cycle": cycle - 20_000})
    return reply.json()


@pytest.mark.parametrize("brief", [100, 0])
def test_a_counter_reset_is_noticed_mended_and_undone(api, brief, monkeypatch):
    monkeypatch.setattr("striation.fleet.record.ledger.BRIEF", brief)
    old, new = range(2000, 20_001, 2000), range(20_400, 28_001, 400)
    send(api, old)
    assert on_the_new_counter(api, new)["needs_attention"]
    before = view(api)
    assert "recounted" in codes(correct(api, "counter_reset", cycle=20_000))
    assert not codes(correct(api, "counter_reset", cycle=20_000)) & {"recounted", "late_reading"}
    add(api, "clean")
    send(api, [*old, *new], "clean")
    assert view(api)["rul_cycles"] == view(api, "clean")["rul_cycles"]
    assert on_the_new_counter(api, [28_000])["measurements"] == 30  # a retry
    assert on_the_new_counter(api, [28_200])["cycle"] == 28_200
    last = rows(api, "components/a/history")[-1]
    assert (last["event"]["cycle"], last["cycle"]) == (8200, 28_200)
    correct(api, "retraction", sequence=32, reason="To compare")
    correct(api, "retraction", sequence=31, reason="There was no reset")
    assert (view(api)["rul_cycles"], view(api)["needs_attention"]) == (before["rul_cycles"], True)


@on_sqlite
def test_what_a_reset_covers(api):
    usage = {"kind": "usage", "cycle": 500, "load": {"stress_range_mpa": 100, "since_cycle": 0}}
    post(api, "a", usage)
    post(api, "a", dated(19_900))
    correct(api, "counter_reset", cycle=20_000)
    assert [post(api, "a", usage).json()["cycle"] for _ in range(2)] == [20_500, 20_500]
    post(api, "a", dated(19_000))
    send(api, [20_600], inspection=True)
    on_the_new_counter(api, [20_700], inspection=True)
    totals = [entry["cycle"] for entry in rows(api, "components/a/history")]
    assert totals == [500, 19_900, None, 20_500, 19_000, 20_600, 20_700]
    assert view(api)["crack_mm"]["p50"] == pytest.approx(paris_length(20_700), abs=0.1)


@on_sqlite
def test_a_reset_that_the_counter_has_outrun_needs_its_first_event(api):
    send(api, [500, 1000])
    for cycle in (1200, 2500):
        post(api, "a", reading(cycle) | {"cycle": cycle - 1000})
    vague = api.post("/v1/components/a/corrections", json={"kind": "counter_reset", "cycle": 1000})
    assert (vague.status_code, vague.json()["errors"][0]["field"]) == (422, "cycle")
    assert correct(api, "counter_reset", cycle=1000, sequence=3)["cycle"] == 2500


@on_sqlite
@pytest.mark.parametrize(("stress", "cycles"), [(0, 30_000), (14.5, 30_000), (180, 2500)])
def test_the_status_and_the_risk_go_by_the_harsher_loads(api, stress, cycles):
    post(api, "a", {"kind": "usage", "cycle": cycles, "load": {"stress_range_mpa": stress}})
    post(api, "a", {"kind": "usage", "cycle": cycles + 1})
    assert status(api) == "critical"
    risk = api.get(f"/v1/components/a/risk?by_cycle={cycles + 2500}").json()
    assert risk["probability_by_cycle"] > 0.3


def batch(api, events):
    items = [{"component": "a", "measurement": each} for each in events]
    return [
        each["outcome"]
        for each in api.post("/v1/measurements", json={"items": items}).json()["items"]
    ]


@on_sqlite
@pytest.mark.parametrize("part", [500, 7])
def test_a_batch_hides_no_slip_and_makes_none(api, part, monkeypatch):
    monkeypatch.setattr("striation.fleet.record.intake.PART", part)
    batch(api, [reading(cycle) for cycle in range(10_000, 0, -500)])
    assert alarms(api, state="all") == []
    batch(api, [reading(11_000), reading(10_500, crack_mm=29), reading(10_700)])
    assert (status(api), "late_reading" in alarms(api)) == ("critical", True)
    batch(api, [reading(11_100)])
    correct(api, "repair", cycle=11_050, initial_crack_mm={"mean": 8, "sd": 0.5})
    assert "late_reading" not in codes(view(api))


@on_sqlite
def test_a_batch_whose_dates_run_against_its_cycles(api):
    usage = [
        {"kind": "usage", "cycle": n % 10_100, "measured_at": days_ago(200 - n / 100)}
        for n in range(500, 15_000, 500)
    ]
    batch(api, sorted(usage, key=lambda each: each["cycle"]))
    assert "cycle_out_of_step" in alarms(api)


@on_sqlite
def test_a_sensor_s_misplaced_readings_do_not_pass_for_noise(api):
    for cycle in [*range(1000, 20_001, 1000), *range(20_900, 28_000, 1000)]:
        index = 0.1 * (length := paris_length(cycle)) - 0.001 * length**2
        post(
            api,
            "a",
            {"kind": "damage_index", "cycle": cycle % 20_001, "sensor": "pzt", "value": index},
        )
    assert "late_reading" in codes(view(api))


@on_sqlite
@pytest.mark.parametrize(("repaired", "raised"), [(200_000, True), (19_100, False)])
def test_an_undated_repair_excuses_only_a_crack_that_could_have_lived_to_it(api, repaired, raised):
    correct(api, "repair", cycle=repaired, initial_crack_mm=SMALL)
    assert (
        "late_reading" in codes(send(api, [19_000], crack_mm=31, measured_at=days_ago(0.1)))
    ) == raised


@on_sqlite
def test_a_retry_from_before_a_reset_is_still_one(api):
    usage = [{"kind": "usage", "cycle": cycle} for cycle in (1000, 6000, 12_000)]
    named = {"kind": "usage", "cycle": 50, "id": "first"}
    batch(api, [named, *usage])
    correct(api, "counter_reset", cycle=12_000)
    assert {*batch(api, usage), *batch(api, [named]), *batch(api, usage[-1:])} == {"duplicate"}
    assert view(api)["cycle"] == 12_000


@on_sqlite
def test_a_used_counter_takes_over(api):
    send(api, [5000])
    correct(api, "counter_reset", cycle=5000, counter=50_000)
    assert batch(api, [reading(4900), reading(5100) | {"cycle": 50_100}]) == ["stored", "stored"]
    assert (view(api)["cycle"], status(api)) == (5100, "ok")
