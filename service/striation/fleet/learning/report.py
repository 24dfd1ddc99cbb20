"""What a refit gives, for an engineer to decide on."""

from datetime import date

from striation.calibration.holdout import Score
from striation.documents import Document, Notice
from striation.documents.codes import Status
from striation.tracking.model import Model


class Evidence(Document):
    """What the refit read, used and left out."""

    components: int
    """The number of components that have the model."""
    read: int
    """The number of components whose logs were read. A large fleet is sampled."""
    records: int = 0
    """The number of stretches of crack growth that were used. Each life of a part has its own."""
    readings: int = 0
    """The number of readings in those records."""
    clean_inspections: int = 0
    """The number of inspections that found nothing and were used as evidence of fast growth."""
    readings_set_aside: int = 0
    """The number of readings left out, such as outliers and those from a suspected faulty
    source."""
    jumps: int = 0
    """The number of steps that were too sudden to be growth, and were left out."""
    crack_range_mm: tuple[float, float] | None = None
    """The shortest and the longest crack in the records."""


class Spread(Document):
    """Standard deviations of ln da/dN."""

    fleet: float
    """The uncertainty of the fleet's mean rate. It shrinks as records are added."""
    parts: float
    """The scatter between parts. More records do not shrink it."""
    scatter: float
    """The scatter along one crack's path."""


class Comparison(Document):
    """Cross-validation: the later half of each record is predicted from its earlier half, by the
    old model and by a refit that has not seen that component."""

    records: int
    """The number of records that were predicted."""
    old: Score
    """The old model's score."""
    new: Score
    """The refit's score."""


class RatePoint(Document):
    """The growth rate at one crack length, in mm for each unit of `cycle`."""

    crack_mm: float
    old: tuple[float, float, float]
    """The 5th, 50th and 95th percentiles of a part's rate under the old model."""
    new: tuple[float, float, float]
    """The 5th, 50th and 95th percentiles of a part's rate under the new model."""


class Apart(Document):
    """A part or an aircraft whose growth rate is an outlier in the fleet."""

    component: str | None = None
    """The component; null if this is about all of an aircraft's parts together."""
    asset: str | None = None
    """The aircraft."""
    rate_factor: float | None = None
    """Its growth rate divided by the fleet's typical rate; null if it was left out."""
    left_out: bool = False
    """Whether it was left out of the refit for growing so slowly that its gauge is suspect."""


class Effect(Document):
    """How one component would change. Each `new_` field is its value under the new model."""

    component: str
    asset: str | None
    status: Status
    new_status: Status
    due_date: date | None
    new_due_date: date | None
    rul_p05_cycles: float
    """The 5th percentile of the remaining life under the old model."""
    new_rul_p05_cycles: float
    """The 5th percentile of the remaining life under the new model."""


class RefitReport(Document):
    summary: tuple[str, ...]
    """What changed and why, in sentences."""
    evidence: Evidence
    """What was read, used and left out."""
    old_spread: Spread | None = None
    """The old model's standard deviations of ln da/dN."""
    new_spread: Spread | None = None
    """The new model's standard deviations of ln da/dN."""
    held_out: Comparison | None = None
    """The old and new models compared by cross-validation; null with fewer than two components."""
    rates: tuple[RatePoint, ...] = ()
    """The old and new growth rates against crack length."""
    measured_rates: tuple[tuple[float, float], ...] = ()
    """A sample of the measured growth rates, each as a crack length in mm and a rate in mm per
    cycle."""
    apart: tuple[Apart, ...] = ()
    """The parts and aircraft whose rates are over three standard deviations from the rest, and
    those left out as too slow."""
    previewed: int = 0
    """The number of components that were replayed under the new model, the most urgent first."""
    effects: tuple[Effect, ...] = ()
    """The previewed components whose status or due date would change, or whose life would change by
    over 10 %."""
    warnings: tuple[Notice, ...]


class Refitted(Document):
    model: Model
    """The refitted model. It is not stored; store it under a new name to use it."""
    report: RefitReport
