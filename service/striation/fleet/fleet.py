"""The models of one database, and the engines that run its components."""

from functools import lru_cache
from threading import Event

from sqlalchemy import select

from striation.documents import Code, Notice
from striation.fleet.errors import Conflict, NotFound, no_component
from striation.fleet.replies import ComponentEstimate
from striation.fleet.states import RecentStates
from striation.mechanics.feam.table import SolvedTable
from striation.store import log
from striation.store.database import Database
from striation.store.tables import models
from striation.tracking.engine import Engine
from striation.tracking.model import Component, Model, repeats, solved
from striation.tracking.physics import Physics

CACHED_MODELS = 256
WAITING = Notice(
    code=Code.AWAITING_REBUILD,
    detail="This estimate rests on numbers that an upgrade or a counter reset has since corrected. "
    "It will be rebuilt from the log in its turn, and its life may then be shorter.",
)


class Fleet:
    def __init__(self, database: Database) -> None:
        self.database = database
        self.closing = Event()  # tells long replays to give up
        # Models never change, so no cache of them can go stale.
        self.physics = lru_cache(maxsize=CACHED_MODELS)(lambda name: Physics(self.model(name)))
        self.states = RecentStates()
        self._tabulated: set[str] = set()
        self._engines = lru_cache(maxsize=256)(self._engine)

    def engine(self, id: str, model: str, settings: str) -> Engine:
        # A component that contributed to a refit is tracked with the law that the others alone
        # would give, so that its readings do not count twice.
        lineage = self.physics(model).model.refit
        contributor = id if lineage and id in lineage.components else None
        return self._engines(contributor, model, settings)

    def _engine(self, contributor: str | None, model: str, settings: str) -> Engine:
        physics = self.physics(model).without(contributor) if contributor else self.physics(model)
        return Engine(physics, Component.model_validate_json(settings))

    def tabulate(self) -> None:
        """Build the tables of any model that is new to this process.

        That is slow for a long load sequence, and a measurement should not have to wait for it.
        """
        with self.database.reading() as db:
            names = db.scalars(select(models.c.name).limit(CACHED_MODELS)).all()
        for name in sorted(set(names) - self._tabulated):
            self._tabulated.add(name)
            if not self.closing.is_set():
                self.physics(name)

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
        """Store a model. Returns true if it is new, and false if the same one was there.

        A new `feam` geometry is solved here, before the write lock, unless `table` is its solution.
        """
        added = False
        if not self.has_model(name):
            row = {"name": name, "document": solved(model, table).as_given()}
            with self.database.writing() as db:
                added = self.database.add_if_absent(db, models, row)
        else:
            self.database.confirm()
        if not added and not repeats(model, self.model(name)):
            raise Conflict("name", "models never change; store this one under a new name")
        return added

    def find(self, id: str) -> log.Record:
        with self.database.reading() as db:
            found = log.find(db, [id])
        if not found:
            raise no_component(id)
        return found[0]


def stored_estimate(row: log.Record) -> ComponentEstimate:
    """A component's latest estimate, with a warning if it is waiting to be rebuilt."""
    if row.rebuild_at is None:
        return ComponentEstimate.model_validate_json(row.estimate)
    estimate = ComponentEstimate.of_any_release(row.estimate)
    return estimate.warned(*estimate.warnings, WAITING)
