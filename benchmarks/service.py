"""The service over HTTP on loopback, each figure beside its baseline from the same run."""

import http.client
import itertools
import json
import sqlite3
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

from benchmarks.coverage import CASES
from benchmarks.postgresql import PostgreSQL
from benchmarks.server import Server
from benchmarks.tables import ROOT, table

GATEWAYS, TURNS = 8, 7
RNG = np.random.default_rng(0)
COMPONENT = {"model": "m", "asset": "F-ABCD", "initial_crack_mm": {"mean": 5, "sd": 0.2}}


class Wire:
    """The standard library's client, which costs far less a request than httpx."""

    def __init__(self, url: str) -> None:
        self.connection = http.client.HTTPConnection(url.removeprefix("http://"))

    def call(self, method: str, path: str, body: object = None) -> float:
        """Gives the seconds taken."""
        content = None if body is None else json.dumps(body).encode()
        began = time.perf_counter()
        self.connection.request(method, path, content, {"Content-Type": "application/json"})
        reply = self.connection.getresponse()
        self.text = reply.read()
        seconds = time.perf_counter() - began
        if reply.status >= 300:
            raise RuntimeError(f"{method} {path}: {reply.status} {self.text}")
        return seconds


def reading(cycle: int) -> dict:
    length = RNG.normal((5**-0.5 - 8.8e-6 * cycle) ** -2, 0.1)
    return {"kind": "crack_length", "cycle": cycle, "crack_mm": length, "sd_mm": 0.1}


def serve(stack: ExitStack, count: int, *options: str, **settings: object) -> Server:
    server = stack.enter_context(
        Server(Path(stack.enter_context(tempfile.TemporaryDirectory())), *options)
    )
    wire = Wire(server.url)
    wire.call("PUT", "/v1/models/m", CASES["Typical"].model().model_dump())
    for number in range(count):
        wire.call("PUT", f"/v1/components/c{number}", COMPONENT | settings)
    return server


def batch(wire: Wire, count: int, cycle: int) -> float:
    items = [{"component": f"c{n}", "measurement": reading(cycle)} for n in range(count)]
    seconds = wire.call("POST", "/v1/measurements", {"items": items})
    assert wire.text.count(b'"stored"') == count
    return seconds


def singles(urls: list[str], gateways: int, cycle: int, count: int = 400) -> float:
    """Seconds for each, when some gateways each wait for one reply before sending the next."""

    def send(first: int) -> None:
        wire = Wire(urls[first % len(urls)])
        for number in range(first, count, gateways):
            wire.call("POST", f"/v1/components/c{number}/measurements", reading(cycle))

    began = time.perf_counter()
    with ThreadPoolExecutor(gateways) as pool:
        list(pool.map(send, range(gateways)))
    return (time.perf_counter() - began) / count


def databases() -> Iterator[tuple[str, str]]:
    with tempfile.TemporaryDirectory() as folder:
        yield "SQLite", f"sqlite:///{folder}/fleet.db"
    with PostgreSQL() as server:
        yield "PostgreSQL", server.new_database()


def throughput() -> str:
    rows, notes = [], []
    for name, url in databases():
        with ExitStack() as stack:
            one = serve(stack, 1000, "--database", url)
            two = stack.enter_context(Server(one.folder, "--database", url, "--workers", "2"))
            bare = [stack.enter_context(bare_route(one.folder, url)).url for _ in range(2)]
            # The gateways, our server, and the bare route in as many processes.
            cases = {
                "One gateway": (1, [one.url], bare[:1]),
                "Eight gateways": (GATEWAYS, [one.url], bare[:1]),
                "Eight gateways, two workers": (GATEWAYS, [two.url], bare),
            }
            rates, cycles = defaultdict(list), itertools.count(80, 80)
            batch(Wire(one.url), 1000, next(cycles))
            for _ in range(TURNS):  # in turns, so that all share the machine's moods
                for how, (gateways, *sides) in cases.items():
                    cycle = next(cycles)
                    rates[how].append([1 / singles(urls, gateways, cycle) for urls in sides])
                ours = 1000 / batch(Wire(one.url), 1000, next(cycles))
                rates["Batches of 1,000 components"].append([ours, rates["One gateway"][-1][1]])
        for how, pairs in rates.items():
            ours, theirs, ratio = np.median([(a, b, a / b) for a, b in pairs], axis=0)
            rows.append((name, how, f"{ours:,.0f}", f"{theirs:,.0f}", f"{ratio:.2f}"))
        gains = np.divide(rates["Eight gateways, two workers"], rates["Eight gateways"])
        ours, theirs = np.median(gains, axis=0)
        notes.append(
            f"On {name}, two workers take {ours:.2f} times as much as one, and two bare routes "
            f"{theirs:.2f} times."
        )
    header = "Database", "UKF measurements", "A second", "Bare route", "Ratio"
    return f"{table(header, rows)}\n\n{' '.join(notes)}"


def bare_route(folder: Path, url: str) -> Server:
    server, own = (
        Server(folder),
        url.replace("fleet.db", "bare.db").replace("ql://", "ql+psycopg://"),
    )
    server.command = [sys.executable, ROOT / "benchmarks/bare.py", own, server.url.rsplit(":")[-1]]
    return server


def storage() -> str:
    def size(server: Server) -> int:
        with closing(sqlite3.connect(server.folder / "striation.db")) as db:
            return db.execute(
                "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
            ).fetchone()[0]

    rows = []
    for kind, count, readings in ("ukf", 400, 32), ("ukf", 40, 500), ("particle", 10, 500):
        with ExitStack() as stack:
            empty = size(server := serve(stack, 0))
            for number in range(count):
                settings = COMPONENT | {"filter": {"kind": kind}}
                Wire(server.url).call("PUT", f"/v1/components/c{number}", settings)
            before = size(server)
            for turn in range(1, readings + 1):
                batch(Wire(server.url), count, 16_000 // readings * turn)
            each = (before - empty) / count, (size(server) - before) / count / readings
            rows.append((kind, str(readings), *(f"{x:,.0f}" for x in each)))
    return table(("Filter", "Readings each", "Bytes a new component", "Bytes a measurement"), rows)
