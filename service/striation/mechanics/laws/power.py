"""Laws built on C · ΔK^m: Paris, Walker, Forman and NASGRO."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from striation.documents import Array, Code, Document, FieldError, Notice, Real
from striation.mechanics.laws.base import LN10, Arresting, GrowthLaw

Intensity = Annotated[Real, Field(ge=0, le=1e6)]
# A law's tangent turns vertical at its threshold and at its instability, so it is taken no nearer
# to either than this ratio of ΔK.
NEAR_A_LIMIT = 0.9


class Coefficient(Document):
    """The base-10 logarithm of C. An sd of zero means that it is known."""

    mean: Annotated[Real, Field(ge=-40, le=0)]
    sd: Annotated[Real, Field(ge=0, le=10)]


class Exponent(Document):
    """The slope of ln da/dN against ln ΔK. An sd of zero means that it is known."""

    mean: Annotated[Real, Field(gt=0, le=20)]
    sd: Annotated[Real, Field(ge=0, le=5)]


class PowerLaw(GrowthLaw):
    """A law built on C · ΔK^m, with log10 C and m jointly normal between parts."""

    log10_c: Coefficient
    m: Exponent
    correlation: Annotated[Real, Field(ge=-1, le=1)] = 0.0
    """The correlation of log C and m. Fits to the same tests give about -0.99, and without it the
    spread is far too wide."""

    def _shift(self, ratio: float) -> float:
        """ln of the effective range, which is raised to m, over the full range ΔK."""
        return 0.0

    def _shifts(self, ratio: Array) -> Array:
        return np.vectorize(self._shift, otypes=[float])(ratio)

    def log_rate_without_threshold(self, delta_k: Array, ratio: Array) -> Array:
        return LN10 * self.log10_c.mean + self.m.mean * (np.log(delta_k) + self._shifts(ratio))

    def lever(self, log_delta_k: float, ratio: float) -> float:
        """How much ln da/dN changes with m."""
        return log_delta_k + self._shift(ratio)

    def spread(self, pivot: float, ratio: float = 0.0) -> Array:
        c, m, r = LN10 * self.log10_c.sd, self.m.sd, self.correlation
        lever = self.lever(pivot, ratio)
        root = np.array([[c * r + lever * m, c * math.sqrt(1 - r * r)], [m, 0]])
        return root @ root.T

    def paris_line(self, log_delta_k: float, ratio: float) -> tuple[float, float]:
        return LN10 * self.log10_c.mean + self.m.mean * self._shift(ratio), self.m.mean


class Paris(PowerLaw):
    """da/dN = C · ΔK^m, with the full range ΔK at any stress ratio."""

    kind: Literal["paris"] = "paris"

    def caveats(self, ratios: Array, usual: Array) -> Iterator[Notice]:
        # A tenth more in R is worth about a sixth more growth in aluminium.
        if ratios.max() > usual.max() + 0.1:
            yield Notice(
                code=Code.STRESS_RATIO_IGNORED,
                detail="This load has a higher stress ratio than the model's, and so grows a crack "
                "faster than the Paris law says. Use a law that allows for it, such as walker.",
            )


class Walker(Arresting, PowerLaw):
    """da/dN = C · (ΔK · (1 − R)^(gamma − 1))^m."""

    kind: Literal["walker"] = "walker"
    gamma: Annotated[Real, Field(ge=0, le=1)]
    """1 if only the range matters, and 0 if only the peak does."""
    gamma_negative: Annotated[Real, Field(ge=0, le=1)] | None = None
    """The gamma below R = 0, where about 0.17 mimics crack closure. Without it, compression is
    ignored."""
    threshold: Intensity = 0.0
    """The ΔK below which nothing grows at R = 0, in the law's units."""

    def _shift(self, ratio: float) -> float:
        return ((self.gamma if ratio > 0 else self.gamma_negative or 0) - 1) * math.log1p(-ratio)

    def caveats(self, ratios: Array, usual: Array) -> Iterator[Notice]:
        if self.gamma_negative is None and ratios.min() < 0:
            yield Notice(
                code=Code.COMPRESSION_IGNORED,
                detail="The load goes into compression, which shortens real lives but counts for "
                "nothing in this law. Give the law a gamma_negative.",
            )

    def threshold_at(self, ratio: Array) -> Array:
        return np.asarray(self.threshold * np.exp(-self._shifts(ratio)))


class Forman(PowerLaw):
    """da/dN = C · ΔK^m / ((1 − R) · Kcrit − ΔK), with the full range ΔK at any stress ratio."""

    kind: Literal["forman"] = "forman"
    k_crit: Annotated[Intensity, Field(ge=1e-3)]
    """The Kmax at which growth is unstable, in the law's units."""

    def log_rate_without_threshold(self, delta_k: Array, ratio: Array) -> Array:
        margin = (1 - ratio) * self.k_crit - delta_k
        power_law = super().log_rate_without_threshold(delta_k, ratio)
        return np.where(margin > 0, power_law - np.log(margin.clip(1e-300)), np.inf)

    def paris_line(self, log_delta_k: float, ratio: float) -> tuple[float, float]:
        log_c, m = super().paris_line(log_delta_k, ratio)
        unstable = (1 - ratio) * self.k_crit
        log_delta_k = min(log_delta_k, math.log(NEAR_A_LIMIT * unstable))
        margin = unstable - math.exp(log_delta_k)
        steeper = math.exp(log_delta_k) / margin
        return log_c - math.log(margin) - steeper * log_delta_k, m + steeper


class Nasgro(Arresting, PowerLaw):
    """da/dN = C · (ΔK · (1 − f) / (1 − R))^m · (1 − ΔKth / ΔK)^p / (1 − Kmax / Kcrit)^q."""

    kind: Literal["nasgro"] = "nasgro"
    p: Annotated[Real, Field(ge=0, le=5)]
    """The exponent near the threshold."""
    q: Annotated[Real, Field(ge=0, le=5)]
    """The exponent near instability."""
    threshold: Intensity
    """ΔK0, the threshold of a long crack at R = 0. It is not the ΔK1 of later NASGRO versions."""
    k_crit: Annotated[Intensity, Field(ge=1e-3)]
    """The Kmax at which growth is unstable, in the law's units."""
    alpha: Annotated[Real, Field(ge=1, le=3)]
    """The constraint: 1 in plane stress and 3 in plane strain."""
    smax_over_flow: Annotated[Real, Field(ge=0, lt=1)] = 0.3
    """The peak stress over the flow stress."""
    c_th: Annotated[Real, Field(ge=-1, le=10)] = 0.0
    """How fast the threshold falls as R rises. Give your source's value, since 0 lengthens the
    life."""
    c_th_negative: Annotated[Real, Field(ge=-1, le=10)] = 0.0
    """The same below R = 0."""

    @model_validator(mode="after")
    def _can_grow(self) -> Self:
        if self.threshold >= self.k_crit:
            raise FieldError("threshold", "must be below k_crit; give both in the law's units")
        return self

    def opening(self, ratio: float) -> float:
        """Newman's f: the K at which the crack opens, over Kmax."""
        alpha, load = self.alpha, self.smax_over_flow
        a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * math.cos(math.pi * load / 2) ** (1 / alpha)
        a1 = (0.415 - 0.071 * alpha) * load
        if ratio < 0:
            return a0 + a1 * max(ratio, -2)
        a3 = 2 * a0 + a1 - 1
        return max(ratio, a0 + a1 * ratio + (1 - a0 - a1 - a3) * ratio**2 + a3 * ratio**3)

    def _shift(self, ratio: float) -> float:
        return math.log((1 - self.opening(ratio)) / (1 - ratio))

    def _threshold(self, ratio: float) -> float:
        held = max(ratio, -2)  # deeper compression changes nothing
        openness = math.exp(self._shift(held) - self._shift(0))
        fan = self.c_th if ratio >= 0 else self.c_th_negative
        threshold_peak = self.threshold / openness ** (1 + fan * held) / (1 - held)
        return threshold_peak * (1 - ratio)

    def threshold_at(self, ratio: Array) -> Array:
        return np.vectorize(self._threshold, otypes=[float])(ratio)

    @property
    def threshold_exponent(self) -> float:
        return self.p

    def log_rate_without_threshold(self, delta_k: Array, ratio: Array) -> Array:
        margin = 1 - delta_k / (self.k_crit * (1 - ratio))
        power_law = super().log_rate_without_threshold(delta_k, ratio)
        return np.where(margin > 0, power_law - self.q * np.log(margin.clip(1e-300)), np.inf)

    def paris_line(self, log_delta_k: float, ratio: float) -> tuple[float, float]:
        log_c, m = super().paris_line(log_delta_k, ratio)
        low, high = self._threshold(ratio), self.k_crit * (1 - ratio)
        delta_k = min(max(math.exp(log_delta_k), low / NEAR_A_LIMIT, 1e-300), high * NEAR_A_LIMIT)
        slow, fast = min(low / delta_k, NEAR_A_LIMIT), delta_k / high
        bend = self.p * math.log1p(-slow) - self.q * math.log1p(-fast)
        steeper = self.p * slow / (1 - slow) + self.q * fast / (1 - fast)
        return log_c + bend - steeper * math.log(delta_k), m + steeper
