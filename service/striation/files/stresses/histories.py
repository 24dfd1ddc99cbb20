"""A history: one column of stresses, in their order."""

from functools import partial
from itertools import groupby, pairwise

import numpy as np

from striation.documents import Array
from striation.files.grid.cells import text, value
from striation.files.grid.text import GAP
from striation.files.refusals import refusal, some
from striation.files.stresses import counts
from striation.files.stresses.schema import LEVEL_FLAGS, StressHints, mpa_per_unit
from striation.files.table import accounts
from striation.files.table.columns import Column, Table
from striation.files.table.schema import REMARK, UNKNOWN
from striation.files.units import any_of

TURNS = any_of("p v t peak valley trough max min")
# Two gauges on one part follow each other at least this closely.
CORRELATED = 0.9
# Whole numbers that differ by this factor may be counts.
UNEVEN = 50
# A list of peaks seldom falls to this share of its highest, or swings widely so often in a row.
LOW, MANY_TURNS = 0.1, 6


def history(table: Table, column: Column, hints: StressHints, notes: list[str]) -> list[float]:
    """In MPa."""
    table.check_saved([column])
    scale, mark = mpa_per_unit(column, hints), table.mark([column], hints.decimal)
    stresses, gaps = [], []
    for row, cell in zip(table.body, table.cells(column), strict=True):
        stress = value(cell, mark)
        if table.is_crowded(row) or (stress is None and not GAP.fullmatch(text(cell))):
            raise refusal(f"line {row.line} has no single stress in {column}; mend it")
        if stress is not None:
            stresses.append(scale * stress + hints.offset_mpa)
        elif hints.skip_gaps:
            gaps.append(row.line)
        else:
            raise refusal(f"line {row.line} has a gap in {column}; fill it, or give --skip-gaps")
    account = accounts.account(table, {"Stresses": [column]}, partial(_examine, table, column))
    notes.insert(0, f"{len(stresses):,} stresses, at {scale:g} MPa a unit. {account}")
    _note_empty_rows(table, notes)
    if gaps:
        notes.append(
            f"Skipped {len(gaps):,} of {len(table.body):,} rows as gaps: line {some(gaps)}. Any "
            "cycles in them are not counted, so the loading may be too mild."
        )
    return stresses


def has_valleys(table: Table, column: Column) -> bool:
    """Whether a column that is headed as peaks has the valleys between them too."""
    values = np.array(table.values(column))
    swings = np.diff(values)
    turns = np.diff(np.sign(swings)) != 0
    if values.min() <= LOW * values.max():
        return True
    return len(turns) >= MANY_TURNS and bool(
        turns.all() and np.median(abs(swings)) > values.max() / 4
    )


def _note_empty_rows(table: Table, notes: list[str]) -> None:
    lines = [row.line for row in table.sheet.rows if row.line >= table.body[0].line]
    empty = [above + 1 for above, below in pairwise(lines) if below > above + 1]
    if 0 < len(empty) < len(lines) - 1:
        notes.append(f"Passed over empty rows, which may be lost peaks: line {some(empty)}.")


def _examine(table: Table, stresses: Column, column: Column) -> str:
    labels = accounts.labels(table, column)
    is_a_channel = column.role == "channel" or _shares_moments(table, column, labels)
    if table.type_of(column) == "number" and not is_a_channel:
        # A column of times shows that each row is a moment, and not a cycle.
        if not table.with_role("time") and (role := _as_a_partner(table, stresses, column)):
            raise accounts.question(
                column, f"may be the {role} of each row's cycles", _cure(stresses, column, role)
            )
        return "another quantity"
    if not accounts.are_groups(labels):
        return accounts.no_groups(labels)
    if is_a_channel or _are_other_histories(column, labels):
        why = "splits the rows into groups that may be different histories"
        raise accounts.question(column, why, accounts.choice(table, column))
    return "parts of one history"


def _shares_moments(table: Table, column: Column, labels: list[str]) -> bool:
    """Whether each time has a row for each of a few labels, as interleaved gauges do."""
    times = next(map(table.texts, table.with_role("time")), None)
    if not times or column.role != UNKNOWN or not accounts.are_groups(labels):
        return False
    return len(set(times)) * len(set(labels)) == len(set(zip(times, labels, strict=True)))


def _are_other_histories(column: Column, labels: list[str]) -> bool:
    if column.role == REMARK or all(map(TURNS.fullmatch, set(labels))):
        return False
    alternate = sum(1 for _ in groupby(labels)) > 0.9 * len(labels)
    return column.role == UNKNOWN or (alternate and column.role != "step")


def _cure(stresses: Column, partner: Column, role: str) -> str:
    mine, its = accounts.name_of(stresses), f"--{role}-column {accounts.name_of(partner)}"
    if role in ("max", "min"):
        return f"if so, give {its} --{'min' if role == 'max' else 'max'}-column {mine}"
    return f"if so, give {its}, and say what {mine} is by {LEVEL_FLAGS}"


def _as_a_partner(table: Table, stresses: Column, column: Column) -> str | None:
    """The role that a column of numbers may have, if each row is a cycle and not a stress."""
    if column.role in counts.COUNTING:
        return "count" if counts.may_be(table, column) else None
    if column.heading.is_no_stress:
        return None
    if column.role in ("min", "max", "mean", "ratio"):
        return column.role
    if column.role != UNKNOWN:
        return None
    pairs = zip(map(value, table.cells(stresses)), map(value, table.cells(column)), strict=True)
    return _by_its_values(*np.array([x for x in pairs if None not in x], float).reshape(-1, 2).T)


def _by_its_values(stresses: Array, values: Array) -> str | None:
    steps = np.diff(values)
    if len(set(steps.round(9))) < 2:
        return None
    if (values % 1 == 0).all() and 0 < UNEVEN * values.min() <= values.max() and (steps != 1).all():
        return None if _are_in_step(stresses, values) else "count"
    if (steps >= 0).all() or not (values < stresses).all():
        return None
    return "min" if values.max() < stresses.min() or not _are_in_step(stresses, values) else None


def _are_in_step(stresses: Array, values: Array) -> bool:
    if len(values) <= 3 or not np.ptp(stresses):  # too little to tell by
        return False
    return bool(abs(np.corrcoef(stresses, values)[0, 1]) > CORRELATED)
