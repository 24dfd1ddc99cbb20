"""Transactions and migrations, on SQLite or PostgreSQL."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from threading import Lock
from typing import Any

from sqlalchemy import Connection, Table, create_engine, event, func, inspect, select
from sqlalchemy.dialects import postgresql, sqlite

from striation.documents import FieldError
from striation.store import connections, sessions
from striation.store.connections import PATIENCE_S, VERSION, Kind, is_outage
from striation.store.tables import REVISION, probes

# A wheel carries the migrations inside the package; a checkout has them at its top.
PACKAGED = Path(__file__).with_name("history")
MIGRATIONS = PACKAGED if PACKAGED.is_dir() else Path(__file__).parents[3] / "migrations"

# The requests that one process works on at a time. Each may need a second connection for a model.
THREADS = 12
# Migrations have a lock of their own. A writer that waited for theirs would deadlock with them.
ALONE_LOCK, MIGRATION_LOCK = 0x5374726961, 0x4D69677261


class Unavailable(Exception):
    """The database is down, full or too busy. The same request may succeed later."""


class Superseded(Unavailable):
    """A later release has migrated the database, and this one would spoil it by writing."""


class Database:
    def __init__(self, url: str, read_only: bool = False) -> None:
        """From a URL, or the path of a SQLite file."""
        self.url, self._read_only = connections.parse(url), read_only
        self.is_sqlite = self.url.drivername == "sqlite"
        self.engine = create_engine(
            connections.untouched(self.url) if read_only and self.is_sqlite else self.url,
            pool_size=THREADS,
            max_overflow=THREADS,
            pool_timeout=PATIENCE_S,
            pool_use_lifo=True,  # the connection that wrote last has the pages in its cache
            hide_parameters=True,
            paramstyle="named" if self.is_sqlite else None,
            connect_args={} if self.is_sqlite else sessions.options(self.url, read_only),
        )
        # Writers that must take turns queue here. SQLite's own wait is a sleep, and on PostgreSQL
        # each would hold a connection.
        self._turn = Lock()
        event.listen(self.engine, "connect", self._set_up)

    def _set_up(self, connection: Any, _: object) -> None:
        if self.is_sqlite:
            connections.set_up_sqlite(connection, self._read_only)
        else:
            sessions.set_up(connection)

    @contextmanager
    def reading(self, snapshot: bool = False, patient: bool = False) -> Iterator[Connection]:
        """With `snapshot`, all reads see one moment. With `patient`, there is no time limit."""
        with self._transaction(Kind(False, snapshot, patient)) as connection:
            yield connection

    @contextmanager
    def writing(self, alone: bool = False, patient: bool = False) -> Iterator[Connection]:
        """A transaction that is on disk when the block ends, or rolled back if it raises.

        With `alone`, no other such transaction runs at the same time, on any replica. Only one
        that is `patient` waits for PostgreSQL's locks without limit.
        """
        if (queued := self.is_sqlite or alone) and not self._turn.acquire(timeout=PATIENCE_S):
            raise Unavailable("another write is taking too long")
        try:
            with self._transaction(Kind(writes=True, patient=patient)) as connection:
                if alone and not self.is_sqlite:
                    lock = MIGRATION_LOCK if patient else ALONE_LOCK
                    connection.execute(select(func.pg_advisory_xact_lock(lock)))
                yield connection
        finally:
            if queued:
                self._turn.release()

    @contextmanager
    def _transaction(self, kind: Kind) -> Iterator[Connection]:
        transaction = connections.sqlite_transaction if self.is_sqlite else sessions.transaction
        try:
            with self.engine.connect() as db, transaction(db, kind) as revision:
                if revision and revision > REVISION:
                    raise Superseded(f"a later release has migrated it to schema {revision}")
                yield db
        except Exception as error:
            if not is_outage(error):
                raise
            raise Unavailable(str(getattr(error, "orig", error))) from error

    def add_if_absent(self, db: Connection, table: Table, row: Mapping[str, Any]) -> bool:
        """True if it was added. Of two replicas that race, one gets false and then sees the row."""
        insert = sqlite.insert(table) if self.is_sqlite else postgresql.insert(table)
        added = insert.on_conflict_do_nothing().execution_options(preserve_rowcount=True)
        return bool(db.execute(added, row).rowcount)

    def probe(self) -> None:
        """Raise `Unavailable` unless there is room to write, as a full disk still reads."""
        with self.writing() as db:
            if not self.is_sqlite:  # the locks that a measurement needs
                db.exec_driver_sql("LOCK components, events, board IN ROW EXCLUSIVE MODE")
            db.execute(probes.insert(), {"ballast": os.urandom(1 << 16)})
            if not self.is_sqlite:  # now, or a commit that times out would leave it there
                db.execute(probes.delete())
        if self.is_sqlite:  # which would not write what the same transaction had taken out
            with self.writing() as db:
                db.execute(probes.delete())

    def confirm(self) -> None:
        """Wait until all that can be read is as safe as a write. A retry that finds its work done
        needs that, since the first attempt's commit may never have reached the standby."""
        with self.writing():
            pass

    def migrate(self, revision: str = "head") -> None:
        with self.writing(alone=True, patient=True) as db:
            connections.check(db)
            if not inspect(db).has_table(VERSION):
                upgrade(db, revision)
            elif db.exec_driver_sql(connections.READ_REVISION).scalar() != REVISION:
                # Every writer reads that table first. So those at work finish before the schema
                # changes, and the rest see that it has.
                if not self.is_sqlite:
                    db.exec_driver_sql(f"LOCK {VERSION}")
                upgrade(db, revision)

    def close(self) -> None:
        self.engine.dispose()


def upgrade(connection: Connection, revision: str) -> None:
    # Alembic is imported here so that a start with nothing to migrate need not load it.
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError

    connections.check(connection)
    config = Config()
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    config.attributes["connection"] = connection
    try:
        command.upgrade(config, revision)
    except CommandError as error:
        cure = f"it was written by a later release; upgrade Striation ({error})"
        raise FieldError("database", cure) from None
