"""`striation keys`."""

import time
from typing import get_args

import click

from striation.cli.options import database_option, existing, with_keys
from striation.fleet import keys as store
from striation.fleet.keys import FRESH_S, Role
from striation.store.database import Database


@click.group()
def keys() -> None:
    """Create, list and revoke API keys. Once there is one, every client needs one."""


@keys.command()
@click.argument("name")
@click.option("--role", type=click.Choice(get_args(Role)), required=True)
@click.option("--asset", "assets", multiple=True, help="Limit an ingest key. Repeat it for more.")
@database_option
def create(name: str, role: Role, assets: tuple[str, ...], url: str) -> None:
    """Make a key for NAME, and print it this once."""
    database = with_keys(Database(url))
    click.echo(store.create(database, name, role, assets))
    click.echo(f"It is a key to {database.url}, which must be the one that is served.", err=True)
    time.sleep(FRESH_S)


@keys.command("list")
@database_option
def list_keys(url: str) -> None:
    """Print each key's id, role, state, name and assets."""
    for key in store.load(with_keys(existing(url))).values():
        state = "revoked" if key.revoked else "active"
        click.echo(
            "  ".join([key.id, f"{key.role:6}", f"{state:7}", key.name, *sorted(key.assets)])
        )


@keys.command()
@click.argument("id")
@database_option
def revoke(id: str, url: str) -> None:
    """Revoke the key with this ID. Every server refuses it by the time this returns."""
    store.revoke(with_keys(existing(url)), id)
    time.sleep(FRESH_S)
    click.echo(f"Revoked {id}.")
