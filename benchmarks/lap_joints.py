"""Real riveted lap joints, from waveform to remaining life, leaving one specimen out at a time."""

import csv
from dataclasses import dataclass

import numpy as np

from benchmarks.tables import FILTERS, SHARED, percent, plot, table
from striation import Baseline, CalibrationRequest, Component, Tracker, Waveform, calibrate

FOLDER = SHARED / "data/lap-joints"
RATE_HZ = 4e6
# The joints' own K is not known. The fitted shape absorbs the difference from a plain plate.
SETUP = {
    "geometry": {"kind": "infinite_plate"},
    "loading": {"kind": "constant", "stress_range_mpa": 95.44, "stress_ratio": 0.0476},
    "failure": {"crack_mm": 7},
}


@dataclass
class Joint:
    name: str
    lengths: dict[int, float]
    baseline: Baseline | None
    waves: dict[int, Waveform]

    def specimen(self, compensate: tuple[str, ...] = ()) -> dict:
        index = [
            self.baseline.reference().damage_index(self.waves[n].samples, RATE_HZ, compensate)
            if self.baseline and n in self.waves
            else None
            for n in self.lengths
        ]
        record = {"cycles": list(self.lengths), "crack_mm": list(self.lengths.values())}
        return {"name": self.name, **record, "damage_index": {"pzt": index}}

    @property
    def failed_at(self) -> float | None:
        cycles, lengths = zip(*self.lengths.items(), strict=True)
        return np.interp(7, lengths, cycles) if lengths[-1] >= 7 else None


def read(name: str, rows: list[dict]) -> Joint:
    seen = {int(row["cycles"]): float(row["crack_mm"]) for row in rows if row["specimen"] == name}
    data = np.genfromtxt(FOLDER / f"waveforms/{name}.csv", delimiter=",", names=True)
    signals = {}
    for cycle in sorted({int(column[1:].split("_")[0]) for column in data.dtype.names[1:]}):
        repeats = [data[column] for column in data.dtype.names if column.startswith(f"N{cycle}_")]
        signals[cycle] = np.mean(repeats, axis=0) - np.mean(repeats)
    lengths = {cycle: length for cycle, length in seen.items() if length}
    healthy = signals[max(cycle for cycle, length in seen.items() if not length)]
    # The burst shows as crosstalk, and the first packet follows it by 25 to 50 µs.
    burst_us = 54 if name in ("T1", "T2", "T6") else 80

    def signal(samples):
        return {"sensor": "pzt", "sample_rate_hz": RATE_HZ, "samples": samples.tolist()}

    baseline = Baseline(
        cycle=min(lengths), window_us=(burst_us + 25, burst_us + 50), **signal(healthy)
    )
    waves = {
        n: Waveform(cycle=n, **signal(samples)) for n, samples in signals.items() if n in lengths
    }
    return Joint(name, lengths, None if name == "T1" else baseline, waves)  # T1's is corrupt


def read_all() -> list[Joint]:
    with (FOLDER / "specimens.csv").open() as file:
        rows = list(csv.DictReader(file))
    return [read(name, rows) for name in sorted({row["specimen"] for row in rows})]


def study(
    filters: tuple[str, ...] = FILTERS, compensate: tuple[str, ...] = ()
) -> dict[tuple[str, bool], dict[str, np.ndarray]]:
    """By (filter, with the sensor): rows of (truth, p05, p50, p95) for crack length and life."""
    joints = read_all()
    results = {
        (kind, sensing): {"crack": [], "life": []} for kind in filters for sensing in (True, False)
    }
    for joint in joints:
        others = [other.specimen(compensate) for other in joints if other is not joint]
        model = calibrate(CalibrationRequest(**SETUP, specimens=others)).model
        sensor = model.sensors["pzt"].model_copy(update={"compensate": compensate})
        model = model.model_copy(update={"sensors": {"pzt": sensor}})
        (start, first_mm), *later = joint.lengths.items()
        for (kind, sensing), found in results.items():
            settings = {"initial_crack_mm": {"mean": first_mm, "sd": 0.1}, "start_cycle": start}
            tracker = Tracker(model, Component(model="m", filter={"kind": kind}, **settings))
            state = tracker.start()
            if not joint.baseline:
                continue
            state, _ = tracker.update(state, joint.baseline)
            if sensing:
                state, _ = tracker.update(state, joint.waves[start])
            for cycle, length in later:
                idle = joint.baseline.model_copy(update={"cycle": cycle})
                state, estimate = tracker.update(
                    state, joint.waves.get(cycle, idle) if sensing else idle
                )
                if cycle not in joint.waves:
                    continue
                crack, life = estimate.crack_mm, estimate.rul_cycles
                found["crack"].append((length, crack.p05, crack.p50, crack.p95))
                if joint.failed_at and cycle < joint.failed_at:
                    found["life"].append((joint.failed_at - cycle, life.p05, life.p50, life.p95))
    return {
        key: {name: np.array(rows).T for name, rows in found.items()}
        for key, found in results.items()
    }


def scores(truth, low, median, high) -> tuple[float, float, float]:
    """Coverage, mean error and median width."""
    inside = (low <= truth) & (truth <= high)
    return inside.mean(), np.abs(median - truth).mean(), np.median(high - low)


def report() -> str:
    results, rows = study(), []
    for (kind, sensing), found in results.items():
        crack, life = scores(*found["crack"]), scores(*found["life"])
        rows.append(
            (
                kind,
                "waveforms" if sensing else "none",
                f"{percent(crack[0])} of {found['crack'].shape[1]}",
                f"{crack[1]:.2f} mm",
                f"{crack[2]:.2f} mm",
                f"{percent(life[0])} of {found['life'].shape[1]}",
                f"{life[1]:,.0f}",
                f"{life[2]:,.0f}",
            )
        )
    with plot("lap-joints", 2) as panels:
        for axes, sensing in zip(panels, (True, False), strict=True):
            truth, low, median, high = results["ukf", sensing]["crack"]
            axes.errorbar(truth, median, (median - low, high - median), fmt="o", markersize=3)
            axes.axline((0, 0), slope=1, color="grey")
            axes.set(
                xlabel="True length (mm)",
                ylabel="Estimate, 90 % interval (mm)",
                ylim=(0, 14),
                title="Waveforms" if sensing else "No sensor",
            )
    header = (
        "Filter",
        "Sensor",
        "Lengths inside",
        "Error",
        "Width",
        "Lives inside",
        "Error, cycles",
        "Width, cycles",
    )
    return table(header, rows)


def compensation() -> str:
    """How much of a real crack's signal each correction takes away with it."""
    joints, rows = [joint for joint in read_all() if joint.baseline], []

    def indices(compensate: tuple[str, ...]) -> np.ndarray:
        found = [joint.specimen(compensate)["damage_index"]["pzt"] for joint in joints]
        return np.array([index for each in found for index in each if index is not None])

    plain = indices(())
    for compensate in (), ("gain", "offset"), ("delay",), ("delay", "gain", "offset", "stretch"):
        crack = scores(*study(("ukf",), compensate)["ukf", True]["crack"])
        kept = np.median(indices(compensate) / plain)
        name = ", ".join(compensate) or "nothing"
        rows.append((name, percent(kept), percent(crack[0]), f"{crack[1]:.2f} mm"))
    return table(("Compensated", "Index kept", "Lengths inside", "Error"), rows)
