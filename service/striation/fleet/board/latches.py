"""Keeping a condition from fluttering.

One that returns soon after it ended must then stay away for longer, before it ends again.
"""

import json
from collections.abc import Set
from typing import NamedTuple

# "Soon", as a share of the life; and how many times as long it must then stay away.
SOON, PATIENCE = 0.05, 3


class Latch(NamedTuple):
    on: bool
    cycle: int
    """The last at which its condition was true."""
    hold: int


def latched(stored: str, true: Set[str], cycle: int, life: float) -> tuple[set[str], str]:
    """The conditions that stand, and the latches to store."""
    if not (stored or true):
        return set(), ""
    before = {code: Latch(*each) for code, each in json.loads(stored or "{}").items()}
    after = {code: Latch(True, cycle, 0) for code in sorted(true)}
    for code, (on, last, hold) in before.items():
        gap = cycle - last
        if code in true:
            after[code] = Latch(True, cycle, hold if on else PATIENCE * gap * (gap < SOON * life))
        elif on or gap < SOON * life:
            after[code] = Latch(on and gap < hold, last, hold)
    return {code for code, each in after.items() if each.on}, json.dumps(after) if after else ""
