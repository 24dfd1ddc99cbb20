"""Starting to track a crack."""

import time

from striation.documents import FieldError
from striation.fleet.board.rows import figures, restate
from striation.fleet.errors import Conflict, NotFound
from striation.fleet.fleet import Fleet
from striation.fleet.replies import ComponentEstimate
from striation.store.tables import components
from striation.tracking.engine import Engine, Progress
from striation.tracking.model import Component


def add_component(fleet: Fleet, id: str, component: Component) -> bool:
    """True if it is new, false if the same one was there."""
    try:
        engine = Engine(fleet.physics(component.model), component)
    except NotFound as error:
        raise FieldError("model", error.message) from None
    state = engine.start()
    estimate = engine.estimate(Progress(state), ComponentEstimate, component=id)
    now, names = time.time(), {"model": component.model, "asset": component.asset}
    row = {"id": id, **names, "retired": False, "events": 0, "created_at": now}
    documents = {"settings": component, "estimate": estimate, "state": state}
    row |= {name: document.model_dump_json() for name, document in documents.items()}
    # Alone, so that it cannot slip past a change of thresholds.
    with fleet.database.writing(alone=True) as db:
        if added := fleet.database.add_if_absent(db, components, row):
            fresh = {"as_of": now, "read_at": now, "status": None, "rebuild_at": None}
            restate(db, [{"component": id, **names, **figures(estimate), **fresh}])
    if not added and Component.model_validate_json(fleet.find(id).settings) != component:
        raise Conflict("id", "this component exists with other settings; use a new id")
    return added
