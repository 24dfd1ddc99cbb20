"""The routes for one component: starting it, correcting its record, and reading its results."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Body, Query, Request, Response

from striation.api.routes import examples
from striation.api.routes.parameters import ComponentId, Cycles, fleet_of, recorder_of, repeatable
from striation.fleet.paging import Cursor, Limit
from striation.fleet.plans import prospects, risks
from striation.fleet.plans.programmes import ProgrammeView, programme
from striation.fleet.plans.prospects import ComponentView, Forecast, LifeView
from striation.fleet.record import intake
from striation.fleet.record.components import NewComponents, add_component, add_components
from striation.fleet.record.corrections import Amendment, Correction
from striation.fleet.record.history import History, history
from striation.fleet.replies import Additions, ComponentEstimate
from striation.tracking.events import Load
from striation.tracking.model import Component
from striation.tracking.uncracked.programme import Inspecting

router = APIRouter(prefix="/v1")


@router.put("/components/{id}", tags=["components"], **repeatable(ComponentView))
async def start_tracking_a_crack(
    id: ComponentId,
    component: Annotated[Component, Body(openapi_examples=examples.COMPONENT)],
    request: Request,
    response: Response,
) -> ComponentView:
    """Start tracking a component.

    Its model must already be stored. Repeating the same body gives 200, and a different body 409.
    """
    fleet, run = fleet_of(request), recorder_of(request).at_length
    response.status_code = 201 if await run(partial(add_component, fleet, id, component)) else 200
    return await run(partial(prospects.component, fleet, id))


@router.post("/components", tags=["components"])
async def start_tracking_many(
    new: Annotated[NewComponents, Body(openapi_examples=examples.COMPONENTS)], request: Request
) -> Additions:
    """Start tracking many components at once.

    If any is refused, none is stored. The request is safe to repeat.
    """
    return await recorder_of(request).at_length(
        partial(add_components, fleet_of(request), new.items)
    )


@router.post("/components/{id}/corrections", tags=["corrections"])
async def correct_the_record(
    id: ComponentId,
    correction: Annotated[Correction, Body(openapi_examples=examples.CORRECTION)],
    request: Request,
) -> ComponentEstimate:
    """Record a repair, recalibration, retraction, change of settings or retirement.

    Each is added to the component's history. Nothing is erased.
    """
    fleet, key, run = fleet_of(request), request.scope.get("key"), recorder_of(request).at_length
    if isinstance(correction, Amendment):
        return await run(partial(intake.amend, fleet, id, correction, key))
    return await run(partial(intake.record, fleet, id, correction, key))


@router.get("/components/{id}", tags=["results"])
def read_the_estimate(id: ComponentId, request: Request) -> ComponentView:
    """Read a component's latest estimate, status, actions and settings."""
    return prospects.component(fleet_of(request), id)


@router.get("/components/{id}/rul", tags=["results"])
def read_the_remaining_life(id: ComponentId, request: Request) -> LifeView:
    """Read the remaining useful life, with every percentile."""
    return prospects.life(fleet_of(request), id)


@router.post("/components/{id}/rul", tags=["results"])
def ask_for_the_life_under_another_load(
    id: ComponentId, load: Annotated[Load, Body(openapi_examples=examples.LOAD)], request: Request
) -> LifeView:
    """Compute the remaining life if a given load applied from now on.

    Nothing is stored.
    """
    return prospects.life(fleet_of(request), id, load)


@router.get("/components/{id}/history", tags=["results"])
def read_the_history(
    id: ComponentId,
    request: Request,
    limit: Limit = 100,
    cursor: Cursor = None,
    newest_first: bool = False,
) -> History:
    """List a component's events, each with the estimate given at the time.

    They are in order of arrival, or the reverse with `newest_first`.
    """
    return history(fleet_of(request), id, limit, cursor, newest_first)


@router.get("/components/{id}/forecast", tags=["results"])
def forecast_the_crack(
    id: ComponentId,
    request: Request,
    cycles: Cycles = None,
    points: Annotated[int, Query(ge=2, le=200)] = 50,
) -> Forecast:
    """Forecast the crack length and the probability of failure.

    The forecast covers the next `cycles`, or by default the whole remaining life.
    """
    return prospects.forecast(fleet_of(request), id, cycles, points)


@router.get("/components/{id}/risk", tags=["results"])
def assess_the_risk(
    id: ComponentId, asked: Annotated[risks.RiskQuery, Query()], request: Request
) -> risks.RiskView:
    """Read the probability of failure, cumulative and per flight, and the inspection deadline."""
    return risks.risk(fleet_of(request), id, asked)


@router.post("/components/{id}/programme", tags=["results"])
def plan_the_inspections(
    id: ComponentId,
    asked: Annotated[Inspecting, Body(openapi_examples=examples.PROGRAMME)],
    request: Request,
) -> ProgrammeView:
    """Plan inspections that keep the risk per flight within a limit.

    Nothing is stored.
    """
    return programme(fleet_of(request), id, asked)
