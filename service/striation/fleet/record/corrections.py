"""Events that change how a component's log is read. They have no cycle of their own."""

from typing import Annotated, Literal, Self

from pydantic import Field, TypeAdapter, model_validator

from striation.documents import Count, Document, FieldError, Name, Text
from striation.tracking.events import Event, Recalibration, Repair, Replacement


class Retraction(Document):
    """Rebuild the state without an event. The event stays on record."""

    kind: Literal["retraction"] = "retraction"
    event_id: Text | None = None
    """The `id` that its sender gave it."""
    sequence: Count | None = None
    """Or its place in the history."""
    reason: Text

    @model_validator(mode="after")
    def _names_one_event(self) -> Self:
        if (self.event_id is None) == (self.sequence is None):
            raise FieldError("event_id", "name the event by either event_id or sequence")
        return self


class ModelChange(Document):
    """Replay the whole log under another model."""

    kind: Literal["model_change"] = "model_change"
    model: Name
    reason: Text | None = None


class Retirement(Document):
    """Take the component off the fleet list. Retract this to bring it back."""

    kind: Literal["retirement"] = "retirement"
    reason: Text | None = None


Amendment = Retraction | ModelChange | Retirement
Correction = Annotated[
    Recalibration | Repair | Replacement | Amendment, Field(discriminator="kind")
]
Logged = Annotated[Event | Amendment, Field(discriminator="kind")]

EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="kind")])
