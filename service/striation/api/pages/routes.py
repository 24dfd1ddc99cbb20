"""The dashboard's own routes. OpenAPI leaves them out, since programs must not rely on them."""

from functools import cache
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic.json_schema import models_json_schema

from striation.api.pages import reading
from striation.api.pages.reading import READERS, Calibrated, Kind
from striation.api.routes.parameters import ModelName, database_url_of, fleet_of
from striation.api.workshop import parsed
from striation.documents import Document, Text
from striation.files.grid import File
from striation.tracking.model import Model, Setup

router = APIRouter(prefix="/v1/dashboard", include_in_schema=False)


@router.get("/schemas")
@cache
def read_the_schemas() -> Any:
    """The pages make their forms from these, so that no field is described a second time."""
    documents: list[type[Document]] = [Model, Setup, *(each.hints for each in READERS.values())]
    _, schemas = models_json_schema([(each, "validation") for each in documents])
    return schemas | {"hints": {kind: each.hints.__name__ for kind, each in READERS.items()}}


@router.get("/models/{name}")
def read_a_model_as_it_was_given(name: ModelName, request: Request) -> Response:
    """Without the defaults that it is warned of, so that a preview or a copy warns of them too."""
    return Response(fleet_of(request).model(name).as_given(), media_type="application/json")


@router.post("/files/{kind}")
async def read_a_file(kind: Kind, name: Text, request: Request, hints: str = "{}") -> Response:
    """The body is the file's bytes, so that it may be as large as the commands allow."""
    given = parsed(READERS[kind].hints, hints.encode())
    file, url = File(name, await request.body()), database_url_of(request)
    found = await request.app.state.desk.run(reading.understood, kind, file, given, url)
    return Response(found, media_type="application/json")


@router.post("/calibrations", response_model=Calibrated)
async def calibrate_on_files(request: Request) -> Any:
    return await request.app.state.workshop.run(reading.calibrated, await request.body())
