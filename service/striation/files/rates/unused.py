"""Whether growth rates may be pooled, whatever a column says of them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from striation.files.table import accounts
from striation.files.table.columns import Column, Table

# Specimens of one material differ in rate by up to this factor. Other groups get less room, since
# nothing says that they are alike.
REPLICATES, OTHERS = 2.5, 1.3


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
    if len(set(zip(ratios, labels, strict=True))) == len(set(ratios)) and column.role != "material":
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
    curves: dict[float | None, dict[str, list[Point]]] = defaultdict(lambda: defaultdict(list))
    for point, label in zip(points, labels, strict=True):
        curves[point.stress_ratio][label].append(point)
    gaps = [gap for groups in curves.values() for gap in _gaps(list(groups.values()))]
    if column.role == "specimen":
        return all(gap is None or gap < math.log(REPLICATES) for gap in gaps)
    # The steps of a load cover ΔK in turn, and so cannot be compared.
    may_be_steps = table.type_of(column) == "number"
    return all(may_be_steps if gap is None else gap < math.log(OTHERS) for gap in gaps)


def _gaps(groups: list[list[Point]]) -> Iterator[float | None]:
    """In ln da/dN, from the largest group to each other. None if they share too little ΔK."""
    logs = [np.log(sorted((x.delta_k, x.rate) for x in group)).T for group in groups]
    (known_k, known_rate), *others = sorted(logs, key=lambda each: -each.shape[1])
    for k, rate in others:
        shared = (k >= known_k[0]) & (k <= known_k[-1])
        gaps = rate[shared] - np.interp(k[shared], known_k, known_rate)
        yield abs(float(np.median(gaps))) if shared.sum() >= min(len(k), 2) else None
