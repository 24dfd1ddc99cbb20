"""A usage spectrum: many reported loads, summed into a few kinds of cycle."""

from typing import NamedTuple

import numpy as np

from striation.documents import Array
from striation.mechanics.counting import Cycles
from striation.mechanics.loading import Spectrum

# This many keep a long mix's damage within a few per cent, and a state small.
MOST_KINDS = 32
# Kinds of cycle that have faded to this count are forgotten.
FORGOTTEN = 1e-12
# Blocks that are under this share of the reports do not cost a sequence its retardation.
FEW = 0.01

Rows = tuple[tuple[float, float, float], ...]
"""Each is a stress range, a stress ratio and a count."""


class UsageSpectrum(NamedTuple):
    """Counts are for one unit of `cycle`. It is plain numbers, so it can be stored and hashed."""

    blocks: Rows = ()
    passes: Rows = ()
    """Of the model's own spectrum at other scales, each written as a cycle from 0 to its peak."""

    def plus(self, spectrum: Spectrum, weight: float) -> "UsageSpectrum":
        if spectrum.sequence:
            return self._replace(passes=_merged([*self.passes, (spectrum.peak_mpa, 0, weight)]))
        counts = weight * spectrum.cycles * spectrum.share
        rows = np.column_stack([spectrum.range_mpa, spectrum.ratio, counts]).tolist()
        return self._replace(blocks=_merged([*self.blocks, *rows]))

    def times(self, factor: float) -> "UsageSpectrum":
        def scaled(rows: Rows) -> Rows:
            return tuple((mpa, r, n * factor) for mpa, r, n in rows if n * factor > FORGOTTEN)

        return UsageSpectrum(scaled(self.blocks), scaled(self.passes))

    def capped(self, peak_mpa: float) -> "UsageSpectrum":
        """With no peak above this; and rounded, so that steady loads give the same each time."""

        def capped(rows: Rows) -> Rows:
            lowered = ((min(mpa, peak_mpa * (1 - r)), r, n) for mpa, r, n in rows)
            return tuple((_rounded(mpa), _rounded(r), _rounded(n)) for mpa, r, n in lowered)

        return UsageSpectrum(capped(self.blocks), capped(self.passes))

    def peaks(self) -> Spectrum:
        """A spectrum that has its peaks as often as it does."""
        return Spectrum.of(np.array(self.blocks + self.passes))

    def spectrum(self, usual: Spectrum, exponent: float) -> Spectrum:
        """Passes count at the one scale that does their damage, under a law of this exponent."""
        if not self.passes:
            return Spectrum.of(np.array(self.blocks))
        peaks, _, counts = np.array(self.passes).T
        damage = np.average((peaks / usual.peak_mpa) ** exponent, weights=counts)
        scaled = usual.scaled(damage ** (1 / exponent))
        if counts.sum() > 1 - FEW:
            return scaled
        each_kind = counts.sum() * scaled.cycles * scaled.share
        rows = np.column_stack([scaled.range_mpa, scaled.ratio, each_kind])
        return Spectrum.of(np.vstack([rows, *self.blocks]))


def _merged(rows: list[tuple[float, float, float]]) -> Rows:
    table: Array = np.array(rows)
    ranges, ratios, counts = table.T
    merged = Cycles(ranges, ranges / (1 - ratios), counts).merged(MOST_KINDS)[0]
    return tuple((mpa, ratio, count) for mpa, ratio, count in merged.tolist())


def _rounded(value: float) -> float:
    return float(f"{round(value, 13):.7g}")
