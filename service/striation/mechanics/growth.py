"""The rows of a crack's state, and the table of how fast it grows.

A state is a column (ln a, c, μ, x, ...). `curve.py` fills the table in, `passage.py` integrates it,
and `propagation.py` turns those integrals into growth and life.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from striation.compiled import compiled, inlined
from striation.documents import Array

LOG_A, LEVEL, SLOPE, SCATTER = range(4)
CRACK_STATES = 4

# The mean curve is tabulated over ln(a / critical length), down to a millionth. The points are
# closest where the geometry factor bends most, and their place can be found without a search.
DEPTH, CELLS = 14.0, 600
GRID = -DEPTH * np.linspace(1, 0, CELLS + 1) ** 2

END_STEP = 0.125
END_SCORES: Array = END_STEP * np.arange(-64.0, 65.0)


class Growth(NamedTuple):
    """All that the integrals need of a model under one loading."""

    log_critical: float
    """Where its strength is uncertain, that of a very tough part: see `ends`."""
    curve: Array
    """Rows of place, ln da/dN in mm per cycle, ln ΔK less the pivot, a doubt, and their slopes.

    The doubt is an sd of ln da/dN that no reading narrows, as where the curve is extrapolated.
    The places are those of `GRID`, and more where it is rough. Beyond either end it stays level.
    """
    grid_rows: NDArray[np.uintp]
    """The row of each place of `GRID`."""
    cuts: Array
    """The values of ln a that no quadrature rule may cross, then infinity."""
    scatter_sd: float
    scatter_length: float
    cycle_variance: float
    """Of one cycle's growth, relative to its mean."""
    additive_variance: float
    """Of one cycle's growth, in mm²."""
    ends: Array
    """At each of `END_SCORES`, the place at which the part breaks; then how c moves that.

    It has no columns if every part breaks at the critical length.
    """
    hazard_at_rest: Array
    """Places, then the chance in a cycle that a peak breaks a part whose crack is at rest there.

    `ends` and `life` leave that out. It has no columns if it is negligible.
    """

    @property
    def log_limit(self) -> float:
        """ln of the median length at failure."""
        return self.log_critical + (
            self.ends.item(0, len(END_SCORES) // 2) if self.ends.size else 0
        )

    @property
    def life_noises(self) -> int:
        """The rows of noise that `life` needs."""
        return 2 + bool(self.ends.size)

    @property
    def noises(self) -> int:
        """The rows of noise that `grow` needs."""
        return 2 * bool(self.scatter_sd) + bool(self.cycle_variance or self.additive_variance)


@compiled
def mean_curve(growth: Growth, log_a: float) -> tuple[float, float]:
    """ln da/dN, and ln ΔK less the pivot."""
    place, cell = place_and_cell(growth, log_a)
    return curve_at(growth, place, cell)[:2]


@compiled
def rate_offsets(means: Array, lever: float, unit: float) -> Array:
    """How far ln da/dN is above the mean curve, in this unit. Here a state is a row."""
    offsets = np.empty(len(means))
    for i in range(len(means)):
        offsets[i] = (means[i, LEVEL] + lever * means[i, SLOPE] + means[i, SCATTER]) / unit
    return offsets


@inlined
def end_at(ends: Array, score: float, level: float) -> float:
    place = min(max(score / END_STEP + ends.shape[1] // 2, 0.0), ends.shape[1] - 1.001)
    low, level = max(int(place), 0), min(max(level, -3.0), 3.0)
    before, after = ends[0, low] + level * ends[1, low], ends[0, low + 1] + level * ends[1, low + 1]
    return min(before + (place - low) * (after - before), 0.0)


@inlined
def place_and_cell(growth: Growth, log_a: float) -> tuple[float, np.int32]:
    place = min(max(log_a - growth.log_critical, -DEPTH), 0.0)
    cell = CELLS * (1 - math.sqrt(place * (-1 / DEPTH)))
    # A NaN fails the test, and so cannot index outside the table.
    return place, np.int32(min(cell, CELLS - 1.0) if cell > 0 else 0.0)


@inlined
def curve_at(growth: Growth, place: float, cell: np.int32) -> tuple[float, float, float]:
    # Unsigned indices spare the compiler its checks for negative ones.
    curve, one = growth.curve, np.uintp(1)
    row, beyond = growth.grid_rows[np.uintp(cell)], growth.grid_rows[np.uintp(cell) + one]
    while beyond - row > one:
        middle = (row + beyond) >> one
        row, beyond = (middle, beyond) if curve[middle, 0] <= place else (row, middle)
    ahead = place - curve[row, 0]
    return (
        curve[row, 1] + ahead * curve[row, 4],
        curve[row, 2] + ahead * curve[row, 5],
        curve[row, 3] + ahead * curve[row, 6],
    )
