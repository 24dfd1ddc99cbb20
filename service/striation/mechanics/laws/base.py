"""What every growth law has: units, a rate, and how far one part may differ from it."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from striation.documents import Array, Document, Notice, Rare, Real

LN10 = math.log(10)
# An uncertain threshold is taken at this normal score, which one part in a hundred falls below.
LOW_THRESHOLD = -2.33
# A relative difference in ΔK this small is rounding.
ROUNDING = 1e-9

Units = Literal["m_mpa_sqrt_m", "mm_mpa_sqrt_m", "mm_mpa_sqrt_mm", "in_ksi_sqrt_in"]


class Scale(NamedTuple):
    mm: float
    """The unit of growth per cycle, in mm."""
    mpa_sqrt_m: float
    """The unit of ΔK, in MPa√m."""


SCALES: dict[Units, Scale] = {
    "m_mpa_sqrt_m": Scale(1000, 1),
    "mm_mpa_sqrt_m": Scale(1, 1),
    "mm_mpa_sqrt_mm": Scale(1, math.sqrt(0.001)),
    "in_ksi_sqrt_in": Scale(25.4, 6.894757 * math.sqrt(0.0254)),
}


class GrowthLaw(Document):
    """Methods work in the law's own units."""

    units: Units = "m_mpa_sqrt_m"
    """Those of da/dN and then of ΔK, for every number in the law."""

    @abstractmethod
    def log_rate_without_threshold(self, delta_k: Array, ratio: Array) -> Array:
        """ln da/dN, broadcast over both arguments; +inf if unstable."""

    @abstractmethod
    def spread(self, pivot: float, ratio: float = 0.0) -> Array:
        """The covariance between parts of ln da/dN at ln ΔK = `pivot`, and of its slope."""

    @abstractmethod
    def paris_line(self, log_delta_k: float, ratio: float) -> tuple[float, float]:
        """(ln C, m) of the tangent at this ln ΔK. It is finite even where the rate is not."""

    def log_rate(self, delta_k: Array, ratio: Array, share: Array | float = 1.0) -> Array:
        """ln da/dN with this share of the stated threshold; -inf if arrested."""
        log_rates = self.log_rate_without_threshold(delta_k, ratio)
        return self.with_threshold(log_rates, delta_k, share * self.threshold_at(ratio))

    def with_threshold(self, log_rates: Array, delta_k: Array, threshold: Array) -> Array:
        """Rates without a threshold, times (1 − ΔKth / ΔK) to the `threshold_exponent`."""
        if not threshold.any():
            return log_rates
        margin = 1 - threshold / delta_k
        slowed = log_rates + self.threshold_exponent * np.log(margin.clip(1e-300))
        return np.where((margin > -ROUNDING) | np.isposinf(log_rates), slowed, -np.inf)

    def threshold_at(self, ratio: Array) -> Array:
        """The stated threshold, as the ΔK at each of these stress ratios."""
        return np.zeros(np.shape(ratio))

    @property
    def threshold_exponent(self) -> float:
        """How gradually growth sets in above the threshold. At zero it is a step."""
        return 0.0

    def threshold_share(self, size_mm: Array, score: float = LOW_THRESHOLD) -> Array:
        """Of the stated threshold, for a crack of this size in a part with this normal score."""
        return np.ones_like(size_mm)

    def covers(self, delta_k: Array, ratio: Array) -> NDArray[np.bool_]:
        """False where the rate is extrapolated from the law's data."""
        return np.ones(np.broadcast(delta_k, ratio).shape, bool)

    def caveats(self, ratios: Array, usual: Array) -> Iterator[Notice]:
        """What it leaves out at these stress ratios, in a model whose own are `usual`."""
        return iter(())


class RateSpread(GrowthLaw):
    """A law whose parts differ in their rate, and in its slope."""

    log_rate_sd: Annotated[Real, Field(ge=0, le=10), Rare] = 0.35
    """The sd of ln da/dN between parts. The default puts 95 % of them within a factor of two."""
    slope_sd: Annotated[Real, Field(ge=0, le=5), Rare] = 0.2
    """The sd of the slope of ln da/dN against ln ΔK, between parts."""

    def spread(self, pivot: float, ratio: float = 0.0) -> Array:
        return np.diag([self.log_rate_sd**2, self.slope_sd**2])


class Arresting(GrowthLaw):
    """A law that may have a threshold."""

    intrinsic_mm: Annotated[Real, Field(ge=0, le=10), Rare] = 0.0
    """El Haddad's a0: the threshold at a length a is √(a / (a + a0)) of a long crack's."""
    threshold_sd: Annotated[Real, Field(ge=0, le=1), Rare] = 0.0
    """The sd of the threshold's logarithm. The life assumes a threshold that 99 % of parts
    exceed."""

    def threshold_share(self, size_mm: Array, score: float = LOW_THRESHOLD) -> Array:
        el_haddad = np.sqrt(size_mm / (size_mm + self.intrinsic_mm))
        return el_haddad * math.exp(score * self.threshold_sd)
