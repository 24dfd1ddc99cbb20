"""One aircraft's cycles, posted for all its parts."""

from collections.abc import Sequence

from sqlalchemy import exists, select

from striation.documents import Code, Count, Document, FieldError, Moment, Notice, Text
from striation.fleet.errors import Forbidden, NotFound, Problem
from striation.fleet.fleet import Fleet
from striation.fleet.keys import Key, forbidden
from striation.fleet.record import counters
from striation.fleet.record.arrivals import Arrival
from striation.fleet.replies import BatchResult, ComponentEstimate
from striation.store.tables import IN_SERVICE, board, components, events
from striation.tracking.events import Usage

# A load with no `since_cycle` covers the gap since the event before it, and usage would shorten
# that gap. A part that had such a load in this many recent events is expected to get more.
RECENT = 20
CUTS_A_LOAD = "this would cut short the part's next load; have its gateway give loads a since_cycle"
_WITH_OPEN_LOADS = (
    select(board.c.component)
    .join(components)
    .where(
        exists().where(
            events.c.component == components.c.id,
            events.c.sequence > components.c.events - RECENT,
            events.c.retracted_by.is_(None),
            ~events.c.load.contains("since_cycle", autoescape=True),
        )
    )
)


class AssetUsage(Document):
    cycle: Count
    """The aircraft's running total of cycles. Its parts must all count by the same total."""
    id: Text | None = None
    """An id for the event, so that a retry is stored once."""
    measured_at: Moment | None = None
    """When the aircraft reached that total. By default, the time of arrival."""


class PartResult(BatchResult):
    component: str


class UsageResults(Document):
    items: list[PartResult]
    """One result for each part in service, in order of id."""


def arrivals(fleet: Fleet, asset: str, usage: AssetUsage, key: Key | None) -> list[Arrival]:
    if forbidden(key, asset):
        raise Forbidden("name", "this key is not for that asset")
    own = board.c.asset == asset, IN_SERVICE
    parts = select(board.c.component, board.c.cycle, components.c.resets).join(components)
    with fleet.database.reading() as db:
        rows = db.execute(parts.where(*own).order_by(board.c.component)).all()
        loaded = set(db.scalars(_WITH_OPEN_LOADS.where(*own)))
    if not rows:
        raise NotFound("name", "no component in service is on this asset; check its spelling")
    found = []
    for id, newest, resets in rows:
        cycle = _on_its_counter(usage.cycle, newest, counters.parse(resets))
        arrival = Arrival.of(id, Usage(**dict(usage) | {"cycle": cycle}), key)
        found.append(arrival)
        if id in loaded and usage.cycle > newest:
            arrival.outcome = FieldError("cycle", CUTS_A_LOAD)
    return found


def _on_its_counter(cycle: int, newest: int, resets: Sequence[counters.Reset]) -> int:
    """The cycle as the part's own counter would give it.

    The ledger adds a reset's shift to each event, so it must first be taken off a running total.
    """
    reset = max(resets, default=None)
    if not reset or cycle < reset.cycle:
        return cycle
    is_the_total = abs(cycle - newest) <= abs(cycle + reset.shift - newest)
    return cycle - reset.shift if is_the_total else cycle


def results(settled: Sequence[Arrival]) -> UsageResults:
    return UsageResults(items=[_result(each) for each in settled])


def _result(arrival: Arrival) -> PartResult:
    if isinstance(arrival.outcome, FieldError):
        problem = Problem.refused(arrival.outcome)
        return PartResult(component=arrival.component, outcome="refused", problem=problem)
    estimate = ComponentEstimate.model_validate_json(arrival.result().json)
    if estimate.cycle > arrival.event.cycle:
        detail = (
            f"This part is at cycle {estimate.cycle:,} already, so no cycles were added. If it "
            "keeps its own count, post its usage separately."
        )
        estimate = estimate.warned(
            Notice(code=Code.USAGE_BEHIND, detail=detail), *estimate.warnings
        )
    return PartResult(component=arrival.component, outcome=arrival.verdict, estimate=estimate)
