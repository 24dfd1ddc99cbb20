"""Rows of cells, whatever format they came from, and their limits."""

import math
import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from striation.documents import FieldError
from striation.files.grid.cells import Cell, is_number, split_unit, text
from striation.files.grid.encodings import TIDY
from striation.files.refusals import refusal

MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 1_000_000, 2000, 5_000_000
# "#N/A" is a spreadsheet error, and "#12" is a specimen.
COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0_]+[!?]|\d+$)|//|%|!)")

Merged = Sequence[int]
"""A range's first and last lines, and the indexes of its first and last columns."""


class Row(NamedTuple):
    line: int
    cells: list[Cell]
    copied: frozenset[int] = frozenset()
    """The indexes of those that a merged range has filled from a row above."""

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return isinstance(first := self.cells[0], str) and bool(COMMENT.match(first))

    @property
    def numbers(self) -> int:
        """How many it has, with or without a unit beside them."""
        return sum(is_number(split_unit(cell)[0]) for cell in self.cells)

    @property
    def joined(self) -> str:
        return " ".join(filter(None, map(text, self.cells)))


class Sheet(NamedTuple):
    name: str | None
    """Only a workbook's sheets have one."""
    rows: list[Row]
    """Without the blank ones."""
    form: str
    """How it was saved, in words."""
    hidden: bool = False
    unsaved: tuple[tuple[int, int], ...] = ()
    """The line and column index of each formula that has no saved value."""

    def check_saved(self, matters: Callable[[int, int], bool] = lambda *_: True) -> None:
        if found := [place for place in self.unsaved if matters(*place)]:
            raise refusal(
                f"the formula in row {found[0][0]}, column {found[0][1] + 1} of {self.name!r} has "
                "no saved value; open the workbook in a spreadsheet, recalculate it and save it"
            )

    @contextmanager
    def blaming_formulas(self) -> Iterator[None]:
        """A sheet that cannot be understood may only lack its formulas' values."""
        try:
            yield
        except FieldError:
            self.check_saved()
            raise


def too_large() -> FieldError:
    return refusal(
        f"may have at most {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} cells; "
        "split it"
    )


def rows_of(numbered: Iterable[tuple[int, Sequence[Cell]]]) -> list[Row]:
    rows: list[Row] = []
    total = 0
    for line, given in numbered:
        cells: list[Cell] = list(given)
        total += len(cells)
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS or total > MAX_CELLS or len(rows) >= MAX_ROWS:
            raise too_large()
        if cells:
            rows.append(Row(line, cells))
    return rows


def of_a_workbook(
    name: str, values: Iterable[tuple[int, Iterable[object]]], merged: Iterable[Merged]
) -> Sheet:
    rows = rows_of((line, list(map(_cell, row))) for line, row in values)
    _fill(rows, merged)
    return Sheet(name, rows, "a workbook")


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value) if math.isfinite(value) else str(value)
    return "" if value is None else " ".join(str(value).translate(TIDY).split())


def _fill(rows: list[Row], merged: Iterable[Merged]) -> None:
    """Each cell of a merged range gets the value that the range shows. Blank rows stay blank."""
    lines, filled = [row.line for row in rows], 0
    # A title that is merged across the table must stay one cell, or it would pass for a header.
    titles = {row.line for row in rows if len(row.cells) - row.cells.count("") == 1}
    # A column that only widens its neighbour must not become a second one.
    real = {index for row in rows for index, cell in enumerate(row.cells) if cell != ""}
    for top, bottom, left, right in merged:
        within = range(bisect_left(lines, top), bisect_right(lines, bottom))
        right = left if top in titles else min(right, MAX_COLUMNS)
        if (filled := filled + (len(within) + 1) * (right + 1)) > 10 * MAX_CELLS:
            raise too_large()
        if within and lines[within[0]] == top and (shown := rows[within[0]].cell(left)) != "":
            indexes = real.intersection(range(left, right + 1))
            for place in within:
                rows[place] = _with(rows[place], indexes, shown, is_a_copy=lines[place] > top)


def _with(row: Row, indexes: set[int], shown: Cell, is_a_copy: bool) -> Row:
    row.cells.extend([""] * (max(indexes) + 1 - len(row.cells)))
    for index in indexes:
        row.cells[index] = shown
    return row._replace(copied=row.copied | indexes) if is_a_copy else row
