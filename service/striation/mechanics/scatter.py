"""How the growth of one crack wanders about its own mean curve."""

from typing import Annotated, Literal

from pydantic import Field

from striation.documents import Count, Document, Real


class NoScatter(Document):
    """For checks against closed forms. On real cracks its intervals are far too narrow."""

    kind: Literal["none"] = "none"


class ScatterAlongCrack(Document):
    """Slow and fast stretches along the crack. A calibration on laboratory panels finds less than
    the defaults."""

    kind: Literal["along_crack"] = "along_crack"
    sd: Annotated[Real, Field(ge=0, le=2)] = 0.2
    """The sd of ln da/dN."""
    correlation_length: Annotated[Real, Field(ge=1e-3, le=100)] = 0.15
    """In ln a: at 0.15, a stretch lasts while the crack grows by about 15 %."""


class AdditiveScatter(Document):
    """Normal noise added to the crack length, independent from one cycle to the next."""

    kind: Literal["additive"] = "additive"
    sd_mm: Annotated[Real, Field(ge=0, le=1000)]
    cycles: Annotated[Count, Field(ge=1)]
    """The noise has this sd over this many cycles."""


Scatter = Annotated[NoScatter | ScatterAlongCrack | AdditiveScatter, Field(discriminator="kind")]
