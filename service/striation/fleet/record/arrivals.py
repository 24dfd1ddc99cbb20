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
    """An estimate as the JSON that is stored and sent. A batch of them as objects would be
    large."""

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
    """The event as it was sent."""
    event: Event
    """The event with its cycle as a running total, which differs after a counter reset."""
    key: Key | None
    identity: bytes
    """What identifies a retry: a hash of the event's id, or of its content if it has no id."""
    digest: bytes
    """A hash of the content, to tell a retry from another event with the same id."""
    outcome: Reply | FieldError | None = None
    """The reply or the refusal. None until the event has been dealt with."""
    duplicate: bool = False
    overtaken_by: int | None = None
    """The highest cycle listed before it in its batch, if that is above its own."""
    followed: bool = False
    """Whether a lower cycle is listed after it in its batch."""
    moment: float | None = None
    """Its sort key within its cycle (see `ordering`), once a ledger has seen it."""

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
    """Note which events are listed out of order, since sorting the batch by cycle will hide
    that."""
    highest: dict[str, Arrival] = {}
    lowest: dict[str, int] = {}
    for each in arrivals:
        top = highest.setdefault(each.component, each)
        if each.sent.cycle >= top.sent.cycle:
            highest[each.component] = each
        else:
            each.overtaken_by = top.sent.cycle
    for each in reversed(arrivals):
        lowest[each.component] = min(each.sent.cycle, lowest.get(each.component, each.sent.cycle))
        each.followed = lowest[each.component] < each.sent.cycle
