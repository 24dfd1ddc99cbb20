"""What a filter remembers, in a form that any machine and any later release can read."""

from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from pydantic import Field, model_validator

from striation.documents import Document, Packed
from striation.sensing.waveform import Reference
from striation.tracking.earlier import attributes, formats
from striation.tracking.filtering.track import Track
from striation.tracking.loads.overloads import Retarding
from striation.tracking.loads.recent import RecentLoads
from striation.tracking.slips.units import OddStart
from striation.tracking.uncracked.record import Uncracked


class Unaided(Document):
    track: Track
    lives: Packed
    """From the track's own cycle, at each of `samples.LEVELS`."""
    checked_cycle: int
    """That of the latest inspection, or else of the start of this life."""


class Carried(Document):
    """The hypotheses that the particles stand for: those of these modes whose sources are sound."""

    regime: int
    history: int


class Service(NamedTuple):
    """What decides how far survival may count, once a crack is known."""

    start_mm: float = 0.0
    """The crack that this life was started with. With no crack known, it is one that was given
    up, though it was too long for an assumed flaw."""
    clear: bool = False
    """Whether the last reading was a good look, and put the crack well short of its limit."""
    misses: int = 0
    """Inspections that should have found it, since it was last sized."""
    missed_cycle: int = -1
    unconfirmed: bool = False
    """Whether only gauges have seen it, in a part that had no crack known."""
    found_cycle: int | None = None
    """If an inspection found it in such a part."""
    disputed: bool = False
    """Whether it is unconfirmed, and a good inspection has since found nothing."""


class Dates(NamedTuple):
    """When things were reported, in seconds since 1970. Only the service keeps them."""

    as_of: float
    """When the latest cycle was first reported."""
    read_at: float
    """That of the latest good look at the crack."""
    heard: dict[str, float]
    """That of the latest usable reading, by the name of each gauge and sensor in service."""
    moment: float = 0.0
    """The latest event's place within its cycle."""


class State(Document):
    """Save it with `model_dump_json`, and load it with `model_validate_json`.

    A program may rely on `cycle`, `life_start_cycle`, `position`, `measurements`, `read_cycle` and
    `overload_cycle`. The rest is the filter's own.
    """

    format: Literal[1, 2, 3, 4] = 4
    cycle: int
    life_start_cycle: int
    position: int = 0
    """The number of events behind it."""
    measurements: int = 0
    track: Track | None = None
    """Only earlier formats have none."""
    belief: dict[str, Packed] = Field({})
    """A particle filter's cloud; in format 1, any filter's belief."""
    carried: Carried | None = None
    unaided: Unaided | None = None
    """None until a gauge or a sensor is read, since the track is that belief till then."""
    named: bool = False
    """Whether it is held to checks, since a named or a doubted source has had a say in it."""
    baselines: dict[str, Reference] = Field({})
    read_cycle: int | None = None
    """That of the latest good look at the crack."""
    inspected_cycle: int | None = None
    """That of the latest good look by a person, in this life."""
    removed: tuple[str, ...] = ()
    """The gauges and sensors that are out of service."""
    dates: Dates | None = None
    overload_cycle: int | None = None
    loads: RecentLoads | None = None
    odd_start: OddStart | None = None
    retarding: Retarding | None = None
    service: Service = Service()
    uncracked: Uncracked | None = None
    """While no crack is known."""
    if_false: Uncracked | None = None
    """The record to go back to, if a crack that only gauges have shown proves false."""
    legacy: dict[str, Any] | None = None
    """The fields that only earlier formats have, for `upgrade`."""

    @model_validator(mode="before")
    @classmethod
    def _sets_earlier_fields_apart(cls, given: Any) -> Any:
        return formats.set_apart(given, cls.model_fields.keys())

    @property
    def has_a_found_crack(self) -> bool:
        """As against one that this life was started with."""
        return not (self.uncracked or self.service.start_mm)

    def changed(self, **fields: Any) -> "State":
        return self.model_copy(update=fields)

    def uncracked_by(self, record: Uncracked, track: Track) -> "State":
        """With no crack known, and nothing left that only a known crack has."""
        gone = dict.fromkeys(("unaided", "if_false", "carried", "retarding", "odd_start"))
        return self.changed(uncracked=record, track=track, service=Service(), belief={}, **gone)

    if not TYPE_CHECKING:  # or a type checker would accept any name

        def __getattr__(self, name: str) -> Any:
            if name in attributes.REMOVED:
                return attributes.removed(name, self.track, self.legacy or {})
            return super().__getattr__(name)
