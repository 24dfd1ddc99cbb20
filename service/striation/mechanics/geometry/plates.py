"""Through cracks in plain plates, and in the compact specimen."""

from typing import Annotated, Literal

import numpy as np
from numpy.polynomial.polynomial import polyval

from striation.documents import Array, Length, Rare
from striation.mechanics.geometry.base import Part, Strip


class InfinitePlate(Part):
    """A through crack far from any edge. The crack length is half the tip-to-tip length."""

    kind: Literal["infinite_plate"] = "infinite_plate"

    def beta(self, crack_mm: Array) -> Array:
        return np.ones_like(crack_mm)

    def net_section(self, crack_mm: Array) -> Array:
        return np.ones_like(crack_mm)


class CenterCrack(Strip):
    """A through crack in the middle of a strip. The crack length is half the tip-to-tip length."""

    kind: Literal["center_crack"] = "center_crack"

    def beta(self, crack_mm: Array) -> Array:
        # Feddersen's secant formula.
        return np.cos(np.pi / 2 * self._cracked(crack_mm)) ** -0.5

    def net_section(self, crack_mm: Array) -> Array:
        return 1 - self._cracked(crack_mm)

    @property
    def severed_mm(self) -> float:
        return self.width_mm / 2

    @property
    def valid_mm(self) -> tuple[float, float]:
        return 0.0, 0.95 * self.severed_mm


class EdgeCrack(Strip):
    """A through crack in one edge of a strip. The crack length runs from that edge."""

    kind: Literal["edge_crack"] = "edge_crack"
    formula: Annotated[Literal["tada", "melgar"], Rare] = "tada"
    """Tada's is for ends that are free to turn. Melgar's is for one paper's steel specimen, and can
    give half the K."""

    def beta(self, crack_mm: Array) -> Array:
        share = self._cracked(crack_mm)
        if self.formula == "melgar":
            return np.asarray(polyval(share, (1.0869, 0.2383, 1.9830, -2.8373, 2.5771)), float)
        angle = np.pi / 2 * share
        fit = 0.752 + 2.02 * share + 0.37 * (1 - np.sin(angle)) ** 3
        return fit * np.sqrt(np.tan(angle) / angle) / np.cos(angle)

    def net_section(self, crack_mm: Array) -> Array:
        # The load is off the ligament's centre, and so bends it too.
        share = self._cracked(crack_mm)
        return np.hypot(1 - share, share) - share

    @property
    def severed_mm(self) -> float:
        return self.width_mm

    @property
    def valid_mm(self) -> tuple[float, float]:
        # Melgar gives no range, and a quartic cannot follow K as the ligament vanishes.
        return 0.0, (0.6 if self.formula == "melgar" else 1) * self.width_mm


class CompactTension(Strip):
    """ASTM E647's specimen. The crack length runs from the load line. The stress is P / (t · W)."""

    kind: Literal["compact_tension"] = "compact_tension"
    width_mm: Length
    """W, from the load line to the back face."""

    def beta(self, crack_mm: Array) -> Array:
        share = self._cracked(crack_mm)
        fit = polyval(share, (0.886, 4.64, -13.32, 14.72, -5.6))
        return (2 + share) * fit / np.sqrt(np.pi * share * (1 - share) ** 3)

    def net_section(self, crack_mm: Array) -> Array:
        share = self._cracked(crack_mm)
        return np.sqrt(2 + 2 * share**2) - 1 - share

    @property
    def severed_mm(self) -> float:
        return self.width_mm

    @property
    def valid_mm(self) -> tuple[float, float]:
        return 0.2 * self.width_mm, self.width_mm
