"""The fastener-hole coupon of Wang, Haynes, Huang, Dong and Atluri, with their three filters."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx
import numpy as np

from benchmarks.server import Server
from benchmarks.tables import example, table
from striation import Component, CrackLength, Model, Tracker
from striation.tracking.events import InitialCrack
from striation.tracking.simulation import simulate

KINDS = ("ekf", "particle", "cdf")
CYCLES, SD_MM = range(480, 9601, 480), 0.2


def study(document: dict, runs: int) -> dict[str, np.ndarray]:
    """For each filter, by run: the life's mean and sd, the true life left, and seconds a step."""
    model, rng = Model(**document), np.random.default_rng(0)
    truth = simulate(model, InitialCrack(mean=1.3069, sd=0), rng)
    results = {kind: [] for kind in KINDS}
    for seed in range(runs):
        lengths = rng.normal([truth.length_at(cycle) for cycle in CYCLES], SD_MM)
        for kind in KINDS:
            settings = {
                "initial_crack_mm": {"mean": lengths[0], "sd": 0.5},
                "filter": {"kind": kind},
            }
            tracker = Tracker(model, Component(model="m", seed=seed, **settings))
            state, began = tracker.start(), time.perf_counter()
            for cycle, length in zip(CYCLES, lengths, strict=True):
                state, estimate = tracker.update(
                    state, CrackLength(cycle=cycle, crack_mm=length, sd_mm=SD_MM)
                )
            life, seconds = estimate.rul_cycles, (time.perf_counter() - began) / len(CYCLES)
            results[kind].append((life.mean, life.sd, truth.life - cycle, seconds))
    return {kind: np.array(rows).T for kind, rows in results.items()}


def served(http: httpx.Client, kind: str, seed: int = 0) -> tuple[dict, float, float]:
    """With FEAM, through the service: the last RUL, the true one, and the median seconds a step."""
    stored = http.put("/v1/models/coupon", json=example("hole-coupon-feam")).raise_for_status()
    rng, path = np.random.default_rng(seed), f"/v1/components/{kind}-{seed}"
    truth = simulate(Model(**stored.json()), InitialCrack(mean=1.3069, sd=0), rng)
    lengths = rng.normal([truth.length_at(cycle) for cycle in CYCLES], SD_MM)
    settings = {"initial_crack_mm": {"mean": lengths[0], "sd": 0.5}, "filter": {"kind": kind}}
    http.put(path, json={"model": "coupon", "seed": seed, **settings}).raise_for_status()
    seconds = []
    for cycle, length in zip(CYCLES, lengths, strict=True):
        reading = {"kind": "crack_length", "cycle": cycle, "crack_mm": length, "sd_mm": SD_MM}
        began = time.perf_counter()
        reply = http.post(f"{path}/measurements", json=reading).raise_for_status()
        seconds.append(time.perf_counter() - began)
    return reply.json()["rul_cycles"], truth.life - cycle, float(np.median(seconds))


def with_feam() -> str:
    rows, runs = [], 20
    with TemporaryDirectory() as folder, Server(Path(folder)) as server:
        for kind in KINDS:
            results = [served(server.http, kind, seed) for seed in range(runs)]
            lives = np.mean([(life["mean"], life["sd"], true) for life, true, _ in results], axis=0)
            held = sum(life["p05"] <= true <= life["p95"] for life, true, _ in results)
            step = f"{1000 * np.median([seconds for *_, seconds in results]):.1f} ms"
            rows.append((kind, *(f"{each:,.0f}" for each in lives), f"{held} of {runs}", step))
    return table(
        ("Filter", "RUL mean", "RUL sd", "True RUL", "In the 90 % interval", "A step"), rows
    )


def report() -> str:
    results, rows = study(example("hole-coupon"), 50), []
    for kind, found in results.items():
        worst = np.abs(found[:2] / results["particle"][:2] - 1).max(axis=1)
        lives = (f"{cycles:,.0f}" for cycles in found[:3].mean(axis=1))
        rows.append(
            (
                kind,
                *lives,
                *(f"{100 * each:.1f} %" for each in worst),
                f"{1000 * np.median(found[3]):.1f} ms",
            )
        )
    return table(
        ("Filter", "RUL mean", "RUL sd", "True RUL", "Worst in mean", "Worst in sd", "A step"), rows
    )
