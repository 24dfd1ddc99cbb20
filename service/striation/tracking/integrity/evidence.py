"""What each kind of measurement says about the state."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from striation.documents import Array, FieldError, Notice
from striation.filters.interface import Belief, Motion
from striation.mechanics.growth import LOG_A
from striation.sensing.damage_index import Response
from striation.sensing.observation import Observation, crack_mm
from striation.tracking.events import CrackLength, Material, NoDetection
from striation.tracking.physics import Physics

DIRECT = ""
"""The source of direct readings. No sensor can have this name."""


class Sizing(NamedTuple):
    """A reading of the crack's size."""

    source: str
    observation: Observation
    crack_mm: float
    """Roughly the length that it shows."""
    spread: float
    """An sd of ln a about that length, wide enough to leave the answer to the reading."""
    far: "Sizing | None" = None
    """The same reading as one of a crack beyond the turn of a sensor's curve, if it can be."""


def direct(reading: CrackLength) -> Sizing:
    length = max(reading.crack_mm, reading.sd_mm)
    observation = Observation(crack_mm, reading.crack_mm, reading.sd_mm)
    return Sizing(DIRECT, observation, length, min(5 * reading.sd_mm / length, 0.7))


def indexed(
    response: Response, value: float, belief: Belief, motion: Motion
) -> tuple[Sizing | None, Notice | None]:
    """`belief` and `motion` give the forecast, which decides how the reading can be used."""
    forecast = belief.push(lambda *at: crack_mm(motion.move(*at)), motion.noises)
    observation, notice = response.observe(value, *forecast)
    if observation is None:
        return None, notice
    length = max(response.length_of(observation.value), response.longest / 100)
    far = None
    if far_mm := response.far_length_of(index := response.sign * value):
        far = Sizing(
            response.name, Observation(response.expect_far, index, observation.sd), far_mm, 0.05
        )
    return Sizing(response.name, observation, length, 0.3, far), notice


def nothing_found(inspection: NoDetection) -> Observation:
    """A lognormal detection curve is a noisy test of ln a against ln a50, and this one failed."""
    sd = math.log(inspection.a90_mm / inspection.a50_mm) / float(ndtri(0.9))
    return Observation(lambda states: states[LOG_A], math.log(inspection.a50_mm), sd, side=-1)


def coupon(physics: Physics, reading: Material, log_a: float) -> list[Observation]:
    law = physics.paris_line(physics.lever(log_a))

    def parameter(which: int) -> Callable[[Array], Array]:
        return lambda states: law[which] + physics.reported[1 + which].dot(states)

    log10_c = parameter(0)
    results = (
        (parameter(1), reading.m),
        (log10_c, reading.log10_c),
        (lambda states: 10 ** np.minimum(log10_c(states), 30), reading.c),
    )
    return [Observation(expect, got.mean, got.sd) for expect, got in results if got]


def sensor(physics: Physics, name: str) -> Response:
    if name not in physics.sensors:
        known = ", ".join(physics.sensors) or "none"
        raise FieldError("sensor", f"the model has no sensor {name!r}; its sensors are: {known}")
    return physics.sensors[name]
