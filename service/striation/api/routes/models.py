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
    """Fit a model to the crack growth records of test specimens.

    Nothing is stored. To use the result, PUT the reply's `model` under a name.
    """
    if isinstance(specimens, bytes):
        return problems.refusal(415, problems.NOT_JSON)
    return await request.app.state.workshop.run(workshop.calibration, await request.body())


@router.post("/previews", tags=["models"], response_model=Preview)
async def preview_a_model(
    asked: Annotated[SkipValidation[Previewing], Body(openapi_examples=examples.PREVIEW)],
    request: Request,
) -> Any:
    """Preview a model's growth curve, life and warnings, without storing it."""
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
    """Store a model under a name.

    A stored model never changes: repeating the same body gives 200, and a different body 409.
    A new `feam` geometry is solved first, which takes up to a few seconds.
    """
    fleet, table = fleet_of(request), None
    if isinstance(model.geometry, Feam) and not await to_thread.run_sync(fleet.has_model, name):
        body = model.geometry.model_dump_json().encode()
        table = await request.app.state.workshop.run(workshop.beta_table, body)
    added = await to_thread.run_sync(fleet.add_model, name, model, table)
    # Build the model's growth tables now, so that no measurement has to wait for them.
    await to_thread.run_sync(fleet.physics, name)
    response.status_code = 201 if added else 200
    return await to_thread.run_sync(fleet.model, name)


@router.get("/materials", tags=["models"])
def list_the_materials() -> Materials:
    """List the library's alloys, with their growth constants and sources.

    A law of the kind `material` names one of them.
    """
    return materials()


@router.get("/models", tags=["models"])
def list_the_models(request: Request, limit: Limit = 100, cursor: Cursor = None) -> ModelPage:
    """List the models by name, each with its number of components."""
    return listed(fleet_of(request).database, limit, cursor)


@router.get("/models/{name}", tags=["models"])
def read_a_model(name: ModelName, request: Request) -> Model:
    """Read a model, with its defaults filled in."""
    return fleet_of(request).model(name)


@router.get("/models/{name}/strength", tags=["models"])
def read_the_residual_strength(name: ModelName, request: Request) -> ResidualStrength:
    """Read a model's residual strength against crack length, and its failure criterion."""
    return residual_strength(fleet_of(request).physics(name))
