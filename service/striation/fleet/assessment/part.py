"""The inputs of an assessment, apart from the policy and the time."""

import json
from collections.abc import Callable
from typing import NamedTuple, Self

from striation.fleet import clock
from striation.fleet.assessment.curves import Curves
from striation.fleet.assessment.grounds import Ground
from striation.fleet.clock import StandIn, StandIns
from striation.fleet.fleet import Fleet, stored_estimate
from striation.fleet.replies import ComponentEstimate
from striation.fleet.slips import SuspectEvents
from striation.store.log import Record
from striation.tracking.engine import Engine
from striation.tracking.events import UNNAMED
from striation.tracking.state import Dates, State


class Misdated(NamedTuple):
    """What is kept for a part that has had dates in the future (see `clock`)."""

    logged: Dates
    """The stored dates, as the log has them. The board's row has the corrected dates."""
    stand_ins: StandIns

    @classmethod
    def parse(cls, stored: str) -> Self:
        logged, stand_ins = json.loads(stored)
        return cls(Dates(*logged), tuple(StandIn(*each) for each in stand_ins))


class Memory(NamedTuple):
    """What one assessment passes on to the next. It is stored in the board's row."""

    grounds: frozenset[Ground] = frozenset()
    """The grounds of the active alarms."""
    latches: str = ""
    """The hysteresis of those grounds, as JSON (see `latches`)."""
    settles_at: float | None = None
    """Until this time, the log is taken to be still being back-filled."""
    carried_cycles: float = 0
    """Cycles flown beyond what the usage rate gives: on an earlier aircraft, or as reported by
    readings that were then retracted."""
    limit_basis: str | None = None
    limit_cycles: float | None = None
    """The cycles left until the limit on risk per flight that `limit_basis` identifies."""
    retracted_cycle: int | None = None
    """The highest running total that was reported by readings which were then retracted."""
    assessed_at: float = 0
    misdated: Misdated | None = None

    @classmethod
    def of(cls, row: Record) -> Self:
        return cls(
            grounds=frozenset(map(Ground.parse, row.alarms.split())),
            latches=row.latches,
            settles_at=row.settles_at,
            carried_cycles=row.carried_cycles,
            limit_basis=row.limit_basis,
            limit_cycles=row.limit_cycles,
            retracted_cycle=row.retracted_cycle,
            assessed_at=row.assessed_at,
            misdated=Misdated.parse(row.misdated) if row.misdated else None,
        )

    @property
    def stand_ins(self) -> StandIns:
        return self.misdated.stand_ins if self.misdated else ()


class Part(NamedTuple):
    estimate: ComponentEstimate
    dates: Dates
    curves: Curves
    memory: Memory = Memory()

    @classmethod
    def of(cls, fleet: Fleet, row: Record) -> Self:
        return cls._of(row, lambda: _tracked(fleet, row))

    @classmethod
    def of_light(cls, fleet: Fleet, row: Record) -> Self:
        """From a row without its state, which is fetched only if a curve is needed."""
        return cls._of(row, lambda: _tracked(fleet, fleet.find(row.id)))

    @classmethod
    def _of(cls, row: Record, load: Callable[[], tuple[Engine, State]]) -> Self:
        estimate = stored_estimate(row)
        curves = Curves(estimate, SuspectEvents.parse(row.slips), load)
        return cls(estimate, dates_of(row), curves, Memory.of(row))

    def at(self, now: float) -> Self:
        """The part with its dates corrected, so that none lies in the future (see `clock`)."""
        logged, memory = self.dates, self.memory
        every = logged.as_of, logged.read_at, *logged.heard.values()
        stand_ins = clock.revised(memory.stand_ins, every, memory.assessed_at, now)
        memory = memory._replace(
            settles_at=None if clock.is_ahead(memory.settles_at or 0, now) else memory.settles_at,
            assessed_at=now,
            misdated=Misdated(logged, stand_ins) if stand_ins else None,
        )
        dates = logged._replace(
            as_of=clock.corrected(logged.as_of, stand_ins),
            read_at=clock.corrected(logged.read_at, stand_ins),
            heard={name: clock.corrected(date, stand_ins) for name, date in logged.heard.items()},
        )
        return self._replace(dates=dates, memory=memory)


def _tracked(fleet: Fleet, row: Record) -> tuple[Engine, State]:
    return fleet.engine(row.id, row.model, row.settings), State.model_validate_json(row.state)


def dates_of(row: Record) -> Dates:
    """The stored dates, as the log has them, with no stand-ins applied."""
    if row.misdated:
        return Misdated.parse(row.misdated).logged
    if row.heard is not None:
        return Dates(row.as_of, row.read_at, json.loads(row.heard))
    # An earlier release kept one date for all sources. It serves until the part is rebuilt.
    gauges = (each for each in stored_estimate(row).sources if each.kind != "inspection")
    return Dates(row.as_of, row.read_at, {each.name or UNNAMED: row.read_at for each in gauges})
