"""The crack lengths below which a law under a spectrum has less to say."""

import math
from typing import NamedTuple

import numpy as np

from striation.mechanics.drive import ARRESTED, UNSTABLE, Drive
from striation.mechanics.geometry import Part
from striation.mechanics.growth import GRID
from striation.mechanics.laws import LOW_THRESHOLD, GrowthCurve


class Limits(NamedTuple):
    """Each but the last is the longest such crack, short of failure, or else zero."""

    extrapolated_mm: float
    """Whose rate lies beyond the law's data."""
    arrested_mm: float
    """That does not grow."""
    near_threshold_mm: float
    """That a threshold at the high end of its doubt would slow by half or more."""
    unstable_mm: float
    """The shortest crack that has passed the law's Kcrit, or infinity if none has by failure."""

    @classmethod
    def of(cls, part: Part, drive: Drive, critical_mm: float) -> "Limits":
        law, spectrum, lengths = drive.law, drive.spectrum, critical_mm * np.exp(GRID)
        ranges = drive.delta_k(part.k_per_mpa(lengths))
        uncovered = ~law.covers(ranges, spectrum.ratio[:, None]).all(axis=0)
        if isinstance(law, GrowthCurve):
            uncovered = lengths < law.crack_mm[0]
        unretarded = Drive(law, spectrum._replace(sequence=None))  # retardation arrests no crack
        low, high = (unretarded.along(part, lengths, side * LOW_THRESHOLD)[0] for side in (1, -1))
        masks = uncovered, low < ARRESTED / 2, low - high > math.log(2)
        extrapolated, arrested, near = (float(lengths[each].max(initial=0)) for each in masks)
        unstable = float(lengths[low > UNSTABLE / 2].min(initial=math.inf))
        return cls(extrapolated, arrested, near, unstable)
