"""Growth laws: da/dN against ΔK and the stress ratio, and how far one part may differ."""

from typing import Annotated

from pydantic import Field

from striation.mechanics.laws.base import LN10, LOW_THRESHOLD, SCALES, GrowthLaw, Scale, Units
from striation.mechanics.laws.curve import GrowthCurve
from striation.mechanics.laws.materials import NamedMaterial
from striation.mechanics.laws.measured import MovingLeastSquares, RateTable
from striation.mechanics.laws.power import (
    Coefficient,
    Exponent,
    Forman,
    Nasgro,
    Paris,
    PowerLaw,
    Walker,
)

__all__ = [
    "LN10",
    "LOW_THRESHOLD",
    "SCALES",
    "Coefficient",
    "Exponent",
    "GrowthCurve",
    "GrowthLaw",
    "Law",
    "NamedMaterial",
    "Nasgro",
    "Paris",
    "PowerLaw",
    "Scale",
    "Units",
]

Law = Annotated[
    NamedMaterial | Paris | Walker | Forman | Nasgro | RateTable | MovingLeastSquares | GrowthCurve,
    Field(discriminator="kind"),
]
