"""A spectrum: each row is a cycle, or so many alike."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from striation.documents import Array
from striation.files.grid.cells import text, value
from striation.files.hints import Mark
from striation.files.refusals import refusal
from striation.files.stresses import counts
from striation.files.stresses.schema import LEVELS, StressHints, mpa_per_unit
from striation.files.table import accounts
from striation.files.table.columns import Column, Table
from striation.files.table.reading import OF_STATISTICS
from striation.files.table.schema import UNKNOWN
from striation.mechanics.counting import Cycles

# Each stress of a cycle is a * maximum + b * minimum. These are a and b.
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
        headed = {role: each for role, each in headed.items() if not each.heading.is_no_stress}
    return named | headed


def spectrum(table: Table, levels: Levels, hints: StressHints, notes: list[str]) -> Cycles:
    _check_no_row_is_lost(table)
    pair = _pair(levels)
    count = counts.column_of(table, hints)
    needed = [*pair.values(), *filter(None, [count])]
    table.check_saved(needed)
    table.check_uncrowded()
    mark = table.mark(needed, hints.decimal)
    highs, lows = _extremes(table, pair, hints, mark)
    cycles = counts.read(table, count, mark, notes) if count else np.ones(len(highs))
    used = {role: [column] for role, column in pair.items()} | {"count": [count]}
    examine = partial(_examine, table, levels, hints, mark, np.array([highs, lows]), count)
    account = accounts.account(table, used, examine)
    notes.insert(0, f"{cycles.sum():,g} cycles, counted already. Columns for {account}")
    kept = cycles > 0
    return Cycles((highs - lows)[kept], highs[kept] + hints.offset_mpa, cycles[kept])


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


def _extremes(table: Table, pair: Levels, hints: StressHints, mark: Mark) -> tuple[Array, Array]:
    """The maximum and the minimum of each row, in MPa."""
    stresses = {role: column for role, column in pair.items() if role != "ratio"}
    partner = max(stresses.values(), key=lambda each: bool(each.heading.mpa_per_unit))
    (role, values), *other = (
        (role, np.array(table.numbers(column, mark)) * mpa_per_unit(column, hints, partner))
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
            highs = values / (WEIGHTS[role][0] + WEIGHTS[role][1] * ratios)
            lows = ratios * highs
    if {each.heading.words[:1] for each in pair.values()} == {("from",), ("to",)}:
        highs, lows = np.maximum(highs, lows), np.minimum(highs, lows)
    if len(wrong := np.flatnonzero(~(np.isfinite(highs) & (highs >= lows)))):
        line = table.body[wrong[0]].line
        raise refusal(f"line {line} gives no cycle whose maximum is above its minimum; mend it")
    return highs, lows


def _ratios(table: Table, pair: Levels, hints: StressHints, mark: Mark) -> Array:
    if "ratio" in pair:
        return np.array(table.numbers(pair["ratio"], mark))
    if hints.stress_ratio is None:
        ((role, column),) = pair.items()
        cure = "give --stress-ratio, or name another column with --min-column or --mean-column"
        if role in ("max", "min", "mean"):
            cure += f"; or if it is a history, give --column {accounts.name_of(column)}"
        raise refusal(
            f"{column} holds cycles that are counted already, but only their {role}; {cure}"
        )
    return np.full(len(table.body), hints.stress_ratio)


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
    if not hints.count_column and counts.may_be(table, column, beside=count):
        cure = f"if so, give --count-column {accounts.name_of(column)}"
        raise accounts.question(column, "may be the number of cycles in each row", cure)
    may_name_spectra = column.role == UNKNOWN and not is_a_number and accounts.are_groups(labels)
    if may_name_spectra or (column.role == "channel" and len(set(labels)) > 1):
        why = "splits the rows into groups that may be different spectra"
        raise accounts.question(column, why, accounts.choice(table, column))
    return "another quantity" if is_a_number else "a name for each row"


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
