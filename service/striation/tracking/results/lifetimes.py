"""The remaining life of a known crack, from a sample of its belief."""

from functools import partial
from typing import Any

import numpy as np
from scipy.special import ndtr

from striation.documents import Array
from striation.filters.interface import Belief
from striation.mechanics.propagation import life
from striation.prognosis.risk import Risk
from striation.prognosis.samples import LEVELS, describe_life, life_from_quantiles, quantiles
from striation.tracking.physics import Physics
from striation.tracking.results.outlook import with_peaks_at_rest

SCORES = np.linspace(-4.2, 4.2, 169)


class LifeSample:
    """It gives no credit for surviving the `unseen` cycles that have passed since the last look."""

    def __init__(self, physics: Physics, belief: Belief, unseen: float = 0) -> None:
        growth, self.horizon = physics.growth, physics.model.horizon_cycles
        self._sample = belief.push(partial(life, growth), growth.life_noises)
        # A sample serves unless the part may also break with its crack at rest.
        self._at_rest: Risk | None = None
        if growth.hazard_at_rest.size:
            by_growth = self.curve()
            either = with_peaks_at_rest(by_growth, physics, belief, unseen)
            self._at_rest = None if either is by_growth else either

    def curve(self) -> Risk:
        """Its tails are coarse. For small risks, see `risk_of`."""
        return self._at_rest or Risk(quantiles(*self._sample, ndtr(SCORES)), SCORES)

    def at_levels(self) -> Array:
        if self._at_rest:
            return self._at_rest.quantiles(LEVELS)
        return quantiles(*self._sample, LEVELS)

    def described(self, probabilities: Array) -> dict[str, Any]:
        """The fields of a `Life`."""
        if self._at_rest:
            return life_from_quantiles(self.at_levels(), self.horizon, probabilities)
        return describe_life(*self._sample, self.horizon, probabilities)
