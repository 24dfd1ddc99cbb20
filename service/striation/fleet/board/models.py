"""The stored models, and how much each is used."""

from pydantic import TypeAdapter
from sqlalchemy import select

from striation.documents import Code, Document, Name, Notice
from striation.fleet.paging import page, position
from striation.store import sums
from striation.store.database import Database
from striation.store.tables import models
from striation.tracking.model import Model
from striation.tracking.slips.units import implausible

NAME: TypeAdapter[str] = TypeAdapter(Name)
SURPRISED = Notice(
    code=Code.FLEET_SURPRISE,
    detail="This model's cracks, taken together, grow faster than it predicts. Check the loads, "
    "and refit it.",
)


class ModelRow(Document):
    name: str
    description: str | None
    geometry: str
    """The `kind` of the model's geometry."""
    law: str
    """The `kind` of the model's growth law."""
    components: int
    """The number of components in service that use the model."""
    retired_components: int
    warnings: tuple[Notice, ...]


class ModelPage(Document):
    items: list[ModelRow]
    next: str | None
    """The `cursor` of the next page, or null on the last."""


def listed(database: Database, limit: int, cursor: str | None) -> ModelPage:
    query = select(models).order_by(models.c.name).limit(limit + 1)
    if cursor:
        query = query.where(models.c.name > position(cursor, NAME))
    with database.reading() as db:
        rows, following = page(db.execute(query).all(), limit, lambda row: row.name)
    items, use = [], sums.by_model(database)
    for name, document, surprise in rows:
        model = Model.model_validate_json(document)
        warnings = [implausible(model), *model.unsafe_defaults(), SURPRISED if surprise else None]
        items.append(
            ModelRow(
                name=name,
                description=model.description,
                geometry=model.geometry.kind,
                law=model.law.kind,
                components=use[name].in_service,
                retired_components=use[name].retired,
                warnings=tuple(filter(None, warnings)),
            )
        )
    return ModelPage(items=items, next=following)
