"""What every geometry has: the factor beta in K = beta · stress · √(πa)."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from striation.documents import Array, Document, Length, Notice


def root_secant(angle: Array) -> Array:
    """The usual correction for a finite width. It stays finite as the part is severed."""
    return np.cos(np.minimum(angle, np.pi / 2 - 1e-9)) ** -0.5


class Tip(NamedTuple):
    """One end of a crack's front."""

    k_per_mpa: Array
    size_mm: Array
    """The crack's extent toward this end, which sets a short crack's threshold there."""
    lengthening: Array | float = 1.0
    """The crack's length grows by at least this times what this end does."""


class Part(Document):
    @abstractmethod
    def beta(self, crack_mm: Array) -> Array:
        """The geometry factor, for cracks shorter than `severed_mm`."""

    @property
    def severed_mm(self) -> float:
        """The crack length that leaves no metal ahead of the tip."""
        return math.inf

    @property
    def valid_mm(self) -> tuple[float, float]:
        """The crack lengths for which the source of `beta` vouches."""
        return 0.0, self.severed_mm

    @property
    def knots_mm(self) -> tuple[float, ...]:
        """The crack lengths at which `beta` may turn sharply."""
        return ()

    @property
    def area_mm2(self) -> float | None:
        """What a force is divided by to give the stress, if that is known."""
        return None

    def net_section(self, crack_mm: Array) -> Array | None:
        """The stress that yields the metal beside the crack, over the yield stress, if known."""
        return None

    @property
    def uncracked_section(self) -> Array | None:
        return self.net_section(np.zeros(()))

    def caveats(self) -> Iterator[Notice]:
        """Assumptions that lengthen the life."""
        return iter(())

    def k_per_mpa(self, crack_mm: Array) -> Array:
        """The stress intensity in MPa√m under a stress of 1 MPa."""
        return self.beta(crack_mm) * np.sqrt(np.pi * crack_mm / 1000)

    def highest_k_per_mpa(self, crack_mm: Array) -> Array:
        """Anywhere along the front, which is what decides fracture."""
        return self.k_per_mpa(crack_mm)

    def tips(self, crack_mm: Array) -> list[Tip]:
        return [Tip(self.k_per_mpa(crack_mm), crack_mm)]


class Strip(Part):
    """A part of one width and one thickness."""

    width_mm: Length
    """The full width."""
    thickness_mm: Length | None = None
    """Needed only if the load is given as a force."""

    @property
    def area_mm2(self) -> float | None:
        return self.thickness_mm and self.thickness_mm * self.width_mm

    def _cracked(self, crack_mm: Array) -> Array:
        """The share of `severed_mm`, kept off the poles at 0 and 1."""
        return np.clip(crack_mm / self.severed_mm, 1e-30, 1 - 1e-9)
