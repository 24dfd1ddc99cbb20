"""The filter's belief, and the little that is remembered beside it."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from striation.documents import Notice
from striation.estimation.filtering import Prediction
from striation.estimation.gaussian_sum import GaussianSum
from striation.estimation.model import Measurement, SwitchingModel

# The weight of the newest reading in a source's running share of outliers.
NEWEST = 0.1

Kind = Literal["gauge", "sensor", "inspection"]
Mismatch = Literal["too_fast", "too_slow"]


class Source(NamedTuple):
    """A gauge, a sensor or a method of inspection. Its errors and its health are in the belief."""

    kind: Kind
    name: str | None
    sd: float
    """As its readings usually state it."""
    first_cycle: int
    cycle: int
    """That of its latest report."""
    used_cycle: int | None = None
    """That of its latest report that went into the filter."""
    spacing: float = 0.0
    """The longest of the recent gaps between its readings, in cycles."""
    value: float | None = None
    """Its latest."""
    repeats: int = 0
    """At how many cycles in a row it has given that value."""
    stuck: bool = False
    outliers: int = 0
    """In a row."""
    share_set_aside: float = 0.0
    """Of about its last ten readings."""
    has_missed: bool = False
    """Whether this method's latest inspection found nothing."""
    showed_a_false_crack: bool = False
    shape_sd_mm: float = 0.0
    """If its latest reading is a depth: the error that all depths share as lengths."""
    checked: bool = False
    """Whether it was under doubt already when a person last sized the crack."""

    def weighed(self, set_aside: bool) -> "Source":
        share = (1 - NEWEST) * self.share_set_aside
        if set_aside:
            return self._replace(outliers=self.outliers + 1, share_set_aside=share + NEWEST)
        return self._replace(outliers=0, share_set_aside=share)

    @property
    def title(self) -> str:
        if self.name:
            return f"{self.kind.title()} {self.name}"
        return "The method of inspection" if self.kind == "inspection" else "The crack gauge"


class Spike(NamedTuple):
    """The latest outlier."""

    cycle: int
    settled_by: float | None
    """If it came alone: the cycle by which further readings should have settled it."""
    by: str = ""
    """The title of its source."""


class Track(NamedTuple):
    cycle: int
    belief: GaussianSum
    sources: tuple[Source, ...] = ()
    """In the order of their rows in the belief."""
    sized_cycle: int | None = None
    """That of the latest sharp reading, whether or not it was believed."""
    established_mm: float = 0.0
    """By the latest reading that was believed, the crack is at least this long."""
    finding_mm: float | None = None
    """If a person has measured it: by the finding that stands, it is at least this long."""
    chance_of_misses: float = 1.0
    """The joint probability of the misses that have been used since that finding."""
    overtaken: int = 0
    """How many findings in a row have been far longer than their forecasts."""
    spike: Spike | None = None
    abnormal: bool = False
    """Whether it is likely that a source is faulty, or that the crack has left its law."""
    confirmed_mismatch: Mismatch | None = None
    """How the crack had left its law when it was last inspected."""
    fast_metal: bool = False
    """Whether this life began with a law that was learnt to be faster than the model allows."""

    @property
    def is_in_doubt(self) -> bool:
        return self.abnormal or any(each.stuck or each.checked for each in self.sources)

    def number_of(self, kind: Kind, name: str | None) -> int | None:
        for number, source in enumerate(self.sources):
            if (source.kind, source.name) == (kind, name):
                return number
        return None

    def with_source(self, number: int, source: Source) -> "Track":
        return self._replace(sources=(*self.sources[:number], source, *self.sources[number + 1 :]))


class Update(NamedTuple):
    """One measurement's way through the filter, which particles then follow."""

    model: SwitchingModel
    prediction: Prediction
    measurement: Measurement
    posterior: GaussianSum


class Outcome(NamedTuple):
    """Of one event."""

    track: Track
    notices: Sequence[Notice] = ()
    looked: bool = False
    """Whether it was a good look at the crack: sharp, believed, and by a sound source."""
    surprise: float | None = None
    evidence: float = 1.0
    """The density of its reading."""
    updates: Sequence[Update] = ()
    refused: bool = False
    """Whether it was a miss that is not believed."""
