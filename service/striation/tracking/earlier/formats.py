"""The parts of earlier formats of a state that have no place in today's."""

from collections.abc import Set
from typing import Any, NamedTuple

from striation.documents import Packed
from striation.documents.arrays import Sparse

# Two of the numbers that formats 2 and 3 gave the crack's regimes. `upgrade.REGIMES` has them all.
GROWING, NEW_RATE = 0, 2
# The bits of a source's mode in those formats that stand for a fault.
SLIPS, FROZEN = 2, 4
NOISE_FACTORS = (1, 1.5, 2.2, 3.3, 5, 7.5, 11, 17, 28, 50, 100)


class Label(NamedTuple):
    crack: int = GROWING
    claim: int = 0
    """Not zero if it took an outlier for a real change that was not yet confirmed."""
    modes: tuple[int, ...] = ()


class BankSource(NamedTuple):
    kind: Any
    name: str | None
    sd: float
    noise: tuple[float, ...]
    """The probability of each of `NOISE_FACTORS`."""
    cycle: int
    recent: tuple[tuple[int, float, float], ...] = ()
    repeats: int = 0
    stuck: bool = False
    outliers: int = 0
    weighed_cycle: int | None = None
    shape_sd_mm: float = 0.0


class Bank(NamedTuple):
    """The belief of formats 2 and 3. Each source had three rows: its offset, its gain and its
    wander; or, once it hid growth, what it showed, the logit of its share, and its wander."""

    cycle: int
    sources: tuple[BankSource, ...]
    labels: tuple[Label, ...]
    weights: Packed
    means: Packed
    roots: Sparse
    floor_mm: float
    probation: int
    inspected_mm: float
    claim_cycle: int | None
    wary: bool


class Watch(NamedTuple):
    """What formats 2 and 3 kept of a source on a part with no crack known."""

    kind: Any
    name: str | None
    cycle: int
    recent: tuple[tuple[float, float, float], ...]
    """The age, the value above that of no crack, and the sd of its last readings."""
    readings: int
    baseline: float
    roughness: float
    shifted: int
    recalibrated: bool


def set_apart(given: Any, fields: Set[str]) -> Any:
    """A stored state, with what today's `fields` cannot hold moved into its `legacy`."""
    if not isinstance(given, dict):
        return given
    if given.get("format") == 1 and "legacy" not in given:
        known = {name: value for name, value in given.items() if name in fields}
        return known | {"legacy": {name: given[name] for name in given.keys() - fields}}
    if "bank" not in given:
        return given
    kept, legacy = dict(given), dict(given.get("legacy") or {})
    for name in ("bank", "unaided", "carried"):
        legacy[name] = kept.pop(name, None)
    if record := kept.get("uncracked"):
        legacy["watches"] = record.get("tracks", ())
        kept["uncracked"] = {name: value for name, value in record.items() if name != "tracks"}
    match kept:
        case {"format": 2, "loads": [reported, excess, forfeit, unread, spared, life]}:
            kept["loads"], legacy["forfeit"] = (reported, excess, unread, spared, life), forfeit
    return kept | {"legacy": legacy}
