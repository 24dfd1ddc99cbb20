"""What an estimate is made from, whether or not a crack is known."""

from typing import Any, NamedTuple

# Components as light as this make no difference to a percentile, though they do to a small risk.
UNSEEN = 3e-4


class Picture(NamedTuple):
    crack: dict[str, float]
    life: dict[str, Any]
    since_look: float | None
    """The cycles to a 1 % risk, with no credit for survival since the last look, if it differs."""
    unaided: dict[str, Any]
    unchecked: float | None
    """The cycles since the last inspection, if a gauge or a sensor has been read."""
