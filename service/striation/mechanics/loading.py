"""Loadings. Each reduces to a spectrum: the kinds of cycle that the part sees, and their shares."""

from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from striation.documents import Array, Document, FieldError, Length, Real, Stress
from striation.mechanics.counting import SMALLEST_MPA, Cycles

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
    cycles: float = 1.0
    """In one unit of a component's `cycle`."""
    sequence: "SequenceLoading | None" = None
    scale: float = 1.0
    """Of its stresses, against that sequence's."""

    @classmethod
    def of(cls, rows: Array) -> "Spectrum":
        """From rows of a stress range, a stress ratio, and a count in one unit of `cycle`."""
        ranges, ratios, counts = rows.T
        total, peak_mpa = float(counts.sum()), float((ranges / (1 - ratios)).max())
        return cls(ranges, ratios, counts / total, peak_mpa, cycles=total)

    def exceedances(self) -> tuple[Array, Array]:
        """Its peaks from the highest down, and how often each is reached in one unit of `cycle`."""
        peaks = self.range_mpa / (1 - self.ratio)
        order = (-peaks).argsort()
        return peaks[order], self.cycles * self.share[order].cumsum()

    @property
    def median_peak_mpa(self) -> float:
        """The highest stress that is reached in half of the units of `cycle`, or the lowest."""
        peaks, counts = self.exceedances()
        return peaks.item(min(int(counts.searchsorted(0.5 - 1e-6)), len(peaks) - 1))

    @property
    def typical_mpa(self) -> float:
        """A sequence has many small cycles that do next to nothing, so there it goes by damage."""
        return float(
            np.average(
                self.range_mpa, weights=self.share * self.range_mpa ** (3 * bool(self.sequence))
            )
        )

    def scaled(self, scale: float) -> "Spectrum":
        return self._replace(
            range_mpa=scale * self.range_mpa, peak_mpa=scale * self.peak_mpa, scale=scale
        )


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
    """The fuselage's radius."""
    thickness_mm: Length
    """The skin's thickness."""
    pressure_sd_mpa: Annotated[Real, Field(ge=0)] = 0.0
    """The sd from flight to flight. Fracture is checked at the mean plus three sds."""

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
    """A repeating mix of cycles, in proportion to their counts. Their order has no effect.

    Lives are counted in these cycles, and not in passes through the mix.
    """

    kind: Literal["blocks"] = "blocks"
    blocks: Blocks

    def spectrum(self, part: "Part") -> Spectrum:
        rows = [(each.stress_range_mpa, each.stress_ratio, each.count) for each in self.blocks]
        return Spectrum.of(np.array(rows))._replace(cycles=1.0)


class Willenborg(Document):
    """The generalised Willenborg model: a high peak slows the cycles within its plastic zone."""

    kind: Literal["willenborg"] = "willenborg"
    yield_mpa: Stress
    shut_off_ratio: Annotated[Real, Field(ge=1.5, le=10)] = 3.0
    """The ratio of an overload to the next peak that would stop the crack."""
    threshold_mpa_sqrt_m: Annotated[Real, Field(ge=0, le=100)] = 2.0
    """The Kmax that is left at that ratio."""
    constraint: Annotated[Real, Field(ge=1, le=6)] = 2.0
    """The plastic zone is (Kmax / yield)² / (π · constraint): 2 in plane stress, 6 in plane
    strain."""


MAX_POINTS, SEQUENCE_KINDS = 100_000, 600


class SequenceLoading(Document):
    """Stresses in their order. One unit of `cycle` is one pass through them, such as a flight."""

    kind: Literal["sequence"] = "sequence"
    stress_mpa: Annotated[
        tuple[Annotated[Real, Field(ge=-1e5, le=1e5)], ...],
        Field(min_length=2, max_length=MAX_POINTS, fail_fast=True),
    ]
    """Up to 100,000 turning points. The last leads round to the first."""
    retardation: Willenborg | None = None
    """Off by default, since it lengthens lives."""

    @model_validator(mode="after")
    def _has_a_cycle(self) -> Self:
        if min(self.peak_mpa, self.range_mpa) < 2 * SMALLEST_MPA:
            raise FieldError("stress_mpa", "no cycle reaches tension; check their sign")
        return self

    @property
    def peak_mpa(self) -> float:
        return max(self.stress_mpa)

    @property
    def range_mpa(self) -> float:
        return self.peak_mpa - min(self.stress_mpa)

    def counted(self) -> Cycles:
        return _counted(self.stress_mpa)[0]

    def spectrum(self, part: "Part") -> Spectrum:
        return Spectrum.of(_counted(self.stress_mpa)[1])._replace(
            peak_mpa=self.peak_mpa, sequence=self
        )


@lru_cache(maxsize=8)
def _counted(stress_mpa: tuple[float, ...]) -> tuple[Cycles, Array]:
    cycles = Cycles.of(np.array(stress_mpa)).opening()
    return cycles, cycles.merged(SEQUENCE_KINDS)[0]


def peak_mpa(loading: "Loading", part: "Part") -> float:
    """Without counting a sequence, which is too slow for a document's validation."""
    return (loading if isinstance(loading, SequenceLoading) else loading.spectrum(part)).peak_mpa


def has_variable_amplitude(loading: "Loading") -> bool:
    if isinstance(loading, BlockLoading):
        return len({(each.stress_range_mpa, each.stress_ratio) for each in loading.blocks}) > 1
    return isinstance(loading, SequenceLoading)


Loading = Annotated[
    ConstantLoading | ForceLoading | FuselageLoading | BlockLoading | SequenceLoading,
    Field(discriminator="kind"),
]
