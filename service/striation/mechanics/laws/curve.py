"""A law given as length against cycles, as a crack growth program writes it."""

import math
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from striation.documents import Array, FieldError, Real, Rising
from striation.mechanics.laws.base import LN10, RateSpread
from striation.mechanics.laws.power import Coefficient, Exponent, Walker

# Any C would do, since only the ratio of one loading's rate to another's is used.
NOMINAL_LOG10_C = -10.0
# Walker's gamma for a change of load: the usual value for aluminium.
GAMMA = 0.5
# Below R = 0, where a curve does not say what compression did: from nothing, up to what Newman's
# closure gives as far as R = −2.
GAMMAS_NEGATIVE = 0.0, 0.2
# The most that the rate between two points may be, against its mean there.
FASTEST = 10.0


class GrowthCurve(RateSpread):
    """The mean crack's length against cycles under the model's own loading, as AFGROW gives it.

    The life ends at its last point.
    """

    kind: Literal["growth_curve"] = "growth_curve"
    cycles: Annotated[
        tuple[Annotated[Real, Field(ge=0, le=1e15)], ...],
        Field(min_length=2, max_length=5000),
        Rising,
    ]
    crack_mm: Annotated[
        tuple[Annotated[Real, Field(ge=0, le=1e5)], ...], Field(max_length=5000), Rising
    ]
    """The length at each of `cycles`. The first may be zero."""
    m: Annotated[Real, Field(gt=0, le=20)] = 3.0
    """Under a reported load, the rate goes as this power of the stress range."""

    @model_validator(mode="after")
    def _is_a_curve(self) -> Self:
        if len(self.crack_mm) != len(self.cycles):
            raise FieldError("crack_mm", "give one value for each of cycles")
        lengths = [each for each in self.crack_mm if each]
        if len(lengths) < 2 or lengths[-1] < 1e-3 or np.diff(np.log(lengths)).min() < 1e-9:
            raise FieldError("crack_mm", "give two or more distinct lengths above zero, in mm")
        return self

    def scaling_laws(self) -> list[Walker]:
        """Laws by which a change of load may scale the rate. The one that gives the most counts."""
        return [
            Walker(
                log10_c=Coefficient(mean=NOMINAL_LOG10_C, sd=0),
                m=Exponent(mean=self.m, sd=0),
                gamma=GAMMA,
                gamma_negative=gamma_negative,
                units=self.units,
            )
            for gamma_negative in GAMMAS_NEGATIVE
        ]

    def log_rate_without_threshold(self, delta_k: Array, ratio: Array) -> Array:
        """In proportion only."""
        return self.scaling_laws()[0].log_rate(delta_k, ratio)

    def paris_line(self, log_delta_k: float, ratio: float) -> tuple[float, float]:
        return LN10 * NOMINAL_LOG10_C, self.m

    def log_rate_at(self, log_a: Array) -> Array:
        """ln of mm a cycle. Short of the points, it is steady from a zero, or else goes as a."""
        from scipy.interpolate import PchipInterpolator  # a gateway has no use for SciPy

        first = int(not self.crack_mm[0])
        places, cycles = np.log(self.crack_mm[first:]), np.array(self.cycles[first:])
        inside, chords = log_a.clip(places[0], places[-1]), np.diff(cycles) / np.diff(places)
        paces = PchipInterpolator(places, cycles)(inside, 1)
        paces = np.maximum(paces, chords[places[1:-1].searchsorted(inside)] / FASTEST)
        if self.crack_mm[0]:
            below = log_a - math.log(chords[0])
        else:
            below = np.full_like(log_a, places[0] - math.log(cycles[0] - self.cycles[0]))
        return np.where(log_a < places[0], below, log_a - np.log(paces))
