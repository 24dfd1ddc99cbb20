"""The rules that are policy and not inference. Each is one function.

docs/method.md lists them, and tests/tracking/filtering/test_safeguards.py has a story for each that
goes wrong without it.
"""

import math

import numpy as np

from striation.documents.arrays import Mask
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.modes import (
    ABSENT,
    CRACKED,
    FASTER,
    GROWING,
    NOT_FASTER,
    OVERRULED,
    PACE,
    REGIME,
    SET_ASIDE,
)
from striation.estimation.priors import PRIORS
from striation.estimation.switching import Change, Switch, for_each, switched
from striation.mechanics.growth import LOG_A
from striation.tracking.filtering.sizings import Sizing
from striation.tracking.filtering.track import Source, Spike, Track

# What a finding rules out keeps this weight, so that another inspection can bring it back.
OVERRULED_WEIGHT = 0.002
# A gauge that reads under this many sds may be dead.
ALIVE_SDS = 4.0
# The same value at this many cycles in a row says nothing new.
STALE = 4
# Nor does another miss by one method, if it was this probable.
FOREGONE = 0.8
# A miss less probable than this is not used. Against a crack that a person has measured, all the
# misses together must be as probable as the second figure.
CREDIBLE, CREDIBLE_IF_MEASURED = 1e-3, 0.3
# A coupon's result is not used if it is this many sds from what was expected.
COUPON_SDS = 4.0
# With no reading to bear it out, a pause or a slowing ends this often in a life.
UNREAD_ENDINGS = 50.0
# The probability that faster laws have on their priors alone, with a margin for a long life.
FASTER_UNSEEN = 0.05
# The most odds, against a spike, that one outlier can give to a faster law.
HASTY_LAW = 0.005
# A running share of outliers that is no burst of spikes: five in a row, or every other reading.
IGNORED = 0.375
# Noise of over this many times the stated sd is wild.
WILD = 4.0
# This many clean inspections are believed over a crack that should have broken the part by now.
CONVINCING = 3
# By regime: whether the crack is paused or slowed.
SLOW = CRACKED & (PACE < 1)


def inspection_outranks_gauges(belief: GaussianSum, finding_mm: float | None) -> GaussianSum:
    """No number of gauge readings talks a crack down below the finding that stands."""
    if not finding_mm:
        return belief
    shorter = belief.means[:, LOG_A] < math.log(finding_mm)
    overruled = shorter | (belief.modes[:, OVERRULED] == 1)
    belief = belief.with_mode(OVERRULED, overruled)
    if belief.probability(overruled) <= OVERRULED_WEIGHT or overruled.all():
        return belief
    return belief.with_probability(overruled, OVERRULED_WEIGHT)


def any_finding_is_a_crack(belief: GaussianSum) -> GaussianSum:
    """A person who writes a length down has seen one. Its sd is about its size alone."""
    return belief.only(belief.regimes != ABSENT)


def cracks_do_not_shrink(track: Track, sizing: Sizing, sound: bool) -> float:
    """The odds, against a spike, that the crack is as short as a low outlier says.

    A dying source reads low, level or zero. So only a live gauge or a person is believed, and a
    gauge never below a length that was established.
    """
    possible = sizing.crack_mm + 2 * sizing.sd_mm > track.established_mm
    if sizing.kind == "inspection":
        return PRIORS.wrong_start if possible else PRIORS.contrary_finding
    alive = sizing.kind == "gauge" and sound and sizing.value > ALIVE_SDS * sizing.sd
    return PRIORS.jump if alive and possible else 0.0


def misses_are_not_believed_far(track: Track, probability: float) -> bool:
    """Whether to refuse a miss of this probability. Inspections do miss long cracks, and believing
    one could clear a part that is cracked."""
    if track.finding_mm is None:
        return probability < CREDIBLE
    return track.chance_of_misses * probability < CREDIBLE_IF_MEASURED


def wild_coupons_are_not_used(surprise: float) -> bool:
    """Whether to refuse a coupon's result, as one that is mistyped or of another metal."""
    return abs(surprise) > COUPON_SDS


def repeats_say_nothing_new(source: Source, miss_probability: float = 0.0) -> bool:
    """Whether to leave out a value that keeps coming, or a miss that follows from the last."""
    return source.repeats >= STALE or (source.has_missed and miss_probability > FOREGONE)


def shifted_waves_make_no_crack(sizing: Sizing, belief: GaussianSum, outlier: bool) -> bool:
    """Whether to leave a reading out. A late trigger or a warm day moves a wave as a crack would,
    so one that has only moved shows neither a jump nor a new crack."""
    return sizing.shifted and (outlier or belief.is_mostly(ABSENT))


def pauses_earn_no_life(belief: GaussianSum, lives: float) -> GaussianSum:
    """Over a gap that no sharp reading ends, a crack that was paused or slowed soon grows again."""
    if not belief.probability_of(REGIME, SLOW):
        return belief
    odds = np.zeros((len(PACE), len(PACE)))
    odds[SLOW, GROWING] = math.expm1(min(UNREAD_ENDINGS * lives, 5))
    return switched(belief, [Switch(REGIME, odds, for_each(len(PACE), Change()))])


def faster_laws_need_evidence(belief: GaussianSum) -> GaussianSum:
    """Lives and risks count only the probability that readings have added to the faster laws.

    Otherwise their priors, which are judgements, would set every small risk and every due date.
    """
    probability = belief.probability_of(REGIME, FASTER)
    if probability <= FASTER_UNSEEN:
        return belief.given(REGIME, NOT_FASTER)
    faster = FASTER[belief.regimes]
    if faster.all():
        return belief.scaled_to(1.0)
    return belief.with_probability(faster, (probability - FASTER_UNSEEN) / (1 - FASTER_UNSEEN))


def one_outlier_makes_no_law(posterior: GaussianSum, first: Mask) -> GaussianSum:
    """A faster law can explain most spikes after a long gap, so it too needs a second reading.

    `first` marks the components for which this is the first outlier that they have taken.
    """
    hasty = first & FASTER[posterior.regimes]
    most = HASTY_LAW * posterior.weights.dot(posterior.modes[:, SET_ASIDE])
    if (weight := posterior.weights.dot(hasty)) <= most:
        return posterior
    return posterior.weighted(np.where(hasty, most / weight, 1) * posterior.weights)


def lone_spike_can_wait(spike: Spike | None, cycle: int, safe_cycles: float) -> bool:
    """Whether the next readings will settle it in time, even if it is true. An alarm that clears
    before anyone could act is no alarm."""
    if spike is None or spike.settled_by is None:
        return False
    return 0 <= spike.settled_by - cycle < safe_cycles


def no_source_is_ignored_for_long(source: Source, noise_factor: float, blind: bool) -> bool:
    """Whether a source needs attention because its readings have stopped counting: as spikes, or as
    noise so wild that it leaves the source `blind` to the crack."""
    return source.share_set_aside > IGNORED or (noise_factor > WILD and blind)


def strings_of_jumps_are_a_mismatch(track: Track) -> bool:
    """Whether the crack keeps outrunning its forecast, faster than any law that is allowed for."""
    return track.overtaken >= 2


def outlived_cracks_are_given_up(track: Track, failed: float, misses: int, a90_mm: float) -> bool:
    """Whether clean inspections outweigh a crack that has probably `failed` by now. One that was
    measured at a length which they should find is never given up."""
    measured = max(track.established_mm, track.finding_mm or 0) > a90_mm
    return failed >= 0.5 and misses >= CONVINCING and not measured
