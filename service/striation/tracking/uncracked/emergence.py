"""A crack that emerges too slowly to give an outlier.

At first it cannot be told from a source that drifts upward. So the filter follows only the drift,
which is linear, and each such hypothesis stands for a crack as well, at the ratio of their priors.
"""

import numpy as np

from striation.estimation import outliers
from striation.estimation.gaussian_sum import GaussianSum, as_new_histories, joined
from striation.estimation.model import SHOWN, SwitchingModel, row_of
from striation.estimation.modes import ABSENT, DRIFTS_UP, fault_column
from striation.estimation.priors import PRIORS
from striation.tracking.filtering.track import Track

# A rise of fewer of the source's sds than this is within the reach of its bias.
LEAST_SDS = 4.0
# The crack is as long as the source shows, within about this many of its sds.
ERROR_SDS = 1.5
# A crack with a smaller probability is left to the distribution of flaws, which allows for it.
LEAST_PROBABILITY = 0.1


def with_emerging_cracks(track: Track, model: SwitchingModel) -> GaussianSum:
    belief = track.belief
    cracks: list[GaussianSum] = []
    for number, (source, channel) in enumerate(zip(track.sources, model.channels, strict=True)):
        rising = (belief.regimes == ABSENT) & DRIFTS_UP[belief.modes[:, fault_column(number)]]
        odds = PRIORS.emergence * belief.probability(rising)
        if source.showed_a_false_crack or odds < LEAST_PROBABILITY:
            continue
        drift = belief.only(rising).collapsed()
        shown = drift.means.item(0, row_of(number, SHOWN))
        if shown > channel.blank + LEAST_SDS * channel.sd:
            curve = np.maximum.accumulate(channel.values)
            crack_mm = float(np.interp(shown, curve, channel.lengths_mm))
            jump = outliers.Jump(crack_mm, ERROR_SDS * channel.sd_mm, PRIORS.emergence)
            cracks += outliers.jumps(drift, model, number, jump)
    if not cracks:
        return belief
    return joined([belief, *as_new_histories(cracks, belief)]).merged().scaled_to(1.0)
