"""Through cracks at a hole, square to the load. Lengths run from the hole's edge."""

import math
from collections.abc import Iterator
from functools import cache
from typing import Annotated, Any, Literal, Self

import numpy as np
import scipy
from numpy.polynomial.polynomial import polyval
from pydantic import Field, model_validator

from striation.documents import Array, Code, Count, FieldError, Length, Notice, Real
from striation.mechanics.geometry.base import Strip, root_secant

# The beta of one crack at a hole in an infinite plate, as polynomials in r / (r + a): under a
# remote stress, and under a pin's bearing stress.
REMOTE = (0.7071, 0.7548, 0.3415, 0.6420, 0.9196)
BEARING = (0, 0.078, 0.7588, -0.4293, 0.0644, 0.651)
# With less than this many diameters from an offset hole's centre to an edge, finite elements give
# a K that is a tenth or more above the formulas'.
LEAST_EDGE_IN_DIAMETERS = 1.5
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


# At their defaults both are left out of JSON, so that a model without them is stored as it was.
LoadTransfer = Annotated[
    Real,
    Field(
        ge=0,
        le=1,
        description="The share of the load that the fastener takes, from 0 for an open hole to 1.",
        exclude_if=lambda share: not share,
    ),
]
EdgeDistance = Annotated[
    Length | None,
    Field(
        description="From the hole's centre to the edge that the crack grows toward. By default "
        "the hole is central.",
        exclude_if=lambda mm: mm is None,
    ),
]


@cache
def _lug_spline(pin: str) -> Any:
    return scipy.interpolate.RectBivariateSpline(np.log(LUG_WIDTHS), LUG_SHARES, LUG_FACTORS[pin])


def remote_beta(near: Array, cracks: int) -> Array:
    """At a hole in an infinite plate, under a remote stress. `near` is r / (r + a)."""
    if cracks == 1:
        return np.asarray(polyval(near, REMOTE))
    return np.asarray((1 + near / 2) * (1 + 1.243 * near**3))


def bearing_beta(near: Array, cracks: int) -> Array:
    """The same under a pin's bearing stress."""
    one: Array = np.asarray(polyval(near, BEARING))
    if cracks == 1:
        return one
    # Two long cracks are one crack that the pin wedges open. Two short ones act as one does alone.
    return np.asarray(np.maximum(one, remote_beta(near, cracks) * near / np.pi))


class Pierced(Strip):
    diameter_mm: Length
    """The hole's diameter."""

    @model_validator(mode="after")
    def _has_a_ligament(self) -> Self:
        if self.diameter_mm > 0.99 * self.width_mm:
            raise FieldError("diameter_mm", "leaves no metal; make it less than the full width_mm")
        return self

    @property
    def edge_mm(self) -> float:
        """From the hole's centre to the edge that the crack grows toward."""
        return self.width_mm / 2

    @property
    def severed_mm(self) -> float:
        return self.edge_mm - self.diameter_mm / 2

    @property
    def valid_mm(self) -> tuple[float, float]:
        return 0.0, 0.9 * self.severed_mm

    def width_factor(
        self, crack_mm: Array, cracks: int, depth: Array | float = 1.0, whole_hole: bool = True
    ) -> Array:
        """K in this strip, over K in an infinite plate. `depth` is a corner crack's a / t.

        Newman and Raju weight the hole and its cracks together by the root of `depth`, so half of
        the hole's effect fades out with the crack. With `whole_hole` only the cracks are weighted,
        since the hole is through at any depth. A tiny crack then sees the true concentration.
        """
        width, diameter, edge = self.width_mm, self.diameter_mm, self.edge_mm
        flaw = _flaw_angle(diameter, crack_mm, cracks, edge)
        hole = _flaw_angle(diameter, 0.0, cracks, edge) if whole_hole else 0.0
        ahead = root_secant(hole + (flaw - hole) * np.sqrt(depth))
        # The edge behind the hole raises K too. If it is far, the strip's own width counts.
        behind = root_secant(_flaw_angle(diameter, 0.0, cracks, min(width / 2, width - edge)))
        # The wide side of an offset hole takes some load off the narrow one.
        relief = math.sqrt(np.sinc((diameter / edge - 2 * diameter / width) / np.pi))
        return ahead * behind * relief

    def _inside_mm(self, crack_mm: Array) -> Array:
        return self._cracked(crack_mm) * self.severed_mm

    def _nearness(self, crack_mm: Array) -> Array:
        return self.diameter_mm / (self.diameter_mm + 2 * self._inside_mm(crack_mm))

    def _open_hole(self, crack_mm: Array, cracks: int) -> Array:
        infinite = remote_beta(self._nearness(crack_mm), cracks)
        return infinite * self.width_factor(self._inside_mm(crack_mm), cracks)


def _flaw_angle(diameter: float, crack_mm: Array | float, cracks: int, edge: float) -> Array:
    """The λ of a secant correction. It is a right angle when the crack reaches the edge."""
    if cracks == 1:
        return np.asarray(np.pi / 2 * (diameter + crack_mm) / (2 * edge - crack_mm))
    return np.asarray(np.pi / 2 * (diameter + 2 * crack_mm) / (2 * edge))


class Hole(Pierced):
    """A through crack at an open hole or a fastener hole.

    The stress is the whole load, bypass and fastener together, over the gross section.
    """

    kind: Literal["hole"] = "hole"
    cracks: Annotated[Count, Field(ge=1, le=2)]
    """One, or two equal ones on opposite sides."""
    load_transfer: LoadTransfer = 0.0
    edge_distance_mm: EdgeDistance = None

    @model_validator(mode="after")
    def _surrounds_its_hole(self) -> Self:
        if self.diameter_mm > 0.99 * 2 * self._nearest_edge_mm:
            raise FieldError(
                "edge_distance_mm",
                "puts the hole through an edge; measure it from the hole's centre, and give "
                f"between {self.diameter_mm / 2:g} and {self.width_mm - self.diameter_mm / 2:g} mm",
            )
        return self

    @property
    def _nearest_edge_mm(self) -> float:
        given = self.edge_distance_mm or self.width_mm / 2
        return min(given, self.width_mm - given)

    @property
    def edge_mm(self) -> float:
        if self.cracks == 2:  # the one nearer to an edge decides
            return self._nearest_edge_mm
        return self.edge_distance_mm or self.width_mm / 2

    def beta(self, crack_mm: Array) -> Array:
        open_hole = self._open_hole(crack_mm, self.cracks)
        if not self.load_transfer:
            return open_hole
        # A fastener's load is half a remote stress, and half a pair of forces that wedge the hole.
        remote = (1 - self.load_transfer / 2) * open_hole
        return remote + self.bearing_ratio * self._wedged(crack_mm)

    @property
    def bearing_ratio(self) -> float:
        """The bearing stress, P / (D · t), over the gross stress."""
        return self.load_transfer * self.width_mm / self.diameter_mm

    def _wedged(self, crack_mm: Array) -> Array:
        inside_mm = self._inside_mm(crack_mm)
        infinite = bearing_beta(self._nearness(crack_mm), self.cracks)
        # A strip raises the K of a wedging force by √(2λ / sin 2λ), and that of a remote stress by
        # only √sec λ. The handbook takes the second for both, which is low for long cracks.
        half_width = max(self.width_mm / 2, self.edge_mm)
        angle = _flaw_angle(self.diameter_mm, inside_mm, self.cracks, half_width)
        return infinite * self.width_factor(inside_mm, self.cracks) * np.sqrt(angle / np.sin(angle))

    def net_section(self, crack_mm: Array) -> Array:
        bypass = self._bypass_section(self._inside_mm(crack_mm))
        # A pin shares its load equally between the two sides, so the narrower one decides.
        behind_mm = self.width_mm - self.edge_mm - self.diameter_mm / 2
        pinned = 2 * np.minimum(self.severed_mm - self._inside_mm(crack_mm), behind_mm)
        # Each part of the load uses up its own share of the strength, which errs on the safe side.
        return 1 / ((1 - self.load_transfer) / bypass + self.load_transfer * self.width_mm / pinned)

    def _bypass_section(self, crack_mm: Array) -> Array:
        """The load is off the centre of what is left, and the ends are free to turn. A band at one
        edge yields in compression, to balance the moment of the metal that is lost."""
        width = self.width_mm
        lost_mm = self.diameter_mm + self.cracks * crack_mm
        arm_mm = width / 2 - self.edge_mm + (crack_mm / 2 if self.cracks == 1 else 0)
        band_mm = width / 2 - np.sqrt(width**2 / 4 - lost_mm * np.abs(arm_mm))
        return (width - lost_mm - 2 * band_mm) / width

    def caveats(self) -> Iterator[Notice]:
        diameters = self._nearest_edge_mm / self.diameter_mm
        is_offset = self._nearest_edge_mm < 0.99 * self.width_mm / 2
        if is_offset and diameters < LEAST_EDGE_IN_DIAMETERS:
            yield Notice(
                code=Code.OUTSIDE_GEOMETRY_RANGE,
                detail=f"The hole's centre is only {diameters:.2g} diameters from an edge. Under "
                f"{LEAST_EDGE_IN_DIAMETERS}, its K can be a tenth too low or worse, and so its "
                "life too long. Give a beta_table, or for an open hole a feam geometry.",
            )


class Lug(Pierced):
    """A straight, round-ended lug, 1.5 to 6 diameters wide, with one through crack.

    The stress is the bearing stress, P / (D · t).
    """

    kind: Literal["lug"] = "lug"
    pin: Literal["loose", "fitted"] | None = Field(None, examples=["loose"])
    """Loose by default. A fitted pin is the best case, and gives far less K."""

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
        return 2 * (self.severed_mm - self._inside_mm(crack_mm)) / self.diameter_mm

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
