"""The routes for alarms."""

from typing import Annotated

from fastapi import APIRouter, Body, Path, Query, Request

from striation.api.routes import examples
from striation.api.routes.parameters import fleet_of
from striation.documents import Name
from striation.fleet.alarms import incidents, listing
from striation.fleet.alarms.incidents import IncidentPage
from striation.fleet.alarms.listing import Acknowledging, Alarm, AlarmPage, AlarmQuery, Note
from striation.fleet.delivery import health

router = APIRouter(prefix="/v1", tags=["alarms"])

AlarmId = Annotated[Name, Path(description="From the list of alarms.")]


@router.get("/alarms")
def list_the_alarms(asked: Annotated[AlarmQuery, Query()], request: Request) -> AlarmPage:
    """The open ones: first those not yet acknowledged, then the gravest, then the newest."""
    return listing.listed(fleet_of(request).database, asked)


@router.get("/incidents")
def list_the_incidents(asked: Annotated[AlarmQuery, Query()], request: Request) -> IncidentPage:
    """The same alarms, grouped by the event that raised them, each with what to do now."""
    return incidents.listed(fleet_of(request), asked)


@router.post("/alarms/acknowledgement")
def acknowledge_several_alarms(
    asked: Annotated[Acknowledging, Body(openapi_examples=examples.ACKNOWLEDGING)], request: Request
) -> AlarmPage:
    """All of one component's, or those of an incident by their ids. It gives them back."""
    return listing.acknowledge_all(fleet_of(request).database, asked, request.scope.get("key"))


@router.get("/alarms/{id}")
def read_an_alarm(id: AlarmId, request: Request) -> Alarm:
    """Open or not."""
    with fleet_of(request).database.reading() as db:
        return listing.find(db, id)


@router.post("/alarms/{id}/acknowledgement")
def acknowledge_an_alarm(
    id: AlarmId, note: Annotated[Note, Body(openapi_examples=examples.NOTE)], request: Request
) -> Alarm:
    """Puts the key, the time and the note on record. It changes no estimate and no status."""
    return listing.acknowledge(fleet_of(request).database, id, note, request.scope.get("key"))


@router.get("/targets")
def list_the_targets(request: Request) -> health.Targets:
    """Where this service sends its alarms, and whether they get there."""
    return health.listed(fleet_of(request).database, request.app.state.targets)
