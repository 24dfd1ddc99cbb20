"""What a component remembers of the loads that were reported for it."""

import math
from typing import NamedTuple

from striation.documents import Code, Notice
from striation.mechanics.growth import mean_curve
from striation.mechanics.usage import UsageSpectrum
from striation.tracking.events import Load
from striation.tracking.interval import Interval
from striation.tracking.loads import peaks

# The ratio of growth rates at which loads differ enough for a warning.
HARSHER = 1.25
# "Recent", as a share of the life. Loads for too few of those cycles are an incident, not a habit.
RECENT, ENOUGH = 0.02, 0.05
# A crack at rest has no life to take a share of, so the cycles left count as at most these: more
# than the flights of an airframe.
MOST_CYCLES_LEFT = 1e5
# One incident, such as a storm, lasts no more cycles than this.
INCIDENT_CYCLES = 100.0
# However harsh the loads, this many cycles are recent, so that a single one is never a habit.
FEWEST_CYCLES = 1 / ENOUGH
# A cycle with no load may only be waiting for its report, so it counts as this much of one.
UNREPORTED = 0.2
# Under this share of the model's rate, a wrong unit or a dead strain gauge is the likelier.
IMPLAUSIBLE = 0.1
# Loads that scatter about the model's seldom have a mean this many standard errors above it. It is
# twice the usual three, since rates are skewed and their mild side shows about half of the error.
SIGNIFICANT = 6.0


class RecentLoads(NamedTuple):
    """The means fade exponentially, and stand as they were at the latest report."""

    reported: float = 0.0
    """The share of recent cycles whose load was reported."""
    excess: float = 0.0
    """The recent mean of a reported growth rate over the model's, less one."""
    unread: float = 0.0
    """The cycles of reported load since the last good look at the crack."""
    spared: float = 0.0
    """How many of those the loads' mildness has given back."""
    life: float = 0.0
    recent_cycles: float = 1.0
    since_report: float = 0.0
    """The cycles since the latest report."""
    mild_variance: float = 0.0
    """The part of the variance of `excess` that comes from reports milder than the model."""
    harsh_variance: float = 0.0
    usage: UsageSpectrum = UsageSpectrum()
    """The recent mean of the reported cycles."""
    levels: peaks.Levels = ()

    @property
    def are_a_habit(self) -> bool:
        return self._still_reported > ENOUGH

    @property
    def _still_reported(self) -> float:
        return self.reported * math.exp(-UNREPORTED * self.since_report / self.recent_cycles)

    @property
    def recurring_mpa(self) -> float:
        """The highest peak above the model's that keeps coming, or else zero."""
        burst = min(ENOUGH * _quickened(self.recent_cycles, self.excess), INCIDENT_CYCLES)
        recurring = (each for each in self.levels if each.recurs(burst, self.recent_cycles))
        return max((each.mpa for each in recurring), default=0.0)

    @property
    def ratio(self) -> float:
        return 1 + self.excess / self.reported if self.are_a_habit else 1

    @property
    def only_scatter(self) -> bool:
        """Whether reports fall on both sides of the model's rate, and as evenly as chance gives."""
        # The quieter side stands for both, so that one harsh report cannot pass for scatter.
        error = math.sqrt(2 * min(self.mild_variance, self.harsh_variance))
        return abs(self.excess) < SIGNIFICANT * error - peaks.ROUNDING and self.ratio <= HARSHER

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
        warning = Notice(
            code=Code.LOAD_BELOW_MODEL,
            detail=f"Reported loads grow the crack {share:.0%} as fast as the model's. Check "
            "that they are in MPa, and that the strain gauge works. Until a crack reading "
            "confirms them, the status and the risk assume the model's loading.",
        )
        return warning if self.suspect else warning.as_advice()

    def after_no_report(self, cycles: int) -> "RecentLoads | None":
        loads = self._replace(
            since_report=self.since_report + cycles,
            levels=peaks.after_none(self.levels, UNREPORTED * cycles),
        )
        forgotten = loads._still_reported < 1e-3 and not (loads.spared or loads.levels)
        return None if forgotten else loads

    def after_report(self, interval: Interval, load: Load) -> "RecentLoads":
        physics, cycles, ratio = interval.physics, interval.cycles, rate_ratio(interval)
        excess = ratio - 1
        # With no crack known this is shorter than the filter's life, so harsh loads count sooner.
        life = max(interval.age + physics.usual_life(interval.log_a), 1.0)
        recent_cycles = RECENT * min(life, interval.age + MOST_CYCLES_LEFT)
        passed_over = -math.expm1(-self.since_report / recent_cycles)
        before = self._faded(1 - passed_over)
        # With a `since_cycle`, the unreported cycles before it had the model's loading. Without
        # one, this report may be a sample of them, so they are left out of the means.
        if passed_over and load.since_cycle == interval.cycle - cycles:
            usage = before.usage.plus(physics.spectrum, passed_over)
            before = before._replace(reported=before.reported + passed_over, usage=usage)
        so_far = before.excess + min(cycles / recent_cycles, 1) * max(excess, 0)
        weight = -math.expm1(-cycles / _quickened(recent_cycles, so_far))
        before = before._faded(1 - weight)
        spared = max(self.spared - cycles * excess, 0)
        return RecentLoads(
            reported=before.reported + weight,
            excess=before.excess + weight * excess,
            unread=self.unread + cycles if spared else 0,
            spared=spared,
            life=life,
            recent_cycles=recent_cycles,
            mild_variance=before.mild_variance + (weight * min(excess, 0)) ** 2,
            harsh_variance=before.harsh_variance + (weight * max(excess, 0)) ** 2,
            usage=before.usage.plus(physics.spectrum_of(load), weight),
            levels=self._levels_after(interval, load, ratio),
        )

    def _faded(self, kept: float) -> "RecentLoads":
        return self._replace(
            reported=kept * self.reported,
            excess=kept * self.excess,
            mild_variance=kept**2 * self.mild_variance,
            harsh_variance=kept**2 * self.harsh_variance,
            usage=self.usage.times(kept),
        )

    def _levels_after(self, interval: Interval, load: Load, ratio: float) -> peaks.Levels:
        physics, cycles = interval.physics, interval.cycles
        start = interval.cycle - cycles
        # A load that reaches back over other events comes in one piece for each of their gaps.
        reports = [
            peaks.Report(
                physics.spectrum_of(each), each.since_cycle is None or each.since_cycle >= start
            )
            for each in load.reports()
        ]
        below = all(each.spectrum.peak_mpa <= physics.peak_mpa for each in reports)
        if below and ratio < IMPLAUSIBLE:  # a dead strain gauge says no more than silence does
            return peaks.after_none(self.levels, UNREPORTED * cycles)
        return peaks.after_reports(self.levels, reports, cycles, physics.peak_mpa)


def remembered(
    before: RecentLoads | None, interval: Interval, load: Load | None
) -> RecentLoads | None:
    """After an interval, with the load that was reported for it."""
    cycles = interval.cycles
    if cycles and load:
        return (before or RecentLoads()).after_report(interval, load)
    return before.after_no_report(cycles) if cycles and before else before


def rate_ratio(interval: Interval) -> float:
    """The growth rate under the gap's load, over that under the model's."""
    own, usual = (
        mean_curve(each, interval.log_a)[0] for each in (interval.growth, interval.physics.growth)
    )
    return math.exp(min(own - usual, 30))


def _quickened(recent_cycles: float, excess: float) -> float:
    """Harsh loads use the life up sooner, so fewer of their cycles are recent. Otherwise a crack
    that hardly grows under the model's loading could fail before they had become a habit."""
    return max(recent_cycles / (1 + max(excess, 0)), min(recent_cycles, FEWEST_CYCLES))
