"""Bounded numbers, names and times."""

from datetime import UTC, datetime
from itertools import pairwise
from typing import Annotated, Any

from pydantic import AfterValidator, AwareDatetime, BeforeValidator, Field


def _whole(value: Any) -> Any:
    """JSON has one kind of number, so 1e4 is as good a count as 10000."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if any(low >= high for low, high in pairwise(values)):
        raise ValueError("list the values from lowest to highest, with no repeats")
    return values


def _utc(moment: datetime) -> datetime:
    if not 1900 <= moment.year <= 2200:
        raise ValueError("give a time between the years 1900 and 2200")
    return moment.astimezone(UTC)


NAME, LINE = r"^[A-Za-z0-9][A-Za-z0-9._:@+-]*$", r"^[^\x00-\x1f]*$"

# The bounds lie far outside engineering practice. They keep every exponential finite.
Real = Annotated[float, Field(strict=True)]
Length = Annotated[Real, Field(ge=1e-4, le=1e5)]
Stress = Annotated[Real, Field(ge=1e-3, le=1e5)]
Index = Annotated[Real, Field(ge=-1e9, le=1e9)]
Count = Annotated[int, Field(strict=True, ge=0, le=10**15), BeforeValidator(_whole)]
Name = Annotated[str, Field(pattern=NAME, max_length=128)]
Text = Annotated[str, Field(pattern=LINE, min_length=1, max_length=500)]
Moment = Annotated[AwareDatetime, AfterValidator(_utc)]
# A form folds these away, and leaves out those that the service fills in.
Rare = Field(json_schema_extra={"x-rare": True})
Filled = Field(json_schema_extra={"readOnly": True})
Rising = AfterValidator(_rising)
