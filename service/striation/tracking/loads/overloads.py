"""What one reported load says at once: whether it is harsh, retards the crack, or breaks it."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from striation.documents import Array, Code, Notice
from striation.estimation.priors import PRIORS
from striation.mechanics.growth import LOG_A
from striation.mechanics.propagation import grow
from striation.tracking.events import Load
from striation.tracking.interval import Interval
from striation.tracking.loads.recent import HARSHER, rate_ratio
from striation.tracking.physics import Physics

# A peak this many times the usual one is an overload.
OVERLOAD = 1.25
# Its plastic zone is reckoned for a soft alloy, and is at most as long as the crack.
SOFT_YIELD_MPA = 250.0


class Retarding(NamedTuple):
    """The latest overload, while its plastic zone may still lie ahead of the crack."""

    peak_mpa: float
    until_mm: float


def retardation(
    interval: Interval, before: Retarding | None, load: Load | None
) -> tuple[Retarding | None, float]:
    """The overload that stands after the interval, and the interval's `least_pace`."""
    physics, crack_mm = interval.physics, math.exp(min(interval.log_a, 30))
    peak = physics.spectrum_of(load).peak_mpa if load else physics.peak_mpa
    standing = before if before and crack_mm < before.until_mm else None
    if standing and OVERLOAD * peak < standing.peak_mpa:
        ratio = min(standing.peak_mpa / max(peak, physics.peak_mpa), 10)
        return standing, ratio**PRIORS.deepest_retardation
    if peak > OVERLOAD * physics.peak_mpa and interval.cycles:
        k = peak * physics.part.k_per_mpa(np.array(min(crack_mm, physics.critical_mm))).item()
        zone_mm = 1000 / math.pi * (k / SOFT_YIELD_MPA) ** 2
        return Retarding(peak, crack_mm + min(zone_mm, crack_mm)), 1.0
    return standing, 0.0 if crack_mm < physics.limits.near_threshold_mm else 1.0


def load_caveats(physics: Physics, load: Load) -> list[Notice]:
    """Those that the model's own loading does not have."""
    found = physics.caveats_under(physics.spectrum_of(load))
    return [each for each in found if each not in physics.caveats]


def load_warnings(interval: Interval, load: Load) -> Iterator[Notice]:
    if not interval.cycles:
        detail = "No cycles have passed, so this load was not applied."
        yield Notice(code=Code.LOAD_UNUSED, detail=detail)
        return
    yield from load_caveats(interval.physics, load)
    if (ratio := rate_ratio(interval)) > HARSHER:
        yield Notice(
            code=Code.LOAD_ABOVE_MODEL,
            detail=f"This load grows the crack {ratio:.3g} times as fast as the model's. The "
            "stated life assumes the model's rate from now on. For the life under another load, "
            "post that load to the component's `/rul`.",
        )


def breaks(interval: Interval, crack: Array) -> bool:
    """Whether a crack of this state, by the end of the interval, was critical under its peak."""
    growth = interval.growth
    if not interval.cycles or growth.log_limit >= interval.physics.growth.log_limit:
        return False
    cycles, still = np.full(1, interval.cycles, float), np.zeros((growth.noises, 1))
    return bool(growth.log_limit < grow(growth, cycles, crack[:, None].copy(), still)[LOG_A, 0])
