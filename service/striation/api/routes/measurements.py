"""The routes that take measurements. They set the service's throughput, so keep them fast."""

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
    """A fast path that skips FastAPI's request handling for valid JSON, and also takes CSV logs.

    An invalid request falls back to FastAPI, which gives the usual error.
    """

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
    """Record one measurement, or a CSV log, and get the new estimate.

    The measurement and the estimate are on disk before the reply. A retry is never stored twice.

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
    """Record a batch of measurements for many components, in any order.

    Check each result, since some measurements may be refused while the rest are stored.
    """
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
        # The type with more fields is first, since a generated client takes the first that fits.
        response_model=crack_files.LogResult | ComponentEstimate,
        openapi_extra=uploads.documented(),
        route_class_override=Express,
        **shared,
    )
    router.add_api_route("/v1/measurements", record_a_batch, response_model=BatchResults, **shared)


def count(arrivals: Sequence[Arrival]) -> None:
    """Add the outcomes and warnings of these measurements to the Prometheus counters."""
    for arrival in arrivals:
        telemetry.labelled(telemetry.MEASUREMENTS, arrival.verdict).inc()
        if arrival.verdict == "stored":
            for warning in arrival.result().warnings:
                telemetry.labelled(telemetry.WARNINGS, warning.code).inc()
