"""Builds the FastAPI application from its middleware, routes and background tasks."""

from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from functools import cache, partial
from importlib.metadata import version

from anyio import create_task_group, to_thread
from fastapi import FastAPI
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware

from striation import dashboard
from striation.api import chores, openapi, problems
from striation.api.middleware.access import Access
from striation.api.middleware.etags import ETags
from striation.api.middleware.heads import Heads
from striation.api.middleware.limits import BodyLimits
from striation.api.middleware.telemetry import Telemetry
from striation.api.pages import routes as pages
from striation.api.recorder import Recorder
from striation.api.routes import (
    aircraft,
    alarms,
    components,
    learning,
    measurements,
    models,
    operations,
)
from striation.api.routes import fleet as fleet_routes
from striation.api.workshop import Workshop
from striation.fleet.delivery.targets import Target
from striation.fleet.fleet import Fleet
from striation.store.database import THREADS

TAGS = (
    "models",
    "components",
    "measurements",
    "results",
    "corrections",
    "fleet",
    "alarms",
    "learning",
    "operations",
)
DESCRIPTION = """
Post crack measurements, and get the crack length, the Paris parameters and the remaining useful
life as distributions. Lengths are in mm and stresses in MPa. The examples are simulated; try them
from the top down.

This is decision support, not a certified damage-tolerance analysis.
"""


def create_app(
    fleet: Fleet,
    origins: tuple[str, ...] = (),
    exposed: bool = False,
    targets: Sequence[Target] = (),
) -> FastAPI:
    """Build the application that serves `fleet`.

    `origins` are the web origins that may call it from a browser (CORS), `exposed` is true if it
    listens on more than loopback, and `targets` are where alarms are sent.
    """

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        to_thread.current_default_thread_limiter().total_tokens = THREADS
        async with create_task_group() as tasks:
            chores.start(tasks, fleet, targets)
            yield
            fleet.closing.set()
            tasks.cancel_scope.cancel()
        fleet.database.close()

    cors = Middleware(
        CORSMiddleware,
        allow_origins=origins,
        allow_methods=("GET", "HEAD", "POST", "PUT"),
        allow_headers=(
            "Authorization",
            "Content-Encoding",
            "If-None-Match",
            "X-API-Key",
            "X-Request-ID",
        ),
        expose_headers=("ETag", "Retry-After", "X-Request-ID"),
    )
    app = FastAPI(
        title="Striation",
        version=version("striation"),
        description=DESCRIPTION,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
        docs_url=None,  # the dashboard serves its own /docs, which works offline
        redoc_url=None,
        telemetry={"tracing": False, "metrics": False, "logs": False},
        openapi_tags=[{"name": name} for name in TAGS],
        lifespan=lifespan,
        middleware=[
            Middleware(Telemetry),
            *([cors] if origins else []),
            Middleware(Access, fleet.database, origins, exposed),
            Middleware(BodyLimits),
            Middleware(Heads),
            Middleware(ETags),
        ],
    )
    app.state.fleet, app.state.probe = fleet, None
    # Calibrations, refits and FEAM solutions queue in `workshop`. Previews and file imports queue
    # in `desk`, so that a user of the dashboard does not wait behind those long jobs.
    app.state.workshop, app.state.desk = Workshop(), Workshop()
    app.state.recorder, app.state.targets = Recorder(fleet), targets
    problems.install(app)
    measurements.install(app.router)  # the busiest routes go first, as routes are tried in order
    for routes in (models, components, fleet_routes, aircraft, alarms, learning, pages):
        app.include_router(routes.router, responses=problems.DOCUMENTED)
    dashboard.install(app)
    app.include_router(operations.router, responses={"4XX": problems.DOCUMENTED["4XX"]})
    app.openapi = cache(partial(openapi.documented, app.openapi))  # type: ignore[method-assign]
    return app
