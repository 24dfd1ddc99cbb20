"""Backing a database up, and copying one into another."""

import os
import warnings
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, LargeBinary, MetaData, inspect, select

from striation.documents import FieldError
from striation.store.connections import READ_REVISION, VERSION
from striation.store.database import Database, upgrade
from striation.store.tables import metadata

ROWS_AT_A_TIME = 200
DATA = set(metadata.tables) - {"probes"}


def back_up(database: Database, path: Path) -> None:
    """A consistent snapshot, taken while the service runs. The file appears only when whole."""
    if not database.is_sqlite:
        raise FieldError("database", "back PostgreSQL up with pg_dump, or use `striation copy`")
    if path.exists():
        raise FieldError("file", f"{path} exists; give a new name")
    partial = path.with_name(f"{path.name}.{os.getpid()}.partial")
    try:
        with database.reading() as db:
            db.exec_driver_sql("VACUUM INTO ?", (str(partial),))
        with partial.open("r+b") as file:
            os.fsync(file.fileno())
        partial.rename(path)
    finally:
        partial.unlink(missing_ok=True)


def copy(source: Database, target: Database) -> dict[str, int]:
    """All of one snapshot, in one transaction, into an empty database. Gives the rows by table.

    The source is only read. If it is of an older format, it is the copy that is migrated.
    """
    counts: dict[str, int] = {}
    with (
        source.reading(snapshot=True, patient=True) as old,
        target.writing(alone=True, patient=True) as new,
    ):
        if not inspect(old).has_table(VERSION):
            raise FieldError("source", "it is not a Striation database; check its name")
        ours = _reflected(new)
        if any(
            new.execute(select(t).limit(1)).first() for t in ours.sorted_tables if t.name in DATA
        ):
            raise FieldError("target", "it already holds data; copy into a new database")
        if VERSION in ours.tables:  # a server has been started on it
            ours.drop_all(new)
        upgrade(new, old.exec_driver_sql(READ_REVISION).scalar_one())
        for table in (t for t in _reflected(new).sorted_tables if t.name != VERSION):
            binary = [each.name for each in table.columns if isinstance(each.type, LargeBinary)]
            rows = old.execute(select(table).execution_options(yield_per=ROWS_AT_A_TIME))
            counts[table.name] = 0
            for part in rows.mappings().partitions():
                new.execute(table.insert(), [_encoded(dict(row), binary) for row in part])
                counts[table.name] += len(part)
        upgrade(new, "head")
    return counts


def _reflected(db: Connection) -> MetaData:
    """Our tables as they are there, and nobody else's."""
    with warnings.catch_warnings(action="ignore"):  # about indexes of expressions
        (found := MetaData()).reflect(db, only=lambda name, _: name in (VERSION, *metadata.tables))
    return found


def _encoded(row: dict[str, Any], binary: list[str]) -> dict[str, Any]:
    """SQLite still has text where it was written before events were packed."""
    return row | {name: row[name].encode() for name in binary if isinstance(row[name], str)}
