"""What a filter remembers, in a form that any machine and any later release can read."""

from typing import Any, Literal, NamedTuple

from pydantic import Field, model_validator

from striation.documents import Document, Packed
from striation.sensing.waveform import Reference
from striation.tracking.integrity.hypotheses import Label, SavedBank
from striation.tracking.integrity.slowing import Retarding
from striation.tracking.loads.recent import RecentLoads
from striation.tracking.slips.units import OddStart
from striation.tracking.uncracked.record import Uncracked


class Unaided(Document):
    bank: SavedBank
    lives: Packed
    """From the bank's own cycle, at each of `unaided.LEVELS`."""
    checked_cycle: int
    """That of the latest inspection, or else of the start of this life."""


class Carried(Document):
    """The hypothesis that the particles stand for."""

    label: Label
    rows: tuple[int, ...]
    """Those of its state that they hold. The rest are zero."""
    purity: float = 1
    """The share of its weight that has not come from other hypotheses since they were drawn."""


class Service(NamedTuple):
    """What decides how far survival may count, once a crack is known."""

    start_mm: float = 0.0
    """With no crack known: a start that was given up, though it was too long for an assumed
    flaw."""
    clear: bool = False
    """Whether the last reading was a good look, and put the crack well short of its limit."""
    misses: int = 0
    """Inspections that should have found it, since it was last sized."""
    missed_cycle: int = -1
    unconfirmed: bool = False
    """Whether only gauges have seen it, in a part that had no crack known."""


class State(Document):
    """Save it with `model_dump_json`, and load it with `model_validate_json`."""

    format: Literal[1, 2, 3] = 3
    cycle: int
    life_start_cycle: int
    position: int = 0
    """The number of events behind it."""
    measurements: int = 0
    bank: SavedBank | None = None
    """Only format 1 has none."""
    belief: dict[str, Packed] = Field({})
    """A particle filter's cloud; in format 1, any filter's belief."""
    carried: Carried | None = None
    unaided: Unaided | None = None
    """None until a gauge or a sensor is read, since the bank is that belief till then."""
    named: bool = False
    """Whether a named gauge or a sensor has had a say in it."""
    baselines: dict[str, Reference] = Field({})
    read_cycle: int | None = None
    """That of the latest good look at the crack."""
    overload_cycle: int | None = None
    loads: RecentLoads | None = None
    odd_start: OddStart | None = None
    retarding: Retarding | None = None
    service: Service = Service()
    uncracked: Uncracked | None = None
    """While no crack is known. The bank then holds only the law."""
    legacy: dict[str, Any] | None = None
    """The fields that only earlier formats have, for `upgrade`."""

    @model_validator(mode="before")
    @classmethod
    def _sets_format_2_apart(cls, given: Any) -> Any:
        """Its loads were six numbers, and the third has no place now."""
        match given:
            case {"format": 2, "loads": [reported, excess, forfeit, unread, spared, life]}:
                loads = reported, excess, unread, spared, life
                return {**given, "loads": loads, "legacy": {"forfeit": forfeit}}
        return given

    @model_validator(mode="before")
    @classmethod
    def _sets_format_1_apart(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("format") != 1 or "legacy" in given:
            return given
        known = {name: value for name, value in given.items() if name in cls.model_fields}
        return known | {"legacy": {name: given[name] for name in given.keys() - known.keys()}}
