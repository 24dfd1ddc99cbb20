"""Which reported peaks above the model's are part of how the aircraft flies.

One hard landing says little of the next flight, but a peak that keeps coming decides the critical
length. Rare ones matter as much as common ones, so each is remembered for as long as its own waits
have been, and not for a fixed time.
"""

from itertools import pairwise
from typing import NamedTuple

from striation.mechanics.loading import Spectrum

# A peak has stopped once it has stayed away for this many times its longest wait.
LAPSE = 3.0
# A cycle with no load reported is weak evidence that the peaks have stopped, so counts as this.
UNREPORTED = 0.2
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

    def after(self, cycles: float, times: float, least: float) -> "Level":
        """After more cycles, which reached it this often. If they did at all, `least` count."""
        if not times:
            return self._replace(waited=self.waited + cycles)
        return Level(
            self.mpa,
            times=self.times + max(times, least),
            span=self.span + self.waited + cycles,
            longest_wait=max(self.longest_wait, self.waited + cycles / times),
        )

    def recurs(self, shortest_span: float, recent_cycles: float) -> bool:
        """A burst within `shortest_span` is one incident."""
        if self.times < 2 - ROUNDING or self.span < shortest_span:
            return False
        return self.waited <= LAPSE * max(self.longest_wait, min(self.span, recent_cycles))


Levels = tuple[Level, ...]
"""From the highest stress down."""


def after_no_report(levels: Levels, cycles: float) -> Levels:
    return tuple(each.after(UNREPORTED * cycles, 0, 0) for each in levels)


def after_report(
    levels: Levels, spectrum: Spectrum, cycles: float, usual_mpa: float, whole: bool
) -> Levels:
    """After cycles of this spectrum. They are the `whole` of a report, or only one piece of it."""
    peaks, counts = spectrum.exceedances()
    counts = cycles * counts
    second = peaks[min(int(counts.searchsorted(2)), len(peaks) - 1)]
    for mpa in (peaks.item(0), float(second)):
        if mpa > usual_mpa * (1 + ROUNDING):
            levels = _with_level(levels, mpa)

    def times(mpa: float) -> float:
        return float(counts[peaks >= mpa * (1 - ROUNDING)].max(initial=0))

    # A whole report that names a peak has met it, however small its share of the mix.
    least = 1 if whole else 0
    return _thinned(tuple(each.after(cycles, times(each.mpa), least) for each in levels))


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
