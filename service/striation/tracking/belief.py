"""What the engine asks of a part, whether or not a crack is known in it."""

from collections.abc import Callable
from typing import Protocol

from striation.documents import Array
from striation.filters.interface import Belief
from striation.prognosis.distribution import Life
from striation.prognosis.risk import Risk
from striation.tracking.events import Event, Load
from striation.tracking.filtering.health import Diagnosis
from striation.tracking.filtering.sizings import Sizing
from striation.tracking.filtering.track import Track
from striation.tracking.interval import Interval
from striation.tracking.loads.ahead import Ahead
from striation.tracking.physics import Physics
from striation.tracking.results.outlook import ForecastPoint
from striation.tracking.results.picture import Picture
from striation.tracking.state import State
from striation.tracking.step import Progress
from striation.tracking.uncracked.programme import Inspecting, Programme


class CrackBelief(Protocol):
    """A view of one state. `KnownCrack` and `NoKnownCrack` both implement it."""

    state: State
    track: Track
    ahead: Ahead
    log_a: float
    """The length at which to state the law and to compare loads."""
    forecast_until: float
    """The probability of failure up to which a forecast runs by default."""

    @property
    def diagnosis(self) -> Diagnosis:
        """The health of its sources, and the warnings that can need attention."""

    def interval(self, event: Event) -> Interval:
        """Up to this event."""

    def step(self, event: Event) -> Progress:
        """Any event but a new life. The state that it gives may be of the other kind."""

    def states(self, lightest: float = 0.0) -> Belief:
        """About ln a, c, μ and x, without the lighter components."""

    def metal(self) -> Belief:
        """The same, by the Gaussian sum alone, whatever the filter."""

    def law_shown(self) -> tuple[Array, Array] | None:
        """Its mean and covariance, if a crack that is surely there has shown its law."""

    def picture(self, under: Physics, belief: Belief, crack: dict[str, float]) -> Picture:
        """Under these loads to come. `belief` is its `states`, and `crack` the length in those."""

    def is_whole(self) -> bool:
        """Whether its reporting from service may be taken to show that it has not failed."""

    def life(self, load: Load | None) -> Life:
        """Under this load from now on, or else the estimate's own."""

    def risk(self) -> Risk:
        """Under the planned loads, with no credit for survival since the last look."""

    def assured_cycles(self) -> float:
        """Within these, that risk is surely under its resolution. They may be far too few."""

    def forecaster(self) -> Callable[[Risk, int, float], ForecastPoint]:
        """Of (the risk, the present cycle, the cycles ahead)."""

    def programme(self, asked: Inspecting, end: float) -> Programme: ...

    def shortest_mm(self, sizing: Sizing) -> float:
        """The shortest crack that could give the latest reading, by itself."""
