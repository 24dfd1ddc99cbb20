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

GATEWAYS = 8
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
    rows = []
    for name, url in databases():
        with ExitStack() as stack:
            first = serve(stack, 1000, "--database", url)
            replicas = range(1 + (name != "SQLite"))
            servers = {"ours": [first], "bare": [Server(first.folder) for _ in replicas]}
            servers["ours"] += [Server(first.folder, "--database", url) for _ in replicas[1:]]
            for bare in servers["bare"]:
                own = url.replace("fleet.db", "bare.db").replace("ql://", "ql+psycopg://")
                port = bare.url.rsplit(":")[-1]
                bare.command = [sys.executable, ROOT / "benchmarks/bare.py", own, port]
            for each in (*servers["bare"], *servers["ours"][1:]):
                stack.enter_context(each)
            cases, seconds = [(1, 1), *((GATEWAYS, n + 1) for n in replicas)], defaultdict(list)
            # In turns, so that both share the machine's moods.
            for turn, (_, case, side) in enumerate(itertools.product(range(9), cases, servers), 1):
                urls = [each.url for each in servers[side][: case[1]]]
                seconds[case, side].append(singles(urls, case[0], 40 * turn))
            rates = {key: 1 / np.median(each) for key, each in seconds.items()}
            found = [
                (f"{case[0]} gateway(s), {case[1]} replica(s)", *(rates[case, x] for x in servers))
                for case in cases
            ]
            batches = [batch(Wire(first.url), 1000, cycle) for cycle in range(3000, 10_000, 1000)]
            found.append(("Batches of 1,000 components", 1000 / np.median(batches), found[0][2]))
        rows += [(name, how, f"{a:,.0f}", f"{b:,.0f}", f"{a / b:.2f}") for how, a, b in found]
    return table(("Database", "UKF measurements", "A second", "Bare route", "Ratio"), rows)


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
