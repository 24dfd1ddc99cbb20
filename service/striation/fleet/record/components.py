"""Starting to track cracks."""

import json
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from typing import Annotated, Any, NamedTuple

from pydantic import Field
from sqlalchemy import Connection

from striation.documents import Document, FieldError, Name
from striation.fleet.assessment.curves import Curves
from striation.fleet.assessment.part import Memory, Part
from striation.fleet.assessment.policy import policies
from striation.fleet.board.rows import Listing, restate
from striation.fleet.errors import Conflict, NotFound
from striation.fleet.fleet import Fleet
from striation.fleet.replies import Additions, ComponentEstimate
from striation.fleet.slips import SuspectEvents
from striation.store import log, names
from striation.store.tables import components
from striation.tracking.engine import Engine, Progress
from striation.tracking.model import Component
from striation.tracking.state import Dates

# The components stored in one transaction, so that other writers get their turns.
CHUNK = 200


class Started(NamedTuple):
    state: str
    estimate: ComponentEstimate
    curves: Curves


Start = Callable[[Component], Started]


class NewComponent(Component):
    id: Name


class NewComponents(Document):
    items: Annotated[list[NewComponent], Field(max_length=10_000)]


def add_component(fleet: Fleet, id: str, component: Component) -> bool:
    """True if it is new, false if the same one was there."""
    return bool(_add(fleet, {id: component}, partial(_start, fleet)))


def add_components(fleet: Fleet, items: Sequence[NewComponent]) -> Additions:
    """All are checked before any is stored. They commit in chunks, so that others can write."""
    wanted: dict[str, Component] = {}
    for chunk in _chunks(list(enumerate(items))):
        with fleet.database.reading() as db:
            found = {row.id: row for row in log.find(db, [item.id for _, item in chunk])}
            for number, item in chunk:
                component = Component.model_validate(dict(item), extra="ignore")
                try:
                    if wanted.setdefault(item.id, component) != component:
                        raise FieldError(
                            "id", f"{item.id} is listed twice, with different settings"
                        )
                    if item.id in found:
                        _check_repeat(db, found[item.id], component)
                    _engine(fleet, component)
                except FieldError as error:
                    raise type(error)(f"items.{number}.{error.field}", error.message) from None
    start = lru_cache(maxsize=CHUNK)(partial(_start, fleet))  # most are alike
    created = sum(_add(fleet, dict(chunk), start) for chunk in _chunks(list(wanted.items())))
    return Additions(created=created, existing=len(wanted) - created)


def _chunks(items: Sequence[Any]) -> Iterator[Sequence[Any]]:
    return (items[first : first + CHUNK] for first in range(0, len(items), CHUNK))


def _engine(fleet: Fleet, component: Component) -> Engine:
    try:
        return Engine(fleet.physics(component.model), component)
    except NotFound as error:
        raise FieldError("model", error.message) from None


def _start(fleet: Fleet, component: Component) -> Started:
    state = (engine := _engine(fleet, component)).start()
    estimate = engine.estimate(Progress(state), ComponentEstimate, component="")
    curves = Curves(estimate, SuspectEvents(), lambda: (engine, state))
    return Started(state.model_dump_json(), estimate, curves)


def _add(fleet: Fleet, wanted: Mapping[str, Component], start: Start) -> int:
    begun = {id: start(each.model_copy(update={"asset": None})) for id, each in wanted.items()}
    now, listed = time.time(), []
    # `alone` keeps out changes of settings, or a new component could miss new thresholds.
    with fleet.database.writing(alone=True) as db:
        found = {row.id: row for row in log.find(db, list(wanted))}
        fresh: list[dict[str, Any]] = []
        policy = policies(db, {each.asset for each in wanted.values()})
        for id, component in wanted.items():
            if id in found:
                _check_repeat(db, found[id], component)
                continue
            state, estimate, curves = begun[id]
            estimate = estimate.model_copy(update={"component": id})
            belongs = {"model": component.model, "asset": component.asset}
            fresh.append(
                {"id": id, **belongs, "retired": False, "events": 0, "created_at": now}
                | {"settings": component.model_dump_json(), "state": state}
                | {"estimate": estimate.model_dump_json()}
            )
            listing = Listing(component.asset, None, Memory())
            listed.append(listing)
            listing.other_columns = {
                "model": component.model,
                "rebuild_at": None,
                "assured_cycles": curves.assured_cycles,
            }
            listing.assess(Part(estimate, Dates(now, now, {}), curves), policy[component.asset])
        if fresh:
            db.execute(components.insert(), fresh)
            names.add(db, [row["id"] for row in fresh], [row["asset"] for row in fresh])
        restate(db, listed)
    return len(listed)


def _check_repeat(db: Connection, row: log.Record, component: Component) -> None:
    """Refuse a repeated id, unless its settings match the current ones or any earlier ones."""
    past = [json.loads(row.settings)]
    for replaced in log.replaced(db, row.id):
        past.append(past[-1] | json.loads(replaced))
    if component not in map(Component.model_validate, [*past, past[0] | {"model": row.model}]):
        raise Conflict("id", f"{row.id} exists with other settings; correct it, or use a new id")
