"""How long others wait while one component replays a long log."""

import itertools
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np

from benchmarks.coverage import CASES
from benchmarks.postgresql import PostgreSQL
from benchmarks.service import COMPONENT, Wire, reading, serve
from benchmarks.tables import table

EVENTS = 30_000
JOBS = {
    "A model change": ("corrections", {"kind": "model_change", "model": "other"}),
    "A reading 29,999 places late": ("measurements", reading(0)),
}


def waits(*options: str) -> list[tuple[str, ...]]:
    rows, cycles = [], itertools.count(EVENTS // 2)
    with ExitStack() as stack:
        server = serve(stack, 1, *options)
        wire = Wire(server.url)
        wire.call("PUT", "/v1/models/other", CASES["Typical"].model().model_dump())
        wire.call("PUT", "/v1/components/long", COMPONENT | {"filter": {"kind": "particle"}})
        for first in range(0, EVENTS, 5000):
            log = (reading(n // 2) for n in range(first, first + 5000))
            items = [{"component": "long", "measurement": each} for each in log]
            wire.call("POST", "/v1/measurements", {"items": items})
        for name, (route, body) in JOBS.items():
            seconds = {"c0": [], "long": []}
            with ThreadPoolExecutor(1) as pool:
                job = pool.submit(
                    Wire(server.url).call, "POST", f"/v1/components/long/{route}", body
                )
                while not job.done():
                    for id, own in seconds.items():
                        path = f"/v1/components/{id}/measurements"
                        own.append(wire.call("POST", path, reading(next(cycles))))
                    time.sleep(0.2)
            spans = (
                f"{1000 * np.median(s):.0f} and {1000 * max(s):.0f} ms" for s in seconds.values()
            )
            rows.append((name, f"{job.result():.0f} s", *spans))
    return rows


def report() -> str:
    rows = [("SQLite", *row) for row in waits()]
    with PostgreSQL() as server:
        rows += [("PostgreSQL", *row) for row in waits("--database", server.new_database())]
    return table(("Database", "Replay", "Takes", "Another component", "The same one"), rows)
