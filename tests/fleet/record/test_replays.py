"""A long replay runs outside the write lock, and catches up with what came meanwhile."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select

from striation.api import recorder
from striation.fleet.record import ledger
from striation.fleet.record.replay import Replay
from striation.store import checkpoints, tables
from striation.tracking.engine import Engine
from tests.fleet.record.test_intake import estimate, history, post, twin
from tests.support import COMPONENT, MODEL, eventually, on_sqlite, paris, reading

LOG = [reading(100 * n, id=str(n)) for n in range(1, 41)]
LATE, NEXT, ALSO_LATE = reading(250), reading(4100), reading(150)
LOAD = {"kind": "usage", "cycle": 4200, "load": {"stress_range_mpa": 120, "since_cycle": 3000}}
NEWER = {"kind": "model_change", "model": "newer"}


def retraction(id):
    return {"kind": "retraction", "event_id": id, "reason": "?"}


def send(api, body, id="a"):
    route = "measurements" if "cycle" in body else "corrections"
    return post(api, id, body, route).raise_for_status().json()


def fill(api, readings, id="a"):
    items = [{"component": id, "measurement": each} for each in readings]
    api.post("/v1/measurements", json={"items": items}).raise_for_status()


@pytest.fixture
def paused(api, monkeypatch):
    """Holds the first long replay at its end, until the test lets it go on."""
    api.put("/v1/models/newer", json=MODEL | {"law": paris(m=3.02)})
    api.put("/v1/components/b", json=COMPONENT)
    monkeypatch.setattr(checkpoints, "EVERY", 16)
    fill(api, LOG)
    reached, resume, run = threading.Event(), threading.Event(), Replay.run

    def pausing(replay, connect, stop):
        finished = run(replay, connect, stop)
        if connect == api.app.state.fleet.database.reading and not reached.is_set():
            reached.set()
            assert resume.wait(30)
        return finished

    monkeypatch.setattr(ledger, "BRIEF", 10)
    monkeypatch.setattr(Replay, "run", pausing)
    yield reached, resume
    resume.set()


@pytest.mark.parametrize(
    ("slow", "meanwhile"),
    [
        (LATE, [NEXT, reading(3950)]),
        (LATE, [retraction("39")]),
        (NEWER, [NEXT, LOAD, retraction("40"), LATE]),
        (retraction("2"), [NEXT, reading(4000, id="again")]),
    ],
)
def test_others_are_served_meanwhile_and_nothing_is_lost(api, paused, slow, meanwhile):
    reached, resume = paused
    with ThreadPoolExecutor(1) as pool:
        waiting = pool.submit(send, api, slow)
        assert reached.wait(30)
        assert len(history(api)) == len(LOG)  # so a kill now would leave the state of the log
        assert send(api, reading(100), "b")["measurements"] == 1
        for body in meanwhile:
            send(api, body)
        assert len(history(api)) == len(LOG) + len(meanwhile)
        resume.set()
        waiting.result()
    api.put("/v1/components/twin", json=COMPONENT)
    fill(api, LOG, "twin")
    for body in (*meanwhile, slow, ALSO_LATE, reading(3550)):
        if body in (ALSO_LATE, reading(3550)):  # these start from the replay's checkpoints
            assert estimate(api) == estimate(api, "twin")
            send(api, body)
        send(api, body, "twin")
    assert estimate(api) == estimate(api, "twin")


def test_a_measurement_does_not_wait_for_a_late_one_that_shared_its_commit(
    api, paused, monkeypatch
):
    reached, resume = paused
    monkeypatch.setattr(recorder, "LINGER_S", 30)
    api.app.state.recorder.open.expected = 2
    with ThreadPoolExecutor(2) as pool:
        late = pool.submit(send, api, LATE)
        eventually(lambda: api.app.state.recorder.open.arrivals)
        timely = pool.submit(send, api, NEXT)
        assert reached.wait(30)
        assert timely.result(10)["measurements"] == len(LOG) + 1
        resume.set()
        assert late.result()["measurements"] == len(LOG) + 2


def test_a_retry_during_a_replay_is_stored_once(api, paused):
    reached, resume = paused
    with ThreadPoolExecutor(2) as pool:
        first = pool.submit(send, api, LATE)
        assert reached.wait(30)
        second = pool.submit(send, api, LATE)
        resume.set()
        assert first.result()["measurements"] == second.result()["measurements"] == len(LOG) + 1


@on_sqlite
def test_a_batch_past_its_time_finishes_outside_the_lock(api, monkeypatch):
    fill(api, LOG)
    monkeypatch.setattr("striation.fleet.record.ledger.BRIEF", 0)
    batch = [LATE, NEXT, LATE, ALSO_LATE]
    items = [{"component": "a", "measurement": each} for each in batch]
    results = api.post("/v1/measurements", json={"items": items}).json()["items"]
    assert [each["outcome"] for each in results] == ["stored", "stored", "duplicate", "stored"]
    ordered = sorted([*LOG, *batch[1:]], key=lambda each: each["cycle"])
    assert estimate(api) == twin(api, ordered)


@on_sqlite
def test_checkpoints_thin_out_and_a_replay_does_at_most_twice_its_work(api, database, monkeypatch):
    monkeypatch.setattr(checkpoints, "EVERY", 2)
    fill(api, [reading(10 * n) for n in range(600)])
    with database.reading() as db:
        assert len(db.scalars(select(tables.checkpoints.c.position)).all()) < 20
    steps, advance = [], Engine.advance
    monkeypatch.setattr(Engine, "advance", lambda *args: steps.append(1) or advance(*args))
    for back in (7, 40, 130):
        steps.clear()
        send(api, reading(6000 - 10 * back + 5))
        assert back <= len(steps) <= 2 * back + 4
