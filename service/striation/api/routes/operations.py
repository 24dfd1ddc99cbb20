"""The routes for whoever runs the service."""

import asyncio
import time
from contextlib import suppress

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import generate_latest
from starlette.datastructures import State

from striation.api import problems
from striation.api.gauges import FleetGauges
from striation.api.middleware import telemetry
from striation.store.database import Unavailable

router = APIRouter(tags=["operations"])

# The readiness probe writes to disk and needs no key, so its result is reused for this long.
PROBE_EVERY_S = 1.0


@router.get("/healthz")
async def is_alive() -> dict[str, str]:
    """Check that the process is alive."""
    return {"status": "ok"}


@router.get("/readyz", responses={503: problems.DOCUMENTED[503]})
async def is_ready(request: Request) -> dict[str, str]:
    """Check that the database can be written to."""
    state = request.app.state
    # Concurrent requests share one probe, so that abandoned requests do not tie up threads.
    if not state.probe or (state.probe.done() and _is_stale(state)):
        state.probe = asyncio.create_task(asyncio.to_thread(state.fleet.database.probe))
        state.probed_at = time.monotonic()
    await asyncio.shield(state.probe)
    return {"status": "ok"}


def _is_stale(state: State) -> bool:
    return bool(state.probe.exception()) or time.monotonic() > state.probed_at + PROBE_EVERY_S


@router.get("/metrics", response_class=PlainTextResponse)
def read_the_metrics(request: Request) -> PlainTextResponse:
    """Read the Prometheus metrics, summed over the worker processes."""
    state, text = request.app.state, telemetry.exposition()
    with suppress(Unavailable):  # still serve the counters while the database is down
        text += generate_latest(FleetGauges(state.fleet.database, state.targets))
    return PlainTextResponse(text, media_type="text/plain; version=0.0.4")
