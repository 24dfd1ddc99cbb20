"""The parts that can be solved. The load is along y, and cracks lie on y = 0."""

import math
from abc import abstractmethod
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from striation.documents import Count, Document, FieldError, Length, Real

# The limits within which the mesh has been shown to converge.
MAX_WIDTH_IN_HEIGHTS, MAX_WIDTH_IN_DIAMETERS, MIN_WALL_IN_DIAMETERS = 20, 100_000, 0.02
# In a wider lug the crack is sheared too much for mode I to describe it.
MAX_LUG_IN_DIAMETERS = 10
# An end this many widths from the crack is as good as any farther one (Saint-Venant).
FAR_END = 2.5

Span = tuple[float, float]


class Outline(NamedTuple):
    """A rectangle about the origin, less a hole there if `radius` is not zero."""

    left: float
    right: float
    bottom: float
    top: float
    radius: float = 0.0
    pinned: bool = False
    """A lug: its top is a semicircle, and a pin in the hole carries the load."""


class Plate(Document):
    width_mm: Length
    """The full width."""
    height_mm: Length | None = None
    """The full length along the load, with a lug's head. By default the part is long."""
    thickness_mm: Length | None = None
    """Needed only if the load is given as a force."""

    @model_validator(mode="after")
    def _is_no_sliver(self) -> Self:
        if self.height_mm and self.width_mm > MAX_WIDTH_IN_HEIGHTS * self.height_mm:
            raise FieldError("height_mm", f"must be at least width_mm / {MAX_WIDTH_IN_HEIGHTS}")
        return self

    @property
    @abstractmethod
    def outline(self) -> Outline: ...

    @property
    def mouths_mm(self) -> tuple[float, ...]:
        """Where cracks break out of a free surface."""
        return ()

    @abstractmethod
    def spans(self, crack_mm: float) -> list[Span]:
        """The cracks of the infinite plate. One with a mouth runs on past it, into the void."""

    @property
    def severed_mm(self) -> float:
        return self.outline.right - self.outline.radius

    @property
    def feature_mm(self) -> float:
        """The length over which a short crack's beta changes."""
        return min(self.severed_mm, self._half_height)

    @property
    def loaded_width_mm(self) -> float:
        """Times the thickness, this turns a force into the stress."""
        return self.width_mm

    @property
    def _half_height(self) -> float:
        return min((self.height_mm or math.inf) / 2, FAR_END * self.width_mm)


class PlateWithCenterCrack(Plate):
    """The crack length is half the tip-to-tip length."""

    kind: Literal["plate_with_center_crack"] = "plate_with_center_crack"

    @property
    def outline(self) -> Outline:
        return Outline(-self.width_mm / 2, self.width_mm / 2, -self._half_height, self._half_height)

    def spans(self, crack_mm: float) -> list[Span]:
        return [(-crack_mm, crack_mm)]


class PlateWithEdgeCrack(Plate):
    """The ends are free to turn. The crack length runs from the edge."""

    kind: Literal["plate_with_edge_crack"] = "plate_with_edge_crack"

    @property
    def outline(self) -> Outline:
        return Outline(0.0, self.width_mm, -self._half_height, self._half_height)

    @property
    def mouths_mm(self) -> tuple[float, ...]:
        return (0.0,)

    def spans(self, crack_mm: float) -> list[Span]:
        return [(-crack_mm, crack_mm)]


class PiercedPlate(Plate):
    hole_diameter_mm: Length

    @model_validator(mode="after")
    def _surrounds_its_hole(self) -> Self:
        diameter = self.hole_diameter_mm
        wall = MIN_WALL_IN_DIAMETERS * diameter
        cure = f"leave at least {wall:g} mm of metal all round the hole"
        left, right, bottom, top, radius, _ = self.outline
        if self.width_mm / 2 < radius + wall:
            raise FieldError("hole_diameter_mm", f"is too large for the full width_mm; {cure}")
        if min(-left, right) < radius + wall:
            raise FieldError("hole_offset_mm", f"is too large for the width; {cure}")
        if min(-bottom, top) < radius + wall:
            raise FieldError("height_mm", f"is too small; {cure}")
        if self.width_mm > MAX_WIDTH_IN_DIAMETERS * diameter:
            raise FieldError("width_mm", f"may be at most {MAX_WIDTH_IN_DIAMETERS} hole diameters")
        return self

    @property
    def mouths_mm(self) -> tuple[float, ...]:
        return (self.hole_diameter_mm / 2,)

    def spans(self, crack_mm: float) -> list[Span]:
        radius = self.hole_diameter_mm / 2
        return [(radius - min(crack_mm, radius), radius + crack_mm)]

    @property
    def feature_mm(self) -> float:
        return min(self.severed_mm, self.hole_diameter_mm / 2)


class PlateWithHole(PiercedPlate):
    """An open hole at half the height. Crack lengths run from the hole's edge."""

    kind: Literal["plate_with_hole"] = "plate_with_hole"
    hole_offset_mm: Annotated[Real, Field(ge=-1e5, le=1e5)] = 0.0
    """From the plate's centre line to the hole's. Positive is toward the edge the crack runs to."""
    cracks: Annotated[Count, Field(ge=1, le=2)] = 1
    """One, or two equal ones on opposite sides. Beta is then that of the worse tip."""

    @property
    def outline(self) -> Outline:
        half, offset, height = self.width_mm / 2, self.hole_offset_mm, self._half_height
        return Outline(-half - offset, half - offset, -height, height, self.hole_diameter_mm / 2)

    @property
    def mouths_mm(self) -> tuple[float, ...]:
        return (self.hole_diameter_mm / 2, -self.hole_diameter_mm / 2)[: self.cracks]

    def spans(self, crack_mm: float) -> list[Span]:
        [(start, tip)] = super().spans(crack_mm)
        if self.cracks == 1:
            return [(start, tip)]
        # Long cracks act as one that runs through the hole.
        return [(-tip, tip)] if start < crack_mm else [(start, tip), (-tip, -start)]

    @property
    def severed_mm(self) -> float:
        offset = self.hole_offset_mm if self.cracks == 1 else abs(self.hole_offset_mm)
        return (self.width_mm - self.hole_diameter_mm) / 2 - offset


class PinLoadedLug(PiercedPlate):
    """A straight, round-ended lug with one crack. The stress is the bearing stress, P / (D · t)."""

    kind: Literal["lug"] = "lug"

    @model_validator(mode="after")
    def _mostly_opens(self) -> Self:
        if round(self.width_mm / self.hole_diameter_mm, 6) > MAX_LUG_IN_DIAMETERS:
            raise FieldError(
                "width_mm",
                f"may be at most {MAX_LUG_IN_DIAMETERS} hole diameters; "
                "for a wider lug give a beta_table",
            )
        return self

    @property
    def outline(self) -> Outline:
        half = self.width_mm / 2
        shank = min((self.height_mm or math.inf) - half, FAR_END * self.width_mm)
        return Outline(-half, half, -shank, half, self.hole_diameter_mm / 2, pinned=True)

    @property
    def loaded_width_mm(self) -> float:
        return self.hole_diameter_mm


AnyPlate = Annotated[
    PlateWithCenterCrack | PlateWithEdgeCrack | PlateWithHole | PinLoadedLug,
    Field(discriminator="kind"),
]
