"""All that is remembered of a part with no crack known. Its belief is worked out from this."""

from typing import NamedTuple

from striation.documents import Document
from striation.sensing.detection import detection
from striation.tracking.events import NoDetection
from striation.tracking.events.starts import Flaw
from striation.tracking.integrity.hypotheses import Kind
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


class Track(NamedTuple):
    """One source's readings, each less what it would read with no crack."""

    kind: Kind
    name: str | None
    cycle: int
    recent: tuple[tuple[float, float, float], ...] = ()
    """The age, the value and the sd of the last few."""
    readings: int = 0
    baseline: float = 0.0
    """The mean of the older ones."""
    roughness: float = 1.0
    """The variance from one reading to the next, over that stated."""
    shifted: int = 0
    """Its waveforms in a row that had only moved, and so were not used."""
    recalibrated: bool = False
    """If so, it stands only until the next reading."""


class Uncracked(Document):
    """Ages are in cycles of the model's loading, to which reported loads are converted."""

    flaw: Flaw
    age: float = 0.0
    looked_age: float = 0.0
    """That at the latest good look."""
    checked_age: float = 0.0
    """That at the latest good inspection."""
    misses: tuple[Miss, ...] = ()
    tracks: tuple[Track, ...] = ()
    lifted: Lifted | None = None

    @property
    def gauged(self) -> bool:
        return any(each.kind != "inspection" for each in self.tracks)

    def missed(self, miss: Miss) -> tuple[Miss, ...]:
        """A later miss by the same means says all that an earlier one did."""
        return (*(each for each in self.misses if each[:3] != miss[:3]), miss)[-MOST_MISSES:]
