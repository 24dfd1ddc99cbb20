"""Corner cracks at the bore of an open hole or of a lug."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from numpy.polynomial.polynomial import polyval
from pydantic import Field

from striation.documents import Array, Code, Count, Length, Notice
from striation.mechanics.geometry import newman_raju
from striation.mechanics.geometry.base import Part
from striation.mechanics.geometry.holes import BEARING, REMOTE, Hole, Lug
from striation.mechanics.geometry.part_through import DEEP, SURFACE, PartThrough

# The handbook takes each end's K this far along the front from it.
HANDBOOK_INSET = math.radians(10)


class AtAHole(PartThrough):
    """The crack length runs along the face from the hole's edge, and the depth down the bore."""

    diameter_mm: Length
    width_correction: Literal["full", "newman_raju"] = "full"
    """Newman and Raju's own is too low for a shallow crack. It is for laws calibrated with it."""

    def _open_hole(self, depth_mm: Array, length_mm: Array, angle: float, cracks: int) -> Array:
        radius, thickness = self.diameter_mm / 2, self.thickness_mm
        wide = newman_raju.corner_crack(depth_mm, length_mm, thickness, radius, cracks, angle)
        full = self.width_correction == "full"
        return wide * newman_raju.width_factor(
            depth_mm / thickness, length_mm, self.width_mm, radius, cracks, whole_hole=full
        )

    def caveats(self) -> Iterator[Notice]:
        yield from super().caveats()
        if self.width_correction == "newman_raju":
            yield Notice(
                code=Code.LOW_WIDTH_CORRECTION,
                detail="This width correction gives a shallow crack too little K in a lug or a "
                "narrow strip. A law calibrated with it makes up for that in growth, but not in "
                "fracture. Use the `full` correction, and calibrate again.",
            )
        if not 1 <= (ratio := self.diameter_mm / self.thickness_mm) <= 4:
            yield Notice(
                code=Code.OUTSIDE_GEOMETRY_RANGE,
                detail="The corner crack's equations were fitted for holes of 1 to 4 thicknesses "
                f"across, and this one is {ratio:.2g}. They are extrapolated.",
            )


class CornerCrack(AtAHole):
    """A quarter ellipse at an open hole. The stress is the remote one, on the gross section."""

    kind: Literal["corner_crack"] = "corner_crack"
    cracks: Annotated[Count, Field(ge=1, le=2)] = 1
    """One, or two equal ones on opposite sides."""

    @cached_property
    def through(self) -> Part:
        return self._as(Hole)

    def front(self, depth_mm: Array, length_mm: Array, angle: float) -> Array:
        return self._open_hole(depth_mm, length_mm, angle, self.cracks)


class LugCornerCrack(AtAHole):
    """A quarter ellipse at the bore of a lug. The stress is the bearing stress, P / (D · t)."""

    kind: Literal["lug_corner_crack"] = "lug_corner_crack"
    pin: Literal["loose", "fitted"] = "loose"

    @cached_property
    def through(self) -> Lug:
        return self._as(Lug)

    def front(self, depth_mm: Array, length_mm: Array, angle: float) -> Array:
        # The pin is taken to raise K as it does at a through crack that reaches as far.
        pinned = self.through.over_an_open_hole(newman_raju.reach(length_mm, angle))
        own = pinned * self._open_hole(depth_mm, length_mm, angle, 1)
        if self.pin == "fitted" or self.width_correction == "newman_raju":
            return own
        # That is the higher K in a narrow lug, and the handbook's is in a wide one. No solution in
        # three dimensions was at hand to decide between them.
        return np.maximum(own, self._by_the_handbook(depth_mm, length_mm, angle))

    def _by_the_handbook(self, depth_mm: Array, length_mm: Array, angle: float) -> Array:
        """The US Air Force's Damage Tolerance Design Handbook, Tables 11.3.10 to 11.3.12."""
        width, radius, thickness = self.width_mm, self.diameter_mm / 2, self.thickness_mm
        angle = min(max(angle, SURFACE + HANDBOOK_INSET), DEEP - HANDBOOK_INSET)
        near = newman_raju.nearness(length_mm, radius, angle)
        remote = polyval(near, REMOTE) * radius / width
        bearing = polyval(near, BEARING) * math.sqrt((width + 2 * radius) / (width - 2 * radius))
        finite = newman_raju.width_factor(
            depth_mm / thickness, length_mm, width, radius, cracks=1, whole_hole=False
        )
        shape = newman_raju.quarter_ellipse(depth_mm, length_mm, thickness, radius, angle)
        return np.asarray(shape * (remote + bearing) * finite)
