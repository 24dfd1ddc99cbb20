"""Real servers on loopback, killed, starved and drained."""

import itertools
import random
import re
import socket
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx
import psutil
import pytest

from benchmarks.postgresql import PostgreSQL
from benchmarks.server import Server
from striation import Component, CrackLength, State, Tracker
from striation.fleet.fleet import Fleet
from striation.fleet.record.history import history
from striation.store.database import Database
from tests.support import COMPONENT, MODEL, SETUP, eventually, model, paris_length, reading, run

POST = "/v1/components/a/measurements"
COMPONENTS = {"a": COMPONENT, "b": COMPONENT | {"filter": {"kind": "particle", "particles": 100}}}


def prepare(server):
    server.http.put("/v1/models/plate", json=MODEL).raise_for_status()
    for id, settings in COMPONENTS.items():
        server.http.put(f"/v1/components/{id}", json=settings).raise_for_status()


def survive(url, servers, victims):
    """Four writers share two components, while each victim in turn is killed and restarted."""
    prepare(servers[0])
    acknowledged, statuses, stop, cycles = [], set(), threading.Event(), itertools.count()

    def write(seed):
        rng, deadline = random.Random(seed), time.monotonic() + 200
        with httpx.Client(timeout=30, trust_env=False) as http:
            while not stop.is_set() and (cycle := next(cycles)) < 20_000:
                id = rng.choice("ab")
                body = reading(cycle, id=str(cycle), crack_mm=rng.gauss(paris_length(cycle), 0.1))
                while time.monotonic() < deadline:
                    time.sleep(0.05)
                    try:
                        reply = http.post(
                            f"{rng.choice(servers).url}/v1/components/{id}/measurements", json=body
                        )
                    except httpx.TransportError:
                        continue
                    statuses.add(reply.status_code)
                    if reply.is_success:
                        acknowledged.append((id, body["id"]))
                        break

    def progress():
        before = len(acknowledged)
        eventually(lambda: len(acknowledged) > before + 40)

    with ThreadPoolExecutor(4) as pool:
        writers = [pool.submit(write, seed) for seed in range(4)]
        try:
            for victim in victims:
                progress()
                victim.kill()
                victim.start()
            progress()
        finally:
            stop.set()
    assert [writer.result() for writer in writers]
    assert statuses <= {200, 503}

    fleet = Fleet(Database(url))
    for id, settings in COMPONENTS.items():
        events = [entry.event for entry in history(fleet, id, 20_000, None).items]
        assert sorted(e.id for e in events) == sorted(
            name for owner, name in acknowledged if owner == id
        )
        state, _ = run(
            Tracker(model(), Component(**settings)), sorted(events, key=lambda e: e.cycle)
        )
        stored = State.model_validate_json(fleet.find(id).state).changed(dates=None)
        assert stored.model_dump_json() == state.model_dump_json()
    fleet.database.close()


def test_two_replicas_on_postgresql_lose_nothing_and_recover_by_themselves(tmp_path):
    with ExitStack() as stack:
        postgresql = stack.enter_context(PostgreSQL())
        url = postgresql.new_database()
        one, other = (stack.enter_context(Server(tmp_path, "--database", url)) for _ in range(2))
        survive(url, [one, other], [one, postgresql])

        postgresql.kill()
        down = one.http.post(POST, json=reading(1))
        assert (down.status_code, down.headers["retry-after"]) == (503, "2")
        assert (one.http.get("/healthz").status_code, one.http.get("/readyz").status_code) == (
            200,
            503,
        )
        postgresql.start()
        assert one.http.get("/readyz").is_success


def test_two_workers_on_sqlite_lose_nothing_and_share_their_metrics(tmp_path):
    with Server(tmp_path, "--workers", "2") as server:
        survive(str(tmp_path / "striation.db"), [server], [server])

        def answered():
            counts = re.findall(
                r'requests_total{method="GET",route="rank_the_fleet".*} (\S+)',
                server.http.get("/metrics").text,
            )
            return sum(map(float, counts))

        eventually(lambda: server.log.read_text().count("startup complete") >= 2)
        with ThreadPoolExecutor(4) as pool:  # new connections, so that both workers get some
            list(
                pool.map(lambda _: httpx.get(f"{server.url}/v1/fleet", trust_env=False), range(30))
            )
        eventually(lambda: answered() == 30, 5)

        workers = psutil.Process(server.process.pid).children()
        server.process.kill()
        eventually(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("server")) as server:
        prepare(server)
        yield server


@pytest.mark.skipif(
    sys.platform != "linux", reason="it limits a running process, as only Linux can"
)
def test_a_full_disk_is_a_503_until_there_is_room(server):
    process, unlimited = psutil.Process(server.process.pid), psutil.RLIM_INFINITY
    process.rlimit(psutil.RLIMIT_FSIZE, (1, unlimited))
    full = server.http.post(POST, json=reading(1))
    assert (full.status_code, full.headers["retry-after"]) == (503, "2")
    assert server.http.get("/readyz").status_code == 503
    assert server.http.get("/v1/components/a").json()["measurements"] == 0
    process.rlimit(psutil.RLIMIT_FSIZE, (unlimited, unlimited))
    assert server.http.get("/readyz").is_success
    assert server.http.post(POST, json=reading(1)).json()["measurements"] == 1


def workshops(server):
    """The server's processes for long jobs. It may have other children for a moment."""
    found = []
    for child in psutil.Process(server.process.pid).children():
        with suppress(psutil.NoSuchProcess):
            if "anyio.to_process" in child.cmdline():
                found.append(child)
    return found


def test_measurements_are_taken_while_a_calibration_runs(server):
    cycles = list(range(0, 29_000, 500))
    specimens = [
        {
            "name": str(n),
            "cycles": [c * (1 + n / 99) for c in cycles],
            "crack_mm": [paris_length(c) for c in cycles],
        }
        for n in range(20)
    ]
    with ThreadPoolExecutor(1) as pool:
        calibration = pool.submit(
            server.http.post, "/v1/calibrations", json=SETUP | {"specimens": specimens}
        )
        eventually(lambda: workshops(server))
        (child,) = workshops(server)
        child.suspend()  # so that it cannot be merely quick
        assert server.http.post("/v1/components/b/measurements", json=reading(5)).is_success
        child.resume()
        assert calibration.result().is_success


def test_sigterm_lets_a_request_in_flight_finish(server):
    body = CrackLength(**reading(900)).model_dump_json().encode()
    head = f"POST {POST} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"
    with socket.create_connection(("127.0.0.1", httpx.URL(server.url).port), timeout=30) as slow:
        slow.sendall(f"{head}Content-Length: {len(body)}\r\nExpect: 100-continue\r\n\r\n".encode())
        assert slow.recv(1000).startswith(b"HTTP/1.1 100")
        server.process.terminate()
        eventually(lambda: "Shutting down" in server.log.read_text())
        slow.sendall(body)
        assert slow.recv(1000).startswith(b"HTTP/1.1 200")
    server.process.wait(30)
    server.start()
    assert server.http.get("/v1/components/a").json()["cycle"] == 900
