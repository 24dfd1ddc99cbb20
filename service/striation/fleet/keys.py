"""API keys. Only a hash of each is stored; they are random, so a fast hash is enough."""

import hashlib
import json
import secrets
import time
from collections.abc import Collection
from typing import Literal, NamedTuple

from sqlalchemy import Connection, select

from striation.documents import FieldError
from striation.fleet.errors import Forbidden, NotFound
from striation.store.database import Database
from striation.store.tables import keys

Role = Literal["read", "ingest", "admin"]

# How long a server trusts its copy of the keys. The commands that change them wait this out.
FRESH_S = 0.25


class Key(NamedTuple):
    id: str
    """Public: it is logged, and stored with each event."""
    name: str
    role: Role
    assets: frozenset[str]
    """The aircraft that it may post for. Empty means all of them."""
    revoked: bool


def forbidden(key: Key | None, asset: str | None) -> Forbidden | None:
    """The refusal for a key that is limited to other assets."""
    if key and key.assets and asset not in key.assets:
        return Forbidden("id", "this key is not for that component's asset")
    return None


def digest(secret: str) -> bytes:
    return hashlib.sha256(secret.encode()).digest()


def create(database: Database, name: str, role: Role, assets: Collection[str] = ()) -> str:
    """Returns the key's secret, which cannot be retrieved later."""
    if assets and role != "ingest":
        raise FieldError("asset", "only an ingest key can be limited to assets")
    with database.writing() as db:
        return _add(db, name, role, assets)


def create_first(database: Database) -> str | None:
    """Create an admin key and return its secret, unless there has ever been a key.

    If several replicas start together, only one creates it.
    """
    with database.writing(alone=True) as db:
        return None if db.scalar(select(keys.c.id).limit(1)) else _add(db, "first", "admin", ())


def revoke(database: Database, id: str) -> None:
    with database.writing() as db:
        if not db.execute(keys.update().where(keys.c.id == id), {"revoked": True}).rowcount:
            raise NotFound("id", f"there is no key {id!r}; see `striation keys list`")


def load(database: Database) -> dict[bytes, Key]:
    """All keys, by digest. Revoked ones stay, so that revoking the last does not open the
    service."""
    with database.reading() as db:
        return {
            row.digest: Key(
                row.id, row.name, row.role, frozenset(json.loads(row.assets)), row.revoked
            )
            for row in db.execute(select(keys).order_by(keys.c.created_at))
        }


def _add(db: Connection, name: str, role: Role, assets: Collection[str]) -> str:
    id = secrets.token_hex(6)
    secret = f"stn_{id}_{secrets.token_hex(24)}"
    row = {"id": id, "digest": digest(secret), "name": name, "role": role, "revoked": False}
    db.execute(
        keys.insert(), {**row, "assets": json.dumps(sorted(assets)), "created_at": time.time()}
    )
    return secret
