"""What the belief says of each source and of the model, as warnings."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled
from striation.documents import Code, Notice
from striation.documents.arrays import Indices, Mask
from striation.estimation import modes
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.modes import ABSENT, OVERRULED, REGIME, SOUND
from striation.tracking.filtering import safeguards, sources
from striation.tracking.filtering.sizings import SHARP
from striation.tracking.filtering.track import Mismatch, Source, Track
from striation.tracking.physics import Physics
from striation.tracking.results.estimate import SourceHealth
from striation.tracking.results.lifetimes import LifeSample

# Odds of nine to one, at which a warning states a thing as a fact; and even odds.
LIKELY, EVEN = 0.9, 0.5
# The probability of a much longer crack that earns a warning. Statuses go by the same risk.
UNEXPLAINED = 0.01
# "Much longer" is by this many sds of the estimate.
LONGER_SDS = 3.0
# Above the probability that slowing starts with, so that it takes readings to raise the warning.
BORNE_OUT = 0.75
# A source that is this many times as noisy as it says counts as faulty.
NOISY = 3.0
IS_NOISY = modes.NOISE > NOISY

TOO_FAST = Notice(
    code=Code.MODEL_MISMATCH,
    detail="The readings show faster growth than the model allows, so the life may be shorter than "
    "stated. Check the load and the model.",
)
CONFIRMED_FAST = Notice(
    code=Code.MODEL_MISMATCH,
    detail="An inspection has confirmed faster growth than the model allows, so the life may be "
    "shorter than stated. If the model or its load is wrong, correcting it also clears this.",
    action="repair",
)
FAST_METAL = Notice(
    code=Code.MODEL_MISMATCH,
    detail="The crack that was repaired grew faster than the model allows. The new life assumes "
    "the same rate. Check the load and the model.",
).as_advice()
TOO_SLOW = Notice(
    code=Code.MODEL_MISMATCH,
    detail="The readings show slower growth than the model allows. Either the crack has slowed, or "
    "a faulty gauge or sensor is hiding its growth.",
)
CONFIRMED_SLOW = Notice(
    code=Code.MODEL_MISMATCH,
    detail="An inspection has confirmed slower growth than the model allows.",
).as_advice()
SLOWED = Notice(
    code=Code.SLOWED,
    detail="Growth seems to have slowed, as it does after an overload or near the threshold. That "
    "may end at any cycle, so the life assumes the normal rate.",
)


class Diagnosis(NamedTuple):
    sources: list[SourceHealth]
    warnings: list[Notice]
    """They last until later events clear them."""
    mismatch: Mismatch | None = None
    """While anything is abnormal: on which side of its model the crack itself is."""


def diagnose(track: Track, ahead: Physics) -> Diagnosis:
    """What holds whether or not a crack is known. `ahead` is under the loads to come."""
    belief, healths = track.belief, []
    warnings = _longer_crack(track, ahead) if belief.has_rivals() else []
    for number, source in enumerate(track.sources):
        healths.append(health := _health(track, number))
        warnings.extend(_faults(track, number, source))
        warnings.extend(_ignored(ahead, track, source, health.noise_factor))
        if belief.probability_of(modes.level_column(number), IS_NOISY) > LIKELY:
            detail = (
                f"{source.title} is about {health.noise_factor:g} times as noisy as stated. "
                "The estimate allows for that."
            )
            warnings.append(Notice(code=Code.NOISY_SOURCE, detail=detail))
    if belief.probability_of(REGIME, modes.SLOWED) > BORNE_OUT:
        warnings.append(SLOWED)
    return Diagnosis(healths, warnings)


def _longer_crack(track: Track, ahead: Physics) -> list[Notice]:
    """The warning about outliers that may show a much longer crack, if there are any."""
    suspects = suspected(track.belief)
    if (chance := track.belief.probability(suspects)) < UNEXPLAINED:
        return []
    feared = track.belief.only(suspects)
    jumped = feared.only(~modes.FASTER[feared.regimes])
    lives = LifeSample(ahead, (jumped if len(jumped.weights) else feared).cracks())
    safe_cycles = lives.curve().cycles_to(UNEXPLAINED)
    detail = (
        f"Readings up to cycle {(track.spike or track).cycle:,} leave a chance of {chance:.0%} "
        f"that the crack is much longer: about {feared.heaviest_mm():.3g} mm."
    )
    if safeguards.lone_spike_can_wait(track.spike, track.cycle, safe_cycles):
        return [_unexplained(f"{detail} This can wait for the next readings.").as_advice()]
    return [_unexplained(detail)]


def suspected(belief: GaussianSum) -> Mask:
    """The components that take an outlier for a much longer crack than the estimate has."""
    rivals = belief.rivals()
    if not rivals.any():
        return rivals
    log_a, sd = belief.leader().log_lengths()
    longer = belief.log_lengths()[0] > log_a + LONGER_SDS * sd
    return np.asarray(rivals & longer & (belief.regimes != ABSENT))


def with_mismatch(found: Diagnosis, physics: Physics, track: Track, log_a: float) -> Diagnosis:
    """For a known crack, which may have left its model."""
    belief, outruns = track.belief, safeguards.strings_of_jumps_are_a_mismatch(track)
    if not (outruns or track.abnormal):
        return found
    faults, paused = belief.modes[:, modes.FAULTS], modes.PACE[belief.regimes] == 0
    hidden = modes.HIDES_GROWTH[faults].any(axis=1)
    faster = belief.probability(physics.oddness(belief.means, physics.lever(log_a)) > 0) > EVEN
    too_fast = outruns or (faster and belief.probability(paused) <= EVEN)
    found = found._replace(mismatch="too_fast" if too_fast else "too_slow")
    confirmed = found.mismatch == track.confirmed_mismatch

    hiding = [each for each in found.sources if each.probability_hides_growth > EVEN]
    if not outruns and belief.probability(~hidden & (faults != SOUND).any(axis=1)) > EVEN:
        return found  # a source reads high, and has its own warning
    if outruns or (faster and belief.probability(hidden | paused) <= EVEN):
        warning = CONFIRMED_FAST if confirmed else TOO_FAST
        if track.fast_metal:
            warning = FAST_METAL
    elif hiding:
        warning = TOO_SLOW.cleared_by("service_source", hiding[0].name)
    else:
        warning = CONFIRMED_SLOW if confirmed else TOO_SLOW
    return found._replace(warnings=[*found.warnings, warning])


def _health(track: Track, number: int) -> SourceHealth:
    belief, source = track.belief, track.sources[number]
    fault, level = modes.fault_column(number), modes.level_column(number)
    hides = belief.probability_of(fault, modes.HIDES_GROWTH)
    if source.stuck:
        faulty = hides = 1.0
    elif source.kind != "inspection":
        faulty = belief.probability(_faulty_or_noisy(belief.modes, fault, level))
    elif source.outliers:  # its finding is false unless it is the start of another history
        faulty = belief.probability(~belief.rivals())
    else:
        faulty = belief.probability(belief.modes[:, OVERRULED] == 1)
    return SourceHealth(
        name=source.name,
        kind=source.kind,
        probability_faulty=faulty,
        probability_hides_growth=hides,
        noise_factor=sources.noise_factor(belief, number),
        last_cycle=source.cycle,
        checked=source.checked and source.kind != "inspection",
    )


def _ignored(physics: Physics, track: Track, source: Source, noise_factor: float) -> list[Notice]:
    sd_mm = sources.sd_mm_of(physics, source)
    blind = track.belief.is_mostly(ABSENT) or noise_factor * sd_mm > SHARP * physics.critical_mm
    if not safeguards.no_source_is_ignored_for_long(source, noise_factor, blind):
        return []
    trouble = "jumps about" if noise_factor > NOISY else "keeps having its readings set aside"
    warning = _unexplained(f"{source.title} {trouble}, and so could hide a crack.")
    if source.kind == "inspection":
        return [warning]
    return [warning.cleared_by("service_source", source.name)]


@compiled
def _faulty_or_noisy(rows: Indices, fault_column: int, level_column: int) -> Mask:
    found = np.empty(len(rows), np.bool_)
    for component, row in enumerate(rows):
        found[component] = row[fault_column] != SOUND or IS_NOISY[row[level_column]]
    return found


def _faults(track: Track, number: int, source: Source) -> Iterator[Notice]:
    column = modes.fault_column(number)
    if source.stuck:
        yield Notice(
            code=Code.STUCK_SENSOR,
            detail=f"{source.title} has given one value {source.repeats} times while the crack "
            "should have grown. Its readings are not used until they change.",
            source=source.name,
        )
    elif track.abnormal and (faulty := track.belief.probability_of(column, ~modes.IS_SOUND)) > EVEN:
        hides = track.belief.probability_of(column, modes.HIDES_GROWTH) > faulty / 2
        yield Notice(
            code=Code.FAULTY_SOURCE,
            detail=f"{source.title} {'is hiding growth' if hides else 'reads too high'}, with "
            f"probability {math.floor(round(100 * faulty, 12))}%.",
            source=source.name,
        )


def _unexplained(detail: str) -> Notice:
    return Notice(code=Code.UNEXPLAINED_READING, detail=detail)
