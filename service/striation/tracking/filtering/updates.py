"""What each kind of event does to a track, apart from a reading of the crack's size."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from striation.compiled import compiled
from striation.documents import Array, Code, Notice
from striation.documents.arrays import Indices
from striation.estimation.filtering import predict, update
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.model import SEVERITY, Gap, Measurement, row_of
from striation.estimation.modes import (
    ABSENT,
    CRACK_COLUMNS,
    DRIFTS_UP,
    FASTER,
    REGIME,
    SOUND,
    SOURCE_COLUMNS,
    STALLED,
)
from striation.estimation.priors import PRIORS
from striation.estimation.reduction import reduce
from striation.estimation.switching import branch
from striation.mechanics.growth import CRACK_STATES, LOG_A
from striation.sensing.detection import detection
from striation.sensing.observation import Observation
from striation.tracking.events import Material, NoDetection
from striation.tracking.filtering import safeguards, sources
from striation.tracking.filtering.track import Outcome, Track, Update
from striation.tracking.interval import Interval
from striation.tracking.physics import Physics

# A fault or a pause needs attention once it is likelier than not, as the life may then be too long.
# Growth that is too fast is in the life already, so it can wait until it is all but certain.
PROBABLE, CERTAIN = 0.5, 0.97
# Either stands until it is this improbable, so that an alarm does not flutter.
CLEARED = 0.2
# A growth rate this many sds from the model's is likelier a fault than a rare part.
ODD_SDS = 3.5


def reduced(track: Track, posterior: GaussianSum, interval: Interval) -> Track:
    """With a new belief. Every update ends here."""
    physics, lever = interval.physics, interval.lever
    belief = safeguards.inspection_outranks_gauges(posterior, track.finding_mm)
    belief = reduce(belief, physics.scales(lever))
    doubtful, anything = _abnormality(
        belief.weights, belief.modes, physics.oddness(belief.means, lever)
    )
    abnormal = doubtful > PROBABLE or anything > CERTAIN
    if abnormal or (track.abnormal and anything > CLEARED):
        return track._replace(belief=belief, abnormal=True)
    return track._replace(belief=belief, abnormal=False, confirmed_mismatch=None, fast_metal=False)


@compiled
def _abnormality(weights: Array, modes: Indices, oddness: Array) -> tuple[float, float]:
    """The probability of a fault or a stall, and that of anything abnormal at all."""
    doubtful = anything = 0.0
    for component, weight in enumerate(weights):
        regime = modes[component, REGIME]
        is_doubtful, is_odd = STALLED[regime], FASTER[regime] or abs(oddness[component]) > ODD_SDS
        for fault in modes[component, CRACK_COLUMNS::SOURCE_COLUMNS]:
            # With no crack known, an upward drift stands for a crack too, and is found as one.
            if DRIFTS_UP[fault] and regime == ABSENT:
                is_odd = True
            elif fault != SOUND:
                is_doubtful = True
        doubtful += weight if is_doubtful else 0.0
        anything += weight if is_doubtful or is_odd else 0.0
    return doubtful, anything


def aged(track: Track, interval: Interval) -> Track:
    """At the end of the interval, with no reading."""
    gap = Gap(interval.cycle - track.cycle)
    if not gap.cycles:
        return track
    model = sources.model_of(track, interval)
    belief = safeguards.pauses_earn_no_life(track.belief, gap.cycles / model.life)
    prediction = predict(branch(belief, model, gap), model, gap)
    return reduced(track._replace(cycle=interval.cycle), prediction.aged(), interval)


def missed(track: Track, interval: Interval, miss: NoDetection, unconfirmed: bool) -> Outcome:
    """`unconfirmed` is true if the crack is one that only gauges have shown."""
    track, number = sources.enrolled(aged(track, interval), interval, "inspection", miss.source, 0)
    model, source = sources.model_of(track, interval), track.sources[number]
    # Against a crack that may be false, a miss also counts as one that overlooked the place.
    overlooked = PRIORS.overlooked if unconfirmed else 0.0
    measurement = Measurement(_nothing_found(miss, number), clutter=overlooked)
    prediction = predict(track.belief, model, Gap(0), measurement)
    posterior, info = update(prediction, measurement)
    if unconfirmed:  # then each visit is a fresh chance to find what the last one overlooked
        repeated = source.has_missed and source.cycle == interval.cycle
    else:
        repeated = safeguards.repeats_say_nothing_new(source, info.evidence)
    source = source._replace(cycle=interval.cycle, outliers=0)
    if safeguards.misses_are_not_believed_far(track, info.evidence - overlooked):
        notice = _not_used("This inspection should have found a crack of the estimated length.")
        track = track.with_source(number, source)
        return Outcome(track, [notice], surprise=info.surprise, refused=True)
    track = track.with_source(number, source._replace(has_missed=True))
    looked = miss.a90_mm <= interval.physics.critical_mm / 2
    if repeated:
        return Outcome(track, (), looked, info.surprise)
    track = track._replace(chance_of_misses=track.chance_of_misses * info.evidence)
    updates = [Update(model, prediction, measurement, posterior)]
    return Outcome(reduced(track, posterior, interval), (), looked, info.surprise, updates=updates)


def _nothing_found(miss: NoDetection, source: int) -> Observation:
    """A lognormal detection curve is a noisy test of ln a against ln a50, and this one failed.

    A method of inspection has no gain, so that row holds the error which all its misses share.
    """
    log_a50, sd = detection(miss.a50_mm, miss.a90_mm)
    shared, fresh = sd * math.sqrt(PRIORS.shared_miss), sd * math.sqrt(1 - PRIORS.shared_miss)
    row = row_of(source, SEVERITY)
    return Observation(lambda states: states[LOG_A] + shared * states[row], log_a50, fresh, -1)


def tested(track: Track, interval: Interval, coupon: Material) -> Outcome:
    track = after = aged(track, interval)
    model, updates, surprises = sources.model_of(track, interval), [], []
    for observation in _results(interval.physics, coupon, interval.lever):
        measurement = Measurement(observation)
        prediction = predict(after.belief, model, Gap(0), measurement)
        posterior, info = update(prediction, measurement)
        if safeguards.wild_coupons_are_not_used(info.surprise):
            notice = _not_used("This result is far from what the model and the crack allow.")
            return Outcome(track, [notice], surprise=info.surprise)
        after = reduced(after, posterior, interval)
        updates.append(Update(model, prediction, measurement, posterior))
        surprises.append(info.surprise)
    return Outcome(after, surprise=max(surprises, key=abs), updates=updates)


def _results(physics: Physics, coupon: Material, lever: float) -> Sequence[Observation]:
    law = physics.paris_line(lever)

    def parameter(which: int) -> Callable[[Array], Array]:
        return lambda states: law[which] + physics.reported[1 + which].dot(states[:CRACK_STATES])

    log10_c = parameter(0)
    results = (
        (parameter(1), coupon.m),
        (log10_c, coupon.log10_c),
        (lambda states: 10 ** np.minimum(log10_c(states), 30), coupon.c),
    )
    return [Observation(expect, got.mean, got.sd) for expect, got in results if got]


def _not_used(complaint: str) -> Notice:
    return Notice(code=Code.OUTLIER, detail=f"{complaint} It is stored, but not used.")


def without_source(track: Track, interval: Interval, name: str | None) -> Outcome:
    """If it is read again, it starts afresh."""
    track = aged(track, interval)
    own = [
        n for n, each in enumerate(track.sources) if each.name == name and each.kind != "inspection"
    ]
    if not own:
        detail = "No gauge or sensor of this name has been read. Check its spelling."
        return Outcome(track, [Notice(code=Code.UNKNOWN_SOURCE, detail=detail)])
    track = sources.dismissed(track, own)
    return Outcome(reduced(track, track.belief, interval))


def cracked(belief: GaussianSum) -> GaussianSum:
    """What lives and risks go by, given that there is a crack. What is left out may stay, with no
    weight."""
    if belief.may_be(ABSENT):
        belief = belief.only(belief.regimes != ABSENT)
    return safeguards.faster_laws_need_evidence(belief)
