"""A sensor whose reading is a known function of crack length, such as a Lamb-wave damage index.

    index = (1 + gain) · polynomial(a) + offset + noise

Gain and offset belong to the installation. They are states of the filter, so no number of readings
averages them away, and a direct reading of the crack corrects them.
"""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.polynomial.polynomial import polyval
from pydantic import Field, model_validator

from striation.documents import Array, Code, Document, FieldError, Index, Notice, Real, Rising
from striation.sensing.gauge import USUAL_FAULTS, FaultProbability
from striation.sensing.observation import Side
from striation.sensing.waveform import Nuisance

Reach = Annotated[Real, Field(ge=0, le=1e5)]

# A reading only bounds the crack once a crack beyond the range could, this probably, have given it.
AMBIGUOUS = 0.01


class DamageIndexSensor(Document):
    """index = (1 + gain) · polynomial(a) + offset + bias + noise"""

    kind: Literal["damage_index"] = "damage_index"
    polynomial: Annotated[tuple[Index, ...], Field(min_length=2, max_length=9)]
    """The index against crack length in mm, constant term first."""
    sd: Annotated[Real, Field(ge=1e-9, le=1e9)]
    """The sd of one reading's noise."""
    valid_mm: Annotated[tuple[Reach, Reach], Rising]
    """The crack lengths over which the polynomial was fitted."""
    offset_sd: Annotated[Real, Field(ge=0, le=1e9)] | None = None
    """The sd of one installation's offset. By default, `sd`."""
    gain_sd: Annotated[Real, Field(ge=0, le=1)] = 0.0
    """The sd of one installation's gain."""
    wander_sd: Annotated[Real, Field(ge=0, le=1e9)] | None = None
    """The sd of a bias that comes and goes. By default it is estimated from the readings."""
    fault_probability: FaultProbability = USUAL_FAULTS
    """The probability that it comes to under-read growth during one life. At 0 it has no fault of
    any kind."""
    compensate: Annotated[tuple[Nuisance, ...], Field(max_length=4)] = ()
    """What to remove from a waveform before its index is computed."""

    @model_validator(mode="after")
    def _responds(self) -> Self:
        if np.ptp(polyval(np.linspace(*self.valid_mm), self.polynomial)) < 1e-6 * self.sd:
            raise FieldError("polynomial", "it must vary with crack length; the constant is first")
        return self

    @property
    def installation_sds(self) -> tuple[float, float]:
        return self.sd if self.offset_sd is None else self.offset_sd, self.gain_sd


class Response:
    """The part of a sensor's curve that can be read: from its start until it turns or ends.

    Indices are kept multiplied by `sign`, so that they rise with the crack.
    """

    def __init__(self, name: str, sensor: DamageIndexSensor, critical_mm: float) -> None:
        self.name, self.sensor, self.critical_mm = name, sensor, critical_mm
        lengths = np.linspace(*sensor.valid_mm, 512)
        curve = polyval(lengths, sensor.polynomial)
        # The direction is that of the first move which stands out from the noise.
        moves = curve - curve[0]
        self.sign = np.sign(
            moves[(np.abs(moves) >= min(3 * sensor.sd, np.abs(moves).max())).argmax()]
        )
        curve *= self.sign
        peak = np.maximum.accumulate(curve)
        turned = (peak - curve > sensor.sd) & (peak > curve[0])
        top = int(curve[: turned.argmax() if turned.any() else None].argmax())
        self.lengths, self.curve = lengths[: top + 1], curve[: top + 1]
        self.shortest, self.longest = lengths[0], lengths[top]
        self.ceiling = max(curve[top] - 2 * self._total_sd(curve[top]), (curve[0] + curve[top]) / 2)
        self.slope = (curve[top] - curve[0]) / (self.longest - self.shortest)
        if self.shortest > 0:  # a straight run to zero keeps a slope for the filters to follow
            self.lengths = np.append(0, self.lengths)
            self.curve = np.append(curve[0] - self.slope * self.shortest, self.curve)
        self.far_lengths = np.linspace(self.longest, max(critical_mm, self.longest), 128)
        self.far_curve = self.sign * polyval(self.far_lengths, sensor.polynomial)
        self.floor = curve[0] if self.shortest > 0 else -np.inf
        beyond = np.linspace(self.longest, max(1.5 * critical_mm, 1.01 * self.longest), 192)[1:]
        self.whole = (
            np.append(self.lengths, beyond),
            np.append(self.curve, self.sign * polyval(beyond, sensor.polynomial)),
        )
        """The lengths and the indices of the whole polynomial, turn and all."""
        self.blank = float(max(self.curve[0], self.floor))
        """The index of a part with no crack."""

    def far_length_of(self, index: float) -> float | None:
        """The crack, beyond the top but short of failure, that would read like this."""
        fallen = self.far_curve <= index
        return float(self.far_lengths[fallen.argmax()]) if fallen.any() and not fallen[0] else None

    def length_of(self, index: float) -> float:
        return float(np.interp(index, np.maximum.accumulate(self.curve), self.lengths))

    def observe(
        self, value: float, forecast_mm: Array, weights: Array
    ) -> tuple[tuple[float, Side] | None, Notice | None]:
        """The index or the bound that a reading gives, by a sample of the expected length."""
        index = self.sign * value
        if index > self.ceiling:
            code, why = Code.SENSOR_SATURATED, "is at the top of its range"
        elif self._may_be_beyond(index, forecast_mm, weights):
            code, why = (
                Code.SENSOR_OUT_OF_RANGE,
                "reads the same for a longer crack, which this may be",
            )
        elif index < self.floor:
            notice = Notice(
                code=Code.SENSOR_OUT_OF_RANGE,
                detail=f"Sensor {self.name} reads below its range, so it shows only that the crack "
                f"is about {self.shortest:.3g} mm or less.",
            )
            return (self.floor, -1), notice
        else:
            return (index, 0), None
        bound = min(index, self.ceiling)
        least_mm = self.length_of(bound)
        notice = Notice(
            code=code,
            detail=f"Sensor {self.name} {why}. It cannot size a crack over {self.longest:.3g} mm, "
            f"so it shows only that this one is about {least_mm:.3g} mm or more. The interval will "
            "widen until the crack is measured directly.",
        )
        # A bound that is already believed could only trim the tails, and so lengthen the safe life.
        believed = weights.dot(forecast_mm > least_mm) > 0.5
        return None if believed else (bound, 1), notice

    def _may_be_beyond(self, index: float, forecast_mm: Array, weights: Array) -> bool:
        beyond = forecast_mm > self.longest
        if weights.dot(beyond) > 0.5:
            return True
        # Past its top the curve may fall as the polynomial does, or stay level.
        reach = np.minimum(forecast_mm, max(self.critical_mm, self.longest))
        falling = self.sign * polyval(reach, self.sensor.polynomial)
        level = np.interp(forecast_mm, self.lengths, self.curve)
        nearest = np.where(beyond, np.clip(index, np.minimum(falling, level), level), level)
        misfit = ((index - nearest) / self._total_sd(index)) ** 2
        posterior = weights * np.exp((misfit.min() - misfit) / 2)
        return bool(posterior.dot(beyond) > AMBIGUOUS * posterior.sum())

    def _total_sd(self, index: float) -> float:
        offset, gain = self.sensor.installation_sds
        return float(np.linalg.norm([self.sensor.sd, offset, gain * index]))
