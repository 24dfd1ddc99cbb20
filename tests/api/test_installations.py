"""Databases, proxies and containers as people have them."""

import gzip
import json
import shutil
import socket
import sqlite3
import subprocess
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

import psutil
import psycopg
import pytest
from fastapi.testclient import TestClient
from sqlalchemy import event, exc, make_url

from benchmarks.server import free_port
from benchmarks.tables import ROOT
from striation import FieldError
from striation.api.app import create_app
from striation.api.middleware.limits import MAX_BYTES
from striation.cli.serve import serve
from striation.fleet import keys
from striation.fleet.fleet import Fleet
from striation.store import sessions
from striation.store.database import THREADS, Database
from tests.support import COMPONENT, MODEL, command, eventually, on_postgresql, on_sqlite, reading

POST = "/v1/components/a/measurements"


@contextmanager
def served(url):
    (database := Database(url)).migrate()
    app = create_app(Fleet(database))
    with TestClient(app, base_url="http://127.0.0.1", client=("127.0.0.1", 1)) as api:
        yield api


def works_under_load(api):
    def life(number):
        replies = [
            api.put("/v1/models/plate", json=MODEL),
            api.put(f"/v1/components/c{number % 2}", json=COMPONENT | {"asset": "Борт"}),
            api.put("/v1/assets/Борт", json={"cycles_per_day": 1 + number}),
        ]
        path = f"/v1/components/c{number % 2}/measurements"
        replies += [api.post(path, json=reading(10 * n + number)) for n in range(8)]
        return {reply.status_code for reply in replies}

    with ThreadPoolExecutor(6) as pool:
        assert set().union(*pool.map(life, range(6))) <= {200, 201}
    found = api.get("/v1/fleet", params={"prefix": "Борт".lower()}).json()["items"]
    assert [(row["asset"], row["measurements"]) for row in found] == [("Борт", 24)] * 2


@on_sqlite
def test_no_statement_needs_a_recent_sqlite(url):
    database, statements = Database(url), []
    database.migrate()  # Alembic asks SQLite what it can do
    event.listen(database.engine, "checkout", lambda c, *_: c.set_trace_callback(statements.append))
    with TestClient(create_app(Fleet(database)), "http://[::1]", client=("::1", 1)) as api:
        works_under_load(api)
    said = " ".join(statements).upper()
    assert "ON CONFLICT" in said
    assert not any(words in said for words in ("RETURNING", "DROP COLUMN", "MATERIALIZED"))


def test_a_bad_statement_is_no_outage(database):
    with pytest.raises(exc.DBAPIError), database.reading() as db:
        db.exec_driver_sql("SELECT nothing FROM nowhere")


def created(postgresql, encoding):
    postgresql.server.psql(
        f"CREATE DATABASE {encoding} ENCODING {encoding} LOCALE 'C' TEMPLATE template0;"
        f"ALTER DATABASE {encoding} SET default_transaction_isolation = 'repeatable read';"
    )
    return postgresql.server.get_uri(encoding)


def test_a_servers_defaults_do_not_matter(postgresql):
    with served(url := created(postgresql, "sql_ascii")) as api:
        works_under_load(api)
        keys.create(api.app.state.fleet.database, "Шлюз", "read")
    assert "Шлюз" in command("keys", "list", "--database", url).output


def test_an_encoding_that_cannot_work_is_refused_with_the_cure(postgresql):
    with pytest.raises(FieldError, match=r"LATIN1.*CREATE DATABASE"):
        Database(created(postgresql, "latin1")).migrate()


@on_postgresql
@pytest.mark.skipif(not shutil.which("pgbouncer"), reason="PgBouncer is not installed")
def test_it_works_through_pgbouncer(url, tmp_path):
    direct, port = make_url(url), free_port()
    (tmp_path / "pool.ini").write_text(
        f"[databases]\nfleet = host={direct.query['host']} dbname={direct.database} user=postgres\n"
        f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        "auth_type = any\npool_mode = transaction\ndefault_pool_size = 4\n"
    )
    as_owner = ["-u", "pgserver"] * (psutil.Process().username() == "root")
    with subprocess.Popen(["pgbouncer", "-q", *as_owner, tmp_path / "pool.ini"]) as pooler:
        try:
            with socket.socket() as probe:
                eventually(lambda: not probe.connect_ex(("127.0.0.1", port)))
            with served(f"postgresql://postgres@127.0.0.1:{port}/fleet") as api:
                works_under_load(api)
        finally:
            pooler.kill()


@on_postgresql
def test_a_table_lock_hangs_no_worker(api, url, monkeypatch):
    monkeypatch.setattr(sessions, "PATIENCE_S", 1)
    monkeypatch.setattr("striation.store.database.PATIENCE_S", 1)
    with psycopg.connect(url) as other, ThreadPoolExecutor(4 * THREADS) as pool:
        other.execute("LOCK components IN EXCLUSIVE MODE")
        stuck = [pool.submit(api.get, "/readyz") for _ in range(2 * THREADS)]
        stuck += [pool.submit(api.put, "/v1/components/b", json=COMPONENT) for _ in range(THREADS)]
        assert api.get("/v1/fleet").status_code == 200
        assert {each.result(20).status_code for each in stuck} == {503}
    assert api.get("/readyz").status_code == 200


@on_postgresql
def test_a_component_that_another_replica_holds_stops_no_other(api, url):
    def batch(cycle):
        items = [{"component": "a", "measurement": reading(cycle)}]
        return api.post("/v1/measurements", json={"items": items})

    api.put("/v1/components/b", json=COMPONENT)
    with ThreadPoolExecutor(3 * THREADS) as pool, psycopg.connect(url) as other:
        other.execute("SELECT FROM components WHERE id = 'a' FOR UPDATE")
        held = [pool.submit(api.post, POST, json=reading(0))]
        held += [pool.submit(batch, cycle) for cycle in range(1, 2 * THREADS)]
        for cycle in range(5):
            api.post("/v1/components/b/measurements", json=reading(cycle)).raise_for_status()
        assert api.get("/v1/fleet").status_code == 200
        assert not any(each.done() for each in held)
    assert api.get("/v1/components/a").json()["measurements"] == len(held)


@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_a_restore_leaves_an_old_backup_as_it_was(tmp_path, journal):
    (folder := tmp_path / "100% back?ups").mkdir()
    with closing(sqlite3.connect(backup := folder / "old.db")) as file:
        file.executescript((ROOT / "tests/service/stored/0001.sql").read_text())
        file.execute(f"PRAGMA journal_mode={journal}")
    shutil.copy(backup, served_now := tmp_path / "live.db")
    assert command("keys", "list", "--database", served_now).exit_code == 0
    with closing(sqlite3.connect(served_now)) as file:
        assert file.execute("SELECT * FROM alembic_version").fetchall() == [("0001",)]
    before = backup.read_bytes()
    backup.chmod(0o444)
    with closing(Database(str(tmp_path / "new.db"))) as started:
        started.migrate()
    assert "3 components" in command("copy", backup, tmp_path / "new.db").output
    assert (backup.read_bytes(), list(folder.iterdir())) == (before, [backup])


@on_sqlite
@pytest.mark.parametrize("path", ["/", "/docs", "/readyz", "/v1/components/a", "/v1/fleet.csv"])
def test_head_is_get_without_the_body(api, path):
    got, headed = api.get(path), api.head(path)
    assert (headed.status_code, headed.content) == (200, b"")
    for name in ("etag", "content-type", "content-length"):
        assert headed.headers.get(name) == got.headers.get(name)


@on_sqlite
def test_the_download_has_a_tag(api):
    known = {"if-none-match": api.get("/v1/fleet.csv").headers["etag"]}
    assert api.get("/v1/fleet.csv", headers=known).status_code == 304
    api.post(POST, json=reading(1))
    assert api.get("/v1/fleet.csv", headers=known).status_code == 200


@on_sqlite
def test_a_gzip_body_is_unpacked_up_to_the_limit(api):
    def sent(body, coding="gzip"):
        headers = {"content-type": "application/json", "content-encoding": coding}
        return api.post(POST, content=body, headers=headers).status_code

    assert sent(packed := gzip.compress(json.dumps(reading(1)).encode())) == 200
    assert [sent(packed[:-4]), sent(b"{}"), sent(packed, "br")] == [400, 400, 415]
    assert sent(gzip.compress(b" " * (MAX_BYTES + 1), 1)) == 413


def test_the_clients_url_is_not_taken_for_the_servers_database(monkeypatch):
    monkeypatch.setenv("STRIATION_URL", "http://127.0.0.1:8731")
    assert serve.make_context("serve", []).params["url"] == "sqlite:///striation.db"


def test_a_kubernetes_service_of_our_name_sets_no_port(monkeypatch):
    monkeypatch.setenv("STRIATION_PORT", "tcp://127.0.0.1:80")
    assert serve.make_context("serve", []).params["port"] == 8000
    monkeypatch.setenv("STRIATION_PORT", "81")
    assert serve.make_context("serve", []).params["port"] == 81
