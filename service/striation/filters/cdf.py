"""The particle filter that moves six percentiles in place of every particle.

With one uncertain state and no noise, motion keeps the order of the particles, so each percentile
moves to the same percentile. A monotone cubic through six of them carries all the rest.
"""

from typing import Literal

import numpy as np
import scipy

from striation.documents import Array
from striation.filters.cloud import Cloud
from striation.filters.interface import Motion
from striation.filters.particle import MonteCarlo

PERCENTILES = np.linspace(0, 1, 6)


class ProjectedCdf(MonteCarlo):
    """A particle filter that moves only six percentiles. Nothing but the length may be
    uncertain."""

    kind: Literal["cdf"] = "cdf"

    def _move(self, cloud: Cloud, motion: Motion, rng: np.random.Generator) -> Array:
        order = cloud.points[0].argsort()
        chosen = order[np.rint(PERCENTILES * (len(order) - 1)).astype(int)]
        before, distinct = np.unique(cloud.points[0, chosen], return_index=True)
        knots = cloud.points.take(chosen[distinct], axis=1)
        after = motion.move(knots, np.empty((0, len(before))))[0]
        moved = cloud.points.copy()
        moved[0] = (
            scipy.interpolate.PchipInterpolator(before, after)(moved[0])
            if len(before) > 1
            else after
        )
        return moved
