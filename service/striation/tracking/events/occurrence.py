"""What every event has."""

import hashlib
from typing import Self

from pydantic import model_validator

from striation.documents import Count, Document, FieldError, Moment, Text
from striation.tracking.events.load import Load


class Occurrence(Document):
    cycle: Count
    """The component's running total of cycles."""
    id: Text | None = None
    """The sender's own name for it, unique within the component."""
    measured_at: Moment | None = None
    """When it happened, with a time zone."""
    load: Load | None = None
    """The load since the previous event. By default, the model's."""

    @model_validator(mode="after")
    def _follows_its_load(self) -> Self:
        if self.load and self.load.first_cycle(self.cycle) > self.cycle:
            raise FieldError("load.since_cycle", "must be before the event's own cycle")
        return self

    def content(self) -> str:
        """The same for a retry. Defaults are left out, so a later release may add fields."""
        return getattr(self, "kind", "") + self.model_dump_json(exclude_defaults=True)

    def content_id(self) -> str:
        """The id that the client gives to an event that has none."""
        content = self.model_copy(update={"id": None}).content()
        return hashlib.blake2b(content.encode(), digest_size=10).hexdigest()


class Reading(Occurrence):
    """The events that count as measurements."""
