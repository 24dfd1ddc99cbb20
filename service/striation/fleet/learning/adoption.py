"""Moving all of a model's components to another model, in the background.

Each move is a `model_change` in the component's history.
"""

import secrets
import time
from datetime import datetime
from typing import Literal

from sqlalchemy import Connection, Select, func, insert, literal, select, update

from striation.documents import Document, FieldError, Name, Text
from striation.fleet import keys
from striation.fleet.clock import is_over
from striation.fleet.errors import Conflict, NotFound
from striation.fleet.fleet import Fleet
from striation.fleet.record.corrections import ModelChange
from striation.fleet.record.intake import amend
from striation.store.log import Record
from striation.store.tables import adoptions, board, moves

# A worker leases an adoption for this long, to move this many components. So replicas do not repeat
# each other's work, and take over if one is killed. `claimed_until` holds the end of the lease.
LEASE_S, MOVES_AT_ONCE = 10, 20
MOST_LISTED = 100
# The states of one component's move. `PASSED` means that it had meanwhile got some third model.
WAITING, MOVED, PASSED, REFUSED = range(4)


class Adopting(Document):
    from_model: Name
    """The model whose components are to move."""
    to_model: Name
    """The stored model to move them to."""
    reason: Text | None = None
    """Why, for each component's history."""


class Refusal(Document):
    component: str
    detail: str
    """Why the new model cannot replay the component's log."""


class Adoption(Adopting):
    id: str
    started_at: datetime
    state: Literal["moving", "done", "undone"]
    """`moving` until every component has been tried, then `done`; `undone` after a reversal."""
    undoes: str | None
    """The id of the adoption that this one reverses, if any."""
    components: int
    """The number of components that it covers."""
    moved: int
    """The number of components moved so far."""
    waiting: int
    """The number of components still to be moved."""
    refused: list[Refusal]
    """The first hundred components whose logs the new model cannot replay. They keep the old
    model."""


class Adoptions(Document):
    items: list[Adoption]
    """The latest hundred adoptions, newest first."""


def begin(fleet: Fleet, asked: Adopting, key: keys.Key | None) -> Adoption:
    """Start an adoption. If the same one is already under way, return that."""
    for field in ("from_model", "to_model"):
        if not fleet.has_model(name := getattr(asked, field)):
            raise FieldError(field, f"there is no model {name!r}; store it first")
    if asked.from_model == asked.to_model:
        raise FieldError("to_model", "is the same as from_model; name another")
    with fleet.database.writing(alone=True) as db:
        if moving := _moving(db, asked):
            return _view(db, moving)
        members = select(board.c.component, board.c.urgency).where(
            board.c.model == asked.from_model
        )
        return _begin(db, asked, members, key)


def undo(fleet: Fleet, id: str, key: keys.Key | None) -> Adoption:
    """Stop an adoption, and move its components back. Returns the adoption that does so."""
    with fleet.database.writing(alone=True) as db:
        row = _find(db, id)
        if earlier := db.execute(select(adoptions).where(adoptions.c.undoes == id)).first():
            return _view(db, earlier)
        db.execute(update(adoptions).where(adoptions.c.id == id), {"state": "undone"})
        asked = Adopting(from_model=row.to_model, to_model=row.from_model, reason=f"Undoing {id}")
        # Include the waiting ones, since one may be moving right now. Any that never moved already
        # has the old model, and is left alone.
        own = moves.c.adoption == id, moves.c.state.in_([WAITING, MOVED])
        members = select(moves.c.component, moves.c.urgency).where(*own)
        return _begin(db, asked, members, key, undoes=id, claimed_until=row.claimed_until)


def find(fleet: Fleet, id: str) -> Adoption:
    with fleet.database.reading() as db:
        return _view(db, _find(db, id))


def listed(fleet: Fleet) -> Adoptions:
    with fleet.database.reading() as db:
        query = select(adoptions).order_by(adoptions.c.started_at.desc()).limit(MOST_LISTED)
        return Adoptions(items=[_view(db, row) for row in db.execute(query).all()])


def move_some(fleet: Fleet) -> bool:
    """Move a few components, the most urgent first. False if there was nothing to do."""
    database = fleet.database
    free = adoptions.c.state == "moving", is_over(adoptions.c.claimed_until, LEASE_S)
    with database.reading() as db:
        row = db.execute(select(adoptions).where(*free).order_by(adoptions.c.started_at)).first()
    if row is None:
        return False
    this, own = adoptions.c.id == row.id, moves.c.adoption == row.id
    with database.writing() as db:
        lease = {"claimed_until": time.time() + LEASE_S}
        if not db.execute(update(adoptions).where(this, *free), lease).rowcount:
            return True
        waiting = select(moves.c.component).where(own, moves.c.state == WAITING)
        ids = db.scalars(waiting.order_by(moves.c.urgency).limit(MOVES_AT_ONCE)).all()
    key = next((each for each in keys.load(database).values() if each.id == row.key_id), None)
    for id in ids:
        outcome = _move(fleet, row, id, key)
        with database.writing() as db:
            db.execute(update(moves).where(own, moves.c.component == id), outcome)
            if _find(db, row.id).state != "moving":
                break
    with database.writing() as db:
        db.execute(
            update(adoptions).where(this | (adoptions.c.undoes == row.id)), {"claimed_until": 0}
        )
        if len(ids) < MOVES_AT_ONCE:
            db.execute(update(adoptions).where(this, free[0]), {"state": "done"})
    return True


def _move(fleet: Fleet, row: Record, id: str, key: keys.Key | None) -> dict[str, object]:
    model = fleet.find(id).model
    # It may have been moved by a worker that was killed before it could record that.
    if model != row.from_model:
        return {"state": MOVED if model == row.to_model else PASSED}
    try:
        amend(
            fleet,
            id,
            ModelChange(model=row.to_model, reason=row.reason or f"Adoption {row.id}"),
            key,
        )
    except FieldError as error:
        return {"state": REFUSED, "problem": error.message}
    return {"state": MOVED}


def _moving(db: Connection, asked: Adopting) -> Record | None:
    """This same adoption, if it is under way.

    Any other that involves either model is a conflict, since two at once could pass a component to
    and fro.
    """
    names = asked.from_model, asked.to_model
    touching = adoptions.c.from_model.in_(names) | adoptions.c.to_model.in_(names)
    row = db.execute(select(adoptions).where(adoptions.c.state == "moving", touching)).first()
    if row and (row.from_model, row.to_model) != names:
        raise Conflict("from_model", f"adoption {row.id} is still moving; wait for it, or undo it")
    return row


def _begin(
    db: Connection,
    asked: Adopting,
    members: Select[str, float],
    key: keys.Key | None,
    **more: object,
) -> Adoption:
    id = secrets.token_hex(8)
    row = {"id": id, "started_at": time.time(), "key_id": key and key.id, "state": "moving"}
    db.execute(insert(adoptions), {**dict(asked), **row, "claimed_until": 0, **more})
    columns = "component", "urgency", "adoption", "state"
    db.execute(
        insert(moves).from_select(columns, members.add_columns(literal(id), literal(WAITING)))
    )
    return _view(db, _find(db, id))


def _find(db: Connection, id: str) -> Record:
    if row := db.execute(select(adoptions).where(adoptions.c.id == id)).first():
        return row
    raise NotFound("id", f"there is no adoption {id!r}; see GET /v1/adoptions")


def _view(db: Connection, row: Record) -> Adoption:
    own = moves.c.adoption == row.id
    counted = select(moves.c.state, func.count()).where(own).group_by(moves.c.state)
    counts = dict(db.execute(counted).all())
    refused = select(moves.c.component, moves.c.problem).where(own, moves.c.state == REFUSED)
    fields = {
        "components": sum(counts.values()),
        "moved": counts.get(MOVED, 0),
        "waiting": counts.get(WAITING, 0) if row.state == "moving" else 0,
        "refused": [
            Refusal(component=id, detail=detail)
            for id, detail in db.execute(refused.limit(MOST_LISTED))
        ],
    }
    return Adoption.model_validate({**row._mapping, **fields}, extra="ignore")
