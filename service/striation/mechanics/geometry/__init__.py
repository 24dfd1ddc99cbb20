"""Geometries. Each gives the factor beta in K = beta · stress · √(πa)."""

from typing import Annotated

from pydantic import Field

from striation.mechanics.geometry.base import Part
from striation.mechanics.geometry.corners import CornerCrack, LugCornerCrack
from striation.mechanics.geometry.holes import Hole, Lug
from striation.mechanics.geometry.part_through import PartThrough, SurfaceCrack
from striation.mechanics.geometry.plates import (
    CenterCrack,
    CompactTension,
    EdgeCrack,
    InfinitePlate,
)
from striation.mechanics.geometry.solved import Feam
from striation.mechanics.geometry.table import BetaTable

__all__ = ["CenterCrack", "Feam", "Geometry", "InfinitePlate", "Part", "PartThrough"]

Geometry = Annotated[
    InfinitePlate
    | CenterCrack
    | EdgeCrack
    | Hole
    | CornerCrack
    | SurfaceCrack
    | Lug
    | LugCornerCrack
    | CompactTension
    | BetaTable
    | Feam,
    Field(discriminator="kind"),
]
