"""A model's life and growth curve for an unmeasured crack, to check it before it is stored."""

from striation.documents import Document, Length, Notice
from striation.mechanics.criteria import Criterion
from striation.mechanics.geometry import PartThrough
from striation.mechanics.laws import GrowthCurve
from striation.prognosis.distribution import Life
from striation.tracking.engine import Engine, Progress
from striation.tracking.events import InitialCrack
from striation.tracking.model import Component, Model
from striation.tracking.physics import Physics
from striation.tracking.results.estimate import Estimate
from striation.tracking.results.outlook import ForecastPoint

# The 0.05 inch flaw that damage-tolerance analyses customarily start from.
CUSTOMARY_FLAW_MM = 1.27
# The default start is at most this share of the ligament, so that it fits in a tiny part.
LONGEST_START = 0.9
POINTS = 60


class Previewing(Document):
    model: Model
    initial_crack_mm: Length | None = None
    """By default the geometry's first flaw, or 1.27 mm, or the shortest that the model covers."""


class Preview(Document):
    initial_crack_mm: float
    critical_crack_mm: float
    failure_criterion: Criterion
    rul_cycles: Life
    items: list[ForecastPoint]
    """The growth curve, with its bands."""
    warnings: tuple[Notice, ...]


def preview(asked: Previewing) -> Preview:
    physics = Physics(asked.model)
    start_mm = asked.initial_crack_mm or _usual_start_mm(physics)
    crack = InitialCrack(mean=start_mm, sd=0)
    engine = Engine(physics, Component(model="preview", initial_crack_mm=crack))
    state = engine.start()
    estimate = engine.estimate(Progress(state), Estimate)
    return Preview(
        initial_crack_mm=start_mm,
        critical_crack_mm=estimate.critical_crack_mm,
        failure_criterion=physics.criterion,
        rul_cycles=estimate.rul_cycles,
        items=engine.forecast(state, engine.risk(state), None, POINTS),
        warnings=estimate.warnings,
    )


def _usual_start_mm(physics: Physics) -> float:
    model = physics.model
    if isinstance(model.geometry, PartThrough):
        return model.geometry.flaw_length_mm
    shortest = [CUSTOMARY_FLAW_MM, physics.part.valid_mm[0]]
    if model.shape:
        shortest.append(model.shape.crack_mm[0])
    if isinstance(model.law, GrowthCurve):
        shortest.append(model.law.crack_mm[0])
    # The start may exceed the critical length, so that the preview shows such a part as failed.
    return min(max(shortest), LONGEST_START * physics.part.severed_mm)
