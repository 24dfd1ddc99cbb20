"""A transaction on PostgreSQL, which holds whatever the server's defaults, and ends in time."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from sqlalchemy import URL, Connection, exc

from striation.store.connections import PATIENCE_S, READ_REVISION, Kind
from striation.store.watchdog import Guard

# A commit that hangs is given up in half the time that others wait for a lock, so that its
# locks are freed before they fail too.
COMMIT_S = PATIENCE_S / 2
# A replica that hangs must not keep its components locked, nor a server that hangs keep a worker.
LONGEST_S = 300
# Enough to find every connection of the pool dead.
ATTEMPTS = 30

DURABLE = (
    "SELECT set_config('synchronous_commit', 'on', true) "
    "WHERE current_setting('synchronous_commit') = 'off'"
)
IS_READ_ONLY = "pg_is_in_recovery() OR current_setting('default_transaction_read_only')::bool"
# Servers before version 17 have no such setting.
UNTIMED = (
    "SELECT set_config('transaction_timeout', '0', true) "
    "WHERE current_setting('transaction_timeout', true) IS NOT NULL"
)
# A commit waits for the standby only if it has written something. A retry that finds its work done
# must wait too, since that work may not have got there. So it writes a row, and takes it out again.
ENDING = (
    "INSERT INTO probes SELECT '' WHERE txid_current_if_assigned() IS NULL; "
    "DELETE FROM probes WHERE ballast = ''; COMMIT"
)


class Begun(NamedTuple):
    read_only: bool
    revision: str | None


def options(url: URL, read_only: bool) -> dict[str, Any]:
    """For libpq, apart from those that the URL sets."""
    usual: dict[str, Any] = {
        "connect_timeout": 3,
        "tcp_user_timeout": 1000 * PATIENCE_S,
        "keepalives_idle": PATIENCE_S,
    }
    hosts = ",".join([*filter(None, [url.host]), *url.normalized_query.get("host", ())])
    if "," in hosts and not read_only:
        usual["target_session_attrs"] = "read-write"
    unset = {name: value for name, value in usual.items() if name not in url.query}
    return unset | {"client_encoding": "utf8"}


def set_up(driver: Any) -> None:
    driver.rollback()
    driver.autocommit = True  # transactions are begun by hand
    (process,) = driver.execute("SELECT pg_backend_pid()").fetchone()
    # A pooler makes up a process id. Behind it, the next transaction may be in another session.
    if process != driver.info.backend_pid:
        driver.prepare_threshold = None


@contextmanager
def transaction(db: Connection, kind: Kind) -> Iterator[str | None]:
    """Yields the schema's revision for an ordinary write, and None for any other kind."""
    begun = _begin(db, kind)
    guard = Guard(driver := _driver(db))
    try:
        with guard:
            guard.allow(math.inf if kind.patient else LONGEST_S)
            yield begun.revision
            if kind.serves:
                guard.allow(COMMIT_S)
                _commit(driver)
            db.commit()  # a reader too, since a rollback drops prepared statements
    finally:
        # After a failover, the same address may lead a new connection to the new primary.
        if guard.fired or begun.read_only:
            db.invalidate()


def _commit(driver: Any) -> None:
    """If anyone cancels its wait for the standby, the server only warns, and reports a success."""
    warned_by: list[str] = []
    driver.add_notice_handler(note := lambda notice: warned_by.append(notice.source_function))
    try:
        driver.execute(ENDING, prepare=False)
    finally:
        driver.remove_notice_handler(note)
    if "SyncRepWaitForLSN" in warned_by:  # its words depend on the server's language
        raise exc.TimeoutError("the commit has not reached a synchronous standby")


def _driver(db: Connection) -> Any:
    return db.connection.dbapi_connection


def _begin(db: Connection, kind: Kind) -> Begun:
    """It also finds a connection that died or was demoted in the pool, which saves a ping."""
    for _ in range(ATTEMPTS):
        db.begin()
        driver, was_pooled = _driver(db), db.info.get("used", False)
        db.info["used"] = True
        guard = Guard(driver)
        try:
            with guard:
                # A little longer than it waits for a migration's lock.
                guard.allow(math.inf if kind.patient else PATIENCE_S + 1)
                cursor = driver.execute(_beginning(kind), prepare=False)
            while cursor.nextset():
                pass
            begun = Begun(*cursor.fetchone())
            if not (guard.fired or (begun.read_only and was_pooled)):
                return begun
        except Exception:
            if not (guard.fired or driver.closed):
                raise
        db.invalidate()
        db.rollback()
        if guard.fired:
            break
    raise exc.TimeoutError("PostgreSQL does not answer")


def _beginning(kind: Kind) -> str:
    """Settings last for one transaction, so neither the server's defaults nor a pooler matter."""
    settings = {
        "lock_timeout": f"'{PATIENCE_S}s'",
        "idle_in_transaction_session_timeout": f"'{LONGEST_S}s'",
    }
    if kind.patient:
        settings = dict.fromkeys([*settings, "statement_timeout"], "0")
    elif kind.writes:
        # Writes find their rows by key, but a plan made while a table was empty would scan it.
        settings |= {"enable_seqscan": "off", "jit": "off"}
    settings |= {"extra_float_digits": "3", "client_min_messages": "warning"}
    level = "REPEATABLE READ READ ONLY" if kind.snapshot else "READ COMMITTED"
    statements = [f"BEGIN ISOLATION LEVEL {level}"]
    statements += [f"SET LOCAL {name} = {value}" for name, value in settings.items()]
    if kind.patient:
        statements.append(UNTIMED)
    if kind.writes:
        statements.append(DURABLE)
    revision = f"({READ_REVISION})" if kind.serves else "NULL"
    return "; ".join([*statements, f"SELECT {IS_READ_ONLY}, {revision}"])
