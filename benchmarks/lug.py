"""The lug of Yang and Gao: their resamplers, beside the default particle filter."""

import numpy as np

from benchmarks.tables import example, plot, table
from striation import Component, DamageIndex, Model, Tracker
from striation.tracking.events import InitialCrack
from striation.tracking.simulation import simulate

LUG = example("lug")
START = InitialCrack(mean=2, sd=0)
FILTERS = {
    name: LUG["filter"] | {"resampler": name} for name in ("multinomial", "systematic", "msv")
}
FILTERS["default, 100 particles"] = {"kind": "particle", "particles": 100}
FILTERS["default"] = {"kind": "particle"}
PAPER = {"multinomial": "0.85 mm, 24.2, 9", "msv": "0.60 mm, 5.2, 33"}


def study(lugs: int) -> dict[str, np.ndarray]:
    """For each filter, by lug: RMSE in mm, mean sampling variance, final distinct particles."""
    model, rng = Model(**LUG), np.random.default_rng(0)
    results = {name: [] for name in FILTERS}
    for seed in range(lugs):
        truth = simulate(model, START, rng)
        # As in the tests, a reading for each millimetre of growth.
        lengths = np.arange(3.0, 22)
        cycles = truth.cycles[np.maximum.accumulate(truth.crack_mm).searchsorted(lengths)]
        sensor = model.sensors["pzt"]
        values = rng.normal(np.polynomial.polynomial.polyval(lengths, sensor.polynomial), sensor.sd)
        for name, filter in FILTERS.items():
            tracker = Tracker(
                model, Component(model="m", initial_crack_mm=START, filter=filter, seed=seed)
            )
            state, estimates = tracker.start(), []
            for cycle, value in zip(cycles, values, strict=True):
                state, estimate = tracker.update(
                    state, DamageIndex(cycle=int(cycle), sensor="pzt", value=value)
                )
                estimates.append(estimate)
            errors = [estimate.crack_mm.mean for estimate in estimates] - lengths
            seen = [e.diagnostics for e in estimates if e.diagnostics.sampling_variance is not None]
            variance = np.mean([each.sampling_variance for each in seen])
            results[name].append(
                (np.sqrt(np.mean(errors**2)), variance, seen[-1].distinct_particles)
            )
    return {name: np.array(rows).T for name, rows in results.items()}


def report() -> str:
    results = study(200)
    with plot("lug") as axes:
        for name, (rmse, _, _) in results.items():
            axes.ecdf(rmse, label=name)
        axes.set(xlabel="RMSE of crack length (mm)", ylabel="Share of lugs", xlim=(0.2, 1.6))
        axes.legend()
    rows = [
        (
            name,
            f"{np.median(rmse):.2f} mm",
            f"{rmse.mean():.2f} mm",
            f"{variance.mean():.3f}",
            f"{np.median(distinct):.0f}",
            PAPER.get(name, ""),
        )
        for name, (rmse, variance, distinct) in results.items()
    ]
    return table(
        ("Resampler", "Median RMSE", "Mean RMSE", "Sampling variance", "Distinct C", "The paper"),
        rows,
    )
