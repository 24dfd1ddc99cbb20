"""Corner cracks at the bore of a hole or of a lug.

The handbook is the US Air Force's Damage Tolerance Design Handbook, Tables 11.3.10 to 11.3.12.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from striation.documents import Array, Code, Count, Length, Notice, Rare
from striation.mechanics.geometry import newman_raju
from striation.mechanics.geometry.holes import (
    EdgeDistance,
    Hole,
    LoadTransfer,
    Lug,
    Pierced,
    bearing_beta,
    remote_beta,
)
from striation.mechanics.geometry.part_through import DEEP, SURFACE, Bendable, PartThrough

# The handbook takes each end's K this far along the front from it.
HANDBOOK_INSET = math.radians(10)


def _inset(angle: float) -> float:
    return min(max(angle, SURFACE + HANDBOOK_INSET), DEEP - HANDBOOK_INSET)


class AtAHole(PartThrough):
    """The crack length runs along the face from the hole's edge, and the depth down the bore."""

    diameter_mm: Length
    """The hole's diameter."""
    width_correction: Annotated[Literal["full", "newman_raju"], Rare] = "full"
    """Newman and Raju's own is too low for a shallow crack, and is only for laws that were
    calibrated with it."""

    @property
    @abstractmethod
    def through(self) -> Pierced: ...

    def _open_hole(self, depth_mm: Array, length_mm: Array, angle: float, cracks: int) -> Array:
        radius, thickness = self.diameter_mm / 2, self.thickness_mm
        wide = newman_raju.corner_crack(depth_mm, length_mm, thickness, radius, cracks, angle)
        full = self.width_correction == "full"
        return wide * self.through.width_factor(length_mm, cracks, depth_mm / thickness, full)

    def _pin_loaded(self, depth_mm: Array, length_mm: Array, angle: float, cracks: int) -> Array:
        """K under 1 MPa of bearing stress, by the handbook."""
        width, radius, angle = self.width_mm, self.diameter_mm / 2, _inset(angle)
        near = newman_raju.nearness(length_mm, radius, angle)
        remote = remote_beta(near, cracks) * radius / width
        wedged = bearing_beta(near, cracks) * math.sqrt((width + 2 * radius) / (width - 2 * radius))
        return (remote + wedged) * self._unconcentrated(depth_mm, length_mm, near, angle, cracks)

    def _bent(self, depth_mm: Array, length_mm: Array, angle: float, cracks: int) -> Array:
        """K under 1 MPa of bending stress, by the handbook."""
        thickness, angle = self.thickness_mm, _inset(angle)
        mu = newman_raju.bending_mu(depth_mm, thickness)
        near = newman_raju.nearness(length_mm, self.diameter_mm / 2, angle, mu)
        h = newman_raju.corner_bending(depth_mm, length_mm, thickness, angle)
        plain = self._unconcentrated(depth_mm, length_mm, near, angle, cracks)
        return h * remote_beta(near, cracks) * plain

    def _unconcentrated(
        self, depth_mm: Array, length_mm: Array, near: Array, angle: float, cracks: int
    ) -> Array:
        """The factors that the handbook's loads share: the crack's shape and the part's width."""
        depth = depth_mm / self.thickness_mm
        shape = newman_raju.quarter_ellipse(depth_mm, length_mm, self.thickness_mm, near, angle)
        return shape * self.through.width_factor(length_mm, cracks, depth, whole_hole=False)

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


class CornerCrack(Bendable, AtAHole):
    """A corner crack at an open hole or a fastener hole.

    The stress is the whole load, bypass and fastener together, over the gross section.
    """

    kind: Literal["corner_crack"] = "corner_crack"
    cracks: Annotated[Count, Field(ge=1, le=2)] = 1
    """One, or two equal ones on opposite sides."""
    load_transfer: LoadTransfer = 0.0
    edge_distance_mm: EdgeDistance = None

    @cached_property
    def through(self) -> Hole:
        return self._as(Hole)

    def front(self, depth_mm: Array, length_mm: Array, angle: float) -> Array:
        crack = depth_mm, length_mm, angle, self.cracks
        k = (1 - self.load_transfer) * self._open_hole(*crack)
        if self.load_transfer:
            k = k + self.through.bearing_ratio * self._pin_loaded(*crack)
        return self._with_bending(k, self._bent(*crack)) if self.bending_ratio else k

    def k_once_through(self, crack_mm: Array) -> Array:
        # The bending stress counts in full, as a tension that bypasses the fastener. That is an
        # upper bound.
        open_hole = self.through.model_copy(update={"load_transfer": 0.0})
        return self._with_bending(self.through.k_per_mpa(crack_mm), open_hole.k_per_mpa(crack_mm))


class LugCornerCrack(AtAHole):
    """A corner crack at the bore of a lug. The stress is the bearing stress, P / (D · t)."""

    kind: Literal["lug_corner_crack"] = "lug_corner_crack"
    pin: Literal["loose", "fitted"] = "loose"
    """A fitted pin is the best case, and gives far less K."""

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
        return np.maximum(own, self._pin_loaded(depth_mm, length_mm, angle, 1))
