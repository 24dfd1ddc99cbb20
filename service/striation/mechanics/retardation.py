"""The growth in one pass through a sequence, by the generalised Willenborg model.

The highest peak makes the farthest plastic zone, so a pass that starts from it owes nothing to the
pass before. Its growth then depends on K and on the threshold alone, and is tabulated over both.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from striation.compiled import compiled, inlined
from striation.documents import Array
from striation.mechanics.laws import SCALES, GrowthLaw
from striation.mechanics.loading import SequenceLoading, Willenborg
from striation.mechanics.refinement import Tolerance, refined

# ln K at the highest peak, in MPa√m. Outside these, retardation earns nothing.
LOG_PEAKS = np.linspace(math.log(0.3), math.log(300), 100)
TOLERANCE = Tolerance(error=0.005, area=2e-5, most_knots=400)
# A short crack's threshold is tabulated in these steps of its logarithm, down from a long crack's.
# A crack too short for the last step, under a twentieth of El Haddad's a0, is not retarded.
THRESHOLD_STEP, THRESHOLD_STEPS = 0.25, 6
# The law is tabulated over ln ΔK in MPa√m, and over ln(1 − R), from these values in these steps.
LOW_K, K_STEP, K_STEPS = -5.0, 0.02, 650
LOW_R, R_STEP, R_STEPS = -4.6, 0.05, 141
NO_GROWTH_M = 1e-40


class Rates(NamedTuple):
    """A law as compiled code reads it. The threshold is apart, or interpolation would blur it."""

    table: Array
    """ln of metres a cycle without the threshold, by stress ratio and ΔK."""
    log_thresholds: Array
    """By stress ratio, in MPa√m."""
    threshold_exponent: float


class Zone(NamedTuple):
    """Willenborg's constants."""

    size: float
    """Of the plastic zone in metres, over Kmax²."""
    shut_off_ratio: float
    least_peak: float
    """The Kmax that is left at the shut-off ratio."""


class Retardation:
    """Of one sequence under one law."""

    def __init__(self, law: GrowthLaw, sequence: SequenceLoading, model: Willenborg) -> None:
        self._cycles, self._peak_mpa = sequence.counted(), sequence.peak_mpa
        size = 1 / (model.constraint * math.pi * model.yield_mpa**2)
        self._zone = Zone(size, model.shut_off_ratio, model.threshold_mpa_sqrt_m)
        self._long_share = law.threshold_share(np.array(1e12)).item()
        self._rates = _tabulated(law, self._long_share)
        self._row = cache(self._passes)

    def log_growth(self, k_per_mpa: Array, share: Array) -> Array:
        """ln of the mm in a pass, with this share of the threshold; infinite where not known."""
        steps = np.log(self._long_share / share).clip(0) / THRESHOLD_STEP
        found = np.where(steps < THRESHOLD_STEPS, 0.0, np.inf)
        for row in range(int(steps.min()), min(math.ceil(steps.max()), THRESHOLD_STEPS) + 1):
            weights = 1 - abs(steps - row)
            near = weights > 1e-6
            if not near.any():
                continue
            # Cycles cross the threshold at set values of K over it, so rows are compared at those.
            log_k = np.log(self._peak_mpa * k_per_mpa[near]) + THRESHOLD_STEP * (steps[near] - row)
            knots, log_mm = self._row(row)
            found[near] += weights[near] * np.interp(log_k, knots, log_mm, np.inf, np.inf)
        return found

    def _passes(self, row: int) -> Array:
        """Rows of ln K at the highest peak, and of ln of the mm in a pass."""
        lowered = self._rates.log_thresholds - THRESHOLD_STEP * row
        rates, (ranges, peaks, counts) = self._rates._replace(log_thresholds=lowered), self._cycles

        def evaluate(log_peaks: Array) -> Array:
            ks = np.exp(log_peaks) / self._peak_mpa
            metres = [_one_pass(rates, self._zone, k, peaks, ranges, counts) for k in ks]
            return np.array([log_peaks, np.log(metres) + math.log(1000)])

        return refined(evaluate, LOG_PEAKS, TOLERANCE)


@lru_cache(maxsize=32)
def retardation_of(law: GrowthLaw, sequence: SequenceLoading | None) -> Retardation | None:
    if not (sequence and sequence.retardation):
        return None
    return Retardation(law, sequence, sequence.retardation)


def _tabulated(law: GrowthLaw, share: float) -> Rates:
    scale = SCALES[law.units]
    delta_k = np.exp(LOW_K + K_STEP * np.arange(K_STEPS)) / scale.mpa_sqrt_m
    ratios = 1 - np.exp(LOW_R + R_STEP * np.arange(R_STEPS))
    table = law.log_rate_without_threshold(delta_k, ratios[:, None]) + math.log(scale.mm / 1000)
    thresholds = share * law.threshold_at(ratios) * scale.mpa_sqrt_m
    return Rates(table.clip(-80, 0), np.log(thresholds + 1e-300), law.threshold_exponent)


@compiled
def _one_pass(
    rates: Rates, zone: Zone, k_per_mpa: float, peaks: Array, ranges: Array, counts: Array
) -> float:
    """The growth in metres."""
    grown, reach = NO_GROWTH_M, 0.0
    for i in range(len(peaks)):
        # K rises during the pass, as in a wide plate, which weakens the earlier peaks' hold.
        rise = math.sqrt(1 + math.pi * grown / (k_per_mpa * k_per_mpa))
        peak, valley = rise * k_per_mpa * peaks[i], rise * k_per_mpa * (peaks[i] - ranges[i])
        if grown + zone.size * peak * peak >= reach:
            reach = grown + zone.size * peak * peak
        else:  # by how much this peak falls short of one whose zone would reach as far
            shortfall = math.sqrt((reach - grown) / zone.size) - peak
            residual = shortfall * max(1 - zone.least_peak / peak, 0.0) / (zone.shut_off_ratio - 1)
            # The residual stress closes the crack, and adds no compression that could open it.
            peak, valley = peak - residual, max(valley - residual, min(valley, 0.0))
        # The integral along the crack will count that rise, so the rate must not.
        grown += counts[i] * _rate(rates, peak / rise, valley / rise)
    return grown


@inlined
def _rate(rates: Rates, peak: float, valley: float) -> float:
    if peak <= max(valley, 0.0):
        return 0.0
    table, thresholds, log_k = rates.table, rates.log_thresholds, math.log(peak - valley)
    row = min(max((math.log(1 - valley / peak) - LOW_R) / R_STEP, 0.0), R_STEPS - 1.001)
    column = min(max((log_k - LOW_K) / K_STEP, 0.0), K_STEPS - 1.001)
    i, j = int(row), int(column)
    above = log_k - thresholds[i] - (row - i) * (thresholds[i + 1] - thresholds[i])
    if above <= 0:
        return 0.0
    low = table[i, j] + (column - j) * (table[i, j + 1] - table[i, j])
    high = table[i + 1, j] + (column - j) * (table[i + 1, j + 1] - table[i + 1, j])
    log_rate = low + (row - i) * (high - low)
    if rates.threshold_exponent:
        log_rate += rates.threshold_exponent * math.log1p(-math.exp(-above))
    return math.exp(log_rate)
