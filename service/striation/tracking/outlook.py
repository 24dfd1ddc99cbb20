"""Looking ahead from a belief: the risk of failure, and the length of the crack."""

from functools import partial

import numpy as np

from striation.documents import Array, Document
from striation.filters.blend import Blend
from striation.filters.interface import Belief
from striation.filters.lines import SCORES, lines
from striation.filters.mixture import Mixture
from striation.mechanics.growth import LIFE_NOISES, grow, life
from striation.prognosis.risk import Risk
from striation.prognosis.samples import statistics
from striation.sensing.observation import crack_mm
from striation.tracking.integrity.hypotheses import Bank
from striation.tracking.physics import Physics
from striation.tracking.state import Unaided

BANDS = np.array([0.05, 0.25, 0.5, 0.75, 0.95])


class ForecastPoint(Document):
    """Lengths stop at the critical one."""

    cycle: int
    p05_mm: float
    p25_mm: float
    p50_mm: float
    p75_mm: float
    p95_mm: float
    probability_of_failure: float


def risk_of(physics: Physics, belief: Belief) -> Risk:
    remaining = partial(life, physics.growth)
    if isinstance(belief, Blend):
        return risk_of(physics, belief.rest).mixed(risk_of(physics, belief.cloud), belief.share)
    # The tail of a cloud is taken as that of a normal.
    normals = belief if isinstance(belief, Mixture) else Mixture.normal(*belief.moments())
    lives, weights = lines(normals, remaining, LIFE_NOISES)
    risk = Risk.along(lives, SCORES, weights)
    return risk if normals is belief else risk.joined(*belief.push(remaining, LIFE_NOISES)[:2])


def unaided_risk(physics: Physics, unaided: Unaided, cycle: int) -> Risk:
    risk = risk_of(physics, Bank.restore(unaided.bank).cracks())
    return risk._replace(cycles=risk.cycles - (cycle - unaided.bank.cycle))


def forecast(
    physics: Physics, belief: Belief, now: int, ahead: int | None, points: int
) -> list[ForecastPoint]:
    """Evenly over the cycles `ahead`; by default, until failure is all but certain."""
    risk, result = risk_of(physics, belief), []
    span = ahead or min(risk.cycles_to(0.99), physics.model.horizon_cycles)
    for cycles in np.unique(np.linspace(0, span, points).round()).tolist():

        def length(states: Array, noise: Array, cycles: float = cycles) -> Array:
            return crack_mm(grow(physics.growth, np.full(1, cycles), states, noise))

        sample = belief.push(length, physics.growth.noises)
        bands = statistics(*sample, sample.values.argsort(), BANDS, 0.0, physics.critical_mm)[2:]
        named = {f"p{round(100 * p):02}_mm": mm for p, mm in zip(BANDS, bands, strict=True)}
        result.append(
            ForecastPoint(
                cycle=now + int(cycles), probability_of_failure=risk.within(cycles), **named
            )
        )
    return result
