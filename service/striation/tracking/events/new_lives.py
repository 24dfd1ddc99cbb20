"""Repairs and replacements."""

from typing import Annotated, Literal

from pydantic import Field

from striation.documents import Document, Length, Real, Text
from striation.tracking.events.occurrence import Occurrence


class InitialCrack(Document):
    """Taken as lognormal, so an sd as large as the mean is a valid, vague start."""

    mean: Length
    sd: Annotated[Real, Field(ge=0, le=1e5)]


class NewLife(Occurrence):
    initial_crack_mm: InitialCrack
    """The flaw that is assumed to be left."""
    reason: Text | None = None


class Repair(NewLife):
    """A new life in the same metal: what was learnt of its growth law is kept."""

    kind: Literal["repair"] = "repair"


class Replacement(NewLife):
    """A new life in a new part, which starts from the model's law."""

    kind: Literal["replacement"] = "replacement"
