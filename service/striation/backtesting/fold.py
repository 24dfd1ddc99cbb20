"""One specimen left out: calibrate on the others, then predict its life as it is read."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from striation.backtesting.results import BASELINE, Profile
from striation.calibration import CalibrationRequest, Specimen, calibrate
from striation.calibration.records import tidy
from striation.documents import Array, FieldError, Notice
from striation.prognosis.samples import PERCENTILES
from striation.tracking.engine import Engine
from striation.tracking.events import CrackLength
from striation.tracking.model import Component
from striation.tracking.physics import Physics

# A prediction is made at the first reading from each of these shares of life on.
STAGES = np.linspace(0.1, 0.9, 17)
# Besides those at the stages. More would cost the particle filter time.
MAX_READINGS = 50


class Fold(NamedTuple):
    profiles: list[Profile]
    sd_mm: float
    warnings: tuple[Notice, ...]


def run_to_failure(specimen: Specimen, critical_mm: float) -> tuple[Array, Array] | None:
    """Its (cycles, mm) up to the critical length, or None if it does not cross that."""
    (cycles, lengths), _ = tidy(specimen)
    # A gauge that stops at the critical length leaves a level end, which `tidy` takes off.
    if lengths.max() < critical_mm <= specimen.crack_mm[-1] == specimen.crack_mm[-2]:
        cycles = np.append(cycles, specimen.cycles[specimen.crack_mm.index(specimen.crack_mm[-1])])
        lengths = np.append(lengths, specimen.crack_mm[-1])
    if (past := int(np.argmax(lengths >= critical_mm * (1 - 1e-9)))) == 0:
        return None
    end = np.interp(critical_mm, lengths[past - 1 : past + 1], cycles[past - 1 : past + 1])
    return np.append(cycles[:past], end), np.append(lengths[:past], critical_mm)


def stages(specimen: Specimen, end: float) -> np.ndarray:
    """The readings at which to predict."""
    cycles = np.array(specimen.cycles)
    places = np.unique(cycles.searchsorted(cycles[0] + STAGES * (end - cycles[0])))
    places = places[places < len(cycles)]
    # Close to the end, an error of one reading's noise is most of the life that is left.
    return places[end - cycles[places] > 0.05 * (end - cycles[0])]


def leave_out(
    request: CalibrationRequest,
    runs: dict[int, tuple[Array, Array]],
    filters: Sequence[str],
    sd_mm: float | None,
    index: int,
) -> Fold:
    specimen, others = request.specimens[index], list(request.specimens)
    del others[index]
    fitted = calibrate(request.model_copy(update={"specimens": tuple(others)}))
    if not (sd_mm := sd_mm or fitted.report.reading_sd_mm):
        raise FieldError("sd_mm", "this method does not estimate the reading noise; give it")
    cycles, lengths = np.array(specimen.cycles), np.array(specimen.crack_mm)
    end = runs[index][0][-1]
    asked = stages(specimen, end)
    spread = np.linspace(1, asked[-1], min(MAX_READINGS, asked[-1])).round().astype(int)
    readings = {
        place: CrackLength(cycle=round(cycles[place]), crack_mm=lengths[place], sd_mm=sd_mm)
        for place in np.union1d(spread, asked).tolist()
    }
    start = {
        "model": "backtest",
        "initial_crack_mm": {"mean": lengths[0], "sd": sd_mm},
        "start_cycle": round(cycles[0]),
    }
    physics, lives = Physics(fitted.model), {}
    for kind in filters:
        engine = Engine(physics, Component.model_validate(start | {"filter": {"kind": kind}}))
        lives[kind] = _track(engine, readings, set(asked.tolist()))
    lives[BASELINE] = _look_up([run for i, run in runs.items() if i != index], lengths[asked])
    profiles = [
        Profile(specimen.name, method, end - cycles[0], cycles[asked] - cycles[0], each)
        for method, each in lives.items()
    ]
    return Fold(profiles, sd_mm, fitted.report.warnings)


def _track(engine: Engine, readings: dict[int, CrackLength], asked: set[int]) -> Array:
    state, lives = engine.start(), []
    for place, reading in readings.items():
        state = engine.advance(state, reading).state
        if place in asked:
            lives.append([quantile.cycles for quantile in engine.life(state).quantiles])
    return np.array(lives)


def _look_up(runs: list[tuple[Array, Array]], lengths: Array) -> Array:
    """No filter and no law: the life that the other specimens had left at the same length."""
    left = [n[-1] - np.interp(lengths, np.maximum.accumulate(a), n) for n, a in runs]
    # Weibull's positions are those at which a new specimen is as likely to fall in any gap.
    return np.quantile(left, PERCENTILES, axis=0, method="weibull").T
