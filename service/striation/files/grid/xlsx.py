"""Excel's workbooks since 2007."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from striation.files.grid.sheets import Merged, Sheet, of_a_workbook
from striation.files.progress import counted

# A formula, or a request to recalculate them all.
MARKS = re.compile(rb"""(?<=[<:])f(?=[ />])|fullCalcOnLoad=["'](?:1|true)""")
MERGED = re.compile(rb"""mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
ROW = re.compile(rb"<(?:\w+:)?row[ >]")


def load(data: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    import openpyxl  # slow to import, and a server may never need it

    marks = {mark for part in archive.infolist() for mark in MARKS.findall(archive.read(part))}
    stale = any(mark.startswith(b"full") for mark in marks)
    with warnings.catch_warnings(action="ignore"):  # about styles and charts
        opened = partial(openpyxl.load_workbook, read_only=True)
        book = opened(io.BytesIO(data), data_only=True)
        formulas = opened(io.BytesIO(data)) if b"f" in marks else None
        sheets = []
        for each in book.worksheets:
            sheet = _sheet(each, archive)
            unsaved = _unsaved(each, formulas[each.title], stale) if formulas else ()
            sheets.append(sheet._replace(unsaved=tuple(unsaved)))
    return sheets


def _sheet(source: Any, archive: zipfile.ZipFile) -> Sheet:
    source.reset_dimensions()  # some writers understate them, which would drop rows
    # A read-only sheet, which alone is quick, does not give its merged ranges.
    xml = archive.read(source._worksheet_path)
    rows = counted(source.iter_rows(values_only=True), "Reading", len(ROW.findall(xml)))
    sheet = of_a_workbook(source.title, enumerate(rows, 1), _merged(xml))
    return sheet._replace(hidden=source.sheet_state != "visible")


def _merged(xml: bytes) -> Iterator[Merged]:
    from openpyxl.worksheet.cell_range import CellRange

    for written in MERGED.findall(xml):
        left, top, right, bottom = CellRange(written.decode()).bounds
        yield top, bottom, left - 1, right - 1


def _unsaved(values: Any, formulas: Any, stale: bool) -> Iterator[tuple[int, int]]:
    """Programs that write formulas leave no value, or a zero and a request to recalculate."""
    formulas.reset_dimensions()
    for line, (saved, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        for index, (cell, source) in enumerate(zip(saved, written, strict=True)):
            blank = cell.value is None and cell.data_type == "n"  # and not an empty string
            if source.data_type == "f" and (blank or (stale and cell.value in (0, None))):
                yield line, index
