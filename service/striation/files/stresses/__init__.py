"""Stresses from a file: a history, or a spectrum whose cycles are counted already."""

from itertools import chain

from striation.files import grid
from striation.files.grid.cells import is_error, text
from striation.files.grid.sheets import Row
from striation.files.grid.text import GAP
from striation.files.refusals import blaming, refusal, some
from striation.files.stresses import spectra
from striation.files.stresses.histories import has_valleys, history
from striation.files.stresses.loadings import as_sequence, blocks_of, count_blocks, in_turn
from striation.files.stresses.schema import LEVEL_FLAGS, LEVELS, STRESSES, StressHints
from striation.files.table import accounts
from striation.files.table.columns import OF_TEXT, Column, Table
from striation.files.table.reading import only_table
from striation.files.table.schema import IGNORED
from striation.mechanics.counting import Cycles
from striation.mechanics.loading import BlockLoading, SequenceLoading


def read_loading(
    file: grid.File, hints: StressHints
) -> tuple[BlockLoading | SequenceLoading, list[str]]:
    """With notes on how the file was understood, and on what was changed to make a loading."""
    found, notes = read_stresses(file, hints)
    loading: BlockLoading | SequenceLoading
    if hints.sequence:
        loading, changes = as_sequence(in_turn(found) if isinstance(found, Cycles) else found)
    elif isinstance(found, Cycles):
        loading, changes = blocks_of(found)
    else:
        loading, changes = count_blocks(found, once=hints.once)
    return loading, [*notes, *changes]


def read_stresses(file: grid.File, hints: StressHints) -> tuple[list[float] | Cycles, list[str]]:
    """In MPa, with notes on how the file was understood."""
    notes: list[str] = []
    with blaming(file.name):
        book = grid.load(file.data, STRESSES.expected)
        table = only_table(book, STRESSES, hints, notes)
        with table.sheet.blaming_formulas():
            table = _from_its_first_number(table)
            found = _read(table, hints, notes)
    notes[1:1] = accounts.rows_left_out(table)
    if hints.offset_mpa:
        notes.insert(1, f"{hints.offset_mpa:g} MPa is added to each.")
    return found, notes


def _from_its_first_number(table: Table) -> Table:
    """Drops the text above the first number. Text further down stays: it may be a lost peak."""
    # With no header, a short first row is a title, such as the number of levels that follow.
    width = 1 if table.header else len(table.columns)
    full = (row.line for row in table.body[:3] if row.numbers and len(row.cells) >= width)
    if (first := next(chain(full, (row.line for row in table.body if row.numbers)), None)) is None:
        raise refusal("holds no numbers")
    return table.without(lambda row: row.line < first and not _is_lost(row), OF_TEXT)


def _is_lost(row: Row) -> bool:
    return any(map(is_error, row.cells)) or all(GAP.fullmatch(text(x)) for x in row.cells)


def _read(table: Table, hints: StressHints, notes: list[str]) -> list[float] | Cycles:
    if table.with_role("time"):  # then these are places on the part
        for each in table.with_role("max", "min"):
            if each.heading.words[0] in ("upper", "lower"):
                table = table.recast(each, "stress")
    chosen = table.find(hints.column, "--column") if hints.column else None
    if _is_a_spectrum(table, chosen, hints):
        return spectra.spectrum(table, spectra.levels_of(table, hints), hints, notes)
    column = chosen or _stress_column(table)
    if hints.count_column or hints.ratio_column or hints.stress_ratio is not None:
        cure = f"say what {column} is by {LEVEL_FLAGS}"
        raise refusal(f"a count or a ratio is for a spectrum; {cure}")
    return history(table, column, hints, notes)


def _is_a_spectrum(table: Table, chosen: Column | None, hints: StressHints) -> bool:
    if any(getattr(hints, f"{role}_column") for role in LEVELS if role != "ratio"):
        return True
    is_timed, has_plain_stresses = bool(table.with_role("time")), bool(table.with_role("stress"))
    if chosen and chosen.role not in LEVELS:
        return False
    if not chosen and is_timed and has_plain_stresses:
        return False
    levels = spectra.levels_of(table, hints)
    stresses = {role: column for role, column in levels.items() if role != "ratio"}
    if len(stresses) != 1 or (has_plain_stresses and not chosen):
        return len(stresses) > 1
    ((role, column),) = stresses.items()
    if role in ("range", "amplitude") or "ratio" in levels or hints.stress_ratio is not None:
        return True
    return role == "max" and not (chosen or is_timed or has_valleys(table, column))


def _stress_column(table: Table) -> Column:
    found = table.with_role("stress") or table.with_role("max", "min", "mean")
    found = found or [c for c in table.columns if c.role != IGNORED]
    if len(found) != 1:
        raise refusal(
            f"choose the stresses with --column, or if each row is a cycle, give --max-column and "
            f"--min-column: {some(found)}"
        )
    return found[0]
