"""What is known of a crack at the start of a life: a length, or only a distribution of flaws."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from striation.documents import Document, FieldError, Real, Rising
from striation.documents.errors import UNTAGGED

Flawed = Annotated[Real, Field(ge=1e-9, le=1e5)]


class InitialCrack(Document):
    """A lognormal length."""

    mean: Annotated[Real, Field(ge=0, le=1e5)]
    """Zero means that no crack is known."""
    sd: Annotated[Real, Field(ge=0, le=1e5)]

    @model_validator(mode="after")
    def _is_a_length(self) -> Self:
        if 0 < self.mean < 1e-4:
            raise FieldError("mean", "must be at least 0.0001 mm, or zero if no crack is known")
        return self

    def lognormal(self) -> tuple[float, float]:
        """The mean and the sd of ln a."""
        # A lognormal of this mean and a larger sd would have nearly all its weight at no length.
        if self.mean < self.sd:
            return math.log(_hidden_within(self.sd).median_mm), USUAL_FLAW.log_sd
        variance = math.log1p((self.sd / self.mean) ** 2)
        return math.log(self.mean) - variance / 2, math.sqrt(variance)


class Weibull(Document):
    """The probability of a flaw longer than a is exp(-(a / scale)^shape)."""

    kind: Literal["weibull"] = "weibull"
    shape: Annotated[Real, Field(ge=0.05, le=50)]
    scale_mm: Flawed


class Lognormal(Document):
    kind: Literal["lognormal"] = "lognormal"
    median_mm: Flawed
    log_sd: Annotated[Real, Field(ge=0.02, le=10)]
    """The sd of the natural logarithm of the length."""


class FlawTable(Document):
    """A cumulative distribution, which is lognormal between its points and beyond them."""

    kind: Literal["table"] = "table"
    crack_mm: Annotated[tuple[Flawed, ...], Field(min_length=2, max_length=1000), Rising]
    probability: Annotated[
        tuple[Annotated[Real, Field(ge=0, le=1)], ...], Field(max_length=1000), Rising
    ]
    """The probability that the flaw is no longer than each of `crack_mm`."""

    @model_validator(mode="after")
    def _paired(self) -> Self:
        if len(self.probability) != len(self.crack_mm):
            raise FieldError("probability", "give one value for each of crack_mm")
        return self


class NoCrackKnown(Document):
    """A well-made hole, by judgement: a lognormal flaw with a median of 0.025 mm, and 1 % over 0.25
    mm."""

    kind: Literal["no_crack_known"] = "no_crack_known"


Flaw = Annotated[Weibull | Lognormal | FlawTable, Field(discriminator="kind")]
USUAL_FLAW = Lognormal(median_mm=0.025, log_sd=1)


def _kind(start: Any) -> Any:
    return (
        start.get("kind", UNTAGGED) if isinstance(start, dict) else getattr(start, "kind", UNTAGGED)
    )


Start = Annotated[
    Annotated[InitialCrack, Tag(UNTAGGED)]
    | Annotated[NoCrackKnown, Tag("no_crack_known")]
    | Annotated[Weibull, Tag("weibull")]
    | Annotated[Lognormal, Tag("lognormal")]
    | Annotated[FlawTable, Tag("table")],
    Discriminator(
        _kind,
        custom_error_type="start_kind",
        custom_error_message="give a mean and an sd, or a kind: no_crack_known, weibull, lognormal "
        "or table",
    ),
]


def _hidden_within(sd: float) -> Lognormal:
    """The flaw behind a reading of zero. Half of all normal errors are within 0.67 sds."""
    return Lognormal(median_mm=max(USUAL_FLAW.median_mm, 0.67 * sd), log_sd=USUAL_FLAW.log_sd)


def flaw_of(start: Start) -> Flaw | None:
    """None for a crack that is known to be there."""
    match start:
        case InitialCrack(mean=0, sd=sd):
            return _hidden_within(sd)
        case InitialCrack():
            return None
        case NoCrackKnown():
            return USUAL_FLAW
    return start
