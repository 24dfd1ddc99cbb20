"""The sudden changes that an outlier may be, besides a spike.

The crack may have jumped, the source may have stepped, or its noise may have grown. Each could
give any value, as a spike could, so its weight is a spike's times its odds. Or a faulty source may
have recovered. On an ordinary reading those weights are negligible, so these hypotheses are formed
only after an outlier.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from striation.estimation.filtering import UpdateInfo, predict, update
from striation.estimation.gaussian_sum import GaussianSum, as_new_histories, joined
from striation.estimation.model import SEVERITY, SHOWN, Gap, Measurement, SwitchingModel, row_of
from striation.estimation.modes import (
    FASTER,
    FAULTS,
    GROWING,
    HIDES_GROWTH,
    MISPLACED,
    NOISE,
    OVERRULED,
    REGIME,
    SET_ASIDE,
    SHIFTED_UP,
    SOUND,
    fault_column,
    level_column,
)
from striation.estimation.priors import PRIORS
from striation.estimation.switching import with_faster_laws
from striation.mechanics.growth import CRACK_STATES, LOG_A, SCATTER

# A state that could be anything is drawn this many of the reading's sds wide, around the reading.
FLAT = 5.0
# For a length, that is kept between these sds of ln a, over which a normal can still be linearised.
NARROWEST, WIDEST = 0.05, 0.7
# A source is not blamed for missing a change of fewer than this many of its sds.
VISIBLE = 4.0


class Jump(NamedTuple):
    """A crack that would give the reading."""

    crack_mm: float
    sd_mm: float
    """Before any reading narrows it."""
    odds: float
    """Against a spike."""
    by_a_person: bool = False


def spiked(posterior: GaussianSum) -> GaussianSum:
    """The likeliest hypothesis that has set the reading aside, as one normal."""
    return posterior.only(posterior.modes[:, SET_ASIDE] == 1).leader()


def explained(
    posterior: GaussianSum,
    info: UpdateInfo,
    model: SwitchingModel,
    measurement: Measurement,
    jump: Jump | None,
) -> GaussianSum:
    """The posterior of `update`, with the sudden changes added."""
    assert measurement.source is not None
    source, parent = measurement.source, spiked(posterior).weighted(np.array([info.spike]))
    observation = measurement.observation
    miss = observation.value - observation.expect(parent.means.T).item()
    found = []
    if jump:
        for each in jumps(parent, model, source, jump):
            found.append(_having_read(each, model, measurement)[0])
        # An inspector's jump gets no faster laws: no reading may come for years to refute them.
        if not jump.by_a_person:
            found = [with_faster_laws(each, PRIORS.faster_after_a_jump) for each in found]
    for each in _steps(parent, model, measurement, source, 1 if miss > 0 else -1):
        found.append(_having_read(each, model, measurement)[0])
    found += _recovered(posterior, info, model, measurement, source)
    found = as_new_histories(found, posterior)
    if miss < 0 and not model.channels[source].is_a_person:
        found += _noisier(parent, source, -miss / observation.sd)
    return joined([posterior, *found])


def hidden_growth(parent: GaussianSum, crack: GaussianSum, model: SwitchingModel) -> GaussianSum:
    """One component with this other crack, whose growth the gauges and sensors have hidden."""
    _, (mean,), (root,), _ = crack.collapsed()
    blind = _should_have_seen(parent, model, crack.heaviest_mm())
    for row in range(CRACK_STATES):
        parent = parent.redrawn(row, mean[row], 0.0)
    roots = parent.roots.copy()
    roots[0, :CRACK_STATES, -CRACK_STATES:] = root[:CRACK_STATES, :CRACK_STATES]
    hidden = parent._replace(roots=roots).with_mode(REGIME, crack.likeliest(REGIME))
    hidden = hidden.with_mode(SET_ASIDE, 0).with_mode(OVERRULED, 0)
    return _with_faults(hidden, blind, MISPLACED)


def _should_have_seen(parent: GaussianSum, model: SwitchingModel, crack_mm: float) -> list[int]:
    """The sound gauges and sensors that would show the change from the parent's crack to this."""
    change_mm, faults = abs(crack_mm - parent.heaviest_mm()), parent.modes[0, FAULTS]
    return [
        source
        for source, channel in enumerate(model.channels)
        if faults[source] == SOUND and channel.fault_probability
        if change_mm > VISIBLE * channel.sd_mm
    ]


def _with_faults(belief: GaussianSum, sources: list[int], fault: int) -> GaussianSum:
    for source in sources:
        belief = _with_fault(belief, source, fault)
    return belief


def _with_fault(belief: GaussianSum, source: int, fault: int) -> GaussianSum:
    return belief.with_mode(fault_column(source), fault).redrawn(row_of(source, SEVERITY), 0, 1)


def jumps(
    parent: GaussianSum, model: SwitchingModel, source: int, jump: Jump
) -> Iterator[GaussianSum]:
    """The source is right, and the others have either seen the jump or not."""
    spread = min(max(jump.sd_mm / jump.crack_mm, NARROWEST), WIDEST)
    seen = parent.redrawn(LOG_A, math.log(jump.crack_mm), spread)
    seen = seen.redrawn(SCATTER, 0, model.growth.scatter_sd).with_mode(OVERRULED, 0)
    if not FASTER[parent.regimes[0]]:
        seen = seen.with_mode(REGIME, GROWING)
    if parent.modes[0, fault_column(source)] != SOUND:
        seen = _with_fault(seen, source, SOUND)
    longer = jump.crack_mm > parent.heaviest_mm()
    blind = [each for each in _should_have_seen(parent, model, jump.crack_mm) if each != source]
    unseen = _with_faults(seen, blind, MISPLACED if longer else SHIFTED_UP)
    if not longer:  # then those that seemed to hide growth may have been right
        hiding = np.flatnonzero(HIDES_GROWTH[parent.modes[0, FAULTS]]).tolist()
        seen = _with_faults(seen, hiding, SOUND)
    weight = parent.weights.item() * jump.odds
    if unseen is seen:
        yield seen.scaled_to(weight)
    else:
        share = PRIORS.finding_unseen if jump.by_a_person and blind else PRIORS.jump_unseen
        yield seen.scaled_to(weight * (1 - share))
        yield unseen.scaled_to(weight * share)


def _steps(
    parent: GaussianSum, model: SwitchingModel, measurement: Measurement, source: int, way: int
) -> Iterator[GaussianSum]:
    """The crack is as it was, and the source has stepped up or down into a fault."""
    if not model.channels[source].fault_probability:
        return
    flat_sd = FLAT * measurement.sds(parent.modes).item()
    moved = parent.redrawn(row_of(source, SHOWN), measurement.observation.value, flat_sd)
    for number, fault in enumerate(PRIORS.faults):
        if fault.step == way:
            yield _with_fault(moved, source, number).weighted(parent.weights * fault.step_odds)


def _noisier(parent: GaussianSum, source: int, miss_sds: float) -> Iterator[GaussianSum]:
    """At the first level where such a miss is ordinary. The reading then says next to nothing."""
    level = min(int(NOISE.searchsorted(miss_sds / 2)), len(NOISE) - 1)
    if level > parent.modes[0, level_column(source)]:
        yield parent.with_mode(level_column(source), level).weighted(
            parent.weights * PRIORS.noisier
        )


def _recovered(
    posterior: GaussianSum,
    info: UpdateInfo,
    model: SwitchingModel,
    reading: Measurement,
    source: int,
) -> Iterator[GaussianSum]:
    """The source was faulty, and shows the crack again. That foretells the reading, so it is
    weighed by its likelihood."""
    aside = posterior.only(posterior.modes[:, SET_ASIDE] == 1)
    faulty = aside.modes[:, fault_column(source)] != SOUND
    if not faulty.any():
        return
    parent = _with_fault(aside.only(faulty).leader(), source, SOUND)
    recovered, density = _having_read(parent, model, reading)
    yield recovered.scaled_to(aside.probability(faulty) * PRIORS.recovery * density / info.evidence)


def _having_read(
    change: GaussianSum, model: SwitchingModel, reading: Measurement
) -> tuple[GaussianSum, float]:
    """One component that has taken the reading for certain, and kept its weight; and the density
    that it gave the reading."""
    certain = reading._replace(clutter=0.0, echo=0.0)
    prediction = predict(change.merged().scaled_to(1.0), model, Gap(0), certain)
    posterior, info = update(prediction, certain)
    return posterior.collapsed().scaled_to(change.weights.item()), info.evidence
