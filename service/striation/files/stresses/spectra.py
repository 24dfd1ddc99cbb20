"""A spectrum: each row is a cycle, or so many alike."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from striation.documents import Array
from striation.files.grid.cells import text, value
from striation.files.hints import Mark
from striation.files.refusals import refusal
from striation.files.stresses.schema import LEVELS, StressHints, mpa_per_unit
from striation.files.table import accounts
from striation.files.table.columns import Column, Table
from striation.files.table.reading import OF_STATISTICS
from striation.files.table.schema import UNKNOWN
from striation.mechanics.counting import Cycles

# Each is so much of a cycle's maximum and so much of its minimum.
WEIGHTS = {
    "max": (1, 0),
    "min": (0, 1),
    "range": (1, -1),
    "amplitude": (0.5, -0.5),
    "mean": (0.5, 0.5),
}
# A third column that says the same as the two that are used may be rounded by this share.
ROUNDING = 0.05

Levels = Mapping[str, Column]
"""By role."""


def levels_of(table: Table, hints: StressHints) -> Levels:
    """Those that flags name come first."""
    named, headed = {}, {}
    if hints.column and (chosen := table.find(hints.column, "--column")).role in LEVELS:
        named[chosen.role] = chosen
    for role in LEVELS:
        if name := getattr(hints, f"{role}_column"):
            named[role] = table.find(name, f"--{role}-column")
    for role in (each for each in LEVELS if each not in named):
        found = [each for each in table.with_role(role) if each not in named.values()]
        # A load may stand beside the stress that it gives.
        found = [each for each in found if each.heading.mpa_per_unit] or found
        if len(found := list(filter(table.has_numbers, found))) > 1 and len(named) < 2:
            table.one(role, None, f"--{role}-column")
        elif found:
            headed[role] = found[0]
    if any(each.heading.mpa_per_unit for each in (named | headed).values()):
        headed = {role: each for role, each in headed.items() if not _is_no_stress(each)}
    return named | headed


def _is_no_stress(column: Column) -> bool:
    return bool(column.heading.other_unit) and not column.heading.mpa_per_unit


def spectrum(table: Table, levels: Levels, hints: StressHints, notes: list[str]) -> Cycles:
    _check_no_row_is_lost(table)
    pair = _pair(levels)
    count = _count_column(table, hints)
    table.check_saved([*pair.values(), *filter(None, [count])])
    table.check_uncrowded()
    mark = table.mark(pair.values(), hints.decimal)
    highs, lows = _extremes(table, pair, hints, mark)
    counts = _counts(table, count, hints, notes) if count else np.ones(len(highs))
    used = {role: [column] for role, column in pair.items()} | {"count": [count]}
    examine = partial(_examine, table, levels, hints, mark, np.array([highs, lows]), count)
    account = accounts.account(table, used, examine)
    notes.insert(0, f"{counts.sum():,g} cycles, counted already. Columns for {account}")
    kept = counts > 0
    return Cycles((highs - lows)[kept], highs[kept] + hints.offset_mpa, counts[kept])


def _pair(levels: Levels) -> Levels:
    """The first two that fix a cycle. An amplitude adds nothing to a range."""
    roles = [role for role in levels if role != "amplitude" or "range" not in levels]
    return {role: levels[role] for role in roles[:2]}


def _check_no_row_is_lost(table: Table) -> None:
    for row, why in table.aside:
        if why == OF_STATISTICS and row.numbers > 1:
            raise refusal(
                f"line {row.line} may be cycles called {text(row.cells[0])!r}, or a summary; "
                "rename it or remove it"
            )


def _numbers(table: Table, column: Column, mark: Mark) -> Array:
    found = [value(cell, mark) for cell in table.cells(column)]
    if None in found:
        line = table.body[found.index(None)].line
        raise refusal(f"line {line} has no number in {column}; mend it or remove the row")
    return np.array(found, float)


def _extremes(table: Table, pair: Levels, hints: StressHints, mark: Mark) -> tuple[Array, Array]:
    """The maximum and the minimum of each row, in MPa."""
    stresses = {role: column for role, column in pair.items() if role != "ratio"}
    partner = max(stresses.values(), key=lambda each: bool(each.heading.mpa_per_unit))
    (role, values), *other = (
        (role, _numbers(table, column, mark) * mpa_per_unit(column, hints, partner))
        for role, column in stresses.items()
    )
    if len(pair) > 1 and hints.stress_ratio is not None:
        raise refusal("its columns give each row's stress ratio; leave out --stress-ratio")
    if other:
        weights = np.array([WEIGHTS[role], WEIGHTS[other[0][0]]])
        highs, lows = np.linalg.solve(weights, np.array([values, other[0][1]]))
    else:
        ratios = _ratios(table, pair, hints, mark)
        with np.errstate(divide="ignore", invalid="ignore"):
            lows = ratios * (highs := values / (WEIGHTS[role][0] + WEIGHTS[role][1] * ratios))
    if len(wrong := np.flatnonzero(~(np.isfinite(highs) & (highs >= lows)))):
        line = table.body[wrong[0]].line
        raise refusal(f"line {line} gives no cycle whose maximum is above its minimum; mend it")
    return highs, lows


def _ratios(table: Table, pair: Levels, hints: StressHints, mark: Mark) -> Array:
    if "ratio" in pair:
        return _numbers(table, pair["ratio"], hints.decimal or mark)
    if hints.stress_ratio is None:
        ((role, column),) = pair.items()
        cure = "give --stress-ratio, or name another column with --min-column or --mean-column"
        if role in ("max", "min", "mean"):
            cure += f"; or if it is a history, give --column {accounts.name_of(column)}"
        raise refusal(
            f"{column} holds cycles that are counted already, but only their {role}; {cure}"
        )
    return np.full(len(table.body), hints.stress_ratio)


def _count_column(table: Table, hints: StressHints) -> Column | None:
    if plainly := table.one("count", hints.count_column, "--count-column"):
        return plainly
    counting = [each for each in table.with_role("cycles") if _counts_cycles(table, each)]
    if len(counting) > 1:
        table.one("cycles", None, "--count-column")
    return next(iter(counting + table.with_role("running count")), None)


def _counts_cycles(table: Table, column: Column) -> bool:
    """`Cycles` may instead number them. It is a count if it falls, or rises by uneven steps."""
    steps = np.diff([x for x in map(value, table.cells(column)) if x is not None])
    if (steps <= 0).any():
        return True
    is_singular = "cycle" in column.heading.words
    return not is_singular and (len(set(steps)) > 1 or (len(steps) < 2 and 1 not in steps))


def _counts(table: Table, column: Column, hints: StressHints, notes: list[str]) -> Array:
    counts = _numbers(table, column, table.mark([column], hints.decimal))
    counts *= column.heading.scale or 1 if column.role == "cycles" else 1
    if (counts < 0).any() or not counts.any():
        raise refusal(f"{column} must have counts of zero or more, and not only zeros; mend it")
    if column.role == "running count":
        if not (np.diff(counts) >= 0).all() and not (np.diff(counts) <= 0).all():
            raise refusal(f"{column} is no running total; head it Count if it is each row's own")
        order = (
            counts.argsort(kind="stable")
            if counts[0] <= counts[-1]
            else np.arange(len(counts))[::-1]
        )
        counts[order] = np.diff(counts[order], prepend=0)
        notes.append(f"{column} is a running total, so each row has the cycles that it adds.")
    return counts


def _examine(
    table: Table,
    levels: Levels,
    hints: StressHints,
    mark: Mark,
    extremes: Array,
    count: Column | None,
    column: Column,
) -> str:
    if column in levels.values():
        return _agreement(table, column, hints, mark, extremes, levels)
    labels = accounts.labels(table, column)
    is_a_number = table.type_of(column) == "number"
    if is_a_number and not count and _may_count(table, column):
        cure = f"if so, give --count-column {accounts.name_of(column)}"
        raise accounts.question(column, "may be the number of cycles in each row", cure)
    names_spectra = column.role == "channel" or (column.role == UNKNOWN and not is_a_number)
    if names_spectra and accounts.are_groups(labels):
        why = "splits the rows into groups that may be different spectra"
        raise accounts.question(column, why, accounts.choice(table, column))
    return "another quantity" if is_a_number else "a name for each row"


def _may_count(table: Table, column: Column) -> bool:
    """Not if it only numbers the rows."""
    steps = np.diff([x for x in map(value, table.cells(column)) if x is not None])
    numbers_rows = len(steps) > 0 and bool((steps == 1).all())
    return column.role in ("cycles", UNKNOWN) and not (numbers_rows or _is_no_stress(column))


def _agreement(
    table: Table, column: Column, hints: StressHints, mark: Mark, extremes: Array, levels: Levels
) -> str:
    """For a third column of the same cycles."""
    role = next(role for role, each in levels.items() if each == column)
    stated = np.array([value(cell, mark) for cell in table.cells(column)], float)
    if role == "ratio":
        gaps = stated * extremes[0] - extremes[1]
    else:
        scale = mpa_per_unit(column, hints, next(iter(levels.values())))
        gaps = stated * scale - np.array(WEIGHTS[role]) @ extremes
    if len(wrong := np.flatnonzero(abs(gaps) > ROUNDING * abs(extremes).max(0))):
        why = f"disagrees with the other stresses at line {table.body[wrong[0]].line}"
        raise accounts.question(column, why, "mend the row")
    return "it agrees"
