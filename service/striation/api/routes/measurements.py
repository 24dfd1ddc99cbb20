"""The route that gateways call for each measurement, which decides the service's throughput."""

from collections.abc import Callable, Coroutine, Sequence
from typing import Annotated, Any

from anyio import to_thread
from fastapi import APIRouter, Body, Request, Response
from fastapi.routing import APIRoute
from pydantic import TypeAdapter, ValidationError

from striation.api import problems
from striation.api.middleware import telemetry
from striation.api.routes import examples, uploads
from striation.api.routes.parameters import ComponentId, fleet_of, recorder_of
from striation.documents import FieldError, Name
from striation.fleet.record import batches, crack_files
from striation.fleet.record.arrivals import Arrival
from striation.fleet.replies import BatchResults, ComponentEstimate
from striation.tracking.events import Measurement

JSON = "application/json"
NAME: TypeAdapter[str] = TypeAdapter(Name)
MEASUREMENT: TypeAdapter[Measurement] = TypeAdapter(Measurement)


class Express(APIRoute):
    """Takes a sound request straight to the endpoint, and leaves others for FastAPI to explain."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        general = super().get_route_handler()

        async def handle(request: Request) -> Response:
            if (content_type := request.headers.get("content-type", "")) != JSON:
                if uploads.is_a_log(content_type):
                    return await _record_a_log(await request.body(), request)
                return await general(request)
            try:
                id = NAME.validate_python(request.path_params["id"])
                measurement = MEASUREMENT.validate_json(await request.body())
            except ValidationError:
                return await general(request)
            return await self.endpoint(id, measurement, request)

        return handle


async def record_a_measurement(
    id: ComponentId,
    measurement: Annotated[Measurement, Body(openapi_examples=examples.MEASUREMENT)],
    request: Request,
) -> Response:
    """The measurement and the new estimate are on disk before the reply. A retry is stored once.

    A whole crack log can be sent as `text/csv`, with `sd_mm` in the query.
    """
    arrival = Arrival.of(id, measurement, request.scope.get("key"))
    arrival = await recorder_of(request).record(arrival)
    count([arrival])
    return Response(arrival.result().json, media_type=JSON)


async def _record_a_log(body: bytes, request: Request) -> Response:
    fleet, id = fleet_of(request), request.path_params["id"]
    try:
        NAME.validate_python(id)
    except ValidationError:
        raise FieldError("id", "is not a component's name; check the path") from None
    readings, notes = await to_thread.run_sync(uploads.read, body, id, request.query_params)
    key = request.scope.get("key")
    arrivals = await to_thread.run_sync(crack_files.checked, fleet, id, readings, key)
    await recorder_of(request).record_all(arrivals)
    count(arrivals)
    result = await to_thread.run_sync(crack_files.result, fleet, arrivals, notes)
    return Response(result.model_dump_json(), media_type=JSON)


async def record_a_batch(
    items: Annotated[batches.Batch, Body(openapi_examples=examples.BATCH)], request: Request
) -> Response:
    """Measurements for many components, in any order. Check the result of each."""
    key = request.scope.get("key")
    parsed = await to_thread.run_sync(lambda: [batches.parse(item, key) for item in items.items])
    arrivals = [each for each in parsed if isinstance(each, Arrival)]
    await recorder_of(request).record_all(arrivals)
    count(arrivals)
    return Response(batches.results(parsed), media_type=JSON)


def install(router: APIRouter) -> None:
    shared: dict[str, Any] = {
        "methods": ["POST"],
        "tags": ["measurements"],
        "responses": problems.DOCUMENTED,
    }
    router.add_api_route(
        "/v1/components/{id}/measurements",
        record_a_measurement,
        # The longer comes first, since a generated client takes the first that fits.
        response_model=crack_files.LogResult | ComponentEstimate,
        openapi_extra=uploads.documented(),
        route_class_override=Express,
        **shared,
    )
    router.add_api_route("/v1/measurements", record_a_batch, response_model=BatchResults, **shared)


def count(arrivals: Sequence[Arrival]) -> None:
    for arrival in arrivals:
        telemetry.labelled(telemetry.MEASUREMENTS, arrival.verdict).inc()
        if arrival.verdict == "stored":
            for warning in arrival.result().warnings:
                telemetry.labelled(telemetry.WARNINGS, warning.code).inc()
