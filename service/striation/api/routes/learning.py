"""The routes for refitting a model to its fleet's data, and for adopting the result."""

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

AdoptionId = Annotated[Name, Path(description="The adoption's `id`, from `POST /v1/adoptions`.")]


class Refitting(Document):
    """A refit has no settings, so send `{}` or no body."""


@router.post("/models/{name}/refit", response_model=Refitted)
async def refit_a_model(
    name: ModelName,
    request: Request,
    _: Annotated[Refitting | None, Body(openapi_examples=examples.REFIT)] = None,
) -> Any:
    """Refit a model to the measurements of its components.

    Nothing is stored. To use the result, PUT the reply's `model` under a new name, then adopt it.
    """
    await to_thread.run_sync(fleet_of(request).model, name)
    return await request.app.state.workshop.run(workshop.refit, database_url_of(request), name)


@router.post("/adoptions", status_code=202)
def adopt_a_model(
    asked: Annotated[Adopting, Body(openapi_examples=examples.ADOPTION)], request: Request
) -> Adoption:
    """Move all of one model's components to another model.

    They move in the background, the most urgent first.
    """
    return adoption.begin(fleet_of(request), asked, request.scope.get("key"))


@router.get("/adoptions")
def list_the_adoptions(request: Request) -> Adoptions:
    """List the adoptions, each with its progress."""
    return adoption.listed(fleet_of(request))


@router.get("/adoptions/{id}")
def follow_an_adoption(id: AdoptionId, request: Request) -> Adoption:
    """Read how many of an adoption's components have moved, and how many remain."""
    return adoption.find(fleet_of(request), id)


@router.post("/adoptions/{id}/reversal", status_code=202)
def undo_an_adoption(id: AdoptionId, request: Request) -> Adoption:
    """Stop an adoption, and move its components back to the old model.

    The request is safe to repeat.
    """
    return adoption.undo(fleet_of(request), id, request.scope.get("key"))
