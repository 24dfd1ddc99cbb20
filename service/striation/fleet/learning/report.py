"""What a refit gives, for an engineer to decide on."""

from datetime import date

from striation.calibration.holdout import Score
from striation.documents import Document, Notice
from striation.documents.codes import Status
from striation.tracking.model import Model


class Evidence(Document):
    components: int
    """All that have the model."""
    read: int
    """Those whose logs were read. A large fleet is sampled."""
    records: int = 0
    """Stretches of growth that were used. Each life of a part has its own."""
    readings: int = 0
    clean_inspections: int = 0
    readings_set_aside: int = 0
    """As outliers, or from doubted sources."""
    jumps: int = 0
    """Steps too sudden to be growth, which are left out."""
    crack_range_mm: tuple[float, float] | None = None


class Spread(Document):
    """Standard deviations of ln da/dN."""

    fleet: float
    """Doubt about the whole fleet, which shrinks as records come."""
    parts: float
    """Between parts, which does not."""
    scatter: float
    """Along one crack."""


class Comparison(Document):
    """Each record is foreseen by a refit to the other components."""

    records: int
    old: Score
    new: Score


class RatePoint(Document):
    """Growth in mm for each unit of `cycle`. Each model has its 90 % band between parts."""

    crack_mm: float
    old: tuple[float, float, float]
    new: tuple[float, float, float]


class Apart(Document):
    component: str | None = None
    asset: str | None = None
    """With no component, the aircraft's parts together."""
    rate_factor: float | None = None
    """Over the new model's rate."""
    left_out: bool = False
    """Whether it grew so slowly that its gauge was not believed."""


class Effect(Document):
    component: str
    asset: str | None
    status: Status
    new_status: Status
    due_date: date | None
    new_due_date: date | None
    rul_p05_cycles: float
    new_rul_p05_cycles: float


class RefitReport(Document):
    summary: tuple[str, ...]
    """What changed, and why."""
    evidence: Evidence
    old_spread: Spread | None = None
    new_spread: Spread | None = None
    held_out: Comparison | None = None
    rates: tuple[RatePoint, ...] = ()
    measured_rates: tuple[tuple[float, float], ...] = ()
    """Some of the records' intervals, as length and growth."""
    apart: tuple[Apart, ...] = ()
    previewed: int = 0
    """The components, from the most urgent, that were replayed under the new model."""
    effects: tuple[Effect, ...] = ()
    """Those of them whose status or due date would change, or whose life would by a tenth."""
    warnings: tuple[Notice, ...]


class Refitted(Document):
    model: Model
    report: RefitReport
