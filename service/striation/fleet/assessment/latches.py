"""Hysteresis for alarms: a condition that keeps returning must stay away for longer to end."""

import json
from collections.abc import Set
from typing import NamedTuple

# A condition that returns within this fraction of the life is then held: it ends only when it has
# been away for `HOLD_FACTOR` times as long as it was before.
SOON = 0.05
HOLD_FACTOR = 3
# From its second return, it is held for this fraction of the life. One that stays away for longer
# than this is forgotten.
LONG = 0.25


class Latch(NamedTuple):
    on: bool
    """Whether the condition is active, because it is true or is being held."""
    cycle: int
    """The last cycle at which the condition was true."""
    hold: int = 0
    """The cycles for which it must be false before it ends."""
    returns: int = 0
    """How many times it has come back after ending."""


def latched(stored: str, true: Set[str], cycle: int, life: float) -> tuple[set[str], str]:
    """From the conditions that are `true` now, those that are active, and the latches to store."""
    if not (stored or true):
        return set(), ""
    before = {code: Latch(*each) for code, each in json.loads(stored or "{}").items()}
    after = {code: Latch(True, cycle) for code in sorted(true)}
    for code, (on, last, hold, returns) in before.items():
        gap = cycle - last
        if not on and gap > LONG * life:
            continue
        if code not in true:
            after[code] = Latch(on and gap < hold, last, hold, returns)
        elif on:
            after[code] = Latch(True, cycle, hold, returns)
        else:
            hold = HOLD_FACTOR * gap if gap < SOON * life else 0
            after[code] = Latch(True, cycle, int(LONG * life) if returns else hold, returns + 1)
    return {code for code, each in after.items() if each.on}, json.dumps(after) if after else ""
