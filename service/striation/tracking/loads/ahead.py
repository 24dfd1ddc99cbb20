"""The loads that a component is expected to meet, from the model's and the recent ones."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from striation.documents import Notice
from striation.prognosis.risk import Risk
from striation.tracking.loads.recent import HARSHER, RecentLoads
from striation.tracking.physics import Physics

# The ratio of peaks from which the change in strength is worth a warning.
HIGHER = 1.02


class Ahead(NamedTuple):
    """Each is the model's own physics where recent loads make no difference to it."""

    model: Physics
    rated: Physics
    """The model's growth, and strength at the peaks that recur. An estimate goes by this."""
    planned: Physics
    """The same strength, and the faster of the model's growth and the recent loads'. The status
    and the risk go by this."""
    spared_cycles: float = 0.0
    """Life that mild loads have given back and no reading has borne out. Plans do not count it."""

    @classmethod
    def of(cls, physics: Physics, loads: RecentLoads | None) -> "Ahead":
        if not loads:
            return cls(physics, physics, physics)
        peak_mpa = max(loads.recurring_mpa, physics.peak_mpa)
        spared = loads.spared / max(loads.ratio, 1) if loads.mild else 0.0
        if not loads.are_a_habit:
            rated = physics.under_peaks(peak_mpa, 1.0)
            return cls(physics, rated, rated, spared)
        # A peak that has come only once is history, and is not planned for.
        usage = loads.usage.times(1 / loads.reported).capped(peak_mpa)
        factor = physics.peak_factor(usage.peaks())
        rated = planned = physics.under_peaks(peak_mpa, factor)
        if loads.may_be_harsher:
            planned = physics.under_usage(usage, peak_mpa, factor)
        return cls(physics, rated, planned, spared)

    @property
    def shortens_plans(self) -> bool:
        return self.planned is not self.rated or self.spared_cycles > 0

    def unspared(self, risk: Risk) -> Risk:
        return risk.retimed(lambda cycles: cycles - self.spared_cycles)

    def above_model(self, log_a: float) -> Notice | None:
        detail = " ".join(self._differences(log_a))
        return Notice(code="load_above_model", detail=detail) if detail else None

    def _differences(self, log_a: float) -> Iterator[str]:
        model, rated = self.model, self.rated
        if rated.peak_mpa > HIGHER * model.peak_mpa:
            yield (
                f"Peaks of {rated.peak_mpa:.4g} MPa keep coming, where the model has "
                f"{model.peak_mpa:.4g}. The critical length, the life and the risk allow for them."
            )
        ratio = math.exp(min(self.planned.mean_curve(log_a)[0] - rated.mean_curve(log_a)[0], 30))
        if ratio > HARSHER:
            yield (
                f"Recent loads grow the crack {ratio:.3g} times as fast as the model's, which this "
                "life assumes from here on. The status and the risk allow for it."
            )
