"""All that is remembered of a part with no crack known. Its belief is worked out from this."""

from typing import NamedTuple

from striation.documents import Document
from striation.sensing.detection import detection
from striation.tracking.events import NoDetection
from striation.tracking.events.starts import Flaw
from striation.tracking.filtering.sizings import Sizing
from striation.tracking.filtering.track import Kind, Track
from striation.tracking.uncracked.lifting import Lifted

MOST_MISSES = 12


class Miss(NamedTuple):
    """An inspection that found nothing."""

    source: str | None
    log_a50: float
    log_sd: float
    age: float = 0.0

    @classmethod
    def of(cls, inspection: NoDetection, age: float = 0.0) -> "Miss":
        return cls(inspection.source, *detection(inspection.a50_mm, inspection.a90_mm), age)


class Quiet(NamedTuple):
    """The latest reading by which a gauge or a sensor showed no crack."""

    kind: Kind
    name: str | None
    age: float
    value: float
    sd: float

    @classmethod
    def of(cls, sizing: Sizing, age: float) -> "Quiet":
        return cls(sizing.kind, sizing.name, age, sizing.value, sizing.sd)


class Uncracked(Document):
    """Ages are in cycles of the model's loading, to which reported loads are converted."""

    flaw: Flaw
    age: float = 0.0
    looked_age: float = 0.0
    """That at the latest good look."""
    checked_age: float = 0.0
    """That at the latest good inspection."""
    misses: tuple[Miss, ...] = ()
    quiet: tuple[Quiet, ...] = ()
    lifted: Lifted | None = None

    def after_miss(self, miss: Miss) -> "Uncracked":
        """A later miss by the same means says all that an earlier one did."""
        others = (each for each in self.misses if each[:3] != miss[:3])
        return self.model_copy(update={"misses": (*others, miss)[-MOST_MISSES:]})

    def after_quiet(self, reading: Quiet) -> "Uncracked":
        others = (each for each in self.quiet if each[:2] != reading[:2])
        return self.model_copy(update={"quiet": (*others, reading), "looked_age": reading.age})

    def of_sources(self, track: Track) -> "Uncracked":
        """Without the readings of sources that were recalibrated, or that made way for others."""
        known = {(each.kind, each.name) for each in track.sources}
        return self.model_copy(update={"quiet": tuple(x for x in self.quiet if x[:2] in known)})
