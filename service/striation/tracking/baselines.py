"""The baselines that stand for each sensor: one for each temperature."""

from collections.abc import Mapping

from striation.sensing.waveform import Reference
from striation.tracking.events import Baseline, Waveform

MOST = 32


def added(standing: Mapping[str, Reference], baseline: Baseline) -> dict[str, Reference]:
    """It replaces that of its temperature. One with no temperature replaces them all."""
    degrees, own = baseline.temperature_c, _keys(standing, baseline.sensor)
    key = baseline.sensor if degrees is None else f"{baseline.sensor} {degrees:g}"
    kept = [] if degrees is None else [each for each in own if each != key][1 - MOST :]
    others = {name: each for name, each in standing.items() if name in kept or name not in own}
    return others | {key: baseline.reference()}


def nearest(standing: Mapping[str, Reference], wave: Waveform) -> Reference | None:
    """In temperature; and of those that this leaves, the one that the wave is most like."""
    own = [standing[key] for key in _keys(standing, wave.sensor)]
    shape = len(wave.samples), wave.sample_rate_hz
    own = [each for each in own if (each.length, each.sample_rate_hz) == shape] or own[:1]
    rated = [(each.temperature_c, each) for each in own if each.temperature_c is not None]
    if rated and (degrees := wave.temperature_c) is not None:
        closest = min(rated, key=lambda pair: abs(pair[0] - degrees))[1]
        own = [closest, *(each for each in own if each.temperature_c is None)]
    if len(own) > 1:
        return min(own, key=lambda each: each.damage_index(wave.samples, wave.sample_rate_hz))
    return own[0] if own else None


def _keys(standing: Mapping[str, Reference], sensor: str) -> list[str]:
    return [key for key in standing if key.partition(" ")[0] == sensor]
