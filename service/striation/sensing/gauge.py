"""The errors that the readings of one crack gauge share."""

from typing import Annotated

from pydantic import Field

from striation.documents import Count, Document, Real

SourceName = Annotated[str, Field(pattern=r"^[^\x00-\x1f]*$", min_length=1, max_length=128)]
FaultProbability = Annotated[Real, Field(ge=0, le=0.9)]
Millimetres = Annotated[Real, Field(ge=0, le=1e5)]
USUAL_FAULTS = 0.1


class Gauge(Document):
    """reading = (1 + gain) · a + offset + wander + noise"""

    offset_sd_mm: Millimetres | None = None
    """By default, a reading's own sd for a named gauge, and zero for the unnamed source."""
    gain_sd: Annotated[Real, Field(ge=0, le=1)] | None = None
    """By default, 0.01 for a named gauge, and zero for the unnamed source."""
    wander_sd_mm: Millimetres | None = None
    """Of a bias that comes and goes, on top of the noise. By default its size is learnt."""
    wander_cycles: Annotated[Count, Field(ge=1)] | None = None
    """How long that bias lasts. By default, about a twentieth of the life."""
    fault_probability: FaultProbability = USUAL_FAULTS
    """That it comes to hide growth, at some time in a life."""
