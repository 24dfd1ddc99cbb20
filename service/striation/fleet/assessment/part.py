"""All that an assessment goes by, apart from the policy and the clock."""

import json
from collections.abc import Callable
from typing import NamedTuple, Self

from striation.fleet.assessment.curves import Curves
from striation.fleet.assessment.grounds import Ground
from striation.fleet.fleet import Fleet, standing_estimate
from striation.fleet.replies import ComponentEstimate
from striation.fleet.slips import Slips
from striation.store.log import Record
from striation.tracking.engine import Engine
from striation.tracking.events import UNNAMED
from striation.tracking.state import Dates, State


class Memory(NamedTuple):
    """What earlier events and assessments have left."""

    grounds: frozenset[Ground] = frozenset()
    """Those of the alarms that stand."""
    latches: str = ""
    settles_at: float | None = None
    """Until then, its log is taken to be still coming in."""
    carried_cycles: float = 0
    """Flown beyond what the usage rate gives: on an earlier aircraft, or by retracted readings."""
    limit_basis: str | None = None
    limit_cycles: float | None = None
    """Left until the limit of risk a flight that `limit_basis` names."""
    retracted_cycle: int | None = None
    """The running total that it had reached by readings which were then retracted."""

    @classmethod
    def of(cls, row: Record) -> Self:
        grounds = frozenset(map(Ground.parse, row.alarms.split()))
        limit = row.limit_basis, row.limit_cycles
        return cls(
            grounds, row.latches, row.settles_at, row.carried_cycles, *limit, row.retracted_cycle
        )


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
        estimate = standing_estimate(row)
        curves = Curves(estimate, Slips.parse(row.slips), load)
        return cls(estimate, dates_of(row), curves, Memory.of(row))


def _tracked(fleet: Fleet, row: Record) -> tuple[Engine, State]:
    return fleet.engine(row.id, row.model, row.settings), State.model_validate_json(row.state)


def dates_of(row: Record) -> Dates:
    if row.heard is not None:
        return Dates(row.as_of, row.read_at, json.loads(row.heard))
    # An earlier release kept one date for all sources. It serves until the part is rebuilt.
    gauges = (each for each in standing_estimate(row).sources if each.kind != "inspection")
    return Dates(row.as_of, row.read_at, {each.name or UNNAMED: row.read_at for each in gauges})
