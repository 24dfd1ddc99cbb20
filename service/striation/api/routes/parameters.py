"""Parameters and helpers that several routes share."""

from typing import Annotated, Any

from fastapi import Path, Query, Request

from striation.api.recorder import Recorder
from striation.api.routes import examples
from striation.documents import Name
from striation.fleet.fleet import Fleet

ModelName = Annotated[Name, Path(openapi_examples=examples.MODEL_NAME)]
ComponentId = Annotated[Name, Path(openapi_examples=examples.COMPONENT_ID)]
Cycles = Annotated[int | None, Query(ge=1, le=10**15)]


def fleet_of(request: Request) -> Fleet:
    return request.app.state.fleet


def database_url_of(request: Request) -> str:
    """The URL with its password, so that a job in another process can connect."""
    return fleet_of(request).database.url.render_as_string(hide_password=False)


def recorder_of(request: Request) -> Recorder:
    return request.app.state.recorder


def repeatable(reply: type) -> dict[str, Any]:
    """Route options for a PUT that gives 201 when it stores, and 200 when it is repeated."""
    again = {"model": reply, "description": "The same body was already stored."}
    return {"status_code": 201, "responses": {200: again}}
