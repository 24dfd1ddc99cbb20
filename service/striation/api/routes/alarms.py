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

AlarmId = Annotated[Name, Path(description="The alarm's `id`, from `GET /v1/alarms`.")]


@router.get("/alarms")
def list_the_alarms(asked: Annotated[AlarmQuery, Query()], request: Request) -> AlarmPage:
    """List the open alarms.

    Unacknowledged alarms come first, then the most severe, then the newest. `state=all` adds
    the closed alarms.
    """
    return listing.listed(fleet_of(request).database, asked)


@router.get("/incidents")
def list_the_incidents(asked: Annotated[AlarmQuery, Query()], request: Request) -> IncidentPage:
    """List the open alarms, grouped by the event that raised them.

    Each group is an incident, and has the actions that its component needs now.
    """
    return incidents.listed(fleet_of(request), asked)


@router.post("/alarms/acknowledgement")
def acknowledge_several_alarms(
    asked: Annotated[Acknowledging, Body(openapi_examples=examples.ACKNOWLEDGING)], request: Request
) -> AlarmPage:
    """Acknowledge all of a component's alarms, or several alarms by id.

    The reply lists those alarms.
    """
    return listing.acknowledge_all(fleet_of(request).database, asked, request.scope.get("key"))


@router.get("/alarms/{id}")
def read_an_alarm(id: AlarmId, request: Request) -> Alarm:
    """Read one alarm, open or closed."""
    with fleet_of(request).database.reading() as db:
        return listing.find(db, id)


@router.post("/alarms/{id}/acknowledgement")
def acknowledge_an_alarm(
    id: AlarmId, note: Annotated[Note, Body(openapi_examples=examples.NOTE)], request: Request
) -> Alarm:
    """Acknowledge one alarm, with a note.

    The API key, the time and the note are recorded. No estimate or status changes.
    """
    return listing.acknowledge(fleet_of(request).database, id, note, request.scope.get("key"))


@router.get("/targets")
def list_the_targets(request: Request) -> health.Targets:
    """List where alarms are sent, and whether delivery is working."""
    return health.listed(fleet_of(request).database, request.app.state.targets)
