"""Gateways, corrections and a listener, on two servers, through faults that overlap."""

import itertools
import random
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

import httpx
import psutil
from sqlalchemy import select

from benchmarks.coverage import CASES
from benchmarks.listener import Listener
from benchmarks.postgresql import PostgreSQL
from benchmarks.server import Server
from benchmarks.service import COMPONENT, reading
from benchmarks.tables import ROOT, table
from striation import Component, State, Tracker
from striation.fleet.fleet import Fleet
from striation.fleet.record.corrections import Amendment
from striation.fleet.record.history import history
from striation.store.database import Database
from striation.store.tables import alarms, board

FAULTS, GATEWAYS, PARTS_EACH = 200, 3, 4
DAY_S = 86_400
STEPS_S = 365 * DAY_S, 365 * DAY_S, -365 * DAY_S, 3600, -3600
# A part is read this often, until it is critical.
GAP, LAST_CYCLE = 1500, 30_000
# Once the faults have ended, everything must be right within this.
SETTLE_S = 600

Fault = Callable[[], object]


class Rig:
    """What runs, and the ways in which it is made to fail."""

    def __init__(self, stack: ExitStack, postgresql: PostgreSQL | None) -> None:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        self.postgresql, self.rng = postgresql, random.Random(0)
        self.url = postgresql.new_database() if postgresql else f"sqlite:///{folder}/fleet.db"
        self.listener = Listener().__enter__()
        stack.callback(lambda: self.listener.__exit__())
        self.clocks = [folder / "first clock", folder / "second clock"]
        self.servers = []
        for clock in self.clocks:
            clock.write_text("0")
            server = Server(folder, "--database", self.url, "--notify", self.listener.url)
            server.command[:1] = sys.executable, ROOT / "benchmarks/stepped_clock.py", clock
            self.servers.append(stack.enter_context(server))

    def faults_within(self) -> dict[str, Fault]:
        faults = {"Kills of a server": self._kill_a_server}
        if not (server := self.postgresql):
            return faults | {"Read-only spells, or a full disk": partial(self._during, self._full)}
        read_only = partial(_set, server, "default_transaction_read_only", "on", "off")
        no_standby = partial(_set, server, "synchronous_standby_names", "lost", "")
        return faults | {
            "Kills of PostgreSQL": lambda: (server.kill(), server.start()),
            "Read-only spells, or a full disk": partial(self._during, read_only),
            "Losses of the synchronous standby": partial(self._during, no_standby, 14),
        }

    def faults_around(self) -> dict[str, Fault]:
        return {
            "Spells with the listener down": partial(self._during, self._listener_down, 10),
            "Steps of the clock, by a year or an hour": partial(self._during, self._stepped, 15),
        }

    def _during(self, spell: Callable, longest_s: float = 5) -> None:
        with spell():
            time.sleep(self.rng.uniform(0.5, longest_s))

    def _kill_a_server(self) -> None:
        (server := self.rng.choice(self.servers)).kill()
        server.start()

    @contextmanager
    def _full(self) -> Iterator[None]:
        processes = [psutil.Process(each.process.pid) for each in self.servers]
        for each in processes:
            each.rlimit(psutil.RLIMIT_FSIZE, (1, psutil.RLIM_INFINITY))
        yield
        for each in processes:
            each.rlimit(psutil.RLIMIT_FSIZE, (psutil.RLIM_INFINITY, psutil.RLIM_INFINITY))

    @contextmanager
    def _listener_down(self) -> Iterator[None]:
        (old := self.listener).__exit__()
        yield
        self.listener = Listener(port=old.server_port)
        self.listener.heard = old.heard
        self.listener.__enter__()

    @contextmanager
    def _stepped(self) -> Iterator[None]:
        """On one server or on both."""

        def show(seconds: float) -> None:
            for clock in chosen:
                (new := clock.with_suffix(".new")).write_text(str(seconds))
                new.replace(clock)

        chosen = self.rng.sample(self.clocks, self.rng.choice([1, 2]))
        show(self.rng.choice(STEPS_S))
        yield
        show(0)


@contextmanager
def _set(server: PostgreSQL, name: str, faulty: str, sound: str) -> Iterator[None]:
    server.configure(**{name: faulty})
    yield
    server.configure(**{name: sound})


class Users:
    """They send each request again until it is acknowledged, and keep a list of those that were."""

    def __init__(self, rig: Rig) -> None:
        self.rig, self.stop = rig, threading.Event()
        self.http = httpx.Client(timeout=60, trust_env=False)
        self.stored: list[tuple[str, str]] = []
        self.retracted: set[tuple[str, str]] = set()
        self.unexpected: list[str] = []

    def send(self, method: str, path: str, body: object) -> bool:
        deadline = time.monotonic() + SETTLE_S
        while time.monotonic() < deadline:
            time.sleep(0.2)
            url = f"{random.choice(self.rig.servers).url}/v1/{path}"
            try:
                reply = self.http.request(method, url, json=body)
            except httpx.TransportError:
                continue
            if reply.status_code != 503:
                if not reply.is_success:
                    self.unexpected.append(reply.text)
                return reply.is_success
        raise TimeoutError("the service did not come back")

    def gateway(self, number: int) -> None:
        rng = random.Random(number)
        for generation in itertools.count():
            asset = f"X{number}-{generation}"
            self.send("PUT", f"assets/{asset}", {"cycles_per_day": 200})
            ids = [f"{asset}-{n}" for n in range(PARTS_EACH)]
            for id in ids:
                self.send("PUT", f"components/{id}", COMPONENT | {"asset": asset})
            # Some parts are left early, so that only the clock can change their status.
            queue = [
                (id, cycle)
                for id in ids
                for cycle in range(GAP, rng.choice([4 * GAP, LAST_CYCLE, LAST_CYCLE]), GAP)
            ]
            queue.sort(key=lambda each: each[1] + rng.uniform(0, 1.3 * GAP))  # so a few come late
            for id, cycle in queue:
                body = reading(cycle) | {"id": str(cycle)}
                if self.send("POST", f"components/{id}/measurements", body):
                    self.stored.append((id, str(cycle)))
                if self.stop.is_set():
                    return

    def engineer(self) -> None:
        rng = random.Random(0)
        while not self.stop.wait(2):
            if self.stored:
                id, event = rng.choice(self.stored[-100:])
                body = {"kind": "retraction", "event_id": event, "reason": "A soak"}
                if self.send("POST", f"components/{id}/corrections", body):
                    self.retracted.add((id, event))
            if heard := self.rig.listener.heard:
                path = f"alarms/{rng.choice(heard[-20:]).json['id']}/acknowledgement"
                self.send("POST", path, {"note": "Seen"})

    def wait_for_a_measurement(self) -> float:
        before, began = len(self.stored), time.monotonic()
        while len(self.stored) == before and time.monotonic() < began + SETTLE_S:
            time.sleep(0.05)
        return time.monotonic() - began


def _inflict(faults: dict[str, Fault], count: int, pause: Callable[[], object]) -> list[tuple]:
    """The name of each, and what the pause after it gave."""
    names = list(itertools.islice(itertools.cycle(faults), count))
    random.Random(0).shuffle(names)
    return [(name, (faults[name](), pause())[1]) for name in names]


def _logs_and_states(fleet: Fleet, users: Users) -> dict[str, int]:
    with fleet.database.reading() as db:
        ids = db.scalars(select(board.c.component)).all()
    stored, retracted, astray = Counter(), set(), 0
    for id in ids:
        entries = history(fleet, id, 1000, None).items
        entries = [each for each in entries if not isinstance(each.event, Amendment)]
        stored.update((id, each.event.id) for each in entries)
        retracted |= {(id, each.event.id) for each in entries if each.retracted_by}
        row = fleet.find(id)
        tracker = Tracker(fleet.model("m"), Component.model_validate_json(row.settings))
        state = tracker.start()
        for each in sorted(entries, key=lambda each: each.event.cycle):
            if not each.retracted_by:
                state, _ = tracker.update(state, each.event)
        kept = State.model_validate_json(row.state).changed(dates=None)
        if kept.model_dump_json() != state.model_dump_json():
            astray += 1
    return {
        "Measurements lost, or stored twice": sum(stored[each] != 1 for each in users.stored),
        "Retractions lost": len(users.retracted - retracted),
        "States that differ from a replay of their logs": astray,
    }


def _what_must_settle(fleet: Fleet, rig: Rig) -> dict[str, int]:
    http = rig.servers[0].http
    with fleet.database.reading() as db:
        rows, raised = db.execute(select(board)).all(), set(db.scalars(select(alarms.c.id)))
    counts = Counter(http.get("/v1/fleet/counts").json())
    counts.subtract(row.status for row in rows)
    statuses = {
        x.component: http.get(f"/v1/components/{x.component}").json()["status"] for x in rows
    }
    return {
        "Alarms that never arrived": len(raised - {x.json["id"] for x in rig.listener.heard}),
        "Difference of the counts from the rows": sum(map(abs, counts.values())),
        "Rows whose status is not their part's": sum(
            statuses[x.component] != x.status for x in rows
        ),
        "Rows with a date in the future": sum(max(x.as_of, x.read_at) > time.time() for x in rows),
    }


def run(postgresql: PostgreSQL | None, faults: int = FAULTS) -> dict[str, object]:
    with ExitStack() as stack, ThreadPoolExecutor(GATEWAYS + 3) as pool:
        users = Users(rig := Rig(stack, postgresql))
        users.send("PUT", "models/m", CASES["Typical"].model().model_dump())
        working = [pool.submit(users.gateway, number) for number in range(GATEWAYS)]
        working.append(pool.submit(users.engineer))
        try:
            around = pool.submit(_inflict, rig.faults_around(), faults // 2, partial(time.sleep, 1))
            within = _inflict(rig.faults_within(), faults // 2, users.wait_for_a_measurement)
            inflicted = Counter(name for name, _ in within + around.result())
        finally:
            users.stop.set()
        for each in working:
            each.result()

        fleet, ended = Fleet(stack.enter_context(closing(Database(rig.url)))), time.monotonic()
        while any((wrong := _what_must_settle(fleet, rig)).values()):
            if time.monotonic() > ended + SETTLE_S:
                break
            time.sleep(1)
        settled_s = time.monotonic() - ended
        heard = Counter(each.headers["webhook-id"] for each in rig.listener.heard)
        logged = "".join(each.log.read_text() for each in rig.servers)
        for text in users.unexpected:
            print(text, file=sys.stderr)
        return {
            **{name: inflicted[name] for name in rig.faults_within() | rig.faults_around()},
            "Measurements acknowledged": len(users.stored),
            "Retractions acknowledged": len(users.retracted),
            "Alarm messages": len(heard),
            "Of them, those that came more than once": sum(n > 1 for n in heard.values()),
            **_logs_and_states(fleet, users),
            **wrong,
            "Times that the counts had to be corrected": logged.count("are mended"),
            "Replies that were neither a success nor 503": len(users.unexpected),
            "Longest from a fault's end to a measurement": f"{max(s for _, s in within):.1f} s",
            "From the last fault until all was right": f"{settled_s:.0f} s",
        }


def report() -> str:
    on_sqlite = run(None)
    with PostgreSQL() as server:
        on_postgresql = run(server)
    rows = [
        (name, *(f"{x:,}" if isinstance(x, int) else x for x in (on_sqlite.get(name, ""), value)))
        for name, value in on_postgresql.items()
    ]
    return table(("", "SQLite", "PostgreSQL"), rows)
