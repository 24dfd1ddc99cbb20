"""Which reported peaks above the model's are part of how the aircraft flies.

One hard landing says little of the next flight, but a peak that keeps coming decides the critical
length. Rare ones matter as much as common ones, so each is remembered for as long as its own waits
have been, and not for a fixed time.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from striation.mechanics.loading import Spectrum

# A peak has stopped once it has stayed away for this many times its longest wait.
LAPSE = 3.0
# Peaks that all differ are thinned to this many stresses, a few per cent apart.
MOST_LEVELS = 12
# Stresses that differ by this share are the same, but for rounding.
ROUNDING = 1e-6


class Level(NamedTuple):
    """The record of the cycles that reached a stress."""

    mpa: float
    times: float = 0.0
    span: float = 0.0
    """The cycles from the first of them to the last."""
    longest_wait: float = 0.0
    waited: float = 0.0
    """The cycles since the last."""

    def after(self, cycles: float, times: float, counted: float) -> "Level":
        """After more cycles, which reached it this often. `counted` is what is added to `times`."""
        if not times:
            return self._replace(waited=self.waited + cycles)
        return Level(
            self.mpa,
            times=self.times + counted,
            span=self.span + self.waited + cycles,
            longest_wait=max(self.longest_wait, self.waited + cycles / times),
        )

    def recurs(self, burst_cycles: float, recent_cycles: float) -> bool:
        """Peaks that all came within `burst_cycles` are one incident."""
        if self.times < 2 - ROUNDING or self.span < burst_cycles:
            return False
        return self.waited <= LAPSE * max(self.longest_wait, min(self.span, recent_cycles))


Levels = tuple[Level, ...]
"""From the highest stress down."""


class Report(NamedTuple):
    spectrum: Spectrum
    is_new: bool
    """Whether it begins in this gap, and has not been counted in an earlier one."""


def after_none(levels: Levels, cycles: float) -> Levels:
    return tuple(each.after(cycles, 0, 0) for each in levels)


def after_reports(
    levels: Levels, reports: Sequence[Report], cycles: float, usual_mpa: float
) -> Levels:
    """After a gap that each of these covers. `usual_mpa` is the model's peak."""
    exceedances = [each.spectrum.exceedances() for each in reports]
    for peaks, counts in exceedances:
        twice = min(int((cycles * counts).searchsorted(2)), len(peaks) - 1)
        for mpa in (peaks.item(0), peaks.item(twice)):
            if mpa > usual_mpa * (1 + ROUNDING):
                levels = _with_level(levels, mpa)

    def after(level: Level) -> Level:
        most = counted = 0.0
        for report, (peaks, counts) in zip(reports, exceedances, strict=True):
            times = cycles * float(counts[peaks >= level.mpa * (1 - ROUNDING)].max(initial=0))
            # A report that names a peak has met it, however small its share of the mix.
            least = 1 if times and report.is_new else 0
            most, counted = max(most, times), max(counted, times, least)
        return level.after(cycles, most, counted)

    return _thinned(tuple(map(after, levels)))


def _with_level(levels: Levels, mpa: float) -> Levels:
    higher = [each for each in levels if each.mpa >= mpa * (1 - ROUNDING)]
    if higher and higher[-1].mpa <= mpa * (1 + ROUNDING):
        return levels
    # Whatever reached a higher stress has reached this one too.
    new = higher[-1]._replace(mpa=mpa) if higher else Level(mpa)
    return (*higher, new, *levels[len(higher) :])


def _thinned(levels: Levels) -> Levels:
    """The highest two stay. Of the rest, those go that are nearest to the next below."""
    while len(levels) > MOST_LEVELS:
        steps = [high.mpa / low.mpa for high, low in pairwise(levels[2:])]
        nearest = 2 + steps.index(min(steps))
        levels = (*levels[:nearest], *levels[nearest + 1 :])
    return levels
