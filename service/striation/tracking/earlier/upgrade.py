"""Continuing from a state of an earlier format. The service then rebuilds it from its log."""

import math
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from striation.documents import Array, Packed
from striation.estimation import priors
from striation.estimation.gaussian_sum import GaussianSum, joined
from striation.estimation.model import NO_CRACK, OFFSET, SEVERITY, SHOWN, SLOW_BIAS, row_of
from striation.estimation.modes import (
    ABSENT,
    CRACK_COLUMNS,
    HISTORY,
    MEMBER,
    NOISE,
    REGIME,
    USUAL_LEVEL,
    fault_column,
)
from striation.estimation.priors import PRIORS
from striation.filters.cloud import Cloud
from striation.filters.kalman import Unscented
from striation.filters.mixture import Mixture
from striation.mechanics.growth import CRACK_STATES, GRID, LOG_A
from striation.mechanics.usage import UsageSpectrum
from striation.tracking.cracked import unaided
from striation.tracking.cracked.belief import KnownCrack
from striation.tracking.earlier import formats
from striation.tracking.earlier.formats import Bank, BankSource, Label, Watch
from striation.tracking.events import CrackLength, DamageIndex, Event, Usage
from striation.tracking.filtering import sizings, sources
from striation.tracking.filtering.track import NEWEST, Source, Spike, Track
from striation.tracking.interval import Interval
from striation.tracking.loads.peaks import Level
from striation.tracking.loads.recent import RECENT
from striation.tracking.physics import Physics
from striation.tracking.state import State
from striation.tracking.step import Setting
from striation.tracking.uncracked.belief import NoKnownCrack

ARRAYS: TypeAdapter[dict[str, Array]] = TypeAdapter(dict[str, Packed])
BANK, WATCHES = TypeAdapter(Bank), TypeAdapter(list[Watch])
# In format 1, a cumulative sum of surprises above this meant that the crack had left its law.
DRIFT_ALARM = 8
# By the `crack` of a label.
REGIMES = (priors.GROWING, priors.PAUSED, priors.FASTER, priors.PATCH, *priors.SLOWED)
OLD_SOURCE_STATES = 3


def upgraded(setting: Setting, state: State) -> State:
    if state.track:
        return state
    physics, old = setting.physics, state.legacy or {}
    if state.format == 2:
        state = _with_usage(physics, state, old.get("forfeit", 0))
    interval = _standstill(physics, state)
    if state.format == 1:
        track = _track(_bank_of_format_1(physics, state), interval)
        alone = unaided.saved(physics, unaided.forked(track), state.cycle)
    else:
        track, alone = _track(BANK.validate_python(old["bank"]), interval), None
        if saved := old["unaided"]:
            own = _track(BANK.validate_python(saved["bank"]), interval)
            alone = unaided.saved(physics, own, saved["checked_cycle"])
    # Particles are drawn afresh from the track at the next event.
    state = state.changed(format=4, track=track, unaided=alone, belief={}, legacy=None)
    if state.uncracked:
        return _watched(setting, state, WATCHES.validate_python(old["watches"]))
    return state


def _standstill(physics: Physics, state: State) -> Interval:
    """An interval of no cycles. Nothing ages in it, so a rough life will do."""
    log_a, age = math.log(physics.late_mm), state.cycle - state.life_start_cycle
    life = max(age + physics.usual_life(log_a), 1)
    lever = physics.lever(log_a)
    return Interval(physics, Unscented(), physics.growth, state.cycle, 0, age, log_a, lever, life)


def _track(bank: Bank, interval: Interval) -> Track:
    components = [_component(bank, number) for number in range(len(bank.labels))]
    track = Track(
        cycle=bank.cycle,
        belief=joined(components).merged(),
        sources=tuple(_source(each, bank.cycle - interval.age) for each in bank.sources),
        sized_cycle=bank.cycle if bank.sources else None,
        established_mm=bank.floor_mm,
        finding_mm=bank.inspected_mm or None,
        spike=None if bank.claim_cycle is None else Spike(bank.claim_cycle, None),
        abnormal=bank.wary,
    )
    return sources.showing(track, interval)


def _source(old: BankSource, first_cycle: int) -> Source:
    inspection = old.kind == "inspection"
    return Source(
        kind=old.kind,
        name=old.name,
        sd=old.sd,
        first_cycle=min(first_cycle, old.cycle),
        cycle=old.cycle,
        used_cycle=old.weighed_cycle,
        value=old.recent[-1][1] if old.recent else None,
        repeats=0 if inspection else old.repeats,
        stuck=old.stuck,
        outliers=old.outliers,
        share_set_aside=1 - (1 - NEWEST) ** old.outliers,
        has_missed=inspection and old.repeats > 0,
        shape_sd_mm=old.shape_sd_mm,
    )


def _component(bank: Bank, number: int) -> GaussianSum:
    label, size = bank.labels[number], row_of(len(bank.sources))
    modes = np.zeros((1, fault_column(len(bank.sources))), np.intp)
    modes[0, REGIME] = PRIORS.regimes.index(REGIMES[label.crack])
    if label.claim:
        modes[0, HISTORY] = number + 1
    else:  # members of one split hypothesis shared a label
        modes[0, MEMBER] = bank.labels[:number].count(label) - bank.labels.count(label) // 2
    change, own_modes = np.eye(size, bank.means.shape[1]), []
    change[CRACK_STATES:], fresh = 0, []
    for place, (source, flags) in enumerate(zip(bank.sources, label.modes, strict=True)):
        new, old = row_of(place), CRACK_STATES + OLD_SOURCE_STATES * place
        fault = priors.SOUND
        if flags & (formats.SLIPS | formats.FROZEN):
            fault = priors.FROZEN if flags & formats.FROZEN else priors.PARTIAL_GAIN
            change[new + SHOWN, old] = 1
            fresh += [new + OFFSET, new + SEVERITY]
        elif source.kind == "inspection":
            change[new + (OFFSET if source.shape_sd_mm else SEVERITY), old] = 1
            fresh += [new + (SEVERITY if source.shape_sd_mm else OFFSET)]
        else:
            change[new + OFFSET, old] = change[new + SEVERITY, old + 1] = 1
        change[new + SLOW_BIAS, old + 2] = 1
        own_modes += [PRIORS.faults.index(fault), _level(source)]
    modes[0, CRACK_COLUMNS:] = own_modes
    one = slice(number, number + 1)
    found = GaussianSum(
        bank.weights[one], bank.means[one] @ change.T, change @ bank.roots[one], modes
    )
    for row in fresh:
        found = found.redrawn(row, 0, 1)
    return found


def _level(source: BankSource) -> int:
    factor = formats.NOISE_FACTORS[int(np.cumsum(source.noise).searchsorted(0.5))]
    return USUAL_LEVEL if factor == 1 else int(abs(np.log(NOISE / factor)).argmin())


def _watched(setting: Setting, state: State, watches: list[Watch]) -> State:
    """A part with no crack known kept each source's last readings. The filter takes them anew."""
    assert state.track
    assert state.uncracked
    record, physics = state.uncracked, setting.physics
    events = []
    for watch in watches:
        for age, value, sd in watch.recent:
            cycle = max(state.cycle - round(record.age - age), state.life_start_cycle)
            events.append(_reading(physics, watch, cycle, value, sd))
    first = min((each.cycle for each in events), default=state.cycle)
    absent = state.track.belief.redrawn(LOG_A, NO_CRACK, 0).with_mode(REGIME, ABSENT).collapsed()
    rewound = record.model_copy(update={"age": max(record.age - (state.cycle - first), 0)})
    now = state.changed(cycle=first, track=Track(first, absent), uncracked=rewound, loads=None)
    for event in (*sorted(events, key=lambda each: each.cycle), Usage(cycle=state.cycle)):
        part = NoKnownCrack(setting, now) if now.uncracked else KnownCrack(setting, now)
        now = part.step(sizings.zero_as_a_miss(event)).state
    kept = "position", "measurements", "loads", "overload_cycle"
    now = now.changed(**{name: getattr(state, name) for name in kept})
    if not now.uncracked:
        found_cycle = None if now.service.unconfirmed else state.cycle  # so that it is still news
        return now.changed(service=now.service._replace(found_cycle=found_cycle))
    record = record.model_copy(update={"quiet": now.uncracked.quiet})
    return now.changed(uncracked=record, read_cycle=state.read_cycle)


def _reading(physics: Physics, watch: Watch, cycle: int, value: float, sd: float) -> Event:
    if watch.kind != "sensor":
        length, by_a_person = max(value, -2.99 * sd), watch.kind == "inspection"
        return CrackLength(
            cycle=cycle, crack_mm=length, sd_mm=sd, source=watch.name, inspection=by_a_person
        )
    response = physics.sensors[watch.name or ""]
    index = float(response.sign * (value + response.blank))
    return DamageIndex(cycle=cycle, sensor=response.name, value=index)


def _with_usage(physics: Physics, state: State, forfeit: float) -> State:
    """Of recent loads, format 2 kept their growth rate, and the cycles that their last peak took
    off the life. They become more of the model's own cycles, with a peak that takes as many."""
    loads = state.loads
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
    return state.changed(loads=loads)


def _bank_of_format_1(physics: Physics, state: State) -> Bank:
    """It had one belief, and rivals beside it. Its gauges are trusted up to now."""
    old: dict[str, Any] = state.legacy or {}
    repeats, as_stated = old.get("repeats", {}), (1.0,)
    known = [
        BankSource("sensor", name, response.sensor.sd, as_stated, state.cycle)
        for name, response in sorted(physics.sensors.items())
    ]
    if "" in repeats:
        known.append(BankSource("gauge", None, 0.1, as_stated, state.cycle))
    for place, source in enumerate(known):
        if last := repeats.get(source.name or ""):
            recent = ((last["cycle"], last["value"], source.sd),)
            known[place] = source._replace(
                cycle=last["cycle"], recent=recent, repeats=last["count"], stuck=last["stuck"]
            )
    drifted = max(old.get("drift", [0])) > DRIFT_ALARM
    label = Label(formats.NEW_RATE if drifted else formats.GROWING, 0, (0,) * len(known))
    parts = [_mixture(physics, state.belief, len(known), 1)]
    labels = (label,) * len(parts[0].weights)
    alarm_cycle = (old.get("doubt") or {}).get("alarm_cycle")
    if alarm_cycle is not None:
        arrays = ARRAYS.validate_python(old["doubt"]["rivals"][0]["belief"])
        rival = _mixture(physics, arrays, len(known), PRIORS.jump)
        parts.append(rival.pooled([0] * len(rival.weights)))
        labels += (label._replace(claim=1),)
    weights, means, roots = map(np.concatenate, zip(*parts, strict=True))
    marks = old.get("floor_mm", 0), 0, 0.0, alarm_cycle, drifted
    return Bank(state.cycle, tuple(known), labels, weights / weights.sum(), means, roots, *marks)


def _mixture(physics: Physics, arrays: dict[str, Array], sources: int, weight: float) -> Mixture:
    """Each sensor had two rows, for its offset and gain in their own units."""
    if "points" in arrays:
        weights, means, roots = Mixture.normal(*Cloud(**arrays).moments())
    else:
        weights, means, roots = np.exp(arrays["log_weights"]), arrays["means"], arrays["roots"]
    change = np.eye(CRACK_STATES + OLD_SOURCE_STATES * sources, means.shape[1])
    change[CRACK_STATES:] = 0
    for number, (_, response) in enumerate(sorted(physics.sensors.items())):
        for row, sd in enumerate(response.sensor.installation_sds):
            new = CRACK_STATES + OLD_SOURCE_STATES * number + row
            change[new, CRACK_STATES + 2 * number + row] = 1 / sd if sd else 0
    return Mixture(weight * weights, means @ change.T, change @ roots).pooled(range(len(weights)))
