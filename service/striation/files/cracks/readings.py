"""One crack's readings: their order, and whether they are of one crack at all."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import accumulate, groupby, pairwise
from statistics import median
from typing import NamedTuple

from striation.files.refusals import refusal, some

# A length below this share of the one before is hardly noise.
FALL = 0.7
# Sorting rows is safe if no length then falls back by more than this share of the growth.
DISORDER = 0.05
# Groups whose rows alternate are two cracks if one is nearly always this much the shorter.
SHORTER, NEARLY_ALWAYS, MOST_GROUPS = 0.98, 0.8, 8


class Reading(NamedTuple):
    cycles: int
    crack_mm: float


Lined = tuple[int, Reading]
"""With its line."""


def ordered(name: str, rows: Sequence[Lined], notes: list[str]) -> list[Reading]:
    """Rows out of order are sorted. A counter that starts again is no such thing."""
    readings = [reading for _, reading in rows]
    back = [line for (_, a), (line, b) in pairwise(rows) if b.cycles < a.cycles]
    if not back:
        if falls := [x for (_, a), (x, b) in pairwise(rows) if b.crack_mm < FALL * a.crack_mm]:
            notes.append(
                f"The length of {name} falls sharply at line {some(falls)}; "
                "check for a mistake or a new specimen."
            )
        return readings
    if all(a.cycles >= b.cycles for a, b in pairwise(readings)):
        readings.reverse()
    elif not _is_one_curve(readings := sorted(readings, key=lambda reading: reading.cycles)):
        raise refusal(
            f"line {back[0]}: the cycles of {name} run backwards; give running totals, and "
            "if a new specimen starts there, name its column with --specimen-column"
        )
    notes.append(f"The rows of {name} were out of order, and are sorted by cycles.")
    return readings


def _is_one_curve(readings: list[Reading]) -> bool:
    lengths = [reading.crack_mm for reading in readings]
    fall = max(top - mm for top, mm in zip(accumulate(lengths, max), lengths, strict=True))
    starts_once = readings[0].cycles != readings[1].cycles
    return starts_once and fall <= DISORDER * (max(lengths) - min(lengths))


def share_their_cycles(rows: Sequence[Lined], groups: Mapping[int, str]) -> bool:
    """Whether the groups, given by line, go through the same cycles, as separate tests do."""
    pairs = {(groups[line], reading.cycles) for line, reading in rows}
    if len({cycles for _, cycles in pairs}) < 0.9 * len(pairs):
        return True
    runs = _runs(rows, groups)
    backwards = all(a.cycles >= b.cycles for (_, a), (_, b) in pairwise(rows))
    return not backwards and any(b[0].cycles < a[-1].cycles for a, b in pairwise(runs))


def disagree(rows: Sequence[Lined], groups: Mapping[int, str]) -> bool:
    """Whether the groups' lengths lie on different curves."""
    seen = sorted((x for x in rows if x[1].crack_mm), key=lambda x: (x[1].cycles, -x[1].crack_mm))
    for before, after in pairwise(_runs(seen, groups)):
        if median(x.crack_mm for x in after[:3]) < FALL * median(x.crack_mm for x in before[-3:]):
            return True
    if not 1 < (count := len({groups[line] for line, _ in seen})) <= MOST_GROUPS:
        return False
    steps, falls = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    for (line, a), (next_line, b) in pairwise(seen):
        if (step := (groups[line], groups[next_line]))[0] != step[1]:
            steps[step] += 1
            if b.crack_mm < SHORTER * a.crack_mm:
                falls[step] += 1
    fewest = max(2, len(seen) / (4 * count))
    return any(n >= max(fewest, NEARLY_ALWAYS * steps[step]) for step, n in falls.items())


def _runs(rows: Sequence[Lined], groups: Mapping[int, str]) -> list[list[Reading]]:
    """Each group's readings, if each group's rows stand together. Or else none."""
    runs = [[x for _, x in run] for _, run in groupby(rows, lambda each: groups[each[0]])]
    return runs if len(runs) == len({groups[line] for line, _ in rows}) else []
