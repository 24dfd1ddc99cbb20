"""The growth that a law gives under a spectrum."""

import math

import numpy as np

from striation.documents import Array
from striation.mechanics.geometry import Part, PartThrough
from striation.mechanics.laws import LOW_THRESHOLD, SCALES, GrowthLaw
from striation.mechanics.loading import Spectrum
from striation.mechanics.retardation import retardation_of

# ln(mm/cycle) of a crack below threshold and of an unstable one: finite, but beyond mattering.
ARRESTED, UNSTABLE = -70.0, 20.0
# The values of ln K per MPa over which a crack's shape is grown.
SHAPE_LOG_K = np.linspace(-12, 4, 801)


class Drive:
    """A law under a spectrum. `share` is the threshold in use, over the law's stated one."""

    def __init__(self, law: GrowthLaw, spectrum: Spectrum) -> None:
        self.law, self.spectrum = law, spectrum
        self._retardation = retardation_of(law, spectrum.sequence)

    def along(
        self, part: Part, crack_mm: Array, score: float = LOW_THRESHOLD
    ) -> tuple[Array, Array]:
        """ln of the growth in length in one unit of `cycle`, and the mean ln ΔK that drives it.

        `score` is the normal score of the threshold.
        """
        log_rate, log_k = np.full_like(crack_mm, -np.inf), np.zeros_like(crack_mm)
        for tip in part.tips(crack_mm):
            share = self.law.threshold_share(tip.size_mm, score)
            delta_k, rates = self.cycles(tip.k_per_mpa, share)
            own = self._log_total(rates, tip.k_per_mpa, share) + np.log(tip.lengthening)
            # A change of slope acts through each kind of cycle as that kind adds to the growth.
            weights = self.spectrum.share
            own_k = weights @ (rates * np.log(delta_k)) / (weights @ rates)
            log_rate, log_k = np.maximum(log_rate, own), np.where(own > log_rate, own_k, log_k)
        return log_rate, log_k

    def cycles(self, k_per_mpa: Array, share: Array) -> tuple[Array, Array]:
        """ΔK and the growth in mm, by kind of cycle and stress intensity."""
        delta_k = self.delta_k(k_per_mpa)
        return delta_k, self._in_mm(self.law.log_rate(delta_k, self.spectrum.ratio[:, None], share))

    def shaped(self, part: PartThrough) -> PartThrough:
        """With the shape that this gives to its crack."""
        # The shape takes hundreds of steps, so the law is tabulated once for them all.
        law, ratios = self.law, self.spectrum.ratio[:, None]
        table = law.log_rate_without_threshold(self.delta_k(np.exp(SHAPE_LOG_K)), ratios)
        table, thresholds = table.clip(max=UNSTABLE), law.threshold_at(ratios)

        def log_rate(k_per_mpa: Array, size_mm: Array) -> Array:
            place = np.interp(np.log(k_per_mpa), SHAPE_LOG_K[:-1], np.arange(len(SHAPE_LOG_K) - 1))
            low, share = place.astype(np.intp), law.threshold_share(size_mm)
            log_rates = table[:, low] + (place - low) * (table[:, low + 1] - table[:, low])
            slowed = law.with_threshold(log_rates, self.delta_k(k_per_mpa), share * thresholds)
            return self._log_total(self._in_mm(slowed), k_per_mpa, share)

        return part.grown_by(log_rate)

    def delta_k(self, k_per_mpa: Array) -> Array:
        """In the law's units, by kind of cycle and stress intensity."""
        return np.outer(self.spectrum.range_mpa, k_per_mpa / SCALES[self.law.units].mpa_sqrt_m)

    def _in_mm(self, log_rates: Array) -> Array:
        return np.exp((log_rates + math.log(SCALES[self.law.units].mm)).clip(ARRESTED, UNSTABLE))

    def _log_total(self, rates: Array, k_per_mpa: Array, share: Array) -> Array:
        """ln of the growth in one unit of `cycle`, from that of each kind of cycle."""
        spectrum = self.spectrum
        plain = np.log(spectrum.cycles * spectrum.share @ rates)
        if not self._retardation:
            return plain
        retarded = self._retardation.log_growth(spectrum.scale * k_per_mpa, share)
        # Nothing retards the largest cycle, which comes first; and retardation speeds up none.
        return np.minimum(np.maximum(retarded, np.log(rates[0])), plain)
