"""Cells of remaining life on each path of growth, and the risk of the flaws that they hold."""

from functools import cached_property

import numpy as np

from striation.documents import Array
from striation.mechanics.strength import failures_at_rest
from striation.prognosis.risk import Risk
from striation.tracking.uncracked.paths import Cohort, Paths

# The steps in the score of a part's strength: for percentiles, and for small risks.
COARSE, FINE = 0.4, 0.2


class Cells:
    """`masses` are the chances of the cells, by path, up to a factor."""

    def __init__(self, paths: Paths, edges: Array) -> None:
        self.paths, self.edges = paths, edges
        """Each edge is the longest remaining life in its cell."""
        self.lives = (edges + np.append(edges[0], edges[:-1])) / 2

    @cached_property
    def log_a(self) -> Array:
        return self.paths.lengths(self.lives)

    def born(self, cohort: Cohort, cycle: float) -> Array:
        """The masses of flaws that begin to grow this many cycles from now."""
        return self.paths.masses(cohort, self.edges - cycle)

    def taken_from(self, other: "Cells", masses: Array) -> Array:
        """The masses here of the flaws in other cells, whose lives are under other loads."""
        if other is self:
            return masses
        edges = other.paths.lives_on(self.paths, other.edges)
        logs = np.log(masses.cumsum(axis=1) + 1e-300)
        below = np.exp(
            [np.interp(self.edges, *each, left=-np.inf) for each in zip(edges, logs, strict=True)]
        )
        below[:, -1] = masses.sum(axis=1)
        return np.maximum(np.diff(below, prepend=0), 0)

    def risk(
        self, masses: Array, whole_at: float, step: float = FINE, knots: Array | None = None
    ) -> Risk:
        """For a part that is known to be whole at this cycle, counted from now."""
        knots = self.edges if knots is None else knots
        (forfeits, chances), by_path = self.paths.forfeits(step), masses
        if step == COARSE or not forfeits.any():  # then one path can stand for all
            by_path, forfeits = masses.sum(axis=0, keepdims=True), forfeits[[self.paths.middle]]
        logs = np.log(by_path.cumsum(axis=1) / by_path.sum() + 1e-100)
        failed = sum(
            chances @ np.exp(np.interp(knots + lost[:, None], self.edges, row, left=-230))
            for lost, row in zip(forfeits, logs, strict=True)
        )
        curve = Risk.of(knots, np.asarray(failed))._replace(smooth=True, whole_at=whole_at)
        return self._with_peaks_at_rest(curve, masses, whole_at)

    def _with_peaks_at_rest(self, curve: Risk, masses: Array, whole_at: float) -> Risk:
        growth, metal, start = self.paths.physics.growth, self.paths.metal, max(whole_at, 0)
        if not growth.hazard_at_rest.size:
            return curve
        whole = np.where(self.lives > start, masses, 0.0)
        cycles, chances = failures_at_rest(
            growth,
            self.paths.lengths(self.lives - start).ravel(),
            whole.ravel() / (whole.sum() + 1e-300),
            speed=(metal.level, metal.var_level**0.5),
            unseen=start - whole_at,
        )
        return curve.competing(start + cycles, chances)
