"""The cycles between one event and the next, and how the crack grew in them."""

from typing import NamedTuple

from striation.filters.kalman import Kalman
from striation.mechanics.growth import Growth
from striation.tracking.physics import Physics


class Interval(NamedTuple):
    physics: Physics
    kalman: Kalman
    growth: Growth
    """Under the load that was reported for it, or else the model's."""
    cycle: int
    """At its end."""
    cycles: int
    age: int
    """Of this life, at its end."""
    log_a: float
    """Of the crack at its start. With none known, it is a length at which to compare loads."""
    lever: float
    """ln ΔK less the pivot, at that length."""
    life: float
    """The age, plus the cycles that the mean law leaves. Rates of onset are stated over this."""
    least_pace: float = 1.0
    """The smallest share of its rate to which retardation may have slowed the crack."""
