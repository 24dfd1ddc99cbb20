"""One component's prospects: its estimate, its life and its forecast."""

from datetime import date

from striation.documents import Document, Notice
from striation.documents.codes import Status
from striation.fleet.assessment.actions import Action
from striation.fleet.assessment.assess import assess_now
from striation.fleet.assessment.part import Part
from striation.fleet.fleet import Fleet, stored_estimate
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
    """How urgent the part is, from its cycles left and its warnings."""
    due_date: date | None
    """The date of the next inspection or repair; null if that is still ahead and the aircraft is
    parked or has no usage rate."""
    actions: tuple[Action, ...] = ()
    """What to do, the most urgent first. A part in service always has one inspection or repair."""
    held: bool
    """Whether the status is being held at a worse level, because its cause keeps coming and
    going."""
    silent: bool
    """Whether a gauge or sensor has given no usable reading for `silent_days` of flying."""
    waiting: bool
    """Whether the estimate is waiting to be rebuilt from the log, after an upgrade or a counter
    reset."""


class LifeView(Document):
    """The remaining life in cycles, counted from `cycle`, with every percentile."""

    component: str
    cycle: int
    """The running total of cycles at the latest event."""
    rul_cycles: Life
    """The remaining useful life in cycles, counted from `cycle`."""
    warnings: tuple[Notice, ...]


class Forecast(Document):
    component: str
    critical_crack_mm: float
    """The crack length at failure; its median, if strength is uncertain."""
    items: list[ForecastPoint]
    """The crack length and the probability of failure at each future cycle."""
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
        warnings=(*stored_estimate(row).warnings, *caveats),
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
