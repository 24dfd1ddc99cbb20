"""Taking out of a wave what a trigger, an amplifier or the temperature did to it.

A crack delays and weakens a wave too, so each correction is bounded.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from striation.documents import Array


class Bounds(NamedTuple):
    delay: float
    """In periods of the baseline's strongest frequency."""
    gain: float
    """A factor either way."""
    stretch: float
    """As a share of the time from the first sample."""


TIGHT = Bounds(delay=0.5, gain=1.5, stretch=0.02)
LOOSE = Bounds(delay=2, gain=4, stretch=0)


def aligned(
    record: Array, baseline: Array, first: int, free: Collection[str], bounds: Bounds
) -> Array:
    """The window of the record from sample `first`, as like the baseline as `free` allows."""
    times = first + np.arange(len(baseline), dtype=float)

    def levelled(signals: Array) -> Array:
        """By row, with the best offset and gain."""
        target, level = baseline, 0.0
        if "offset" in free:
            level = baseline.mean()
            signals, target = signals - signals.mean(axis=1, keepdims=True), baseline - level
        if "gain" in free:
            best = signals @ target / (np.vecdot(signals, signals) + 1e-300)
            signals = signals * best.clip(1 / bounds.gain, bounds.gain)[:, None]
        return signals + level

    if not {"delay", "stretch"} & set(free):
        return levelled(record[None, first : first + len(baseline)])[0]
    spectrum = abs(np.fft.rfft(baseline - baseline.mean(), 2 * len(baseline)))
    period = 2 * len(baseline) / max(int(spectrum.argmax()), 1)
    # The shift in samples at the wave's centre, and the stretch, are nearly independent.
    centre = np.average(times, weights=baseline**2)
    delay = bounds.delay * period * ("delay" in free)
    stretch = bounds.stretch * ("stretch" in free)

    def warped(trials: Array) -> Array:
        shift, scale = trials.T[:, :, None]
        lag = (shift - scale * centre).clip(-delay, delay)
        return levelled(_cubic(record, times + lag + scale * times))

    def better(best: Array, axis: int, reach: float, count: int) -> Array:
        """The best of some trials either side, and then the bottom of a parabola."""
        trials = best + np.outer(np.linspace(-reach, reach, 2 * count + 1), np.eye(2)[axis])
        trials[:, 1] = trials[:, 1].clip(-stretch, stretch)
        if not delay:
            trials[:, 0] = trials[:, 1] * centre
        misfits = np.array([((warped(each) - baseline) ** 2).sum(axis=1) for each in parts(trials)])
        low = int((misfits := misfits.ravel()).argmin())
        if not 0 < low < 2 * count:
            return trials[low]
        left, right = misfits[low - 1] - misfits[low], misfits[low + 1] - misfits[low]
        return trials[low] + (trials[low + 1] - trials[low]) * (left - right) / (2 * (left + right))

    def parts(trials: Array) -> Array:
        """A long wave is tried one shift at a time, so that memory is bounded."""
        return trials[:, None] if len(baseline) > 5000 else trials[None]

    best = np.zeros(2)
    for coarse in (True, False):
        if delay:
            reach = delay + stretch * centre if coarse else period / 40
            best = better(best, 0, reach, min(int(8 * reach / period) + 1, 40))
        if stretch:
            best = better(best, 1, stretch if coarse else stretch / 16, 16 if coarse else 2)
    return warped(best[None])[0]


def _cubic(record: Array, times: Array) -> Array:
    """Lagrange's cubic between the samples, level beyond the ends."""
    whole = np.floor(times).astype(int)
    t = times - whole
    a, b, c, d = (record.take(whole + step, mode="clip") for step in (-1, 0, 1, 2))
    return (t + 1) * (t - 2) * (b * (t - 1) - c * t) / 2 + t * (t - 1) * (
        d * (t + 1) - a * (t - 2)
    ) / 6
