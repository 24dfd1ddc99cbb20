"""The loads that a component is expected to meet, from the model's and the recent ones."""

import math
from collections.abc import Iterator
from functools import cached_property

from striation.documents import Code, Notice
from striation.prognosis.risk import Risk
from striation.tracking.loads.recent import HARSHER, RecentLoads
from striation.tracking.physics import Physics

# The ratio of peaks from which the change in strength is worth a warning.
HIGHER = 1.02
NO_LOADS = RecentLoads()


class Ahead:
    """`rated` and `planned` are the model's own physics where recent loads make no difference."""

    def __init__(self, model: Physics, loads: RecentLoads | None) -> None:
        self.model, self._loads = model, loads or NO_LOADS
        self._peak_mpa = max(loads.recurring_mpa, model.peak_mpa) if loads else model.peak_mpa
        self._usage, self._peak_factor = None, 1.0
        if loads and loads.are_a_habit:
            # A peak that has come only once is history, and is not planned for.
            self._usage = loads.usage.times(1 / loads.reported).capped(self._peak_mpa)
            self._peak_factor = model.peak_factor(self._usage.peaks())

    @cached_property
    def rated(self) -> Physics:
        """The model's growth, and strength at the peaks that recur. `rul_cycles` is by this."""
        if self._peak_mpa == self.model.peak_mpa and self._peak_factor == 1:
            return self.model  # the usual case, which should not fill the cache of tables
        return self.model.under_peaks(self._peak_mpa, self._peak_factor)

    @cached_property
    def planned(self) -> Physics:
        """The same strength, and the faster of the model's growth and the recent loads'. The
        critical length, the risk and the status are by this."""
        if not self._usage or self._loads.only_scatter:
            return self.rated
        return self.model.under_usage(self._usage, self._peak_mpa, self._peak_factor)

    @property
    def spared_cycles(self) -> float:
        """Life that mild loads have given back and no reading has borne out. Plans leave it out."""
        loads = self._loads
        return loads.spared / max(loads.ratio, 1) if loads.mild else 0.0

    @property
    def shortens_plans(self) -> bool:
        return self.planned is not self.rated or self.spared_cycles > 0

    def unspared(self, risk: Risk) -> Risk:
        return risk.retimed(lambda cycles: cycles - self.spared_cycles)

    def above_model(self, log_a: float) -> Notice | None:
        detail = " ".join(self._differences(log_a))
        return Notice(code=Code.LOAD_ABOVE_MODEL, detail=detail) if detail else None

    def _differences(self, log_a: float) -> Iterator[str]:
        model, rated = self.model, self.rated
        if rated.peak_mpa > HIGHER * model.peak_mpa:
            yield (
                f"Peaks of {rated.peak_mpa:.4g} MPa keep recurring, where the model has "
                f"{model.peak_mpa:.4g}. The critical length, the life and the risk allow for them."
            )
        if (planned := self.planned) is rated:
            return
        now = math.exp(min(planned.mean_curve(log_a)[0] - rated.mean_curve(log_a)[0], 30))
        # Small cycles that are below their threshold now may shorten the life all the same.
        ratio = max(now, rated.usual_life(log_a) / max(planned.usual_life(log_a), 1))
        if ratio > HARSHER:
            yield (
                f"Recent loads grow the crack {ratio:.3g} times as fast as the model's. The status "
                "and the risk allow for that, but the stated life assumes the model's rate."
            )
