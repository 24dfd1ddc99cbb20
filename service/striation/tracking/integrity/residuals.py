"""Faults that show only over several readings: a model that drifts, and a sensor that sticks."""

from collections.abc import Iterator

import numpy as np

from striation.documents import Notice
from striation.mechanics.growth import LOG_A
from striation.tracking.integrity.evidence import DIRECT, Sizing
from striation.tracking.state import Repeat, State
from striation.tracking.step import Step

# A CUSUM of surprises. A bias of one sd rings it in 14 readings, and chance once in thousands.
ALLOWANCE, ALARM = 0.4, 8.0
# The cap keeps one spike from ringing it.
LARGEST_SURPRISE = 2.0
STALE_REPEAT = 4
# A growth rate this many sds from the model's is likelier a fault than a rare part.
ODD = 3.5


def drifted(drift: tuple[float, float], surprise: float) -> tuple[float, float]:
    z = min(max(surprise, -LARGEST_SURPRISE), LARGEST_SURPRISE)
    above, below = drift[0] + z - ALLOWANCE, drift[1] - z - ALLOWANCE
    return min(max(above, 0), 1.5 * ALARM), min(max(below, 0), 1.5 * ALARM)


def count_repeats(step: Step, reading: Sizing) -> int:
    """At how many cycles in a row this source has now given this very value."""
    observation, cycle = reading.observation, step.changes["cycle"]
    repeat, last = (
        Repeat(value=observation.value, cycle=cycle),
        step.before.repeats.get(reading.source),
    )
    if last and last.value == observation.value and not observation.side:
        count = last.count + (cycle > last.cycle)
        mean, covariance = step.belief.moments()
        shortish = mean - np.sqrt(covariance[LOG_A, LOG_A]) * (np.arange(len(mean)) == LOG_A)
        expected = observation.expect(shortish[:, None])[0]
        left_behind = count >= STALE_REPEAT and expected - observation.value > 3 * observation.sd
        repeat = Repeat(
            value=last.value, cycle=cycle, count=count, stuck=last.stuck or bool(left_behind)
        )
    step.changes["repeats"] = step.before.repeats | {reading.source: repeat}
    return repeat.count


def alarms(state: State, oddness: float, critical_mm: float) -> Iterator[Notice]:
    """The warnings that need attention. They last until later readings clear them."""
    if state.overload_cycle is not None:
        yield Notice(
            code="overload",
            detail=f"At the peak of the load reported for cycle {state.overload_cycle:,}, the "
            "crack was already critical. Measure it directly.",
        )
    if state.doubt and state.doubt.alarm_cycle is not None:
        yield Notice(
            code="unexplained_reading",
            detail=f"A reading at cycle {state.doubt.alarm_cycle:,} showed a much longer crack "
            "than this estimate, and has been neither confirmed nor refuted. Inspect the part.",
        )
        if state.doubt.longest_mm >= critical_mm:
            detail = "If that reading is true, the crack is past its critical length."
            yield Notice(code="may_have_failed", detail=detail)
    if state.drift[0] > ALARM or oddness > ODD:
        yield Notice(
            code="model_mismatch",
            detail="The readings show faster growth than the model allows, so the life may be "
            "shorter than stated. Check the load and the model.",
        )
    elif state.drift[1] > ALARM or oddness < -ODD:
        yield Notice(
            code="model_mismatch",
            detail="The readings show slower growth than the model allows. If the sensor is stuck "
            "or at its limit, this life is far too long. Check it by another means.",
        )
    for source, repeat in state.repeats.items():
        if repeat.stuck:
            name = "The crack gauge" if source == DIRECT else f"Sensor {source}"
            yield Notice(
                code="stuck_sensor",
                detail=f"{name} has given one value {repeat.count} times while the crack should "
                "have grown. Its readings are not used until they change.",
            )
