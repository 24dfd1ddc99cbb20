"""Turns every error into an RFC 9457 problem document that names the field at fault."""

import logging
from collections.abc import Mapping
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.routing import iter_route_contexts
from starlette.exceptions import HTTPException
from starlette.routing import Match
from starlette.staticfiles import StaticFiles

from striation.documents import FieldError
from striation.fleet.errors import Problem
from striation.store.database import Superseded, Unavailable

MEDIA_TYPE = "application/problem+json"

RETRY_AFTER_S = 2
NOT_JSON = "Send JSON, with Content-Type: application/json."

_CONTENT = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
DOCUMENTED: dict[int | str, dict[str, Any]] = {
    "4XX": {"description": "Refused. Nothing was stored.", "content": _CONTENT},
    503: {"description": "The database is down or full. Send it again.", "content": _CONTENT},
}


class Refusal(Exception):
    """Raised to refuse a request. It carries the problem document to reply with."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.detail)
        self.problem = problem


def respond(problem: Problem, headers: Mapping[str, str] | None = None) -> Response:
    return Response(problem.model_dump_json(), problem.status, headers, MEDIA_TYPE)


def refusal(status: int, detail: str, headers: Mapping[str, str] | None = None) -> Response:
    return respond(Problem.plain(status, detail), headers)


def unavailable(error: Unavailable) -> Response:
    logging.getLogger("striation").warning("database unavailable: %s", error)
    cause = "The database is down, full or busy."
    if isinstance(error, Superseded):
        cause = "A later release has migrated the database, so this replica must be upgraded."
    detail = f"{cause} Send the request again; a retry is never stored twice."
    return refusal(503, detail, {"Retry-After": str(RETRY_AFTER_S)})


def install(app: FastAPI) -> None:
    @app.exception_handler(FieldError)
    async def refused(_: Request, error: FieldError) -> Response:
        return respond(Problem.refused(error))

    @app.exception_handler(Refusal)
    async def found_wrong(_: Request, error: Refusal) -> Response:
        return respond(error.problem)

    @app.exception_handler(RequestValidationError)
    async def invalid(_: Request, error: RequestValidationError) -> Response:
        if isinstance(error.body, bytes):
            return refusal(415, NOT_JSON)
        errors = [{**each, "loc": each["loc"][1:]} for each in error.errors()[:100]]
        return respond(Problem.invalid(errors, error.body))

    @app.exception_handler(HTTPException)
    async def unroutable(_: Request, error: HTTPException) -> Response:
        return refusal(error.status_code, error.detail, error.headers)

    @app.exception_handler(405)
    async def wrong_method(request: Request, error: HTTPException) -> Response:
        return refusal(405, error.detail, {"Allow": ", ".join(sorted(_methods_of(request)))})

    @app.exception_handler(Unavailable)
    async def down(_: Request, error: Unavailable) -> Response:
        return unavailable(error)


def _methods_of(request: Request) -> set[str]:
    """The methods of all routes that match the path. Starlette reports only the first route's."""
    if isinstance(request.scope.get("endpoint"), StaticFiles):  # the dashboard's files
        return {"GET", "HEAD"}
    methods: set[str] = set()
    for route in iter_route_contexts(request.app.routes):
        if route.methods and route.matches(request.scope)[0] is not Match.NONE:
            methods |= route.methods
    return methods | {"HEAD"} if "GET" in methods else methods
