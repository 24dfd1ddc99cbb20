"""The errors that the readings of one crack gauge share."""

from typing import Annotated

from pydantic import Field

from striation.documents import Count, Document, Real

SourceName = Annotated[str, Field(pattern=r"^[^\x00-\x1f]*$", min_length=1, max_length=128)]
FaultProbability = Annotated[Real, Field(ge=0, le=0.9)]
Millimetres = Annotated[Real, Field(ge=0, le=1e5)]
USUAL_FAULTS = 0.1


class Gauge(Document):
    """reading = (1 + gain) · a + offset + bias + noise"""

    offset_sd_mm: Millimetres | None = None
    """The sd of its offset. By default `sd_mm` for a named gauge, and 0 for the unnamed one."""
    gain_sd: Annotated[Real, Field(ge=0, le=1)] | None = None
    """The sd of its gain. By default 0.01 for a named gauge, and 0 for the unnamed one."""
    wander_sd_mm: Millimetres | None = None
    """The sd of a bias that comes and goes, as with temperature. By default it is estimated from
    the readings, and 0 means independent errors."""
    wander_cycles: Annotated[Count, Field(ge=1)] | None = None
    """How long that bias lasts. By default, about a twentieth of the life."""
    fault_probability: FaultProbability = USUAL_FAULTS
    """The probability that it comes to under-read growth during one life. At 0 it has no fault of
    any kind."""
