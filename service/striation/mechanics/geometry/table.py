"""A user's own geometry factors."""

import math
from typing import Annotated, Literal, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from striation.documents import Array, Document, FieldError, Real
from striation.mechanics.geometry.base import Part


class BetaPoint(Document):
    crack_mm: Annotated[Real, Field(ge=0, le=1e5)]
    beta: Annotated[Real, Field(ge=1e-4, le=1e4)]


class BetaTable(Part):
    """Your own values of β, joined by a monotone cubic.

    Short of the first point, K is held. The life ends at the last.
    """

    kind: Literal["beta_table"] = "beta_table"
    points: Annotated[tuple[BetaPoint, ...], Field(min_length=2, max_length=1000)]
    """From the shortest crack to the longest."""

    @model_validator(mode="after")
    def _rises(self) -> Self:
        steps = np.diff([point.crack_mm for point in self.points])
        if steps.min() < 1e-4:
            raise FieldError(
                f"points.{steps.argmin() + 1}.crack_mm", "must be at least 0.0001 mm above the last"
            )
        return self

    def beta(self, crack_mm: Array) -> Array:
        lengths, betas = zip(*((each.crack_mm, each.beta) for each in self.points), strict=True)
        inside = scipy.interpolate.PchipInterpolator(lengths, betas)(
            np.clip(crack_mm, *self.valid_mm)
        )
        # Short of the table K is held. A level beta would be too low beside a notch.
        return inside * np.sqrt(np.maximum(lengths[0] / crack_mm, 1))

    @property
    def severed_mm(self) -> float:
        # For all that is known, the part ends with its table. The last point itself may be used.
        return math.nextafter(self.points[-1].crack_mm, math.inf)

    @property
    def valid_mm(self) -> tuple[float, float]:
        return self.points[0].crack_mm, self.points[-1].crack_mm

    @property
    def knots_mm(self) -> tuple[float, ...]:
        return tuple(point.crack_mm for point in self.points)
