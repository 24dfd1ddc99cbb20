"""Loadings. Each reduces to a spectrum: the kinds of cycle that the part sees, and their shares."""

from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from striation.documents import Array, Document, FieldError, Length, Real, Stress

if TYPE_CHECKING:  # a gateway sends loads, and has no use for SciPy
    from striation.mechanics.geometry import Part

StressRatio = Annotated[Real, Field(ge=-10, le=0.99)]


class Spectrum(NamedTuple):
    range_mpa: Array
    ratio: Array
    share: Array
    peak_mpa: float
    """The stress that decides fracture."""
    shuffled: bool = False
    """Whether each cycle is drawn afresh from the kinds, which makes growth noisy."""


class ConstantLoading(Document):
    """Every cycle is the same."""

    kind: Literal["constant"] = "constant"
    stress_range_mpa: Stress
    """Maximum less minimum stress."""
    stress_ratio: StressRatio = 0.0
    """Minimum over maximum stress."""

    def spectrum(self, part: "Part") -> Spectrum:
        peak = self.stress_range_mpa / (1 - self.stress_ratio)
        return Spectrum(
            np.array([self.stress_range_mpa]), np.array([self.stress_ratio]), np.ones(1), peak
        )


class ForceLoading(Document):
    """Every cycle is the same, and is given as a force. The geometry needs a thickness."""

    kind: Literal["force"] = "force"
    force_range_kn: Annotated[Real, Field(gt=0, le=1e9)]
    """Maximum less minimum force."""
    stress_ratio: StressRatio = 0.0
    """Minimum over maximum force."""

    def spectrum(self, part: "Part") -> Spectrum:
        if part.area_mm2 is None:
            raise FieldError(
                "loading.kind",
                "a force needs a geometry with thickness_mm; give that, or give a stress instead",
            )
        stress = 1000 * self.force_range_kn / part.area_mm2
        try:
            same = ConstantLoading(stress_range_mpa=stress, stress_ratio=self.stress_ratio)
        except ValidationError:
            raise FieldError(
                "loading.force_range_kn", f"makes a stress of {stress:.3g} MPa; check its unit"
            ) from None
        return same.spectrum(part)


class FuselageLoading(Document):
    """One cycle is one flight: the hoop stress p·r/t rises from zero and returns."""

    kind: Literal["fuselage"] = "fuselage"
    pressure_mpa: Annotated[Real, Field(ge=1e-4, le=100)]
    """The pressure difference across the skin at cruise."""
    radius_mm: Length
    thickness_mm: Length
    pressure_sd_mpa: Annotated[Real, Field(ge=0)] = 0.0
    """From one flight to the next."""

    @model_validator(mode="after")
    def _stays_pressurised(self) -> Self:
        if self.pressure_sd_mpa > self.pressure_mpa / 3:
            raise FieldError("pressure_sd_mpa", "must be at most a third of pressure_mpa")
        return self

    def spectrum(self, part: "Part") -> Spectrum:
        hoop = self.pressure_mpa * self.radius_mm / self.thickness_mm
        sd = hoop * self.pressure_sd_mpa / self.pressure_mpa
        # Three Gauss-Hermite points stand for the normal distribution of flights.
        scores, shares = np.polynomial.hermite_e.hermegauss(3 if sd else 1)
        ranges = hoop + sd * scores
        return Spectrum(ranges, 0 * ranges, shares / shares.sum(), hoop + 3 * sd, shuffled=sd > 0)


class Block(Document):
    stress_range_mpa: Stress
    stress_ratio: StressRatio
    count: Annotated[Real, Field(ge=1e-6, le=1e15)]


MAX_BLOCKS = 2000
Blocks = Annotated[tuple[Block, ...], Field(min_length=1, max_length=MAX_BLOCKS, fail_fast=True)]


class BlockLoading(Document):
    """A repeating mix of cycles, in proportion to their counts. Their order has no effect."""

    kind: Literal["blocks"] = "blocks"
    blocks: Blocks

    def spectrum(self, part: "Part") -> Spectrum:
        rows = [(each.stress_range_mpa, each.stress_ratio, each.count) for each in self.blocks]
        ranges, ratios, counts = np.array(rows).T
        return Spectrum(ranges, ratios, counts / counts.sum(), (ranges / (1 - ratios)).max())


Loading = Annotated[
    ConstantLoading | ForceLoading | FuselageLoading | BlockLoading, Field(discriminator="kind")
]
