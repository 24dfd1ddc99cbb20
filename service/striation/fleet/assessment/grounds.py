"""The grounds for an alarm, and the status that follows from them."""

from collections.abc import Iterable, Set
from typing import NamedTuple, Self
from urllib.parse import quote, unquote

from striation.documents import Code, Notice
from striation.documents.codes import Status

ORDER: tuple[Status, ...] = ("failed", "critical", "watch", "ok", "retired")
# The statuses that raise an alarm.
LEVELS = ORDER[:3]


class Ground(NamedTuple):
    """One condition that raises an alarm: a bad status, or a warning."""

    code: str
    """One of `LEVELS`, or the code of a warning."""
    source: str | None = None

    @classmethod
    def of(cls, warning: Notice) -> Self:
        """Faults are kept by source, so that a second faulty source raises its own alarm."""
        about_a_source = warning.code.action == "service_source"
        return cls(warning.code.value, warning.source if about_a_source else None)

    @property
    def status(self) -> Status:
        for level in LEVELS:
            if self.code == level:
                return level
        return Code(self.code).effect.status

    @property
    def stored(self) -> str:
        """With no spaces, since the board stores grounds with spaces between them."""
        return f"{self.code}:{quote(self.source)}" if self.source else self.code

    @classmethod
    def parse(cls, stored: str) -> Self:
        code, _, source = stored.partition(":")
        return cls(code, unquote(source) or None)


def worst(grounds: Iterable[Ground]) -> Status:
    return min((each.status for each in grounds), key=ORDER.index, default="ok")


def with_levels(grounds: Set[Ground]) -> frozenset[Ground]:
    """The grounds, plus the status that they cause and each milder one.

    With the milder ones already active, improving from `critical` to `watch` raises no new alarm.
    """
    levels = LEVELS[ORDER.index(worst(grounds)) :]
    return frozenset({*grounds, *map(Ground, levels)})
