"""Importing a whole crack log for one component. If any row would be refused, all are."""

from collections.abc import Sequence

from striation.documents import FieldError
from striation.fleet.errors import Conflict
from striation.fleet.fleet import Fleet, stored_estimate
from striation.fleet.keys import Key, forbidden
from striation.fleet.record import intake
from striation.fleet.record.arrivals import Arrival
from striation.fleet.replies import ComponentEstimate
from striation.store import log
from striation.tracking.events import CrackLength
from striation.tracking.model import Component


class LogResult(ComponentEstimate):
    """The estimate after a file is imported, with the last warning of each code that its rows
    gave."""

    stored: int
    """The number of rows that were stored."""
    duplicates: int
    """The number of rows that were already stored."""
    notes: tuple[str, ...]
    """How the file was interpreted, and what was left out."""


def checked(
    fleet: Fleet, id: str, readings: Sequence[CrackLength], key: Key | None
) -> list[Arrival]:
    """The readings as arrivals, once they have passed the checks that could refuse any one."""
    row = fleet.find(id)
    component = Component.model_validate_json(row.settings)
    if refusal := forbidden(key, row.asset):
        raise refusal
    first = min(reading.cycle for reading in readings)
    if first < component.start_cycle and not row.resets:
        raise FieldError(
            "file",
            f"it starts at cycle {first}, and the component at {component.start_cycle}; "
            "give running totals, or remove the earlier rows",
        )
    arrivals = [Arrival.of(id, reading, key) for reading in readings]
    with fleet.database.reading() as db:
        for start in range(0, len(arrivals), intake.PART):
            part = {each.identity: each.digest for each in arrivals[start : start + intake.PART]}
            if any(row.digest != part[row.identity] for row in log.known(db, set(part))):
                raise Conflict(
                    "sd_mm", "some rows are already stored with another value; give the same one"
                )
    return arrivals


def result(fleet: Fleet, arrivals: Sequence[Arrival], notes: Sequence[str]) -> LogResult:
    estimate = stored_estimate(fleet.find(arrivals[0].component))
    warnings = [warning for each in arrivals for warning in each.result().warnings]
    latest = {warning.code: warning for warning in (*warnings, *estimate.warnings)}
    duplicates = sum(each.duplicate for each in arrivals)
    return LogResult(
        **dict(estimate) | {"warnings": tuple(latest.values())},
        stored=len(arrivals) - duplicates,
        duplicates=duplicates,
        notes=tuple(notes),
    )
