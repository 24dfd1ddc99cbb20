"""Whether growth rates may be pooled, whatever a column says of them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from striation.documents import Array
from striation.files.refusals import refusal
from striation.files.table import accounts
from striation.files.table.columns import Column, Table
from striation.files.table.schema import REMARK

# Specimens of one material differ in rate by up to this factor. Other groups get less room, since
# nothing says that they are alike.
REPLICATES, OTHERS = 2.5, 1.3
# Groups that share no ΔK must join with a slope between their own, or these if they show none.
SLOPES = 1, 15
# In ln ΔK, too short a span to show a slope.
NARROW = 0.05


class Point(NamedTuple):
    line: int
    stress_ratio: float | None
    delta_k: float
    rate: float


def examine(table: Table, points: Sequence[Point], column: Column) -> str:
    labels = accounts.labels(table, column)
    by_line = {row.line: label for row, label in zip(table.body, labels, strict=True)}
    labels = [by_line[each.line] for each in points]
    ratios = [each.stress_ratio for each in points]
    if not accounts.splits(labels, ratios) and column.role != "material":
        return "one value for each curve"
    if column.role == "material":
        are_alike = len(set(labels)) == 1
    elif accounts.are_groups(labels):
        are_alike = _agree(table, points, labels, column)
    else:
        return accounts.no_groups(labels)
    if not are_alike:
        why = "splits the points into groups that may not follow one law"
        raise accounts.question(column, why, accounts.choice(table, column))
    return "its groups agree"


def _agree(table: Table, points: Sequence[Point], labels: list[str], column: Column) -> bool:
    gaps = list(_gaps(points, labels))
    # A word that differs between separate ranges of ΔK may well be another material's name.
    is_a_word = column.role not in ("specimen", REMARK) and table.type_of(column) != "number"
    if is_a_word and not all(gap.overlaps for gap in gaps):
        return False
    room = REPLICATES if column.role in ("specimen", REMARK) else OTHERS
    return all(gap.factor < (room if gap.overlaps else REPLICATES) for gap in gaps)


def check_blocks(points: Sequence[Point]) -> None:
    """Titles or empty lines may set materials apart, with no column to show it."""
    block, labels = 0, ["0"]
    for above, point in pairwise(points):
        # A new block starts where lines were skipped and ΔK falls back.
        if point.line > above.line + 1 and point.delta_k < above.delta_k:
            block += 1
        labels.append(str(block))
    if any(gap.factor > REPLICATES for gap in _gaps(points, labels)):
        line = points[labels.index("1")].line
        raise refusal(f"the block from line {line} follows another law; give each its own sheet")


class Gap(NamedTuple):
    factor: float
    """In da/dN."""
    overlaps: bool


def _gaps(points: Sequence[Point], labels: list[str]) -> Iterator[Gap]:
    """At each stress ratio, from the largest group to each other."""
    curves: dict[float | None, dict[str, list[Point]]] = defaultdict(lambda: defaultdict(list))
    for point, label in zip(points, labels, strict=True):
        curves[point.stress_ratio][label].append(point)
    for groups in curves.values():
        logs = [np.log(sorted((x.delta_k, x.rate) for x in each)).T for each in groups.values()]
        largest, *others = sorted(logs, key=lambda each: -each.shape[1])
        yield from (_gap(largest, each) for each in others)


def _gap(known: Array, other: Array) -> Gap:
    """Each has rows of ln ΔK and of ln da/dN."""
    shared = other[:, (other[0] >= known[0, 0]) & (other[0] <= known[0, -1])]
    if shared.shape[1] >= min(other.shape[1], 2):
        return Gap(math.exp(abs(np.median(shared[1] - np.interp(shared[0], *known)))), True)
    low, high = sorted((known, other), key=lambda each: each[0, 0])
    run, rise = high[:, 0] - low[:, -1]
    slopes = [np.polyfit(k, rate, 1)[0] for k, rate in (low, high) if np.ptp(k) > NARROW]
    rises = [slope * run for slope in (slopes if len(slopes) == 2 else SLOPES)]
    least, most = min(rises), max(rises)
    return Gap(math.exp(max(least - rise, rise - most, 0)), False)
