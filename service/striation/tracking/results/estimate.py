"""The answer: the crack, its Paris parameters and its life, each as a distribution."""

from typing import Literal, Self

from pydantic import Field

from striation.documents import Document, Notice, needs_attention
from striation.mechanics.criteria import Criterion
from striation.mechanics.laws import Units
from striation.prognosis.distribution import Distribution, Life


class ParisEstimate(Document):
    """For a law other than Paris, its tangent at the present ΔK."""

    log10_c: Distribution
    m: Distribution
    correlation: float
    units: Units


class Diagnostics(Document):
    """Of the latest reading. Each is null where it does not apply."""

    surprise: float | None = None
    """How far the reading lay above its forecast, as a standard normal score."""
    damage_index: float | None = None
    """Computed from a waveform."""
    effective_sample_size: float | None = None
    """Of the particles, before any resampling."""
    sampling_variance: float | None = None
    """Of the resampling, if there was one: the mean square of copies made less copies due."""
    distinct_particles: int | None = None
    """The different values left of the state that has the fewest."""


class SourceHealth(Document):
    name: str | None
    """Null for readings that name none."""
    kind: Literal["gauge", "sensor", "inspection"]
    probability_faulty: float
    """That it hides growth, reads high, or is over three times as noisy as it says; for a method of
    inspection, that its latest finding was false."""
    probability_hides_growth: float
    noise_factor: float
    """Its true sd over the stated one, as learnt."""
    last_cycle: int
    checked: bool = False
    """Whether a person has sized the crack since this source fell under doubt."""


class Estimate(Document):
    cycle: int
    life_start_cycle: int
    """That of the latest repair or replacement, or else the component's first."""
    measurements: int
    """The number stored, less those retracted."""
    crack_known: bool = True
    """If not, `crack_mm` is the flaw that may be there unseen."""
    crack_mm: Distribution
    depth_mm: Distribution | None = Field(None, exclude_if=lambda depth: depth is None)
    """Of a surface or corner crack. It is the thickness once the crack is through."""
    critical_crack_mm: float
    """The median, where strength is uncertain."""
    failure_criterion: Criterion | None = None
    """What sets that length. It is null only in estimates from before it existed."""
    paris: ParisEstimate
    rul_cycles: Life
    """Counted from `cycle`."""
    cautious_cycles: float | None = None
    """The cycles to a 1 % risk under harsher loads, a slip, or with no credit for survival."""
    unaided_rul_cycles: Life | None = None
    """By loads and inspections alone. It is null only in estimates from before it existed."""
    check_by_cycle: int | None = None
    """With named gauges or sensors: the running total at which that life's risk reaches 1 %."""
    inspected_cycle: int | None = None
    """That of the latest inspection in this life that sized the crack, or ruled a long one out."""
    sources: tuple[SourceHealth, ...] = ()
    """Gauges and sensors since they were recalibrated, and methods of inspection in this life."""
    removed_sources: tuple[str | None, ...] = Field((), exclude_if=lambda names: not names)
    """Those that are out of service. Null stands for the unnamed gauge."""
    needs_attention: bool
    """Whether a warning stands that gives reason to fear that this life is too long."""
    warnings: tuple[Notice, ...]
    diagnostics: Diagnostics

    def warned(self, *warnings: Notice) -> Self:
        """With these warnings, each once, in place of its own."""
        warnings = tuple(dict.fromkeys(warnings))
        changes = {"warnings": warnings, "needs_attention": needs_attention(warnings)}
        return self.model_copy(update=changes)

    @property
    def safe_cycles(self) -> float:
        """Until a 1 % risk, by the cautious life where that is the shorter."""
        usual = self.rul_cycles.quantiles[0].cycles
        return usual if self.cautious_cycles is None else min(usual, self.cautious_cycles)
