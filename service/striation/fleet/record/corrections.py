"""Events that change how a component's log is read. They have no place among its cycles."""

from typing import Annotated, Literal, Self

from pydantic import Field, TypeAdapter, model_validator

from striation.documents import Count, Document, FieldError, Moment, Name, Text
from striation.sensing.gauge import SourceName
from striation.tracking.events import (
    Event,
    NewLife,
    Recalibration,
    Repair,
    Replacement,
    SourceRemoval,
    SourceWork,
    Start,
    is_an_inspection,
)


class Retraction(Document):
    """Rebuild the state without an event, or without a source's readings. They stay on record."""

    kind: Literal["retraction"] = "retraction"
    event_id: Text | None = None
    """The `id` that its sender gave it."""
    sequence: Count | None = None
    """Or its place in the history."""
    source: SourceName | None = None
    """Or the gauge, sensor or method whose readings to retract; by default, the unnamed gauge."""
    from_cycle: Count | None = None
    to_cycle: Count | None = None
    """The running totals of the first and the last of those readings."""
    reason: Text

    @model_validator(mode="after")
    def _names_its_events(self) -> Self:
        ranged = (self.source, self.from_cycle, self.to_cycle) != (None, None, None)
        if [self.event_id is not None, self.sequence is not None, ranged].count(True) != 1:
            cure = (
                "name either an event_id, or a sequence, or a source with from_cycle and to_cycle"
            )
            raise FieldError("event_id", cure)
        if not ranged:
            return self
        if self.from_cycle is None or self.to_cycle is None:
            missing = "from_cycle" if self.from_cycle is None else "to_cycle"
            raise FieldError(missing, "give both ends of the range of cycles")
        if self.to_cycle < self.from_cycle:
            raise FieldError("to_cycle", "must be at least from_cycle")
        return self

    @property
    def field(self) -> str:
        """The one that names a single event."""
        return "sequence" if self.event_id is None else "event_id"


class ModelChange(Document):
    """Replay the whole log under another model."""

    kind: Literal["model_change"] = "model_change"
    model: Name
    reason: Text | None = None


class Retirement(Document):
    """Take the component off the fleet list. Retract this to bring it back."""

    kind: Literal["retirement"] = "retirement"
    reason: Text | None = None


class Move(Document):
    """The component is on another aircraft now, or its aircraft was mistyped."""

    kind: Literal["move"] = "move"
    asset: Text | None
    reason: Text | None = None


class StartChange(Document):
    """Mend the length or the cycle that tracking started from, and replay the log."""

    kind: Literal["start_change"] = "start_change"
    initial_crack_mm: Start | None = None
    start_cycle: Count | None = None
    reason: Text | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.initial_crack_mm is None and self.start_cycle is None:
            raise FieldError("initial_crack_mm", "give this, start_cycle or both")
        return self


class CounterReset(Document):
    """The cycle counter began again. Events on it are counted on from the running total.

    By default it covers those that have come since the counter fell, and all that follow.
    """

    kind: Literal["counter_reset"] = "counter_reset"
    cycle: Count
    """The running total when it happened."""
    counter: Count = 0
    """What the counter read just after."""
    sequence: Count | None = None
    """In the history, of the first event on the new counter."""
    measured_at: Moment | None = None
    """When it happened. Events that are dated earlier stay on the old counter."""
    reason: Text | None = None


Amendment = Retraction | ModelChange | Retirement | Move | StartChange | CounterReset
Correction = Annotated[
    Recalibration | SourceRemoval | Repair | Replacement | Amendment, Field(discriminator="kind")
]
Logged = Annotated[Event | Amendment, Field(discriminator="kind")]

EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="kind")])


def is_by_hand(event: Event) -> bool:
    return isinstance(event, SourceWork | NewLife) or is_an_inspection(event)
