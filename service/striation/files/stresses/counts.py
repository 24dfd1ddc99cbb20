"""Whether a column of numbers counts the cycles of each row, or only numbers the rows."""

import re

import numpy as np

from striation.documents import Array
from striation.files.hints import Mark
from striation.files.refusals import refusal
from striation.files.stresses.schema import LEVELS, StressHints
from striation.files.table.columns import Column, Table
from striation.files.table.schema import OTHER

# The roles that can give the counts, the best first.
COUNTING = ("count", "cycles", "running count", "share")


def column_of(table: Table, hints: StressHints) -> Column | None:
    if plainly := table.one("count", hints.count_column, "--count-column"):
        return plainly
    found = [c for role in COUNTING for c in table.with_role(role) if _surely_counts(table, c)]
    return found[0] if found else None


def _surely_counts(table: Table, column: Column) -> bool:
    """`Cycles` may instead be those at which each row was logged, and `Cycle` usually is."""
    if not may_be(table, column):
        return False
    steps = _steps(table, column)
    if column.role != "cycles" or (steps <= 0).any():
        return True
    return "cycle" not in column.heading.words and not _are_even(steps)


def may_be(table: Table, column: Column, beside: Column | None = None) -> bool:
    """Whether it may hold counts, or `beside` the counts, something that multiplies them."""
    heading, steps = column.heading, _steps(table, column)
    has_a_unit = heading.mpa_per_unit or heading.length_unit or heading.other_unit
    if table.type_of(column) != "number" or (has_a_unit and column.role not in COUNTING):
        return False
    if column.role in (*LEVELS, "stress", "time", "channel", OTHER):
        return False
    if beside and (column.role in ("share", "running count") or not steps.any()):
        return False
    may_run = column.role != "count" or {"sample", "point", "cycle"} & set(heading.words)
    is_a_running_number = may_run and steps.any() and set(steps) <= {0, 1}
    return not (is_a_running_number or (column.role == "step" and _are_even(steps)))


def _steps(table: Table, column: Column) -> Array:
    return np.diff(table.values(column))


def _are_even(steps: Array) -> bool:
    return len(steps) > 1 and len(set(steps)) == 1 and bool(steps[0])


def read(table: Table, column: Column, mark: Mark, notes: list[str]) -> Array:
    counts = np.array(table.numbers(column, mark)) * _factor(column)
    if (counts < 0).any() or not counts.any():
        raise refusal(f"{column} must have counts of zero or more, and not only zeros; mend it")
    if column.role != "running count":
        return counts
    notes.append(f"{column} is a running total, so each row has the cycles that it adds.")
    if (np.diff(counts) >= 0).all():
        return np.diff(counts, prepend=0)
    if (np.diff(counts) <= 0).all():
        return -np.diff(counts, append=0)
    raise refusal(f"{column} is no running total; head it Count if it is each row's own")


def _factor(column: Column) -> float:
    """That of `Count (x1000)`. In `per 1000 h`, the number is a time."""
    is_a_rate = re.search(r"\b(per|in)\b|/", column.heading.plain)
    return 1 if is_a_rate else column.heading.scale or 1
