"""When a crack is too long."""

import math
from typing import Annotated, Literal, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from striation.documents import Array, Document, FieldError, Length, Rare, Real, Stress
from striation.mechanics.criteria import Criterion
from striation.mechanics.geometry import Part
from striation.mechanics.loading import Spectrum

SHORTEST_MM, LONGEST_MM = 1e-4, 1e5
# A factor on `peak_stress` is rounded to this, so that like loads share their tables. It moves a
# risk of 1e-7 a flight by up to about 3 %.
FACTOR_STEP = 0.002


class Gumbel(Document):
    """The largest stress in each cycle, such as a flight, drawn from a Gumbel distribution."""

    kind: Literal["gumbel"] = "gumbel"
    location_mpa: Stress
    scale_mpa: Stress

    def exceedances(self, stress_mpa: Array) -> Array:
        """The rate in a cycle: none comes with the probability exp(-rate)."""
        return np.exp(np.minimum((self.location_mpa - stress_mpa) / self.scale_mpa, 50))

    def factor_to_cover(self, spectrum: Spectrum) -> float:
        """The least factor on its stresses at which it reaches each of a spectrum's peaks as often
        as the spectrum does."""
        peaks, counts = spectrum.exceedances()
        as_often = self.location_mpa - self.scale_mpa * np.log(np.minimum(counts, 1))
        return float((peaks / as_often).max())


class Failure(Document):
    """A crack length, a toughness, a yield stress, or several: the first reached ends the life."""

    crack_mm: Length | None = None
    """The part fails when the crack is this long."""
    toughness_mpa_sqrt_m: Annotated[Real, Field(gt=0, le=1e4)] | None = None
    """The part fails when K at the peak stress reaches this."""
    toughness_sd_mpa_sqrt_m: Annotated[Real, Field(ge=0), Rare] = 0.0
    """The sd of a toughness that is normal between parts."""
    yield_mpa: Stress | None = None
    """The part fails when its net section yields at the peak stress."""
    limit_stress_mpa: Stress | None = None
    """A stress that the part must always be able to carry, if it is above the loading's peak."""
    peak_stress: Annotated[Gumbel | None, Rare] = None

    @model_validator(mode="after")
    def _has_a_criterion(self) -> Self:
        toughness, breaks = self.toughness_mpa_sqrt_m, self.depends_on_stress
        if not (self.crack_mm or breaks):
            raise ValueError("give crack_mm, toughness_mpa_sqrt_m or both, or yield_mpa")
        if self.toughness_sd_mpa_sqrt_m > (toughness or 0) / 4:
            cure = "give toughness_mpa_sqrt_m too, and make this at most a quarter of it"
            raise FieldError("toughness_sd_mpa_sqrt_m", cure)
        for name in ("limit_stress_mpa", "peak_stress"):
            if getattr(self, name) and not breaks:
                raise FieldError(name, "has no effect without toughness_mpa_sqrt_m or yield_mpa")
        return self

    @property
    def depends_on_stress(self) -> bool:
        return bool(self.toughness_mpa_sqrt_m or self.yield_mpa)

    @property
    def is_random(self) -> bool:
        return bool(self.toughness_sd_mpa_sqrt_m or self.peak_stress)

    def check(self, part: Part, peak_mpa: float) -> None:
        if self.crack_mm is not None and self.crack_mm >= part.severed_mm:
            raise FieldError(
                "failure.crack_mm",
                f"a crack of {part.severed_mm:g} mm severs this part, or ends its beta table; "
                "give a shorter length (for a centre crack, half the tip-to-tip length)",
            )
        if not self.yield_mpa:
            return
        if (net := part.uncracked_section) is None:
            cure = "this geometry has no known net section; give its limit as crack_mm"
        elif self.yield_mpa * net <= self.stress_mpa(peak_mpa):
            cure = "the part would yield with no crack; check this and the stresses, in MPa"
        elif math.isinf(part.severed_mm) and not (self.crack_mm or self.toughness_mpa_sqrt_m):
            cure = "an infinite plate never runs out of metal; give crack_mm or a toughness too"
        else:
            return
        raise FieldError("failure.yield_mpa", cure)

    def peak_factor(self, spectrum: Spectrum, usual: Spectrum) -> float:
        """The factor on `peak_stress` under another spectrum than the usual one.

        It is the ratio of their median peaks, or more if rarer peaks would otherwise lie outside
        the distribution. It is never below 1, since milder loads do not make gusts milder.
        """
        if not (gumbel := self.peak_stress):
            return 1.0
        typical = spectrum.median_peak_mpa / usual.median_peak_mpa
        rare = gumbel.factor_to_cover(spectrum) / max(gumbel.factor_to_cover(usual), 1)
        return max(FACTOR_STEP * round(max(typical, rare) / FACTOR_STEP), 1.0)

    def with_peaks_times(self, factor: float) -> Self:
        if not (gumbel := self.peak_stress):
            return self
        scaled = {name: factor * getattr(gumbel, name) for name in ("location_mpa", "scale_mpa")}
        return self.model_copy(update={"peak_stress": gumbel.model_copy(update=scaled)})

    def stress_mpa(self, peak_mpa: float) -> float:
        """What the part must carry, under a loading with this peak."""
        usual = self.peak_stress.location_mpa if self.peak_stress else 0
        return max(peak_mpa, self.limit_stress_mpa or 0, usual)

    def strengths(
        self, part: Part, crack_mm: Array, score: Array | float = 0
    ) -> tuple[Array, Array]:
        """By fracture, at a normal score of the toughness, and by yield. They may be infinite."""
        toughness = (self.toughness_mpa_sqrt_m or math.inf) + score * self.toughness_sd_mpa_sqrt_m
        net = part.net_section(crack_mm) if self.yield_mpa else None
        yielding = np.full_like(crack_mm, np.inf) if net is None else (self.yield_mpa or 0) * net
        return toughness / part.highest_k_per_mpa(crack_mm), yielding

    def critical_mm(
        self, part: Part, peak_mpa: float, known_mm: float = math.inf, score: float = 0
    ) -> float:
        """No life is counted beyond `known_mm`."""
        longest = self._longest_mm(part, known_mm)
        if not self.depends_on_stress:
            return longest

        def margin(crack_mm: Array | float) -> Array:
            strengths = self.strengths(part, np.asarray(crack_mm), score)
            return np.asarray(np.minimum(*strengths) - self.stress_mpa(peak_mpa))

        # K need not rise steadily, so scan for the first crossing before refining it.
        lengths = np.geomspace(min(SHORTEST_MM, longest), longest, 2000)
        broken = margin(lengths) <= 0
        if not broken.any():
            return longest
        first = int(broken.argmax())
        if first == 0:
            return float(lengths[0])
        return float(scipy.optimize.brentq(margin, *lengths[first - 1 : first + 1]))

    def criterion(self, part: Part, critical_mm: float, known_mm: float) -> Criterion:
        """Which ends the life at this length."""
        if critical_mm >= (longest := self._longest_mm(part, known_mm)) * (1 - 1e-6):
            return (
                "crack_length" if longest > (self.crack_mm or math.inf) * 0.999 else "end_of_data"
            )
        fracture, yielding = self.strengths(part, np.array(critical_mm))
        return "toughness" if fracture <= yielding else "net_section"

    def _longest_mm(self, part: Part, known_mm: float) -> float:
        return min(self.crack_mm or min(0.999 * part.severed_mm, LONGEST_MM), known_mm)
