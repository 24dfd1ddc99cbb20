"""What a gateway or an inspector reports."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from striation.documents import (
    Document,
    FieldError,
    Index,
    Length,
    Name,
    Real,
    Rising,
)
from striation.sensing.gauge import SourceName
from striation.sensing.waveform import Reference, SampleRate, Samples
from striation.tracking.events.occurrence import Occurrence, Reading

Microseconds = Annotated[Real, Field(ge=0)]


class Finding(Reading):
    source: SourceName | None = None
    """The gauge, or the method of inspection. Readings without one share an unnamed source."""


class CrackLength(Finding):
    """A crack length from a gauge or an inspection."""

    kind: Literal["crack_length"] = "crack_length"
    crack_mm: Annotated[Real, Field(le=1e5)]
    """Noise may make it negative, by up to three sds."""
    sd_mm: Annotated[Real, Field(ge=1e-9, le=1e5)]
    """The standard deviation of its error."""
    inspection: StrictBool = False
    """True if a person measured it. An inspection outranks the gauges."""
    dimension: Literal["length", "depth"] = "length"
    """What `crack_mm` measures, for a surface or corner crack. Give depths a `source` of their
    own."""

    @model_validator(mode="after")
    def _negative_by_noise_at_most(self) -> Self:
        if self.crack_mm < -3 * self.sd_mm:
            raise FieldError("crack_mm", "is more negative than sd_mm can explain; check its sign")
        return self


class DamageIndex(Reading):
    """A reading of one of the model's sensors."""

    kind: Literal["damage_index"] = "damage_index"
    sensor: Name
    value: Index


class Signal(Occurrence):
    sensor: Name
    sample_rate_hz: SampleRate
    samples: Samples
    temperature_c: Annotated[Real, Field(ge=-273, le=2000)] | None = None
    """A waveform is compared with the baseline that is nearest in temperature."""


class Baseline(Signal):
    """A sensor's waveform from the healthy part. Post it first, and again after a repair."""

    kind: Literal["baseline"] = "baseline"
    window_us: Annotated[tuple[Microseconds, Microseconds], Rising] | None = None
    """Around the first wave packet, counted from the first sample. By default, the whole record."""

    @model_validator(mode="after")
    def _holds_a_signal(self) -> Self:
        self.reference()
        return self

    def reference(self) -> Reference:
        return Reference.of(self.samples, self.sample_rate_hz, self.window_us, self.temperature_c)


class Waveform(Signal, Reading):
    """A later waveform, of the same rate and length. Its damage index is √(Σ (wave − baseline)² / Σ
    baseline²)."""

    kind: Literal["waveform"] = "waveform"


class Result(Document):
    """A measured value, and the sd of its error."""

    mean: Annotated[Real, Field(ge=-100, le=100)]
    sd: Annotated[Real, Field(ge=1e-50, le=100)]


class Material(Reading):
    """A coupon test's Paris m, C or both, in the law's units. For another law, those of its
    tangent."""

    kind: Literal["material"] = "material"
    m: Result | None = None
    log10_c: Result | None = None
    c: Result | None = None
    """In place of `log10_c`, where the error is normal in C itself."""

    @model_validator(mode="after")
    def _says_something_once(self) -> Self:
        if self.log10_c and self.c:
            raise FieldError("c", "give C or its logarithm, not both")
        if not (self.m or self.log10_c or self.c):
            raise FieldError("m", "give at least one of m, log10_c and c")
        return self


class NoDetection(Finding):
    """An inspection that found no crack."""

    kind: Literal["no_detection"] = "no_detection"
    a50_mm: Length
    """The length that it detects with a probability of 50 %, on a lognormal curve."""
    a90_mm: Length
    """The same for 90 %."""
    inspection: StrictBool = True
    """It counts as an inspection in any case."""

    @model_validator(mode="after")
    def _finds_long_cracks_more_often(self) -> Self:
        if self.a90_mm < 1.001 * self.a50_mm:
            raise FieldError("a90_mm", "must be longer than a50_mm")
        return self


class Usage(Occurrence):
    """Cycles flown with no reading."""

    kind: Literal["usage"] = "usage"
