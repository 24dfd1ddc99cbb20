"""The routes for aircraft: their settings, their usage, their risk and their work."""

from datetime import date
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Body, Path, Query, Request, Response

from striation.api.routes import examples
from striation.api.routes.measurements import JSON, count
from striation.api.routes.parameters import Cycles, fleet_of, recorder_of
from striation.api.routes.spreadsheets import Csv, download
from striation.documents import Text
from striation.fleet.assessment.policy import AssetSettings
from striation.fleet.board import upkeep
from striation.fleet.board.settings import AssetChanges
from striation.fleet.errors import NotFound
from striation.fleet.plans import aircraft
from striation.fleet.plans.aircraft import AssetPage, AssetView
from striation.fleet.plans.work import Work, work
from striation.fleet.record import usage
from striation.fleet.record.usage import AssetUsage, UsageResults

router = APIRouter(prefix="/v1", tags=["fleet"])

AssetName = Annotated[Text, Path(openapi_examples=examples.ASSET_NAME)]
WORK_COLUMNS = "component", "status", "kind", "source", "by_date", "by_cycle", "because", "detail"


@router.get("/assets")
def rank_the_aircraft(
    asked: Annotated[aircraft.AssetQuery, Query()], request: Request
) -> AssetPage:
    """List the aircraft, ranked by their most urgent component."""
    return aircraft.aircraft(fleet_of(request).database, asked)


@router.post("/assets/{name:path}/usage")
async def record_an_aircrafts_cycles(
    name: AssetName,
    flown: Annotated[AssetUsage, Body(openapi_examples=examples.USAGE)],
    request: Request,
) -> UsageResults:
    """Report an aircraft's total cycles for all of its components.

    Each component in service gets a `usage` event. Check each result, since some may be refused.
    """
    recorder, key = recorder_of(request), request.scope.get("key")
    arrivals = await recorder.at_length(
        partial(usage.arrivals, fleet_of(request), name, flown, key)
    )
    await recorder.record_all(arrivals)
    count(arrivals)
    return await recorder.at_length(partial(usage.results, arrivals))


@router.get("/assets/{name:path}/actions", response_model=Work)
def list_an_aircrafts_work(
    name: AssetName, request: Request, due_before: date | None = None
) -> Work | Response:
    """List the actions due on an aircraft, the earliest first.

    Give `due_before` to list only those that fall due before a date.
    """
    try:
        return work(fleet_of(request), name, due_before)
    except NotFound:
        # Names may contain slashes, so "/actions" may be the end of an aircraft's name.
        whole = aircraft.asset(fleet_of(request), f"{name}/actions", None)
        return Response(whole.model_dump_json(), media_type=JSON)


@router.get("/assets/{name:path}/actions.csv", response_class=Csv, status_code=200)
def download_an_aircrafts_work(
    name: AssetName, request: Request, due_before: date | None = None
) -> Csv:
    """Download the actions due on an aircraft as CSV."""
    return download("actions.csv", WORK_COLUMNS, [work(fleet_of(request), name, due_before).items])


@router.put("/assets/{name:path}")
def set_an_aircrafts_usage(
    name: AssetName,
    changes: Annotated[AssetChanges, Body(openapi_examples=examples.ASSET)],
    request: Request,
) -> AssetSettings:
    """Set an aircraft's usage rate and thresholds.

    Omitted fields keep their values. Statuses and due dates are updated before the reply.
    """
    return upkeep.configure(fleet_of(request), name, changes).shown()


@router.get("/assets/{name:path}")
def roll_up_an_aircraft(name: AssetName, request: Request, cycles: Cycles = None) -> AssetView:
    """Read an aircraft's settings, worst component and combined risk.

    The risk is the probability that any component fails within `cycles`, by default one flight.
    """
    return aircraft.asset(fleet_of(request), name, cycles)
