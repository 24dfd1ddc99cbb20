"""A library of materials, and the law that names one of them."""

import math
from difflib import get_close_matches
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from striation.documents import Array, Document, FieldError, Filled, Real, Text
from striation.mechanics.laws.base import RateSpread
from striation.mechanics.laws.power import Coefficient, Exponent, Forman, Intensity

SOURCE = (
    "L. Schwarmann, Material Data of High-Strength Aluminium Alloys for Durability Evaluation of "
    "Structures (Aluminium-Verlag, 1986), read second-hand in Easigrow."
)
LIMITS = (
    "The source gives no range of ΔK or of stress ratio, no thickness, grain direction or "
    "environment, and no scatter. Its k_crit is a fitted constant and not a fracture toughness, so "
    "take the toughness and the yield stress from your own allowables."
)


class MaterialConstants(Document):
    """Forman's law for one material, in metres a cycle and MPa√m."""

    name: Text
    c: Annotated[Real, Field(ge=1e-40, le=1)]
    m: Annotated[Real, Field(gt=0, le=20)]
    k_crit: Annotated[Intensity, Field(ge=1e-3)]


# Easigrow has the m and the k_crit of 6061-T6 sheet in each other's places.
LIBRARY = {
    name: MaterialConstants(name=name, c=c, m=m, k_crit=k_crit)
    for name, c, m, k_crit in (
        ("2024-T3 sheet", 7.13e-9, 2.70, 71.3),
        ("2024-T351 plate", 5.00e-9, 2.88, 63.2),
        ("2024-T4 sheet", 8.57e-9, 2.60, 58.1),
        ("2024-T6 sheet", 2.00e-8, 2.62, 69.8),
        ("2024-T8 sheet", 1.33e-8, 2.65, 65.3),
        ("2024-T851 plate", 7.72e-9, 2.78, 61.4),
        ("2219-T851 plate", 4.84e-8, 2.16, 57.5),
        ("2618-T6 sheet", 8.56e-9, 2.58, 45.9),
        ("6061-T6 sheet", 2.27e-7, 1.66, 60.1),
        ("6061-T651 plate", 9.60e-8, 1.84, 41.2),
        ("7010-T73651 plate", 2.06e-8, 2.46, 46.0),
        ("7050-T7352 forging", 2.75e-9, 3.29, 64.0),
        ("7050-T73651 plate", 4.11e-9, 2.98, 55.0),
        ("7075-T6 sheet", 1.37e-8, 3.02, 63.9),
        ("7075-T7351", 6.27e-9, 2.78, 55.8),
        ("7175-T3652 forging", 2.61e-9, 2.91, 38.0),
        ("7178-T651 plate", 3.74e-8, 2.06, 30.7),
        ("7475-T7351 plate", 3.24e-8, 2.32, 78.2),
        ("7475-T76 sheet", 6.54e-8, 2.18, 79.9),
        ("7475-T7651 plate", 9.30e-9, 2.73, 63.1),
        ("A357-T6 sand casting", 2.19e-9, 2.94, 41.5),
        ("A357-T6 investment casting", 6.65e-9, 2.40, 38.2),
    )
}


class NamedMaterial(RateSpread):
    """An aluminium alloy from the library, by Forman's law with a handbook's constants."""

    kind: Literal["material"] = "material"
    # The list is open, since a stored model may name one that has left the library.
    name: Annotated[Text, Field(examples=list(LIBRARY))]
    """The alloy, its temper and its form."""
    units: Literal["m_mpa_sqrt_m"] = "m_mpa_sqrt_m"
    constants: Annotated[MaterialConstants | None, Filled] = None
    """Leave it out: it is copied from the library when the model is stored."""

    @model_validator(mode="after")
    def _has_constants(self) -> Self:
        if self.constants and self.constants.name != self.name:
            raise FieldError("constants", f"are those of {self.constants.name}; leave them out")
        if not self.constants and self.name not in LIBRARY:
            raise FieldError("name", f"is not in the library; {_suggestion(self.name)}")
        return self

    def holding(self, constants: MaterialConstants | None = None) -> Self:
        """With constants of its own: those that it has, or else these, or else the library's."""
        return self.model_copy(
            update={"constants": self.constants or constants or LIBRARY[self.name]}
        )

    @cached_property
    def _forman(self) -> Forman:
        """The mean law. The spread between parts is this law's own."""
        constants = self.constants or LIBRARY[self.name]
        return Forman(
            log10_c=Coefficient(mean=math.log10(constants.c), sd=0),
            m=Exponent(mean=constants.m, sd=0),
            k_crit=constants.k_crit,
        )

    def log_rate_without_threshold(self, delta_k: Array, ratio: Array) -> Array:
        return self._forman.log_rate_without_threshold(delta_k, ratio)

    def paris_line(self, log_delta_k: float, ratio: float) -> tuple[float, float]:
        return self._forman.paris_line(log_delta_k, ratio)


def _suggestion(name: str) -> str:
    longer = [each for each in LIBRARY if each.lower().startswith(name.lower())]
    listed = "GET /v1/materials lists them all"
    if close := longer or get_close_matches(name, LIBRARY):
        return f"the nearest names are {', '.join(map(repr, close))}, and {listed}"
    return listed


class ListedMaterial(MaterialConstants):
    source: str
    limits: str
    """What the source does not say."""


class Materials(Document):
    items: list[ListedMaterial]


def materials() -> Materials:
    items = [ListedMaterial(**dict(x), source=SOURCE, limits=LIMITS) for x in LIBRARY.values()]
    return Materials(items=items)
