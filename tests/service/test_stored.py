"""What a release stored opens, whole, in every later one, and takes on its corrections."""

import json
import shutil
import sqlite3
import tempfile
from contextlib import closing
from datetime import date
from functools import cache
from pathlib import Path

import psycopg
import pytest
from fastapi.testclient import TestClient

from striation import Component, CrackLength, NoDetection, Tracker, Usage
from striation.api.app import create_app
from striation.fleet import keys
from striation.fleet.alarms import incidents, listing
from striation.fleet.assessment.grounds import ORDER
from striation.fleet.assessment.policy import day_of
from striation.fleet.board import ranking
from striation.fleet.delivery import health, outbox
from striation.fleet.delivery.targets import Target
from striation.fleet.fleet import Fleet
from striation.fleet.learning import surprise
from striation.fleet.plans import aircraft, prospects
from striation.fleet.record import rebuilding
from striation.fleet.record.corrections import Amendment, Move
from striation.fleet.record.history import history
from striation.fleet.record.intake import amend, record
from striation.store import log, sums, transfer
from striation.store.database import Database
from tests.fleet.calls import scanned
from tests.support import codes, eventually, on_sqlite, reading, run

DUMPS = sorted(Path(__file__).with_name("stored").glob("*.sql"))
every_release = pytest.mark.parametrize("dump", DUMPS, ids=lambda path: path.stem)
first_release = pytest.mark.parametrize("dump", DUMPS[:1], ids=lambda path: path.stem)
# As if the first release had stored it: a lug with no pin, whose beta was that of a fitted one.
LUG = """UPDATE models SET document = json_set(document, '$.failure.crack_mm', 11, '$.geometry',
         json('{"kind": "lug", "width_mm": 50, "diameter_mm": 25}')) WHERE name = 'plate'"""


@cache
def upgraded(dump, folder, postgresql=None):
    """The URL of a migrated copy, and each component's row as it was stored.

    Once for each dump and kind of database, since migrating takes longer than most of these tests.
    """
    folder = Path(tempfile.mkdtemp(dir=folder))
    with closing(sqlite3.connect(folder / "old.db")) as file:
        file.executescript(f"{dump.read_text()}; {LUG * (dump == DUMPS[0])};")
        rows = file.execute("SELECT id, events, estimate FROM components").fetchall()
    url = postgresql.new_database() if postgresql else f"{folder}/new.db"
    with (
        closing(Database(f"{folder}/old.db", read_only=True)) as source,
        closing(Database(url)) as target,
    ):
        transfer.copy(source, target)
    return url, rows


@pytest.fixture
def old(dump, url, share_sql, request, tmp_path_factory):
    """The fleet, migrated, and each component's row as it was stored."""
    folder = tmp_path_factory.getbasetemp()
    with closing(Database(url)) as database:
        if database.is_sqlite:
            original, rows = upgraded(dump, folder)
            shutil.copy(original, database.url.database)
        else:
            original, rows = upgraded(dump, folder, request.getfixturevalue("postgresql"))
            replace_database(database.url.database, original)
        share_sql(database)
        yield Fleet(database), rows


def replace_database(name, original_url):
    with psycopg.connect(original_url, autocommit=True) as db:
        db.execute(f"DROP DATABASE {name} WITH (FORCE)")
        db.execute(f"CREATE DATABASE {name} TEMPLATE {db.info.dbname}")


def replayed(fleet, id):
    """The estimate of a clean run through the log, by today's numbers."""
    entries, row = history(fleet, id, 100, None).items, fleet.find(id)
    events = [e.event for e in entries if not e.retracted_by and not isinstance(e.event, Amendment)]
    tracker = Tracker(fleet.model(row.model), Component.model_validate_json(row.settings))
    return run(tracker, sorted(events, key=lambda event: event.cycle))[1]


@every_release
def test_a_stored_fleet_reads_and_continues(old):
    fleet, rows = old
    for id, events, estimate in rows:
        said, entries = json.loads(estimate), history(fleet, id, 100, None).items
        assert len(entries) == events
        if id != "cloud":
            life = prospects.life(fleet, id).rul_cycles
            assert life.p50 == pytest.approx(said["rul_cycles"]["p50"], rel=0.02)
        for entry in entries:  # a retry of an old event is still known for one
            if not isinstance(entry.event, Amendment):
                assert record(fleet, id, entry.event).measurements == said["measurements"]
    assert len(ranking.components(fleet.database, ranking.FleetQuery()).items) == 2
    assert [key.assets for key in keys.load(fleet.database).values()] == [{"X"}]

    assert record(fleet, "cloud", CrackLength(cycle=300, crack_mm=5, sd_mm=0.1)).measurements == 2
    assert "unexplained_reading" in codes(record(fleet, "kalman", CrackLength(**reading(1250))))
    assert not codes(record(fleet, "kalman", CrackLength(**reading(1400))))


@every_release
def test_a_state_that_differs_from_its_log_is_waiting_and_is_then_rebuilt(old):
    """If the first part fails, the numbers have changed: add a migration that marks all waiting."""
    fleet, rows = old
    said = {id: history(fleet, id, 100, None) for id, *_ in rows}
    for id in ("kalman", "coupon"):
        view = prospects.component(fleet, id)
        assert view.waiting == ("awaiting_rebuild" in codes(view))
        assert view.waiting or view.rul_cycles.p50 == pytest.approx(
            replayed(fleet, id).rul_cycles.p50, rel=1e-3
        )
    while rebuilding.rebuild_some(fleet):
        pass
    assert rebuilding.progress(fleet.database).waiting == 0
    for id in said:
        assert "awaiting_rebuild" not in codes(prospects.component(fleet, id))
        assert history(fleet, id, 100, None) == said[id]


@pytest.mark.parametrize("dump", DUMPS[1:], ids=lambda path: path.stem)
def test_stored_alarms_slips_resets_and_rates_go_on(old):
    fleet, _ = old
    found = listing.listed(
        fleet.database, listing.AlarmQuery(component="gauged", state="all")
    ).items
    assert {alarm.acknowledgement and alarm.acknowledgement.note for alarm in found} == {
        None,
        "Seen",
    }
    assert outbox.claim(fleet.database, Target("target", "test", lambda *_: None))
    assert [rate.cycles_per_day for rate in aircraft.asset(fleet, "Y", 1).usage_rates] == [5, 0, 8]
    estimate = record(fleet, "gauged", Usage(cycle=1001))
    assert (estimate.cycle, codes(estimate) >= {"late_reading", "load_above_model"}) == (2001, True)


@on_sqlite
@pytest.mark.parametrize("dump", DUMPS[3:], ids=lambda path: path.stem)
def test_stored_peaks_usage_and_lifted_flaws_go_on(old):
    fleet, _ = old
    for id in ("peaks", "passes", "lifted"):
        estimate = record(fleet, id, Usage(cycle=prospects.component(fleet, id).cycle + 10))
        again = replayed(fleet, id)
        assert "load_above_model" in codes(estimate)
        assert estimate.critical_crack_mm == pytest.approx(again.critical_crack_mm, rel=1e-3)
        # Until the rebuild, its readings count as the release that stored them weighed them.
        assert estimate.cautious_cycles == pytest.approx(again.cautious_cycles, rel=0.03)
    assert "stress_ratio_assumed" in codes(prospects.component(fleet, "peaks"))


@on_sqlite
@pytest.mark.parametrize("dump", DUMPS[4:], ids=lambda path: path.stem)
def test_a_stored_crack_that_only_a_gauge_has_shown_can_still_be_cleared(old):
    fleet, _ = old
    for cycle in (900, 1000, 1100):
        estimate = record(fleet, "shown", NoDetection(cycle=cycle, a50_mm=0.4, a90_mm=0.8))
    assert not estimate.crack_known


@pytest.mark.parametrize("dump", DUMPS[5:], ids=lambda path: path.stem)
def test_stored_removals_orders_and_incidents_go_on(old):
    fleet, _ = old
    reading = CrackLength(cycle=300, crack_mm=9, sd_mm=0.1, source="removed")
    estimate = record(fleet, "visited", reading)
    assert ("source_removed" in codes(estimate), estimate.crack_known) == (True, True)
    found = incidents.listed(fleet, listing.AlarmQuery(component="visited")).items
    assert ["watch", "crack_found"] in [[x.code for x in each.alarms] for each in found]


@every_release
def test_a_stored_fleet_is_found_by_its_names_and_counted_in_its_sums(old):
    database = old[0].database
    everything = {"status": ORDER, "limit": 1000}
    for row in ranking.components(database, ranking.FleetQuery(**everything)).items:
        for text in filter(None, (row.component[1:].upper(), row.asset)):
            found = ranking.components(database, ranking.FleetQuery(search=text, **everything))
            assert row in found.items
    assert sums.by_model(database) == scanned(database)


@pytest.mark.parametrize("dump", DUMPS[5:], ids=lambda path: path.stem)
def test_an_upgrade_for_large_fleets_rebuilds_nothing(old):
    assert rebuilding.progress(old[0].database).waiting == 0


@pytest.mark.parametrize("dump", DUMPS[6:], ids=lambda path: path.stem)
def test_stored_names_and_changes_that_were_not_yet_summed_go_on(old):
    fleet, _ = old
    surprise.review(fleet)
    assert sums.by_model(fleet.database) == scanned(fleet.database)
    amend(fleet, "moved", Move(asset="Ærø"))
    for text, expected in ("ÉCLAIR", []), ("ærø", ["moved"]):
        found = ranking.components(fleet.database, ranking.FleetQuery(search=text, status=ORDER))
        assert [row.component for row in found.items] == expected


def test_an_upgrade_orders_a_stored_visit_by_its_dates(url, tmp_path):
    """The second to arrive is dated before the first, and the third has no date."""
    dated = """UPDATE events SET measured_at = received_at - 1000 * sequence, cycle = 900
               WHERE component = 'kalman' AND cycle IS NOT NULL AND sequence <= 2"""
    undated = "UPDATE events SET cycle = 900 WHERE component = 'kalman' AND sequence = 3"
    with closing(sqlite3.connect(tmp_path / "old.db")) as file:
        file.executescript(f"{DUMPS[4].read_text()}; {dated}; {undated};")
    with (
        closing(Database(f"{tmp_path}/old.db", read_only=True)) as source,
        closing(Database(url)) as database,
    ):
        transfer.copy(source, database)
        with database.reading() as db:
            rows = log.standing_after(db, "kalman", 3, log.Place(900), "kind")
    assert [row.sequence for row in rows] == [2, 1, 3]


@first_release
def test_the_service_rebuilds_by_itself_the_most_urgent_first(old, monkeypatch):
    (fleet, _), order, attempt = old, [], rebuilding._attempt
    monkeypatch.setattr(rebuilding, "_attempt", lambda *at: order.append(at[1]) or attempt(*at))
    listed = ranking.components(fleet.database, ranking.FleetQuery()).items
    assert all(row.waiting for row in listed)
    assert dict(rebuilding.progress(fleet.database)) == {"waiting": 3, "components": 3}
    before = record(fleet, "cloud", CrackLength(cycle=300, crack_mm=5, sd_mm=0.1))
    assert "awaiting_rebuild" in codes(before)
    listed = ranking.components(fleet.database, ranking.FleetQuery()).items
    key = {"x-api-key": keys.create(fleet.database, "test", "read")}
    with TestClient(create_app(fleet), headers=key) as api:
        eventually(lambda: api.get("/v1/fleet/rebuild").json()["waiting"] == 0)
        order = list(dict.fromkeys(order))  # a slow replay takes two attempts
        assert order == [*(row.component for row in listed), "coupon"]
        assert not any(row["waiting"] for row in api.get("/v1/fleet").json()["items"])
        for id in order:
            life = prospects.component(fleet, id).rul_cycles.p50
            assert life == pytest.approx(replayed(fleet, id).rul_cycles.p50, rel=1e-3)
        assert prospects.component(fleet, "cloud").critical_crack_mm == 11


@on_sqlite
@first_release
def test_a_component_that_cannot_be_rebuilt_waits_on_and_holds_up_no_other(old, monkeypatch):
    (fleet, _), attempt = old, rebuilding._attempt
    monkeypatch.setattr(
        rebuilding, "_attempt", lambda *at: 1 / (at[1] != "kalman") and attempt(*at)
    )
    while rebuilding.rebuild_some(fleet):
        pass
    assert rebuilding.progress(fleet.database).waiting == 1
    assert prospects.component(fleet, "kalman").waiting


@pytest.mark.parametrize("dump", DUMPS[7:], ids=lambda path: path.stem)
def test_stored_stand_ins_and_a_stopped_target_go_on(old):
    """That part and its usage rate were stored under a clock that was a century ahead."""
    fleet, _ = old
    due = day_of(fleet.find("misdated").due_at)
    record(fleet, "misdated", Usage(cycle=100))
    assert day_of(fleet.find("misdated").due_at) == due < date(2040, 1, 1)
    (stopped,) = health.listed(fleet.database, [Target("gone", "test", print)]).items
    assert (stopped.stopped, stopped.undelivered > 0, "410" in stopped.last_error) == (True,) * 3
