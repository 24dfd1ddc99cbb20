"""The sources of a track: the measurement model of each, and how one joins or leaves."""

import math

import numpy as np

from striation.documents import Array
from striation.estimation.filtering import predict
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.model import (
    OFFSET,
    SEVERITY,
    SOURCE_STATES,
    Channel,
    Gap,
    SwitchingModel,
    row_of,
)
from striation.estimation.modes import (
    BIASES,
    LASTING,
    NOISE,
    SOUND,
    SOURCE_COLUMNS,
    USUAL_LEVEL,
    fault_column,
    level_column,
)
from striation.estimation.priors import PRIORS
from striation.tracking.filtering.sizings import Sizing
from striation.tracking.filtering.track import Kind, Source, Track
from striation.tracking.interval import Interval
from striation.tracking.physics import Physics

MOST_SOURCES = 12
# The curve of a direct reading, as both its lengths and its values. No state is longer.
DIRECT = np.array([0.0, 1e14])
NO_BIASES = np.zeros_like(BIASES)


def channel_of(physics: Physics, source: Source, life: float = math.inf) -> Channel:
    watched = max(source.cycle - source.first_cycle, 1)
    lasting = min(PRIORS.slow_bias_life * life, PRIORS.slow_bias_watch * watched)
    direct = Channel(
        lengths_mm=DIRECT,
        values=DIRECT,
        blank=0.0,
        span=max(float(physics.critical_mm), PRIORS.least_span * source.sd),
        sd=float(source.sd),
        sd_mm=sd_mm_of(physics, source),
        offset_sd=float(source.shape_sd_mm),
        gain_sd=0.0,
        biases=NO_BIASES,
        fast_bias_cycles=PRIORS.fast_bias_share * lasting,
        slow_bias_cycles=LASTING * lasting,
        fault_probability=0.0,
        is_a_person=source.kind == "inspection",
    )
    if source.kind == "inspection":
        return direct
    if source.kind == "sensor":
        return _sensor(physics, source, direct)
    return _gauge(physics, source, direct)


def sd_mm_of(physics: Physics, source: Source) -> float:
    if source.kind == "sensor":
        return float(source.sd / physics.sensors[source.name or ""].slope)
    return float(source.sd)


def _gauge(physics: Physics, source: Source, direct: Channel) -> Channel:
    gauge = physics.model.gauges.get(source.name or "", physics.model.gauge)
    offset_sd, gain_sd = (source.sd, PRIORS.named_gain_sd) if source.name else (0.0, 0.0)
    if gauge.offset_sd_mm is not None:
        offset_sd = gauge.offset_sd_mm
    lasting = direct.slow_bias_cycles
    if gauge.wander_cycles:
        # A critically damped process keeps 1/e of its memory for 2.15 time constants.
        lasting = np.full_like(lasting, gauge.wander_cycles / 2.15)
    return direct._replace(
        offset_sd=math.hypot(offset_sd, source.shape_sd_mm),
        gain_sd=float(gain_sd if gauge.gain_sd is None else gauge.gain_sd),
        biases=_biases(gauge.wander_sd_mm, source.sd),
        slow_bias_cycles=lasting,
        fault_probability=float(gauge.fault_probability),
    )


def _sensor(physics: Physics, source: Source, direct: Channel) -> Channel:
    response = physics.sensors[source.name or ""]
    sensor, (lengths_mm, values) = response.sensor, response.whole
    offset_sd, gain_sd = sensor.installation_sds
    return direct._replace(
        lengths_mm=lengths_mm,
        values=values,
        blank=response.blank,
        span=max(float(response.slope * physics.critical_mm), PRIORS.least_span * source.sd),
        offset_sd=float(offset_sd),
        gain_sd=float(gain_sd),
        biases=_biases(sensor.wander_sd, source.sd),
        fault_probability=float(sensor.fault_probability),
    )


def _biases(wander_sd: float | None, sd: float) -> Array:
    """A wander that the model states takes the place of the biases that would be learnt."""
    return BIASES if wander_sd is None else NO_BIASES + np.array([0, wander_sd / sd])


def model_of(track: Track, interval: Interval) -> SwitchingModel:
    physics, life = interval.physics, interval.life
    channels = tuple(channel_of(physics, each, life) for each in track.sources)
    scales = physics.scales(interval.lever)
    return SwitchingModel(interval.growth, channels, life, interval.kalman, scales)


def enrolled(
    track: Track, interval: Interval, kind: Kind, name: str | None, sd: float
) -> tuple[Track, int]:
    """With this source, which is sound if it is new; and its number."""
    if (number := track.number_of(kind, name)) is not None:
        return track, number
    if len(track.sources) == MOST_SOURCES:
        cycles = [each.cycle for each in track.sources]
        track = dismissed(track, [cycles.index(min(cycles))])
    number, source = len(track.sources), Source(kind, name, sd, interval.cycle, interval.cycle)
    track = track._replace(sources=(*track.sources, source), belief=with_a_source(track.belief))
    return showing(track, interval), number


def showing(track: Track, interval: Interval) -> Track:
    """A step of no cycles works out what each sound source shows. A fault goes on from that."""
    prediction = predict(track.belief, model_of(track, interval), Gap(0))
    return track._replace(belief=prediction.aged().merged())


def with_a_source(belief: GaussianSum) -> GaussianSum:
    first, more = belief.means.shape[1], (0, SOURCE_STATES)
    roots = np.pad(belief.roots, ((0, 0), more, more))
    for row in (first + OFFSET, first + SEVERITY):
        roots[:, row, row] = 1
    modes = np.hstack([belief.modes, np.tile([SOUND, USUAL_LEVEL], (len(roots), 1))])
    return GaussianSum(belief.weights, np.pad(belief.means, ((0, 0), more)), roots, modes)


def dismissed(track: Track, numbers: list[int]) -> Track:
    """Without these sources. What each hypothesis made of the crack is kept."""
    rows = [row_of(each) + state for each in numbers for state in range(SOURCE_STATES)]
    columns = [fault_column(each) + place for each in numbers for place in range(SOURCE_COLUMNS)]
    weights, means, roots, modes = track.belief
    means, roots = (np.delete(each, rows, axis=1) for each in (means, roots))
    belief = GaussianSum(weights, means.copy(), roots.copy(), np.delete(modes, columns, 1).copy())
    sources = tuple(each for number, each in enumerate(track.sources) if number not in numbers)
    return track._replace(belief=belief.merged(), sources=sources)


def after_a_false_crack(track: Track) -> Track:
    """The sources that are to blame for it cannot show the same crack again."""
    for number, source in enumerate(track.sources):
        if track.belief.likeliest(fault_column(number)) != SOUND:
            track = track.with_source(number, source._replace(showed_a_false_crack=True))
    return track


def noise_factor(belief: GaussianSum, number: int) -> float:
    """The median of the source's true noise over its stated one."""
    return NOISE.item(belief.median(level_column(number)))


def least_mm(physics: Physics, track: Track, sizing: Sizing, sds: float) -> float:
    """The crack at so many sds below a reading, of all its source's errors together."""
    number = track.number_of(sizing.kind, sizing.name)
    assert number is not None
    channel = channel_of(physics, track.sources[number])
    # Readings with wrong cycles look like noise, so only so much of that is allowed for.
    noise = sizing.sd * min(noise_factor(track.belief, number), 3)
    bias = channel.sd * math.hypot(*channel.biases[USUAL_LEVEL])
    spread = math.hypot(noise, bias, channel.offset_sd, channel.gain_sd * sizing.value)
    least = sizing.value - sds * spread
    return physics.sensors[sizing.name or ""].length_of(least) if sizing.kind == "sensor" else least
