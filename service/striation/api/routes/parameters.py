"""What the routes share."""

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
    """For a job in another process."""
    return fleet_of(request).database.url.render_as_string(hide_password=False)


def recorder_of(request: Request) -> Recorder:
    return request.app.state.recorder


def repeatable(reply: type) -> dict[str, Any]:
    again = {"model": reply, "description": "The same was stored before."}
    return {"status_code": 201, "responses": {200: again}}
