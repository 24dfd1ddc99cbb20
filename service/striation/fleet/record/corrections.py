"""Amendments: corrections that change how a component's log is read, and are not at a cycle."""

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
    """Rebuild the estimate without one event, or without a range of one source's readings. They
    stay in the history."""

    kind: Literal["retraction"] = "retraction"
    event_id: Text | None = None
    """The `id` that the sender gave the event to retract."""
    sequence: Count | None = None
    """The event's `sequence` in the history, in place of `event_id`."""
    source: SourceName | None = None
    """With `from_cycle` and `to_cycle`: the gauge, sensor or inspection method whose readings to
    retract. By default, the unnamed gauge."""
    from_cycle: Count | None = None
    """The running total of cycles of the first reading to retract."""
    to_cycle: Count | None = None
    """The running total of cycles of the last reading to retract."""
    reason: Text
    """Why it is retracted, for the history."""

    @model_validator(mode="after")
    def _names_its_events(self) -> Self:
        ranged = (self.source, self.from_cycle, self.to_cycle) != (None, None, None)
        if [self.event_id is not None, self.sequence is not None, ranged].count(True) != 1:
            remedy = (
                "name either an event_id, or a sequence, or a source with from_cycle and to_cycle"
            )
            raise FieldError("event_id", remedy)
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
        """The field that names a single event, for error messages."""
        return "sequence" if self.event_id is None else "event_id"


class ModelChange(Document):
    """Replay the whole log under another model."""

    kind: Literal["model_change"] = "model_change"
    model: Name
    """The name of the stored model to change to."""
    reason: Text | None = None


class Retirement(Document):
    """Take the component off the fleet list. Retract this to bring it back."""

    kind: Literal["retirement"] = "retirement"
    reason: Text | None = None


class Move(Document):
    """Put the component on another aircraft, or correct a mistyped one."""

    kind: Literal["move"] = "move"
    asset: Text | None
    """The aircraft that the component is on; null for none."""
    reason: Text | None = None


class StartChange(Document):
    """Correct the crack length or the cycle that tracking started from, and replay the log."""

    kind: Literal["start_change"] = "start_change"
    initial_crack_mm: Start | None = None
    """The corrected crack length at the start. By default, it is unchanged."""
    start_cycle: Count | None = None
    """The corrected running total of cycles at the start. By default, it is unchanged."""
    reason: Text | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.initial_crack_mm is None and self.start_cycle is None:
            raise FieldError("initial_crack_mm", "give this, start_cycle or both")
        return self


class CounterReset(Document):
    """Record that the cycle counter restarted, so that its readings become running totals.

    By default it applies to the events that have arrived since the counter fell, and to all later
    ones.
    """

    kind: Literal["counter_reset"] = "counter_reset"
    cycle: Count
    """The running total of cycles at the reset."""
    counter: Count = 0
    """What the counter read just after the reset."""
    sequence: Count | None = None
    """The `sequence`, in the history, of the first event on the new counter."""
    measured_at: Moment | None = None
    """When the reset happened. Events dated earlier stay on the old counter."""
    reason: Text | None = None


Amendment = Retraction | ModelChange | Retirement | Move | StartChange | CounterReset
Correction = Annotated[
    Recalibration | SourceRemoval | Repair | Replacement | Amendment, Field(discriminator="kind")
]
Logged = Annotated[Event | Amendment, Field(discriminator="kind")]

EVENT: TypeAdapter[Event] = TypeAdapter(Annotated[Event, Field(discriminator="kind")])


def is_by_hand(event: Event) -> bool:
    """Whether a person at the part reported it: an inspection, a repair or work on a source."""
    return isinstance(event, SourceWork | NewLife) or is_an_inspection(event)
