"""Through cracks at a central hole, square to the load. Lengths run from the hole's edge."""

from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal, Self

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval
from pydantic import Field, model_validator

from striation.documents import Array, Code, Count, FieldError, Length, Notice
from striation.mechanics.geometry.base import Strip

# The beta of one crack at a hole in an infinite plate, as polynomials in r / (r + a): under a
# remote stress, and under a pin's bearing stress.
REMOTE = (0.7071, 0.7548, 0.3415, 0.6420, 0.9196)
BEARING = (0, 0.078, 0.7588, -0.4293, 0.0644, 0.651)
# A lug's K over an open hole's under the same force, from `benchmarks.elasticity.lug_factors`.
# There is a row for each width over diameter, and a column for each cracked share of the ligament.
LUG_WIDTHS = (1.5, 1.75, 2, 2.5, 3, 4, 6)
LUG_SHARES = (0, 0.05, 0.1, 0.2, 0.35, 0.5, 0.7, 0.9)
LUG_FACTORS = {
    "loose": (
        (1.456, 1.413, 1.384, 1.358, 1.344, 1.311, 1.181, 0.895),
        (1.433, 1.393, 1.367, 1.342, 1.319, 1.278, 1.155, 0.922),
        (1.429, 1.389, 1.363, 1.336, 1.307, 1.26, 1.144, 0.942),
        (1.466, 1.419, 1.388, 1.352, 1.305, 1.245, 1.132, 0.961),
        (1.537, 1.478, 1.439, 1.385, 1.314, 1.24, 1.123, 0.964),
        (1.722, 1.63, 1.563, 1.462, 1.337, 1.231, 1.101, 0.95),
        (2.149, 1.962, 1.815, 1.589, 1.36, 1.208, 1.058, 0.909),
    ),
    "fitted": (
        (0.784, 0.798, 0.795, 0.782, 0.765, 0.751, 0.735, 0.716),
        (0.948, 0.922, 0.902, 0.879, 0.859, 0.844, 0.827, 0.803),
        (1.058, 1.008, 0.981, 0.954, 0.933, 0.916, 0.893, 0.86),
        (1.219, 1.141, 1.103, 1.071, 1.043, 1.015, 0.974, 0.921),
        (1.348, 1.251, 1.205, 1.165, 1.119, 1.075, 1.015, 0.942),
        (1.574, 1.446, 1.383, 1.309, 1.214, 1.134, 1.041, 0.943),
        (1.994, 1.799, 1.677, 1.494, 1.293, 1.158, 1.029, 0.906),
    ),
}


@cache
def _lug_spline(pin: str) -> Any:
    return scipy.interpolate.RectBivariateSpline(np.log(LUG_WIDTHS), LUG_SHARES, LUG_FACTORS[pin])


class Pierced(Strip):
    diameter_mm: Length
    """Of the hole."""

    @model_validator(mode="after")
    def _has_a_ligament(self) -> Self:
        if self.diameter_mm > 0.99 * self.width_mm:
            raise FieldError("diameter_mm", "leaves no metal; make it less than the full width_mm")
        return self

    @property
    def severed_mm(self) -> float:
        return (self.width_mm - self.diameter_mm) / 2

    @property
    def valid_mm(self) -> tuple[float, float]:
        return 0.0, 0.9 * self.severed_mm

    def _ligaments_mm(self, crack_mm: Array, cracks: int) -> Array:
        return self.severed_mm * (2 - cracks * self._cracked(crack_mm))

    def _open_hole(self, crack_mm: Array, cracks: int) -> Array:
        """Fits for an infinite plate, with secant corrections for the width."""
        a, radius = self._cracked(crack_mm) * self.severed_mm, self.diameter_mm / 2
        near = radius / (radius + a)
        if cracks == 1:
            infinite = polyval(near, REMOTE)
            flaw = (radius + a / 2) / (self.width_mm - a)
        else:
            infinite = (1 + near / 2) * (1 + 1.243 * near**3)
            flaw = (radius + a) / self.width_mm
        return infinite / np.sqrt(np.cos(np.pi * radius / self.width_mm) * np.cos(np.pi * flaw))


class Hole(Pierced):
    """An open hole in a strip. The stress is the remote one, on the gross section."""

    kind: Literal["hole"] = "hole"
    cracks: Annotated[Count, Field(ge=1, le=2)]
    """One, or two equal ones on opposite sides."""

    def beta(self, crack_mm: Array) -> Array:
        return self._open_hole(crack_mm, self.cracks)

    def net_section(self, crack_mm: Array) -> Array:
        metal_mm, width = self._ligaments_mm(crack_mm, self.cracks), self.width_mm
        if self.cracks == 2:
            return metal_mm / width
        # With one crack the load is off the metal's centre, and the ends are free to turn. A band
        # at the far edge yields in compression, to balance the moment of the metal that is lost.
        lost_mm = self._cracked(crack_mm) * self.severed_mm
        moment = lost_mm * (self.diameter_mm + lost_mm) / 2
        band_mm = width / 2 - np.sqrt(width**2 / 4 - moment)
        return (metal_mm - 2 * band_mm) / width


class Lug(Pierced):
    """A straight, round-ended lug with one crack. The stress is the bearing stress, P / (D · t)."""

    kind: Literal["lug"] = "lug"
    pin: Literal["loose", "fitted"] | None = None
    """Loose by default. A rigid pin with a perfect fit is the best case, and gives far less K."""

    @model_validator(mode="after")
    def _was_solved(self) -> Self:
        if not LUG_WIDTHS[0] <= round(self.width_mm / self.diameter_mm, 6) <= LUG_WIDTHS[-1]:
            raise FieldError(
                "width_mm",
                f"must be {LUG_WIDTHS[0]} to {LUG_WIDTHS[-1]} times diameter_mm; "
                "for another lug give a beta_table",
            )
        return self

    def beta(self, crack_mm: Array) -> Array:
        return self.over_an_open_hole(crack_mm) * self._open_hole(crack_mm, 1)

    def over_an_open_hole(self, crack_mm: Array) -> Array:
        """Its K under a bearing stress, over that of an open hole under the same remote one."""
        width = self.width_mm / self.diameter_mm
        shares = np.minimum(self._cracked(crack_mm), LUG_SHARES[-1])
        return np.asarray(_lug_spline(self.pin or "loose").ev(np.log(width), shares) / width)

    def net_section(self, crack_mm: Array) -> Array:
        # A pin shares its load equally between the two sides, so the cracked one decides.
        return self._ligaments_mm(crack_mm, 2) / self.diameter_mm

    def caveats(self) -> Iterator[Notice]:
        if self.pin == "fitted":
            yield Notice(
                code=Code.FITTED_PIN,
                detail="The pin is taken as a perfect fit, which is the best case. Unless this law "
                "was calibrated on such lugs, a loose pin can end the life several times sooner.",
            )

    @property
    def area_mm2(self) -> float | None:
        return self.thickness_mm and self.thickness_mm * self.diameter_mm
