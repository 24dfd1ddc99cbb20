"""The routes by which a fleet teaches its model."""

from typing import Annotated, Any

from anyio import to_thread
from fastapi import APIRouter, Body, Path, Request

from striation.api import workshop
from striation.api.routes import examples
from striation.api.routes.parameters import ModelName, database_url_of, fleet_of
from striation.documents import Document, Name
from striation.fleet.learning import adoption
from striation.fleet.learning.adoption import Adopting, Adoption, Adoptions
from striation.fleet.learning.report import Refitted

router = APIRouter(prefix="/v1", tags=["learning"])

AdoptionId = Annotated[Name, Path(description="From the reply that began it.")]


class Refitting(Document):
    """It has no settings."""


@router.post("/models/{name}/refit", response_model=Refitted)
async def refit_a_model(
    name: ModelName,
    request: Request,
    _: Annotated[Refitting | None, Body(openapi_examples=examples.REFIT)] = None,
) -> Any:
    """Fit it to the logs of its components. Nothing is stored: PUT the `model`, then adopt it."""
    await to_thread.run_sync(fleet_of(request).model, name)
    return await request.app.state.workshop.run(workshop.refit, database_url_of(request), name)


@router.post("/adoptions", status_code=202)
def adopt_a_model(
    asked: Annotated[Adopting, Body(openapi_examples=examples.ADOPTION)], request: Request
) -> Adoption:
    """Move all of one model's components to another, in the background, the most urgent first."""
    return adoption.begin(fleet_of(request), asked, request.scope.get("key"))


@router.get("/adoptions")
def list_the_adoptions(request: Request) -> Adoptions:
    """Each with its progress."""
    return adoption.listed(fleet_of(request))


@router.get("/adoptions/{id}")
def follow_an_adoption(id: AdoptionId, request: Request) -> Adoption:
    """How many components have moved, and how many wait."""
    return adoption.find(fleet_of(request), id)


@router.post("/adoptions/{id}/reversal", status_code=202)
def undo_an_adoption(id: AdoptionId, request: Request) -> Adoption:
    """Stop it, and move back the components that it moved. It is safe to repeat."""
    return adoption.undo(fleet_of(request), id, request.scope.get("key"))
