"""The routes for models."""

from typing import Annotated, Any

from anyio import to_thread
from fastapi import APIRouter, Body, Request, Response
from pydantic import SkipValidation

from striation.api import problems, workshop
from striation.api.routes import examples
from striation.api.routes.parameters import ModelName, fleet_of, repeatable
from striation.calibration import Calibration, CalibrationRequest
from striation.fleet.board.models import ModelPage, listed
from striation.fleet.paging import Cursor, Limit
from striation.mechanics.geometry import Feam
from striation.mechanics.laws.materials import Materials, materials
from striation.tracking.model import Model
from striation.tracking.preview import Preview, Previewing
from striation.tracking.results.residual_strength import ResidualStrength, residual_strength

router = APIRouter(prefix="/v1")


@router.post("/calibrations", tags=["models"], response_model=Calibration)
async def calibrate_a_model(
    specimens: Annotated[
        SkipValidation[CalibrationRequest], Body(openapi_examples=examples.CALIBRATION)
    ],
    request: Request,
) -> Any:
    """Fit a model to specimens. Nothing is stored: PUT the reply's `model` under a name."""
    if isinstance(specimens, bytes):
        return problems.refusal(415, problems.NOT_JSON)
    return await request.app.state.workshop.run(workshop.calibration, await request.body())


@router.post("/previews", tags=["models"], response_model=Preview)
async def preview_a_model(
    asked: Annotated[SkipValidation[Previewing], Body(openapi_examples=examples.PREVIEW)],
    request: Request,
) -> Any:
    """The growth curve, the life and the warnings that a model would give. Nothing is stored."""
    if isinstance(asked, bytes):
        return problems.refusal(415, problems.NOT_JSON)
    return await request.app.state.desk.run(workshop.model_preview, await request.body())


@router.put("/models/{name}", tags=["models"], response_model=Model, **repeatable(Model))
async def store_a_model(
    name: ModelName,
    model: Annotated[Model, Body(openapi_examples=examples.MODEL)],
    request: Request,
    response: Response,
) -> Any:
    """Models never change: the same body again is a 200, and another is a 409.

    A new `feam` geometry is solved first, which takes a second or a few.
    """
    fleet, table = fleet_of(request), None
    if isinstance(model.geometry, Feam) and not await to_thread.run_sync(fleet.has_model, name):
        body = model.geometry.model_dump_json().encode()
        table = await request.app.state.workshop.run(workshop.beta_table, body)
    added = await to_thread.run_sync(fleet.add_model, name, model, table)
    await to_thread.run_sync(fleet.physics, name)  # now, so that no measurement waits for it
    response.status_code = 201 if added else 200
    return await to_thread.run_sync(fleet.model, name)


@router.get("/materials", tags=["models"])
def list_the_materials() -> Materials:
    """The alloys that a law of the kind `material` may name, with their constants and source."""
    return materials()


@router.get("/models", tags=["models"])
def list_the_models(request: Request, limit: Limit = 100, cursor: Cursor = None) -> ModelPage:
    """By name, each with the number of components that use it."""
    return listed(fleet_of(request).database, limit, cursor)


@router.get("/models/{name}", tags=["models"])
def read_a_model(name: ModelName, request: Request) -> Model:
    """The model, with its defaults filled in."""
    return fleet_of(request).model(name)


@router.get("/models/{name}/strength", tags=["models"])
def read_the_residual_strength(name: ModelName, request: Request) -> ResidualStrength:
    """The stress that the part can carry against the crack's length, and what ends its life."""
    return residual_strength(fleet_of(request).physics(name))
