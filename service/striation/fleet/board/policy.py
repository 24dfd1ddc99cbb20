"""What a planner sets: the thresholds of the statuses, and how much each aircraft flies."""

from collections.abc import Collection
from functools import lru_cache
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator
from sqlalchemy import Connection

from striation.documents import Count, Document, FieldError, Real
from striation.store import board

FLEET = ""
"""The name under which the fleet's own thresholds are stored. No asset can have it."""


class Thresholds(Document):
    """The first two are in cycles left until the probability of failure reaches 1 %."""

    critical_cycles: Count = 1000
    watch_cycles: Count = 5000
    silent_days: Annotated[Real, Field(gt=0, le=36_500)] = 30
    """With no reading for this long, a component is never `ok`."""

    @model_validator(mode="after")
    def _watch_comes_first(self) -> Self:
        if self.watch_cycles < self.critical_cycles:
            raise FieldError("watch_cycles", "must be at least critical_cycles")
        return self


class AssetSettings(Document):
    cycles_per_day: Annotated[Real, Field(ge=1e-3, le=1e9)] | None = None
    """Turns cycles into dates."""
    cycles_per_flight: Annotated[Real, Field(ge=1e-3, le=1e9)] = 1
    thresholds: Thresholds | None = None
    """In place of the fleet's."""


class Policy(NamedTuple):
    settings: AssetSettings
    thresholds: Thresholds


_parse = lru_cache(maxsize=1024)(AssetSettings.model_validate_json)


def policies(db: Connection, assets: Collection[str | None]) -> dict[str | None, Policy]:
    names = {FLEET, *filter(None, assets)}
    stored = {row.name: _parse(row.document) for row in board.settings(db, names)}
    unset = _parse("{}")
    usual = stored.get(FLEET, unset).thresholds or Thresholds()
    own = {asset: stored.get(asset, unset) if asset else unset for asset in assets}
    return {asset: Policy(each, each.thresholds or usual) for asset, each in own.items()}
