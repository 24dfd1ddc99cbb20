import os

# The tests already run on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import gc
import shutil
from contextlib import closing, nullcontext
from functools import cache
from unittest.mock import patch

import psycopg
import pytest
from anyio import to_thread
from anyio.from_thread import start_blocking_portal
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, settings

from benchmarks.postgresql import PostgreSQL
from striation.api.app import create_app
from striation.api.workshop import Workshop
from striation.fleet.fleet import Fleet
from striation.store.database import Database
from striation.store.tables import metadata
from tests.support import COMPONENT, MODEL

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# These hold the longest files. They go first, so that no core idles while the last one finishes.
LONGEST = (
    "tests/service",
    "tests/dashboard",
    "tests/test_docs",
    "tests/fleet",
    "tests/tracking",
    "tests/reference",
)


def pytest_collection_modifyitems(items):
    def place(item):
        found = (number for number, each in enumerate(LONGEST) if item.nodeid.startswith(each))
        return next(found, len(LONGEST))

    items.sort(key=place)
    # As the service does: each full collection would walk all of the compiler's objects.
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(scope="session")
def postgresql():
    with PostgreSQL() as server:
        server.server.psql("ALTER SYSTEM SET fsync = off; SELECT pg_reload_conf();")
        yield server


@cache
def migrated(url):
    """Once, since migrating takes longer than most tests."""
    with closing(Database(url)) as database:
        database.migrate()
    return url


@pytest.fixture(scope="session")
def reused(postgresql):
    return migrated(postgresql.new_database())


@pytest.fixture(params=["sqlite", "postgresql"])
def url(request, tmp_path, tmp_path_factory):
    """With empty tables if the test has a `database`, or else with none."""
    if request.param == "sqlite":
        if "database" in request.fixturenames:
            shutil.copy(migrated(f"{tmp_path_factory.getbasetemp()}/new.db"), tmp_path / "100%.db")
        return f"sqlite:///{tmp_path}/100%.db"
    if "database" not in request.fixturenames:
        return request.getfixturevalue("postgresql").emptied_database()
    with psycopg.connect(url := request.getfixturevalue("reused")) as db:
        db.execute("".join(f"DELETE FROM {each.name};" for each in metadata.sorted_tables[::-1]))
    return url


@pytest.fixture(scope="session")
def share_sql():
    """Lets a database use the SQL that those before it compiled, which is kept by dialect."""
    dialects, statements = {}, {}

    def share(database):
        engine = database.engine
        if engine.name not in dialects:
            engine.connect().close()  # which tells the dialect what the server can do
        engine.dialect = dialects.setdefault(engine.name, engine.dialect)
        engine.update_execution_options(compiled_cache=statements)

    return share


@pytest.fixture
def database(url, share_sql):
    with closing(Database(url)) as database:
        share_sql(database)
        yield database


@pytest.fixture(scope="session")
def routes():
    """Those of the first app. They hold no state, and take longer to build than many a test."""
    return []


class LastingWorkshop(Workshop):
    """A workshop's process ends with its event loop, so this one has a loop of its own."""

    def __init__(self, portal):
        super().__init__()
        self.portal = portal

    async def run(self, job, *given):
        return await to_thread.run_sync(self.portal.call, super().run, job, *given)


@pytest.fixture(scope="session")
def workshop():
    """One for all the apps, since its process takes longer to start than most jobs."""
    with start_blocking_portal() as portal:
        yield LastingWorkshop(portal)


@pytest.fixture
def empty(database, routes, workshop):
    with patch("fastapi.APIRouter.add_api_route") if routes else nullcontext():
        app = create_app(Fleet(database))
    app.state.workshop = app.state.desk = workshop
    app.router.routes[:] = routes[:] = routes or app.router.routes
    with TestClient(app, base_url="http://127.0.0.1", client=("127.0.0.1", 1)) as client:
        yield client


@pytest.fixture
def api(empty):
    """With the model "plate" and the component "a"."""
    empty.put("/v1/models/plate", json=MODEL).raise_for_status()
    empty.put("/v1/components/a", json=COMPONENT).raise_for_status()
    return empty
