"""A fleet that teaches its own model: on Virkler's panels, and in simulation."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager

import numpy as np
import psutil
from sqlalchemy import select

from benchmarks.coverage import CASES
from benchmarks.spikes import scoring_tool
from benchmarks.tables import percent, table
from striation import Component, CrackLength, Model
from striation.fleet.fleet import Fleet
from striation.fleet.learning import surprise
from striation.fleet.learning.refit import refit
from striation.fleet.record.arrivals import Arrival
from striation.fleet.record.components import NewComponent, add_components
from striation.fleet.record.intake import record_all
from striation.store.database import Database
from striation.store.tables import alarms
from striation.tracking.engine import Engine
from striation.tracking.events import InitialCrack
from striation.tracking.physics import Physics
from striation.tracking.results.estimate import Estimate
from striation.tracking.simulation import simulate

HANDBOOK = {"kind": "paris", "log10_c": {"mean": -10.2, "sd": 0.3}, "m": {"mean": 3, "sd": 0.2}}
START, SPLITS = InitialCrack(mean=9, sd=0.05), 4


@contextmanager
def fleet_of(model: Model, ids: Sequence[str], start: InitialCrack) -> Iterator[Fleet]:
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Database(f"{folder}/fleet.db")) as database,
    ):
        database.migrate()
        (fleet := Fleet(database)).add_model("old", model)
        add_components(
            fleet, [NewComponent(id=id, model="old", initial_crack_mm=start) for id in ids]
        )
        yield fleet


def send(fleet: Fleet, id: str, readings: Sequence[tuple[int, float, float]]) -> None:
    events = (CrackLength(cycle=n, crack_mm=mm, sd_mm=sd) for n, mm, sd in readings)
    record_all(fleet, [Arrival.of(id, each) for each in events])


def predictions(physics: Physics, tool, specimen, after: float = 0.2) -> list[tuple[float, ...]]:
    engine = Engine(physics, Component(model="m", initial_crack_mm=START))
    state, life, rows = engine.start(), specimen.cycles[-1], []
    for cycle, mm, sd in tool.gauge(specimen, "sparse"):
        if cycle <= 0.9 * life:
            progress = engine.advance(state, CrackLength(cycle=cycle, crack_mm=mm, sd_mm=sd))
            state, left = progress.state, engine.estimate(progress, Estimate).rul_cycles
            rows += [(life - cycle, left.p05, left.p50, left.p95)] * int(cycle >= after * life)
    return rows


def panels(
    count: int, most: float, fading: float = 0, splits: int = SPLITS, law: dict = HANDBOOK
) -> list:
    """The scores of the unseen panels, and of those that taught it."""
    tool, unseen, teachers = scoring_tool(), [], []
    specimens, old = tool.read_specimens(tool.VIRKLER), Model(**tool.VIRKLER_TEST, law=law)
    for seed in range(splits):
        rng = np.random.default_rng(seed)
        order = [specimens[n] for n in rng.permutation(len(specimens))]
        with fleet_of(old, [each.name for each in order[:count]], START) as fleet:
            for number, each in enumerate(order[:count]):
                life, until, fades = (
                    each.cycles[-1],
                    rng.uniform(0.3, most),
                    number < fading * count,
                )
                readings = [
                    (n, mm * (1 - fades * 0.5 * n / life), sd)
                    for n, mm, sd in tool.gauge(each, "sparse")
                    if n <= until * life
                ]
                send(fleet, each.name, readings)
            new = Physics(refit(fleet, "old").model)
        for each in order[24:]:
            unseen += predictions(new, tool, each)
        for each in order[:count]:
            taught = new.model.refit and each.name in new.model.refit.components
            teachers += predictions(new.without(each.name) if taught else new, tool, each)
    return [tool.Score.of(rows) for rows in (unseen, teachers) if rows]


def report() -> str:
    runs = {
        "None: the handbook": (0, 0.9),
        "One panel, to 30 % of its life": (1, 0.3),
        "24, to between 30 and 55 %": (24, 0.55),
        "24, to between 30 and 90 %": (24, 0.9),
        "The same, with a fifth of the gauges fading to half": (24, 0.9, 0.2),
    }
    rows = []
    for name, run in runs.items():
        unseen, *own = panels(*run)
        figures = map(percent, (unseen.coverage, unseen.late, unseen.width))
        rows.append(
            (
                name,
                f"{100 * unseen.error:.1f} %",
                *figures,
                percent(own[0].coverage) if run[0] > 1 else "",
            )
        )
    return table(
        ("Refitted to", "Error", "Coverage", "Late", "Width", "Coverage of those panels"), rows
    )


def surprised_at(factor: float, seed: int, until: float = 0.9, parts: int = 30) -> float | None:
    """The share of their lives by which a simulated fleet was alarmed, if it was."""
    model, start, rng = (
        CASES["Typical"].model(),
        InitialCrack(mean=5, sd=0.2),
        np.random.default_rng(seed),
    )
    cracks = {f"c{n}": simulate(model, start, rng) for n in range(parts)}
    with fleet_of(model, list(cracks), start) as fleet:
        for share in np.arange(1, 30 * until + 0.1) / 30:
            events = (
                CrackLength(
                    cycle=int(share * crack.life / factor),
                    crack_mm=rng.normal(crack.length_at(share * crack.life), 0.1),
                    sd_mm=0.1,
                )
                for crack in cracks.values()
            )
            record_all(fleet, list(map(Arrival.of, cracks, events)))
            surprise.review(fleet)
            with fleet.database.reading() as db:
                if db.execute(select(alarms).where(alarms.c.code == "fleet_surprise")).first():
                    return float(share)
    return None


def surprises() -> str:
    fast = [surprised_at(1.5, seed) or 1 for seed in range(50)]
    false = [surprised_at(1, seed) for seed in range(100, 200)]
    rows = [
        (
            "At 1.5 times the rate: caught by a third of their lives",
            f"{sum(x <= 1 / 3 for x in fast)} of 50",
        ),
        ("The median share of their lives by then", percent(np.median(fast))),
        ("Sound: ever alarmed", f"{sum(map(bool, false))} of 100"),
    ]
    return table(("`fleet_surprise`, in fleets of 30 parts", ""), rows)


def at_scale() -> str:
    from benchmarks.large_fleet import multiply
    from benchmarks.service import reading, serve

    with ExitStack() as stack:
        server, rng = serve(stack, 1000), np.random.default_rng(0)
        for cycle in range(1000, 20_001, 1000):
            items = [{"component": f"c{n}", "measurement": reading(cycle)} for n in range(1000)]
            server.http.post("/v1/measurements", json={"items": items}).raise_for_status()
        multiply(str(server.folder / "striation.db"), 10_000, whole=True)
        cycles = iter(range(20_001, 10**6))

        def measure() -> float:
            began, id = time.perf_counter(), f"c{rng.integers(1000)}"
            server.http.post(
                f"/v1/components/{id}/measurements", json=reading(next(cycles))
            ).raise_for_status()
            took = time.perf_counter() - began
            time.sleep(0.05)
            return 1000 * took

        idle, busy, memory, began = [measure() for _ in range(200)], [], 0, time.perf_counter()
        name = server.http.get("/v1/models").json()["items"][0]["name"]
        with ThreadPoolExecutor(1) as pool:
            reply = pool.submit(server.http.post, f"/v1/models/{name}/refit", json={})
            while not reply.done():
                busy.append(measure())
                children = psutil.Process(server.process.pid).children()
                memory = max([memory, *(each.memory_info().rss for each in children)])
        found = reply.result().raise_for_status().json()["report"]
    rows = [
        ("It takes", f"{time.perf_counter() - began:.0f} s, in {memory / 1e6:.0f} MB"),
        (
            "Records used; components previewed",
            f"{found['evidence']['records']}; {found['previewed']}",
        ),
        (
            "A measurement before, and meanwhile (medians)",
            f"{np.median(idle):.1f} and {np.median(busy):.1f} ms",
        ),
    ]
    return table(("A refit on 10,000 components of 20 readings", ""), rows)
