"""A law or a first reading that looks to be in the wrong unit."""

import math
from typing import NamedTuple

from striation.documents import Code, Notice
from striation.filters.interface import Belief
from striation.mechanics.growth import LOG_A
from striation.mechanics.laws import SCALES, GrowthCurve
from striation.tracking.events import CrackLength
from striation.tracking.model import Model

INCH_MM = 25.4
# As (ΔK in MPa√m, m a cycle). Steels and nickel alloys, the slowest, are some times above the
# first; aluminium and magnesium alloys, the fastest, are some times below the second.
SLOWEST, FASTEST = (20, 8e-9), (10, 5e-6)
# How much better inches must explain a first reading.
ODDS = 4

CURE = "Check its `units`: without them, C is in metres per cycle, with ΔK in MPa√m."
TOO_SLOW = Notice(
    code=Code.IMPLAUSIBLE_MODEL,
    detail=f"This law grows a crack more slowly than any structural metal does. {CURE}",
)
TOO_FAST = Notice(
    code=Code.IMPLAUSIBLE_MODEL,
    detail=f"This law grows a crack faster than any structural metal does. {CURE}",
).as_advice()  # since it can only make the life too short


def implausible(model: Model) -> Notice | None:
    """A calibrated law is exempt, since real cracks bore it out, and a curve has no such units."""
    law, scale = model.law, SCALES[model.law.units]

    def excess(delta_k: float, rate: float) -> float:
        """In ln da/dN, beyond the law's own sd."""
        log_k = math.log(delta_k / scale.mpa_sqrt_m)
        log_c, m = law.paris_line(log_k, 0.1)
        found = log_c + m * log_k + math.log(scale.mm / 1000 / rate)
        return math.copysign(max(abs(found) - math.sqrt(law.spread(log_k)[0, 0]), 0), found)

    if model.shape or isinstance(law, GrowthCurve):
        return None
    return TOO_SLOW if excess(*SLOWEST) < 0 else TOO_FAST if excess(*FASTEST) > 0 else None


class OddStart(NamedTuple):
    """A first reading that fits the component's initial length only as inches."""

    source: str | None
    inspection: bool
    value: float

    def warning(self) -> Notice:
        return Notice(
            code=Code.IMPLAUSIBLE_READING,
            detail=f"The first reading, {self.value:.3g} mm, is far below the initial length, and "
            "would fit if it were in inches. If it is, retract it and any others in inches. If "
            "not, correct the initial length, or confirm the crack by another method.",
        )


def odd_start_after(
    reading: CrackLength, standing: OddStart | None, unread: Belief | None
) -> OddStart | None:
    """`unread` is the crack as its start has it, if this is the first reading."""
    own = OddStart(reading.source, reading.inspection, reading.crack_mm)
    if standing:
        by_another = own[:2] != standing[:2] and own.value > 3 * reading.sd_mm
        return None if by_another or own.value > INCH_MM * standing.value / 2 else standing
    if not unread:
        return None
    mean, covariance = unread.moments()
    log_mean, log_sd = mean[LOG_A], math.sqrt(covariance[LOG_A, LOG_A])
    return own if as_inches(own.value, reading.sd_mm, log_mean, log_sd) else None


def as_inches(value: float, sd: float, log_mean: float, log_sd: float) -> bool:
    """Against a lognormal expectation."""
    if value < 1.5 * sd:  # it may have found nothing
        return False
    spread = math.hypot(log_sd, sd / value, 0.1)
    plain, scaled = ((math.log(unit * value) - log_mean) / spread for unit in (1, INCH_MM))
    return plain**2 - scaled**2 > 2 * math.log(ODDS)
