"""What a component remembers of the loads that were reported for it."""

import math
from typing import NamedTuple

import numpy as np

from striation.documents import Notice
from striation.mechanics.growth import CRACK_STATES, LOG_A, life, mean_curve
from striation.mechanics.usage import UsageSpectrum
from striation.tracking.events import Load
from striation.tracking.integrity.passage import Passage
from striation.tracking.loads import peaks

# The ratio of growth rates at which loads differ enough for a warning.
HARSHER = 1.25
# "Recent", as a share of the life. Loads for too few of those cycles are an incident, not a habit.
RECENT, ENOUGH = 0.02, 0.05
# A crack at rest has no life to take a share of, so the cycles left count as at most these: more
# than the flights of an airframe.
MOST_CYCLES_LEFT = 1e5
# Under this share of the model's rate, a wrong unit or a dead strain gauge is the likelier.
IMPLAUSIBLE = 0.1
# Loads that scatter about the model's seldom have a mean this many standard errors above it. It is
# twice the usual three, since rates are skewed and their mild side shows about half of the error.
SIGNIFICANT = 6.0


class RecentLoads(NamedTuple):
    """Each mean fades exponentially, over `recent_cycles`."""

    reported: float = 0.0
    """The share of recent cycles whose load was reported."""
    excess: float = 0.0
    """The recent mean of a reported growth rate over the model's, less one."""
    unread: float = 0.0
    """The cycles of reported load since the last good look at the crack."""
    spared: float = 0.0
    """How many of those the loads' mildness has given back."""
    life: float = 0.0
    recent_cycles: float = 0.0
    error_variance: float = 0.0
    """Of `excess`. It is taken from the mild reports alone, so that a harsh one cannot raise it."""
    usage: UsageSpectrum = UsageSpectrum()
    """The recent mean of the reported cycles."""
    levels: peaks.Levels = ()

    @property
    def are_a_habit(self) -> bool:
        return self.reported > ENOUGH

    @property
    def recurring_mpa(self) -> float:
        """The highest peak above the model's that keeps coming, or else zero."""
        shortest_span = ENOUGH * self.recent_cycles
        recurring = (each for each in self.levels if each.recurs(shortest_span, self.recent_cycles))
        return max((each.mpa for each in recurring), default=0.0)

    @property
    def ratio(self) -> float:
        return 1 + self.excess / self.reported if self.are_a_habit else 1

    @property
    def may_be_harsher(self) -> bool:
        """Not if the reports only scatter about the model's rate."""
        chance_excess = SIGNIFICANT * math.sqrt(self.error_variance)
        return self.ratio > HARSHER or self.excess > chance_excess - peaks.ROUNDING

    @property
    def mild(self) -> bool:
        return self.spared > max(RECENT * self.life, self.unread * (1 - 1 / HARSHER))

    @property
    def suspect(self) -> bool:
        return self.mild and self.spared > (1 - IMPLAUSIBLE) * self.unread

    def after_a_look(self) -> "RecentLoads":
        """A good look at the crack bears out whatever growth mild loads have spared it."""
        return self._replace(unread=0.0, spared=0.0)

    def below_model(self) -> Notice | None:
        if not (self.mild or self.ratio < IMPLAUSIBLE):
            return None
        share = max(1 - self.spared / self.unread if self.mild else self.ratio, 0)
        return Notice(
            code="load_below_model",
            detail=f"Reported loads grow the crack {share:.0%} as fast as the model's. Check "
            "that they are in MPa, and that the strain gauge works. Until a reading bears "
            "them out, the status and the risk go by the model's loading.",
        )


def rate_ratio(passage: Passage) -> float:
    """The growth rate under the gap's load, over that under the model's."""
    own, usual = (
        mean_curve(each, passage.log_a)[0] for each in (passage.growth, passage.physics.growth)
    )
    return math.exp(min(own - usual, 30))


def remembered(
    before: RecentLoads | None, passage: Passage, cycles: int, load: Load | None
) -> RecentLoads | None:
    """After a gap of these cycles, with the load that was reported for it."""
    if not (cycles and (before or load)):
        return before
    recent_cycles = _recent_cycles(before, passage, cycles)
    loads, kept = before or RecentLoads(), math.exp(-cycles / recent_cycles)
    loads = loads._replace(
        reported=kept * loads.reported,
        excess=kept * loads.excess,
        error_variance=kept**2 * loads.error_variance,
        usage=loads.usage.times(kept),
        life=passage.life,
        recent_cycles=recent_cycles,
    )
    if load:
        return _with_report(loads, passage, cycles, load, weight=1 - kept)
    if loads.reported < 1e-3 and not (loads.spared or loads.levels):
        return None
    return loads._replace(levels=peaks.after_no_report(loads.levels, cycles))


def _recent_cycles(before: RecentLoads | None, passage: Passage, cycles: int) -> float:
    """A share of the life under the harshest load so far. By the model's life alone, no load could
    become a habit for a crack that hardly grows under the model's loading."""
    growth, crack = passage.growth, np.zeros((CRACK_STATES, 1))
    crack[LOG_A] = passage.log_a
    left = life(growth, crack, np.zeros((growth.life_noises, 1))).item()
    own = RECENT * min(passage.life, passage.age + min(max(left, 1), MOST_CYCLES_LEFT))
    return min(own, before.recent_cycles + RECENT * cycles) if before else own


def _with_report(
    loads: RecentLoads, passage: Passage, cycles: int, load: Load, weight: float
) -> RecentLoads:
    physics, ratio = passage.physics, rate_ratio(passage)
    spectrum, spared = physics.spectrum_of(load), max(loads.spared + cycles * (1 - ratio), 0)
    # A load that reaches back over other events comes in one piece for each of their gaps.
    whole = load.since_cycle is None
    return loads._replace(
        reported=loads.reported + weight,
        excess=loads.excess + weight * (ratio - 1),
        # Half of such reports are mild, so each of those counts twice.
        error_variance=loads.error_variance + 2 * (weight * min(ratio - 1, 0)) ** 2,
        unread=loads.unread + cycles if spared else 0,
        spared=spared,
        usage=loads.usage.plus(spectrum, weight),
        levels=peaks.after_report(loads.levels, spectrum, cycles, physics.peak_mpa, whole),
    )
