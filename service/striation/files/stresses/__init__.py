"""Stresses from a file: a history, or a spectrum whose cycles are counted already."""

from pathlib import Path

from striation.files import grid
from striation.files.grid.cells import text
from striation.files.grid.text import GAP
from striation.files.refusals import blaming, refusal, some
from striation.files.stresses import spectra
from striation.files.stresses.histories import has_valleys, history
from striation.files.stresses.schema import LEVELS, STRESSES, StressHints
from striation.files.table import accounts
from striation.files.table.columns import OF_TEXT, Column, Table
from striation.files.table.reading import only_table
from striation.files.table.schema import IGNORED
from striation.mechanics.counting import Cycles


def read_stresses(path: Path, hints: StressHints) -> tuple[list[float] | Cycles, list[str]]:
    """In MPa, with notes on how the file was understood."""
    notes: list[str] = []
    with blaming(path):
        book = grid.load(grid.contents(path), STRESSES.expected)
        table = only_table(book, STRESSES, hints, notes)
        with table.sheet.blaming_formulas():
            table = _from_its_first_number(table)
            found = _read(table, hints, notes)
    notes[1:1] = accounts.rows_left_out(table)
    if hints.offset_mpa:
        notes.insert(1, f"{hints.offset_mpa:g} MPa is added to each.")
    return found, notes


def _from_its_first_number(table: Table) -> Table:
    """Text below that may stand for a lost peak, so it is not passed over."""
    if (first := next((row.line for row in table.body if row.numbers), None)) is None:
        raise refusal("holds no numbers")
    return table.without(
        lambda row: row.line < first and not all(GAP.fullmatch(text(x)) for x in row.cells), OF_TEXT
    )


def _read(table: Table, hints: StressHints, notes: list[str]) -> list[float] | Cycles:
    if column := _history_column(table, hints):
        return history(table, column, hints, notes)
    return spectra.spectrum(table, spectra.levels_of(table, hints), hints, notes)


def _history_column(table: Table, hints: StressHints) -> Column | None:
    """None if the table is a spectrum."""
    if any(getattr(hints, f"{role}_column") for role in LEVELS if role != "ratio"):
        return None
    chosen = table.find(hints.column, "--column") if hints.column else None
    if chosen and chosen.role not in LEVELS:
        return chosen
    if not chosen and table.with_role("stress"):
        return _stress_column(table)
    levels = spectra.levels_of(table, hints)
    if not levels.keys() - {"ratio"}:
        return chosen or _stress_column(table)
    (role, column), *partners = levels.items()
    if partners or hints.stress_ratio is not None or role in ("range", "amplitude"):
        return None
    return column if chosen or role != "max" or has_valleys(table, column) else None


def _stress_column(table: Table) -> Column:
    found = table.with_role("stress") or [c for c in table.columns if c.role != IGNORED]
    if len(found) != 1:
        raise refusal(
            f"choose the stresses with --column, or if each row is a cycle, give --max-column and "
            f"--min-column: {some(found)}"
        )
    return found[0]
