"""Continuing from a state of an earlier format."""

from typing import Any

import numpy as np
from pydantic import TypeAdapter

from striation.documents import Array, Packed
from striation.filters.cloud import Cloud
from striation.filters.mixture import Mixture, joined
from striation.mechanics.growth import CRACK_STATES, GRID
from striation.mechanics.usage import UsageSpectrum
from striation.tracking.cracked import unaided
from striation.tracking.integrity.hypotheses import NEW_RATE, Bank, Label, first_row, roster_of
from striation.tracking.integrity.outliers import CLAIM
from striation.tracking.integrity.sources import NOBODY, enrol
from striation.tracking.loads.peaks import Level
from striation.tracking.loads.recent import RECENT
from striation.tracking.physics import Physics
from striation.tracking.state import State

ARRAYS: TypeAdapter[dict[str, Array]] = TypeAdapter(dict[str, Packed])
DRIFT_ALARM = 8


def upgraded(physics: Physics, state: State) -> State:
    if not state.bank:
        state = _from_format_1(physics, state)
    return _from_format_2(physics, state) if state.format == 2 else state


def _from_format_2(physics: Physics, state: State) -> State:
    """Of recent loads it kept their growth rate, and the cycles that their last peak took off the
    life. They are taken as more of the model's own cycles, with a peak that takes off as many."""
    loads, forfeit = state.loads, (state.legacy or {}).get("forfeit", 0)
    if loads:
        usual = physics.spectrum._replace(sequence=None)
        loads = loads._replace(recent_cycles=RECENT * loads.life)
        usage = UsageSpectrum().plus(usual, loads.reported * max(loads.ratio, 1))
        loads = loads._replace(usage=usage)
    if loads and forfeit and loads.ratio > 1:
        lengths = physics.critical_mm * np.exp(GRID)
        shorter = (each for each in lengths if physics.usual_life(np.log(each)) >= forfeit)
        critical_mm = max(shorter, default=physics.critical_mm)
        strength = np.minimum(*physics.model.failure.strengths(physics.part, np.array(critical_mm)))
        cycles = loads.recent_cycles
        loads = loads._replace(levels=(Level(float(strength), times=cycles + 2, span=cycles),))
    return state.model_copy(update={"format": 3, "loads": loads, "legacy": None})


def _from_format_1(physics: Physics, state: State) -> State:
    """It had one belief, and rivals beside it. Its gauges are trusted up to now, and rebuilding it
    from its log judges them too."""
    old: dict[str, Any] = state.legacy or {}
    bank = Bank.start(state.cycle, np.zeros(CRACK_STATES), np.eye(CRACK_STATES))
    bank.floor_mm, bank.probation = old.get("floor_mm", 0), old.get("probation", 0)
    for name, response in sorted(physics.sensors.items()):
        enrol(physics, bank, "sensor", name, response.sensor.sd)
    bank.mixture = _mixture(physics, state.belief, 1)
    drifted = max(old.get("drift", [0])) > DRIFT_ALARM
    label = Label(NEW_RATE * drifted, 0, bank.labels[0].modes)
    bank.labels = (label,) * len(bank.mixture.weights)
    bank.wary = drifted
    doubt = old.get("doubt") or {}
    if doubt.get("alarm_cycle") is not None:
        rival = _mixture(physics, ARRAYS.validate_python(doubt["rivals"][0]["belief"]), CLAIM)
        bank.mixture = joined(bank.mixture, rival.pooled([0] * len(rival.weights)))
        bank.labels += (label._replace(claim=NOBODY),)
        bank.claim_cycle = doubt["alarm_cycle"]
    for name, repeat in old.get("repeats", {}).items():
        sd = physics.sensors[name].sensor.sd if name else 0.1
        number = enrol(physics, bank, "sensor" if name else "gauge", name or None, sd)
        fields = {
            "recent": ((repeat["cycle"], repeat["value"], sd),),
            "repeats": repeat["count"],
            "stuck": repeat["stuck"],
        }
        bank.sources[number] = bank.sources[number]._replace(cycle=repeat["cycle"], **fields)
    bank.prune()
    alone = Bank(
        state.cycle, [], roster_of((Label(),)), bank.cracks().pooled([0] * len(bank.labels))
    )
    fresh = {"bank": bank.saved(), "unaided": unaided.saved(physics, alone, state.cycle)}
    return state.model_copy(update=fresh | {"format": 2, "belief": {}, "legacy": None})


def _mixture(physics: Physics, arrays: dict[str, Array], weight: float) -> Mixture:
    """Each sensor had two rows, for its offset and gain in their own units."""
    if "points" in arrays:
        weights, means, roots = Mixture.normal(*Cloud(**arrays).moments())
    else:
        weights, means, roots = np.exp(arrays["log_weights"]), arrays["means"], arrays["roots"]
    change = np.eye(first_row(len(physics.sensors)), means.shape[1])
    change[CRACK_STATES:] = 0
    for number, (_, response) in enumerate(sorted(physics.sensors.items())):
        for row, sd in enumerate(response.sensor.installation_sds):
            change[first_row(number) + row, CRACK_STATES + 2 * number + row] = sd and 1 / sd
    return Mixture(weight * weights, means @ change.T, change @ roots).pooled(range(len(weights)))
