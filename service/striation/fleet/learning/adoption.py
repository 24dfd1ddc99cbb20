"""Moving all of a model's components to another, in the background. Each move is in its history."""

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

# A worker claims an adoption for a while, so that replicas do not repeat its work, yet outlive it.
PART, CLAIM_S, MOST_LISTED = 20, 10, 100
WAITING, MOVED, PASSED, REFUSED = range(4)


class Adopting(Document):
    from_model: Name
    to_model: Name
    reason: Text | None = None


class Refusal(Document):
    component: str
    detail: str


class Adoption(Adopting):
    id: str
    started_at: datetime
    state: Literal["moving", "done", "undone"]
    undoes: str | None
    components: int
    moved: int
    waiting: int
    refused: list[Refusal]
    """The first hundred whose logs the new model cannot replay. They stay as they were."""


class Adoptions(Document):
    items: list[Adoption]
    """The latest hundred, newest first."""


def begin(fleet: Fleet, asked: Adopting, key: keys.Key | None) -> Adoption:
    """While one is moving, the same request gives that one."""
    for field in ("from_model", "to_model"):
        if not fleet.has_model(name := getattr(asked, field)):
            raise FieldError(field, f"there is no model {name!r}; store it first")
    if asked.from_model == asked.to_model:
        raise FieldError("to_model", "is the model that they have; name another")
    with fleet.database.writing(alone=True) as db:
        if moving := _moving(db, asked):
            return _view(db, moving)
        members = select(board.c.component, board.c.urgency).where(
            board.c.model == asked.from_model
        )
        return _begin(db, asked, members, key)


def undo(fleet: Fleet, id: str, key: keys.Key | None) -> Adoption:
    """Stop it, and move back those that it moved. Gives that second adoption."""
    with fleet.database.writing(alone=True) as db:
        row = _find(db, id)
        if earlier := db.execute(select(adoptions).where(adoptions.c.undoes == id)).first():
            return _view(db, earlier)
        db.execute(update(adoptions).where(adoptions.c.id == id), {"state": "undone"})
        asked = Adopting(from_model=row.to_model, to_model=row.from_model, reason=f"Undoing {id}")
        # With those that wait, since one may be moving now. Any that never moved is passed over.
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
    """The most urgent first. False if there was nothing to do."""
    database = fleet.database
    free = adoptions.c.state == "moving", is_over(adoptions.c.claimed_until, CLAIM_S)
    with database.reading() as db:
        row = db.execute(select(adoptions).where(*free).order_by(adoptions.c.started_at)).first()
    if row is None:
        return False
    this, own = adoptions.c.id == row.id, moves.c.adoption == row.id
    with database.writing() as db:
        claim = {"claimed_until": time.time() + CLAIM_S}
        if not db.execute(update(adoptions).where(this, *free), claim).rowcount:
            return True
        waiting = select(moves.c.component).where(own, moves.c.state == WAITING)
        ids = db.scalars(waiting.order_by(moves.c.urgency).limit(PART)).all()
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
        if len(ids) < PART:
            db.execute(update(adoptions).where(this, free[0]), {"state": "done"})
    return True


def _move(fleet: Fleet, row: Record, id: str, key: keys.Key | None) -> dict[str, object]:
    model = fleet.find(id).model
    if model != row.from_model:  # a kill may have come between the move and its note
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
    """One that touches either model. Two at once could pass a component to and fro."""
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
        "waiting": counts.get(WAITING, 0) * (row.state == "moving"),
        "refused": [
            Refusal(component=id, detail=detail)
            for id, detail in db.execute(refused.limit(MOST_LISTED))
        ],
    }
    return Adoption.model_validate({**row._mapping, **fields}, extra="ignore")
