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
    """The probability that it under-reads growth, reads high, or is over three times as noisy as
    stated. For a method of inspection, that its latest finding was false."""
    probability_hides_growth: float
    """The probability that it under-reads growth."""
    noise_factor: float
    """Its estimated sd over the stated one."""
    last_cycle: int
    checked: bool = False
    """Whether an inspection has sized the crack since a fault was suspected."""


class Estimate(Document):
    cycle: int
    life_start_cycle: int
    """The cycle of the latest repair or replacement, or else the first."""
    measurements: int
    """The number of readings stored and not retracted."""
    crack_known: bool = True
    """If false, `crack_mm` is the flaw that may be there undetected."""
    crack_mm: Distribution
    depth_mm: Distribution | None = Field(None, exclude_if=lambda depth: depth is None)
    """For a surface or corner crack. It is the thickness once the crack is through."""
    critical_crack_mm: float
    """The length at failure; its median, if strength is uncertain."""
    failure_criterion: Criterion | None = None
    """What sets that length. It is null only in old estimates."""
    paris: ParisEstimate
    """C and m of the law's tangent at the present ΔK."""
    rul_cycles: Life
    """The remaining life, counted from `cycle`."""
    cautious_cycles: float | None = None
    """The cycles to a 1 % risk under harsher recent loads, if a suspect entry is true, or without
    conditioning on survival."""
    unaided_rul_cycles: Life | None = None
    """The life by loads and inspections alone, without gauges or sensors. It is null only in old
    estimates."""
    check_by_cycle: int | None = None
    """With named gauges or sensors, the running total at which that life reaches a 1 % risk."""
    inspected_cycle: int | None = None
    """The latest inspection in this life that sized the crack, or ruled out a long one."""
    sources: tuple[SourceHealth, ...] = ()
    """Gauges and sensors since they were recalibrated, and methods of inspection in this life."""
    removed_sources: tuple[str | None, ...] = Field((), exclude_if=lambda names: not names)
    """Those that are out of service. Null stands for the unnamed gauge."""
    needs_attention: bool
    """Whether a warning says that this life may be too long."""
    warnings: tuple[Notice, ...]
    diagnostics: Diagnostics
    """How the latest reading fitted its forecast."""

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
