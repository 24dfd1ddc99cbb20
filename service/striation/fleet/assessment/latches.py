"""Keeping a condition from fluttering: one that keeps returning must stay away longer to end."""

import json
from collections.abc import Set
from typing import NamedTuple

# Shares of the life. A return within the first is held for `PATIENCE` times its absence. Returns
# within the second are counted, and from the second return on, the hold is that long.
SOON, LONG = 0.05, 0.25
PATIENCE = 3


class Latch(NamedTuple):
    on: bool
    cycle: int
    """The last at which its condition was true."""
    hold: int = 0
    returns: int = 0


def latched(stored: str, true: Set[str], cycle: int, life: float) -> tuple[set[str], str]:
    """The conditions that stand, and the latches to store."""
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
            hold = PATIENCE * gap if gap < SOON * life else 0
            after[code] = Latch(True, cycle, int(LONG * life) if returns else hold, returns + 1)
    return {code for code, each in after.items() if each.on}, json.dumps(after) if after else ""
