"""One component's prospects: its estimate, its life and its forecast."""

from datetime import date

from striation.documents import Document, Notice
from striation.documents.codes import Status
from striation.fleet.assessment.actions import Action
from striation.fleet.assessment.assess import assess_now
from striation.fleet.assessment.part import Part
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
    """Of its next inspection or repair."""
    actions: tuple[Action, ...] = ()
    """What to do, the most urgent first. A part in service has one inspection or repair."""
    held: bool
    """Whether its status has been coming and going, and is held at the worse."""
    silent: bool
    """Whether one of its gauges or sensors has not been heard for too long."""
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
    assessment = assess_now(fleet, row)
    return ComponentView(
        **dict(assessment.part.estimate),
        **dict(settings) | {"model": row.model, "filter": filter},
        status=assessment.status,
        held=assessment.held,
        silent=assessment.silent,
        due_date=assessment.due.date,
        actions=assessment.actions,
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
    estimate, _, curves, _ = Part.of(fleet, fleet.find(id))
    engine, state = curves.tracked
    items = engine.forecast(state, curves.risk, ahead, points)
    return Forecast(
        component=id,
        critical_crack_mm=estimate.critical_crack_mm,
        items=items,
        warnings=estimate.warnings,
    )
