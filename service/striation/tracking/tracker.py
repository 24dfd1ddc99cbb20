"""Tracking one crack from Python, with no server."""

from striation.prognosis.distribution import Life
from striation.tracking.engine import Engine, Progress
from striation.tracking.events import Event, Load
from striation.tracking.model import Component, Model
from striation.tracking.physics import Physics
from striation.tracking.results.estimate import Estimate
from striation.tracking.state import State


class Tracker:
    """Follows one component. It holds no state, so the same events always give the same numbers."""

    def __init__(self, model: Model, component: Component) -> None:
        self._engine = Engine(Physics(model), component)

    def start(self) -> State:
        """The state before any measurement."""
        return self._engine.start()

    def update(self, state: State, event: Event) -> tuple[State, Estimate]:
        """Take the next event, in the order of cycles."""
        progress = self._engine.advance(state, event)
        return progress.state, self._engine.estimate(progress, Estimate)

    def estimate(self, state: State) -> Estimate:
        return self._engine.estimate(Progress(state), Estimate)

    def life(self, state: State, load: Load | None = None) -> Life:
        """The remaining life with every percentile, as the estimate has it or under a load."""
        return self._engine.life(state, load)
