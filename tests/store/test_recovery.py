"""Failovers, lost standbys, and replicas of other releases."""

import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import psutil
import psycopg
import pytest
from alembic.script import ScriptDirectory
from sqlalchemy import delete, insert, make_url, text, update

from benchmarks.postgresql import PostgreSQL
from striation.store import database as databases
from striation.store import sessions, transfer
from striation.store.counts import CountCheck
from striation.store.database import MIGRATIONS, Database, Unavailable
from striation.store.tables import REVISION, board, tallies
from tests.api.test_installations import served
from tests.fleet.calls import add
from tests.support import COMPONENT, MODEL, eventually, on_postgresql, reading

POST = "/v1/components/a/measurements"
WAITING = "pg_stat_activity WHERE wait_event = 'SyncRep'"


def folder_of(server):
    return make_url(server.server.get_uri()).query["host"]


def count(url, query):
    with psycopg.connect(url) as db:
        return db.execute(f"SELECT count(*) FROM {query}").fetchone()[0]


@pytest.fixture(scope="module")
def primary():
    """Of a version that has `transaction_timeout`."""
    with PostgreSQL(version=18) as server:
        server.configure(fsync="off")
        yield server


@pytest.fixture
def standby(primary):
    with PostgreSQL(version=18, standby_of=primary) as server:
        yield server


def test_connections_leave_a_server_that_has_become_a_standby(primary, standby, tmp_path):
    def point_at(server):
        """As a name that a failover moves."""
        (tmp_path / "db").unlink(missing_ok=True)
        (tmp_path / "db").symlink_to(folder_of(server))

    name = make_url(primary.new_database()).database
    point_at(primary)
    with served(f"postgresql://postgres@/{name}?host={tmp_path}/db") as api:
        api.put("/v1/models/plate", json=MODEL)
        add(api, "a")
        point_at(standby)
        api.app.state.fleet.database.engine.dispose()  # as the demotion's restart does
        eventually(lambda: api.get("/v1/components/a").is_success)
        with ThreadPoolExecutor(6) as pool:
            assert all(pool.map(lambda _: api.get("/v1/fleet").is_success, range(12)))
        assert [api.post(POST, json=reading(1)).status_code, api.get("/readyz").status_code] == [
            503,
            503,
        ]
        point_at(primary)
        assert api.post(POST, json=reading(1)).json()["measurements"] == 1
        assert api.get("/readyz").is_success

    both = f"postgresql://postgres@/{name}?host={folder_of(standby)},{folder_of(primary)}"
    with served(both) as api:
        assert api.post(POST, json=reading(2)).json()["measurements"] == 2


def test_no_retry_is_acknowledged_until_the_standby_has_it(primary, standby, monkeypatch):
    def send():
        return [
            api.post(POST, json=reading(1)).status_code,
            api.put("/v1/models/other", json=MODEL).status_code,
            api.put("/v1/components/b", json=COMPONENT).status_code,
        ]

    with served(url := primary.new_database()) as api, monkeypatch.context() as hurried:
        api.put("/v1/models/plate", json=MODEL)
        add(api, "a")
        primary.configure(synchronous_standby_names="*")
        try:
            eventually(lambda: count(url, "pg_stat_replication WHERE sync_state = 'sync'"))
            standby.server.stop()
            hurried.setattr(sessions, "COMMIT_S", 0.2)
            assert send() == [503] * 3
            assert send() == [503] * 3  # though the primary has all of them by now
            assert api.get("/readyz").status_code == 503
            assert api.get("/v1/components/b").is_success
            eventually(lambda: not count(url, WAITING))
            hurried.undo()
            with ThreadPoolExecutor(1) as pool:  # an operator cancels the wait
                reply = pool.submit(api.post, POST, json=reading(1))
                while not reply.done():
                    primary.server.psql(f"SELECT pg_cancel_backend(pid) FROM {WAITING};")
            assert reply.result().status_code == 503
            standby.start()
            assert send() == [200] * 3
            assert api.get("/readyz").is_success
        finally:
            primary.configure(synchronous_standby_names="")
    standby.server.psql("SELECT pg_promote();")
    with served(standby.server.get_uri(make_url(url).database)) as api:
        assert api.get("/v1/components/a").json()["measurements"] == 1
        assert send() == [200] * 3
    assert not count(url, "probes")


def test_a_transaction_timeout_stops_no_migration_and_no_copy(primary, monkeypatch):
    def slow_upgrade(db, revision):
        db.exec_driver_sql("SELECT pg_sleep(0.3)")
        upgrade(db, revision)

    upgrade, urls = databases.upgrade, [primary.new_database() for _ in range(2)]
    for url in urls:
        primary.server.psql(f"ALTER DATABASE {make_url(url).database} SET transaction_timeout=200;")
    monkeypatch.setattr(databases, "upgrade", slow_upgrade)
    monkeypatch.setattr(transfer, "upgrade", slow_upgrade)
    with closing(Database(urls[0])) as source, closing(Database(urls[1])) as target:
        source.migrate()
        assert "components" in transfer.copy(source, target)
        with pytest.raises(Unavailable), target.reading() as db:  # others keep the server's limit
            db.exec_driver_sql("SELECT pg_sleep(1)")


@on_postgresql
def test_a_session_that_was_opened_read_only_is_not_kept(api, url, database, postgresql):
    name = make_url(url).database
    postgresql.server.psql(f"ALTER DATABASE {name} SET default_transaction_read_only = on;")
    try:
        database.engine.dispose()
        assert api.post(POST, json=reading(1)).status_code == 503
        assert api.get("/v1/components/a").is_success
    finally:
        postgresql.server.psql(f"ALTER DATABASE {name} RESET default_transaction_read_only;")
    assert api.post(POST, json=reading(1)).is_success


@on_postgresql
def test_a_server_that_has_frozen_is_an_outage(database, monkeypatch):
    with database.reading() as db:
        backend = psutil.Process(db.scalar(text("SELECT pg_backend_pid()")))
    with monkeypatch.context() as hurried:
        hurried.setattr(sessions, "PATIENCE_S", 0)
        backend.send_signal(signal.SIGSTOP)
        try:
            with pytest.raises(Unavailable):
                database.probe()
        finally:
            backend.send_signal(signal.SIGCONT)
    database.probe()


def test_the_code_knows_its_latest_migration():
    assert ScriptDirectory(str(MIGRATIONS)).get_current_head() == REVISION


def test_a_replica_that_finds_a_newer_schema_stops_writing(api, database):
    def set_revision(revision):
        with database.writing(patient=True) as db:
            db.execute(text(f"UPDATE alembic_version SET version_num = '{revision}'"))

    set_revision("0099")
    try:
        refused = [
            api.post(POST, json=reading(1)),
            api.put("/v1/components/b", json=COMPONENT),
            api.put("/v1/thresholds", json={}),
            api.get("/readyz"),
        ]
        assert all(x.status_code == 503 and "later release" in x.json()["detail"] for x in refused)
        assert api.get("/v1/components/a").json()["measurements"] == 0
        assert api.get("/healthz").is_success
    finally:
        set_revision(REVISION)


@on_postgresql
def test_a_migration_waits_for_writers_at_work(url):
    with closing(Database(url)) as database, ThreadPoolExecutor(1) as pool:
        database.migrate("0007")
        with database.writing() as db:
            migration = pool.submit(database.migrate)
            eventually(lambda: count(url, "pg_locks WHERE NOT granted"))
            db.execute(text(f"SELECT pg_advisory_xact_lock({databases.ALONE_LOCK})"))
            assert not migration.done()
        migration.result()


def test_counts_that_were_spoilt_mend_themselves(api, database):
    add(api, "b", 31)
    with database.writing() as db:  # as a release from before the counts would
        db.execute(update(board).where(board.c.component == "a"), {"status": "watch"})
        db.execute(delete(tallies).where(tallies.c.status == "failed"))
        db.execute(insert(tallies), {"status": "critical", "components": -3})
    with ThreadPoolExecutor(3) as pool:
        racing = [pool.submit(CountCheck(database)) for _ in range(2)]
        racing.append(pool.submit(add, api, "c"))
    assert not any(each.exception() for each in racing)
    counts = api.get("/v1/fleet/counts").json()
    assert counts == {"failed": 1, "critical": 0, "watch": 1, "ok": 1, "retired": 0}
