"""Lengths, depths, damage indices and waveforms, each as one reading of the crack's size."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from striation.documents import Array, Code, FieldError, Notice
from striation.estimation.modes import PACE, SOUND, fault_column
from striation.estimation.priors import PRIORS
from striation.mechanics.propagation import grow
from striation.sensing.damage_index import Response
from striation.sensing.observation import Side, crack_mm
from striation.sensing.waveform import Reference
from striation.tracking import baselines, depths
from striation.tracking.events import CrackLength, DamageIndex, Event, NoDetection, Waveform
from striation.tracking.filtering.track import Kind, Track
from striation.tracking.interval import Interval
from striation.tracking.physics import Physics

# A reading is sharp if its sd is within this share of the critical length.
SHARP = 0.1
# The lengths, in sds, at which a normal error makes a reading of zero half and a tenth as likely.
A50_SDS, A90_SDS = 1.18, 2.15

SHIFTED = Notice(
    code=Code.WAVEFORM_SHIFTED,
    detail="A delay, a gain or an offset explains nearly all of the change in this waveform, so it "
    "is not taken as a jump in crack length. Check the trigger and the temperature, or set "
    "`compensate` on the sensor.",
)


class Sizing(NamedTuple):
    kind: Kind
    name: str | None
    value: float
    sd: float
    crack_mm: float
    """Roughly the length that it shows."""
    sd_mm: float
    spike_range: float
    """Spikes are spread over about this many of its units."""
    side: Side = 0
    far_mm: float | None = None
    """A crack beyond the turn of a sensor's curve that would read the same."""
    shifted: bool = False
    """Whether it comes from a waveform that has only moved."""
    shape_sd_mm: float = 0.0

    @property
    def is_a_finding(self) -> bool:
        return self.kind == "inspection" and self.value > 0


class Interpreted(NamedTuple):
    sizing: Sizing | None = None
    """None if the event says nothing of the crack's size."""
    notices: Sequence[Notice] = ()
    damage_index: float | None = None
    """Of a waveform."""
    out_of_range: bool = False
    """Whether the crack is probably longer than the sensor can size."""


def interpret(
    event: Event, track: Track, interval: Interval, references: Mapping[str, Reference]
) -> Interpreted:
    match event:
        case CrackLength():
            return Interpreted(_direct(event, interval))
        case DamageIndex():
            return _indexed(
                track, interval, response_of(interval.physics, event.sensor), event.value
            )
        case Waveform():
            return _compared(track, interval, event, references)
    return Interpreted()


def zero_as_a_miss(event: Event) -> Event:
    """An inspector who writes down a length of zero has found nothing."""
    if not (isinstance(event, CrackLength) and event.inspection and event.dimension == "length"):
        return event
    if event.crack_mm > 0:
        return event
    return NoDetection.model_construct(
        cycle=event.cycle,
        load=event.load,
        source=event.source,
        a50_mm=A50_SDS * event.sd_mm,
        a90_mm=A90_SDS * event.sd_mm,
    )


def response_of(physics: Physics, name: str) -> Response:
    if name not in physics.sensors:
        known = ", ".join(physics.sensors) or "none"
        raise FieldError("sensor", f"the model has no sensor {name!r}; its sensors are: {known}")
    return physics.sensors[name]


def _direct(reading: CrackLength, interval: Interval) -> Sizing:
    found = depths.Length(reading.crack_mm, reading.sd_mm)
    if reading.dimension == "depth":
        found = depths.as_length(interval.physics.part, reading)
    if reading.inspection and found.crack_mm > 0:
        length = found.crack_mm
    else:  # a gauge cannot tell a crack shorter than its sd from one of that length
        length = max(found.crack_mm, found.sd_mm)
    expected_mm = math.exp(min(interval.log_a, 30))
    return Sizing(
        kind="inspection" if reading.inspection else "gauge",
        name=reading.source,
        value=found.crack_mm,
        sd=found.sd_mm,
        crack_mm=max(length, 1e-4),
        sd_mm=found.sd_mm,
        spike_range=max(2 * length, 2 * expected_mm, PRIORS.spike_range * found.sd_mm),
        side=found.side,
        shape_sd_mm=found.shape_sd_mm,
    )


def _indexed(track: Track, interval: Interval, response: Response, value: float) -> Interpreted:
    """The forecast decides whether the reading is a value, a bound, or of no use."""
    found, notice = response.observe(value, *_expected_mm(track, interval, response, value))
    notices = [notice] if notice else []
    if found is None:
        return Interpreted(None, notices, out_of_range=True)
    (index, side), sd = found, response.sensor.sd
    reach = max(float(np.ptp(response.curve)), abs(index - response.curve[0]))
    sizing = Sizing(
        kind="sensor",
        name=response.name,
        value=index,
        sd=sd,
        crack_mm=max(response.length_of(index), response.longest / 100),
        sd_mm=sd / response.slope,
        spike_range=max(2 * reach, PRIORS.spike_range * sd),
        side=side,
        far_mm=response.far_length_of(response.sign * value),
    )
    return Interpreted(sizing, notices)


def _expected_mm(
    track: Track, interval: Interval, response: Response, value: float
) -> tuple[Array, Array]:
    """A weighted sample of the lengths that the sensor is expected to show."""
    leader, growth = track.belief.only(track.belief.leading()), interval.growth
    number = track.number_of("sensor", response.name)
    if number is not None and leader.modes[0, fault_column(number)] != SOUND:
        # A faulty sensor does not show the crack, so its own reading is the best guide.
        return np.array([response.length_of(response.sign * value)]), np.ones(1)
    cycles = interval.cycles * PACE[leader.regimes[:1]]
    lengths, weights, _ = leader.cracks().push(
        lambda states, noise: crack_mm(grow(growth, cycles, states, noise)), growth.noises
    )
    return lengths, weights


def _compared(
    track: Track, interval: Interval, wave: Waveform, references: Mapping[str, Reference]
) -> Interpreted:
    response = response_of(interval.physics, wave.sensor)
    if not (baseline := baselines.nearest(references, wave)):
        detail = (
            f"Sensor {wave.sensor} has no baseline in this life. The waveform is stored, and will "
            "be used once a baseline is posted for an earlier cycle."
        )
        return Interpreted(None, [Notice(code=Code.NO_BASELINE, detail=detail)])
    index = baseline.damage_index(wave.samples, wave.sample_rate_hz, response.sensor.compensate)
    found = _indexed(track, interval, response, index)._replace(damage_index=index)
    if index <= response.sensor.sd or not baseline.has_only_moved(wave.samples, index):
        return found
    sizing = found.sizing._replace(shifted=True) if found.sizing else None
    return found._replace(sizing=sizing, notices=[SHIFTED, *found.notices])
