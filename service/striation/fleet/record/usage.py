"""One aircraft's cycles, posted for all its parts."""

from collections.abc import Sequence

from sqlalchemy import select

from striation.documents import Code, Count, Document, FieldError, Moment, Notice, Text
from striation.fleet.errors import NotFound, Problem
from striation.fleet.fleet import Fleet
from striation.fleet.keys import Key, forbidden
from striation.fleet.record.arrivals import Arrival
from striation.fleet.replies import BatchResult, ComponentEstimate
from striation.store.tables import IN_SERVICE, board
from striation.tracking.events import Usage


class AssetUsage(Document):
    cycle: Count
    """The running total, which the aircraft's parts must share."""
    id: Text | None = None
    measured_at: Moment | None = None


class PartResult(BatchResult):
    component: str


class UsageResults(Document):
    items: list[PartResult]
    """One for each part in service, by name."""


def arrivals(fleet: Fleet, asset: str, usage: AssetUsage, key: Key | None) -> list[Arrival]:
    if refusal := forbidden(key, asset):
        raise type(refusal)("name", "this key is not for that asset")
    own = select(board.c.component).where(board.c.asset == asset, IN_SERVICE)
    with fleet.database.reading() as db:
        ids = sorted(db.scalars(own))
    if not ids:
        raise NotFound("name", "no component in service is on this asset; check its spelling")
    event = Usage(**dict(usage))
    return [Arrival.of(id, event, key) for id in ids]


def results(settled: Sequence[Arrival]) -> UsageResults:
    return UsageResults(items=[_result(each) for each in settled])


def _result(arrival: Arrival) -> PartResult:
    if isinstance(arrival.outcome, FieldError):
        problem = Problem.refused(arrival.outcome)
        return PartResult(component=arrival.component, outcome="refused", problem=problem)
    estimate = ComponentEstimate.model_validate_json(arrival.result().json)
    if estimate.cycle > arrival.event.cycle:
        detail = (
            f"This part is at cycle {estimate.cycle:,} already, so it has not aged. If it keeps "
            "its own count, post its usage separately."
        )
        estimate = estimate.warned(
            Notice(code=Code.USAGE_BEHIND, detail=detail), *estimate.warnings
        )
    return PartResult(component=arrival.component, outcome=arrival.verdict, estimate=estimate)
