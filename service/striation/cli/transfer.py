"""`striation backup` and `striation copy`."""

from contextlib import closing
from pathlib import Path

import click

from striation.cli.options import database_option, existing
from striation.store import transfer
from striation.store.database import Database


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
@database_option
def backup(file: Path, url: str) -> None:
    """Write a snapshot of a SQLite database to FILE, while it is being served."""
    database = existing(url)
    transfer.back_up(database, file)
    click.echo(f"Wrote {file}, from {database.url}. To restore it: striation copy {file} NEW.db")


@click.command()
@click.argument("source")
@click.argument("target")
def copy(source: str, target: str) -> None:
    """Copy the database SOURCE into the empty database TARGET.

    This restores a backup, and moves a fleet from SQLite to PostgreSQL. SOURCE is only read.
    """
    with closing(existing(source, read_only=True)) as old, closing(Database(target)) as new:
        counts = transfer.copy(old, new)
    click.echo(f"Copied {counts['components']} components and {counts['events']} events.")
