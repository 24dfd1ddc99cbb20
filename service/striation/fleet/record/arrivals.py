"""An event on its way in."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self, cast

from striation.documents import FieldError, Notice
from striation.fleet.keys import Key
from striation.fleet.replies import ComponentEstimate
from striation.store.log import Place
from striation.tracking.events import Event


def fingerprint(*parts: str) -> bytes:
    return hashlib.blake2b("\0".join(parts).encode(), digest_size=16).digest()


class Reply(NamedTuple):
    """An estimate as it is stored and sent. A batch's worth of them as objects would be large."""

    warnings: tuple[Notice, ...]
    json: str

    @classmethod
    def of(cls, estimate: ComponentEstimate) -> Self:
        return cls(estimate.warnings, estimate.model_dump_json())


@dataclass(eq=False)
class Arrival:
    """An event for a component, and what became of it."""

    component: str
    sent: Event
    event: Event
    """The same, with its cycle as a running total."""
    key: Key | None
    identity: bytes
    """The same for a retry: from the event's id, or without one from its content."""
    digest: bytes
    outcome: Reply | FieldError | None = None
    """None until it is settled."""
    duplicate: bool = False
    overtaken_by: int | None = None
    """The highest cycle that came before it in its batch, if that is above its own."""
    followed: bool = False
    """Whether a lower cycle came after it there."""
    moment: float | None = None
    """Its place within its cycle, once a ledger has seen it."""

    @classmethod
    def of(cls, component: str, event: Event, key: Key | None = None) -> Self:
        content = event.content()
        identity = fingerprint(component, event.id or "", "" if event.id else content)
        return cls(component, event, event, key, identity, fingerprint(content))

    def place(self, sequence: int) -> Place:
        assert self.moment is not None
        return Place(self.event.cycle, self.moment, sequence)

    @property
    def verdict(self) -> Literal["stored", "duplicate", "refused"]:
        if isinstance(self.outcome, FieldError):
            return "refused"
        return "duplicate" if self.duplicate else "stored"

    def result(self) -> Reply:
        if isinstance(self.outcome, FieldError):
            raise self.outcome
        return cast(Reply, self.outcome)


def note_their_order(arrivals: Sequence[Arrival]) -> None:
    """A batch is taken in the order of its cycles, which must hide no slip."""
    highest: dict[str, Arrival] = {}
    lowest: dict[str, int] = {}
    for each in arrivals:
        if each.sent.cycle >= (top := highest.setdefault(each.component, each)).sent.cycle:
            highest[each.component] = each
        else:
            each.overtaken_by = top.sent.cycle
    for each in reversed(arrivals):
        lowest[each.component] = min(each.sent.cycle, lowest.get(each.component, each.sent.cycle))
        each.followed = lowest[each.component] < each.sent.cycle
