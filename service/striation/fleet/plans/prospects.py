"""One component's prospects: its estimate, its life and its forecast."""

from datetime import date

from striation.documents import Document, Notice
from striation.fleet.board.status import Status, day_of
from striation.fleet.fleet import Fleet, standing_estimate
from striation.fleet.replies import ComponentEstimate
from striation.prognosis.distribution import Life
from striation.tracking.events import Load
from striation.tracking.loads.overloads import load_caveats
from striation.tracking.model import Component
from striation.tracking.results.outlook import ForecastPoint
from striation.tracking.state import State


class ComponentView(ComponentEstimate, Component):
    """The latest estimate, with the component's settings."""

    status: Status
    due_date: date | None
    held: bool
    """Whether its status has been coming and going, and is held at the worse."""
    silent: bool
    """Whether its last reading is older than the thresholds allow."""
    waiting: bool
    """Whether its estimate is from an earlier release, and is yet to be rebuilt."""


class LifeView(Document):
    """The remaining life in cycles, counted from `cycle`, with every percentile."""

    component: str
    cycle: int
    rul_cycles: Life
    warnings: tuple[Notice, ...]


class Forecast(Document):
    component: str
    critical_crack_mm: float
    items: list[ForecastPoint]
    warnings: tuple[Notice, ...]


def component(fleet: Fleet, id: str) -> ComponentView:
    row = fleet.find(id)
    settings = Component.model_validate_json(row.settings)
    filter = settings.filter or fleet.physics(row.model).model.filter
    return ComponentView(
        **dict(standing_estimate(row)),
        **dict(settings) | {"model": row.model, "filter": filter},
        status=row.status,
        held=row.held,
        silent=row.silent,
        due_date=day_of(row.due_at),
        waiting=row.rebuild_at is not None,
    )


def life(fleet: Fleet, id: str, load: Load | None = None) -> LifeView:
    row = fleet.find(id)
    state = State.model_validate_json(row.state)
    caveats = load_caveats(fleet.physics(row.model), load) if load else []
    return LifeView(
        component=id,
        cycle=state.cycle,
        rul_cycles=fleet.engine(id, row.model, row.settings).life(state, load),
        warnings=(*standing_estimate(row).warnings, *caveats),
    )


def forecast(fleet: Fleet, id: str, ahead: int | None, points: int) -> Forecast:
    row = fleet.find(id)
    estimate = standing_estimate(row)
    items = fleet.engine(id, row.model, row.settings).forecast(
        State.model_validate_json(row.state), ahead, points
    )
    return Forecast(
        component=id,
        critical_crack_mm=estimate.critical_crack_mm,
        items=items,
        warnings=estimate.warnings,
    )
