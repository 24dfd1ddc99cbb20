"""What we rely on in each kind of database, and which of its errors are outages."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import URL, Connection, exc, make_url

from striation.documents import FieldError

PATIENCE_S = 20
OLDEST_SQLITE = (3, 33)
VERSION = "alembic_version"
READ_REVISION = f"SELECT version_num FROM {VERSION}"
SQLITE_OUTAGES = (
    *("BUSY", "LOCKED", "FULL", "IOERR", "CANTOPEN"),
    *("READONLY", "NOMEM", "PROTOCOL", "PERM"),
)
# Classes of SQLSTATE: the connection, a deadlock, resources, an operator or the system. And a lock,
# a standby, an idle session, a long transaction and a login.
POSTGRESQL_OUTAGES = ("08", "40", "53", "57", "58", "55P03", "25006", "25P03", "25P04", "28")


class Kind(NamedTuple):
    """Of a transaction."""

    writes: bool
    snapshot: bool = False
    """All that it reads is of one moment."""
    patient: bool = False
    """It may take any time, as a migration or a copy does."""

    @property
    def serves(self) -> bool:
        """Whether it is an ordinary write, and not a migration or a copy.

        Such a write checks the schema's revision, and its commit has a time limit.
        """
        return self.writes and not self.patient


def parse(text: str) -> URL:
    cure = "give a SQLite file, sqlite:///FILE or postgresql://USER:PASSWORD@HOST/NAME"
    try:
        url = make_url(text) if "://" in text else URL.create("sqlite", database=text)
    except (exc.ArgumentError, ValueError):
        raise FieldError("database", cure) from None
    if url.get_backend_name() in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise FieldError("database", cure)
    return url.set(drivername="sqlite")


def untouched(url: URL) -> URL:
    """For reading a SQLite file without changing it, or leaving others beside it."""
    path = Path(url.database or "").resolve()
    with path.open("rb") as file:
        logged = file.read(19)[18:] == b"\2"
    # Even a reader makes a write-ahead log. If there is none, nobody else has the file open.
    idle = logged and not Path(f"{path}-wal").exists()
    options = {"uri": "true", "mode": "ro", "immutable": str(int(idle))}
    return url.set(database=path.as_uri(), query=options)


def is_outage(error: BaseException) -> bool:
    """Whether the same statement may succeed later."""
    if isinstance(error, exc.TimeoutError):
        return True
    if isinstance(error := getattr(error, "orig", None) or error, sqlite3.Error):
        name = getattr(error, "sqlite_errorname", "").removeprefix("SQLITE_")
        return name.startswith(SQLITE_OUTAGES)
    if state := getattr(error, "sqlstate", None):
        return bool(state.startswith(POSTGRESQL_OUTAGES))
    lost = {"OperationalError", "InterfaceError"} & {x.__name__ for x in type(error).__mro__}
    return bool(lost) and hasattr(error, "sqlstate")


def check(db: Connection) -> None:
    """Refuse what cannot work."""
    if db.dialect.name == "sqlite":
        if sqlite3.sqlite_version_info < OLDEST_SQLITE:
            cure = "use a Python with SQLite 3.33 or later, or use PostgreSQL"
            raise FieldError("database", f"SQLite {sqlite3.sqlite_version} is too old; {cure}")
    # SQL_ASCII keeps whatever bytes it is given, so UTF-8 comes back whole.
    elif (name := db.exec_driver_sql("SHOW server_encoding").scalar()) not in ("UTF8", "SQL_ASCII"):
        raise FieldError(
            "database",
            f"its encoding {name} cannot hold every name; run CREATE DATABASE striation ENCODING "
            "'UTF8' TEMPLATE template0, and move any data there with `striation copy`",
        )


def set_up_sqlite(connection: sqlite3.Connection, read_only: bool) -> None:
    connection.isolation_level = None  # transactions are begun by hand
    for pragma in (
        f"busy_timeout={1000 * PATIENCE_S}",
        "synchronous=FULL",
        "foreign_keys=ON",
        "cache_size=-8000",
    ):
        connection.execute(f"PRAGMA {pragma}")
    # Processes that open a new file together can collide here, and the busy timeout does not help.
    for attempts_left in () if read_only else range(50, -1, -1):
        try:
            connection.execute("PRAGMA journal_mode=WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorcode != sqlite3.SQLITE_BUSY or not attempts_left:
                raise
            time.sleep(0.1)


@contextmanager
def sqlite_transaction(db: Connection, kind: Kind) -> Iterator[str | None]:
    """As `sessions.transaction` is for PostgreSQL."""
    db.begin()
    cursor, revision = db.connection.cursor(), None
    if kind.writes or kind.snapshot:
        # Locking before the first read keeps concurrent updates from being lost.
        cursor.execute("BEGIN IMMEDIATE" if kind.writes else "BEGIN")
    if kind.serves:
        cursor.execute(READ_REVISION)
        ((revision,),) = cursor.fetchall()
    yield revision
    db.commit()
