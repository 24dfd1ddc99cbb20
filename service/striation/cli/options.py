"""What the commands share."""

from pathlib import Path

import click
from sqlalchemy import inspect

from striation.documents import FieldError
from striation.store.database import Database
from striation.store.tables import keys

database_option = click.option(
    "--database",
    "url",
    default="sqlite:///striation.db",
    envvar="STRIATION_DATABASE",
    show_envvar=True,
    allow_from_autoenv=False,  # or `serve` would take the clients' STRIATION_URL for its database
    help="A SQLite file or a postgresql:// URL.",
)


def existing(url: str, read_only: bool = False) -> Database:
    """A mistyped name must not pass for an empty database."""
    database = Database(url)
    if database.is_sqlite and not Path(database.url.database or "").is_file():
        raise FieldError("database", f"there is no file {database.url.database}")
    return Database(url, read_only)


def migrated(database: Database) -> Database:
    database.migrate()
    return database


def with_keys(database: Database) -> Database:
    """Every release keeps keys alike, and an upgrade must not happen under running servers."""
    with database.reading() as db:
        ready = inspect(db).has_table(keys.name)
    return database if ready else migrated(database)
