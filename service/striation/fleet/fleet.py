"""The models and components of one database."""

import time
from functools import lru_cache

from sqlalchemy import select

from striation.documents import FieldError
from striation.fleet.errors import Conflict, NotFound, no_component
from striation.fleet.review import restate
from striation.fleet.status import day_of, figures
from striation.fleet.views import ComponentEstimate, ComponentView, LifeView
from striation.mechanics.feam.table import SolvedTable
from striation.store import board, log
from striation.store.database import Database
from striation.store.tables import components, models
from striation.tracking.cautions import load_caveats
from striation.tracking.engine import Engine
from striation.tracking.load import Load
from striation.tracking.model import Component, Model, repeats, solved
from striation.tracking.physics import Physics
from striation.tracking.state import State


class Fleet:
    def __init__(self, database: Database) -> None:
        self.database = database
        # Models never change, so no cache of them can go stale.
        self.physics = lru_cache(maxsize=256)(lambda name: Physics(self.model(name)))
        self.engine = lru_cache(maxsize=256)(self._engine)

    def _engine(self, model: str, settings: str) -> Engine:
        return Engine(self.physics(model), Component.model_validate_json(settings))

    def model(self, name: str) -> Model:
        with self.database.reading() as db:
            document = db.scalar(select(models.c.document).where(models.c.name == name))
        if document is None:
            raise NotFound(
                "model", f"there is no model {name!r}; store it with PUT /v1/models/{name}"
            )
        return Model.model_validate_json(document)

    def has_model(self, name: str) -> bool:
        with self.database.reading() as db:
            return db.scalar(select(models.c.name).where(models.c.name == name)) is not None

    def add_model(self, name: str, model: Model, table: SolvedTable | None = None) -> bool:
        """True if it is new, false if the same one was there.

        A new `feam` geometry is solved here, before the write lock, unless `table` is its solution.
        """
        added = False
        if not self.has_model(name):
            row = {"name": name, "document": solved(model, table).model_dump_json()}
            with self.database.writing() as db:
                added = self.database.add_if_absent(db, models, row)
        if not added and not repeats(model, self.model(name)):
            raise Conflict("name", "models never change; store this one under a new name")
        return added

    def add_component(self, id: str, component: Component) -> bool:
        """True if it is new, false if the same one was there."""
        try:
            engine = Engine(self.physics(component.model), component)
        except NotFound as error:
            raise FieldError("model", error.message) from None
        state = engine.start()
        estimate = ComponentEstimate(component=id, **(fields := engine.summarise(state)))
        now, names = time.time(), {"model": component.model, "asset": component.asset}
        row = {"id": id, **names, "retired": False, "events": 0, "created_at": now}
        documents = {"settings": component, "estimate": estimate, "state": state}
        row |= {name: document.model_dump_json() for name, document in documents.items()}
        # Alone, so that it cannot slip past a change of thresholds.
        with self.database.writing(alone=True) as db:
            if added := self.database.add_if_absent(db, components, row):
                times = {"as_of": now, "read_at": now}
                restate(
                    db, [{"component": id, **names, **figures(fields), **times, "status": None}]
                )
        if not added and Component.model_validate_json(self.find(id).settings) != component:
            raise Conflict("id", "this component exists with other settings; use a new id")
        return added

    def find(self, id: str) -> log.Record:
        with self.database.reading() as db:
            row = log.find(db, id)
        if row is None:
            raise no_component(id)
        return row

    def component(self, id: str) -> ComponentView:
        row = self.find(id)
        with self.database.reading() as db:
            (listed,) = board.rows(db, [id])
        settings = Component.model_validate_json(row.settings)
        estimate = ComponentEstimate.model_validate_json(row.estimate)
        in_use = {
            "model": row.model,
            "filter": settings.filter or self.physics(row.model).model.filter,
        }
        return ComponentView(
            **dict(estimate),
            **dict(settings) | in_use,
            status=listed.status,
            silent=listed.silent,
            due_date=day_of(listed.due_at),
        )

    def life(self, id: str, load: Load | None = None) -> LifeView:
        row = self.find(id)
        state = State.model_validate_json(row.state)
        warnings = ComponentEstimate.model_validate_json(row.estimate).warnings
        warnings += tuple(load_caveats(self.physics(row.model), load) if load else ())
        life = self.engine(row.model, row.settings).life(state, load)
        return LifeView(component=id, cycle=state.cycle, rul_cycles=life, warnings=warnings)
