"""How a life begins, and what outliving its prediction means for it."""

import math
from typing import Any

import numpy as np

from striation.documents import Array
from striation.mechanics.growth import LEVEL, LOG_A, SLOPE
from striation.tracking.events import InitialCrack, NoDetection, Start
from striation.tracking.events.starts import Lognormal, flaw_of
from striation.tracking.integrity.evidence import least_mm
from striation.tracking.integrity.hypotheses import Bank
from striation.tracking.physics import Physics
from striation.tracking.state import Service
from striation.tracking.uncracked.record import Miss, Uncracked

# This many clean inspections are believed over a crack that should have broken the part by now.
CONVINCING = 3
# Flaws that are only assumed are shorter than this.
ASSUMED_MM = 2.0


def prior(physics: Physics, start: Start, metal: Bank | None = None) -> tuple[Array, Array]:
    """With no crack known, the length is only one at which to compare loads."""
    if not (isinstance(start, InitialCrack) and start.mean):
        start = InitialCrack(mean=max(physics.late_mm, 1e-4), sd=0)
    mean, covariance = physics.prior(start)
    if metal:
        law, (learnt, spread) = slice(LEVEL, SLOPE + 1), metal.mixture.moments()
        mean[law], covariance[law, law] = learnt[law], spread[law, law]
    return mean, covariance


def begun(physics: Physics, start: Start, bank: Bank) -> dict[str, Any]:
    """The fields of a `State` that a start sets."""
    if flaw := flaw_of(start):
        return {"uncracked": Uncracked(flaw=flaw), "service": Service(), "unaided": None}
    start_mm = math.exp(bank.mixture.means.item(0, LOG_A))
    return {"uncracked": None, "service": Service(start_mm, is_clear(physics, bank))}


def is_clear(physics: Physics, bank: Bank) -> bool:
    weights, means, roots = bank.mixture
    k = int(weights.argmax())
    return bool(means.item(k, LOG_A) + 2.33 * roots.item(k, 0, 0) < math.log(physics.critical_mm))


def outlived(physics: Physics, bank: Bank, service: Service, miss: NoDetection) -> Uncracked | None:
    """If the crack cannot be there as predicted: a flaw that inspections could just have missed.

    A crack that was measured at a length which the inspection should find is never given up.
    """
    weights, means, _ = bank.mixture
    failed = weights @ (means[:, LOG_A] > math.log(physics.critical_mm))
    sensed = [
        least_mm(physics, each, *each.recent[-1][1:])
        for each in bank.sources
        if each.kind == "sensor" and each.recent
    ]
    measured = max(bank.floor_mm, bank.inspected_mm, *sensed) > miss.a90_mm
    if measured or service.start_mm > physics.critical_mm / 2:
        return None
    if service.misses < CONVINCING or failed < 0.5:
        return None
    missed = Miss.of(miss)
    median_mm, log_sd = max(miss.a50_mm, service.start_mm), float(np.clip(missed.log_sd, 0.3, 1))
    return Uncracked(flaw=Lognormal(median_mm=median_mm, log_sd=log_sd), misses=(missed,))
