"""Cracks on a surface or at a corner, which become through cracks.

Their shape grows from a stated flaw, so the depth is a function of the length on the surface, and
the state keeps its one length.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Annotated, Literal, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import Field, PrivateAttr, model_validator

from striation.documents import Array, FieldError, Length, Notice, Rare, Real, validated
from striation.mechanics.geometry import newman_raju
from striation.mechanics.geometry.base import Part, Tip
from striation.mechanics.geometry.plates import CenterCrack

SURFACE, DEEP = 0.0, math.pi / 2
# One end of the front is taken to grow at most this many times as fast as the other.
FASTEST = 50.0
STEP = 0.03
# The deep end sets the pace only where it outruns the path by more than the path's own error.
PATH_ERROR = 0.05
# Bending can press the deep end of a crack shut. That end keeps this share of the tension's K, so
# that its growth is negligible but has a logarithm.
SHUT = 1e-3

Through = TypeVar("Through", bound=Part)
LogRate = Callable[[Array, Array], Array]
"""ln of the growth at the ends of a front, from their K per MPa and their sizes."""


class Path(NamedTuple):
    """ln of the surface length, and of the depth, from the flaw until the crack is through."""

    log_length: Array
    log_depth: Array


class PartThrough(Part):
    width_mm: Length
    """The full width."""
    thickness_mm: Length
    flaw_depth_mm: Length
    """The depth of the initial flaw, from which the crack's shape grows. It must be 0.2 to 2 times
    that flaw's length."""
    flaw_length_mm: Length
    """The initial flaw's length on the surface, measured as the crack's is. With no crack known,
    give the flaw that you would assume, such as 1.27 mm."""
    flaw_aspect_sd: Annotated[Real, Field(ge=0, le=1), Rare] = 0.3
    """The sd of ln(depth / length) of that flaw. Readings do not narrow it."""
    shape_exponent: Annotated[Annotated[Real, Field(ge=1, le=8)] | None, Rare] = None
    """A Paris m by which to grow the shape, in place of the model's law. A calibration writes 3."""
    _log_rate: LogRate | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _holds_its_flaw(self) -> Self:
        if self.flaw_depth_mm >= self.thickness_mm:
            raise FieldError("flaw_depth_mm", "is through the part; use a through crack's geometry")
        if self.flaw_length_mm >= 0.9 * self.through.severed_mm:
            raise FieldError("flaw_length_mm", "all but severs the part; check it and width_mm")
        if not 0.199 <= self.flaw_depth_mm / self.flaw_length_mm <= 2.001:
            cure = "must be 0.2 to 2 times flaw_length_mm, which for a surface crack is half of it"
            raise FieldError("flaw_depth_mm", cure)
        return self

    @property
    @abstractmethod
    def through(self) -> Part:
        """What it becomes."""

    @abstractmethod
    def front(self, depth_mm: Array, length_mm: Array, angle: float) -> Array:
        """K per MPa at a point on the front of a crack of any shape."""

    def grown_by(self, log_rate: LogRate | None, score: float = 0) -> Self:
        """With its shape grown by this law, from a flaw whose depth has this normal score."""
        depth = self.flaw_depth_mm * math.exp(score * self.flaw_aspect_sd)
        part = self.model_copy(update={"flaw_depth_mm": min(depth, 0.999 * self.thickness_mm)})
        for cached in ("path", "others"):
            part.__dict__.pop(cached, None)
        part._log_rate = log_rate
        return part

    @cached_property
    def others(self) -> tuple[Self, ...]:
        """From a flaw that is one sd shallower, and one sd deeper."""
        return tuple(self.grown_by(self._log_rate, score) for score in (-1, 1))

    @cached_property
    def path(self) -> Path:
        """By the midpoint rule, in steps of ln length plus ln depth."""

        def slope(place: Array) -> Array:
            # NumPy works on a scalar several times as fast as on an array of one.
            length, depth = np.exp(place[0]), np.minimum(np.exp(place[1]), self.thickness_mm)
            k = np.array([self.front(depth, length, angle) for angle in (SURFACE, DEEP)])
            if self._log_rate and not self.shape_exponent:
                surface, deep = self._log_rate(k, np.array([length, depth]))
            else:
                surface, deep = (self.shape_exponent or 3) * np.log(k)
            gain = min(max(math.exp(deep - surface), 1 / FASTEST), FASTEST) * (length / depth)
            return np.array([1, gain]) / (1 + gain)

        ends = np.log([self.severed_mm, self.thickness_mm])
        places = [np.log([self.flaw_length_mm, self.flaw_depth_mm])]
        while (places[-1] < ends - 1e-9).all():
            step = STEP * slope(places[-1] + STEP / 2 * slope(places[-1]))
            places.append(places[-1] + step * min(1, *((ends - places[-1]) / step)))
        return Path(*np.array(places).T.copy())

    @property
    def breakthrough_mm(self) -> float:
        return math.exp(self.path.log_length[-1])

    def depth_mm(self, crack_mm: Array) -> Array:
        """Short of the flaw, a crack has the flaw's shape."""
        depths = np.exp(np.interp(np.log(np.maximum(crack_mm, 1e-300)), *self.path))
        return depths * np.minimum(crack_mm / self.flaw_length_mm, 1)

    def length_mm(self, depth_mm: float) -> float:
        length = math.exp(np.interp(math.log(max(depth_mm, 1e-300)), *self.path[::-1]))
        return length * min(depth_mm / self.flaw_depth_mm, 1)

    def k_at(self, crack_mm: Array, angle: float) -> Array:
        inside = np.minimum(crack_mm, self.breakthrough_mm)
        own = self.front(self.depth_mm(inside), inside, angle)
        return np.where(crack_mm < self.breakthrough_mm, own, self.k_once_through(crack_mm))

    def k_once_through(self, crack_mm: Array) -> Array:
        return self.through.k_per_mpa(crack_mm)

    def beta(self, crack_mm: Array) -> Array:
        return np.asarray(self.k_at(crack_mm, SURFACE) / np.sqrt(np.pi * crack_mm / 1000))

    def highest_k_per_mpa(self, crack_mm: Array) -> Array:
        return np.maximum(self.k_at(crack_mm, SURFACE), self.k_at(crack_mm, DEEP))

    def tips(self, crack_mm: Array) -> list[Tip]:
        # Once the crack is through, its two ends are one.
        depth_mm = np.where(crack_mm < self.breakthrough_mm, self.depth_mm(crack_mm), crack_mm)
        return [
            Tip(self.k_at(crack_mm, SURFACE), crack_mm),
            Tip(self.k_at(crack_mm, DEEP), depth_mm, self._lengthening(crack_mm, depth_mm)),
        ]

    def _lengthening(self, crack_mm: Array, depth_mm: Array) -> Array:
        """dc/da along the crack's path, which turns the deep end's rate into one of length.

        The faster end then sets the pace, even while the other is below its threshold.
        """
        along_path = np.full_like(crack_mm, 1 / FASTEST)
        if not self.shape_exponent:  # or else the path owes nothing to the law
            log_length, log_depth = self.path
            slopes = np.diff(log_length) / np.diff(log_depth)
            slope = slopes[log_length[1:-1].searchsorted(np.log(crack_mm), side="right")]
            along_path = np.maximum(along_path, (1 - PATH_ERROR) * slope * crack_mm / depth_mm)
        return np.select(
            [crack_mm < self.flaw_length_mm * (1 - 1e-6), crack_mm < self.breakthrough_mm],
            [self.flaw_length_mm / self.flaw_depth_mm, along_path],
            default=1.0,
        )

    def net_section(self, crack_mm: Array) -> Array | None:
        lost = np.pi / 4 * self.depth_mm(crack_mm) / self.thickness_mm
        return self.through.net_section(
            crack_mm * np.where(crack_mm < self.breakthrough_mm, lost, 1)
        )

    @property
    def uncracked_section(self) -> Array | None:
        return self.through.uncracked_section

    @property
    def severed_mm(self) -> float:
        return self.through.severed_mm

    @property
    def valid_mm(self) -> tuple[float, float]:
        return self.through.valid_mm

    @property
    def knots_mm(self) -> tuple[float, ...]:
        return (self.flaw_length_mm * (1 - 1e-5), *np.exp(self.path.log_length).tolist())

    @property
    def area_mm2(self) -> float | None:
        return self.through.area_mm2

    def caveats(self) -> Iterator[Notice]:
        return self.through.caveats()

    def _as(self, kind: type[Through]) -> Through:
        fields = kind.model_fields.keys() - {"kind"}
        return validated(kind, {name: getattr(self, name) for name in fields})


class Bendable(PartThrough):
    """A crack whose plate may be bent out of its plane, in step with the tension."""

    bending_ratio: Annotated[Real, Field(ge=0, le=100, exclude_if=lambda ratio: not ratio)] = 0.0
    """The bending stress at the cracked face, over the tension."""

    def _with_bending(self, tension: Array, bending: Array) -> Array:
        """From the K of 1 MPa of each."""
        return np.maximum(tension + self.bending_ratio * bending, SHUT * tension)

    @property
    def _share_for_tension(self) -> float:
        """Of a rectangular section's strength, when it collapses under tension and bending."""
        return math.hypot(1, self.bending_ratio / 3) - self.bending_ratio / 3

    def net_section(self, crack_mm: Array) -> Array | None:
        net = super().net_section(crack_mm)
        return None if net is None else net * self._share_for_tension

    @property
    def uncracked_section(self) -> Array | None:
        net = super().uncracked_section
        return None if net is None else net * self._share_for_tension


class SurfaceCrack(Bendable):
    """Half an ellipse in the middle of a plate's face.

    The crack length is half of that on the face. The stress is the tension on the gross section.
    """

    kind: Literal["surface_crack"] = "surface_crack"

    @cached_property
    def through(self) -> Part:
        return self._as(CenterCrack)

    def front(self, depth_mm: Array, length_mm: Array, angle: float) -> Array:
        crack = depth_mm, length_mm, self.thickness_mm
        tension = newman_raju.surface_crack(*crack, self.width_mm, angle)
        if not self.bending_ratio:
            return tension
        return self._with_bending(tension, tension * newman_raju.surface_bending(*crack, angle))

    def k_once_through(self, crack_mm: Array) -> Array:
        # The bending stress counts in full, as if it were tension. That is an upper bound.
        tension = self.through.k_per_mpa(crack_mm)
        return self._with_bending(tension, tension)
