"""From bytes to rows of cells: encodings, delimiters and workbooks."""

import codecs
import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from striation.documents import FieldError
from striation.files import aligned, headers
from striation.files.hints import refusal
from striation.files.numerals import Cell, is_number

MAX_BYTES, MAX_UNPACKED_BYTES = 16 * 2**20, 128 * 2**20
MAX_ROWS, MAX_COLUMNS, MAX_CELLS = 1_000_000, 2000, 5_000_000
SAMPLE_LINES = 500
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
MARKED = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
TIDY = INVISIBLE | dict.fromkeys(map(ord, "\xa0\u202f\u2009"), " ") | {ord("−"): "-"}
TIDY |= {0xFEE0 + ord(narrow): narrow for narrow in "0123456789.+-"}  # full-width forms
# "#N/A" is a spreadsheet error, and "#12" is a specimen.
COMMENT = re.compile(r"\s*(#(?!N/A|[A-Z/0]+[!?]|\d+$)|//|%|!)")
# In a workbook's XML: a formula, or a request to recalculate them all.
MARKS = re.compile(rb"""(?<=[<:])f(?=[ />])|fullCalcOnLoad=["'](?:1|true)""")


class Row(NamedTuple):
    line: int
    cells: list[Cell]

    def cell(self, index: int) -> Cell:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return isinstance(first := self.cells[0], str) and bool(COMMENT.match(first))


class Sheet(NamedTuple):
    name: str | None
    """Only a workbook's sheets have one."""
    rows: list[Row]
    """Without the blank ones."""
    form: str
    """How it was saved, in words."""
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


def contents(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MAX_BYTES + 1)


def load(data: bytes, heading: re.Pattern[str] | None = None) -> list[Sheet]:
    """With `heading`, the delimiter is the commonest in the first line that matches it."""
    if len(data) > MAX_BYTES:
        raise refusal(f"may have at most {MAX_BYTES >> 20} MiB; split it, or thin the readings")
    if data.startswith(b"PK\x03\x04"):
        return _workbook(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise refusal("is an old or a locked Excel file; save it as xlsx or CSV")
    text, encoding = decode(data)
    lines = re.split(r"\r*\n|\r", text)
    if len(lines) > MAX_ROWS + 1:
        raise refusal(f"may have at most {MAX_ROWS:,} lines; split it, or thin the readings")
    splitters: dict[str, Callable[[list[str]], Iterator[tuple[int, list[str]]]]] = {
        name: partial(_delimited, delimiter) for delimiter, name in DELIMITERS.items()
    }
    splitters |= {"runs of spaces": aligned.by_gaps, "spaces": aligned.by_words}
    sample = lines[:SAMPLE_LINES]
    best = max(
        splitters, key=lambda name: _merit(splitters[name](sample), name in DELIMITERS.values())
    )
    if not any(
        len(cells) > 1 and any(map(is_number, cells)) for _, cells in splitters[best](sample)
    ):
        best = next((name for mark, name in DELIMITERS.items() if mark in text[:2000]), best)
    headed = (x for x in sample if heading and heading.search(x) and set(x) & set(DELIMITERS))
    if header := next(headed, None):
        best = DELIMITERS[max(DELIMITERS, key=header.count)]
    rows = _rows(splitters[best](lines))
    return [
        Sheet(
            None,
            _unpadded(rows) if best == "tabs" and not header else rows,
            f"{encoding} text split at {best}",
        )
    ]


def _unpadded(rows: list[Row]) -> list[Row]:
    """Runs of tabs only align the columns, if every row is left with as many cells."""
    table = [row.cells for row in rows if len(row.cells) > 1 and not row.is_comment]
    if (
        len(set(map(len, table))) > 1
        and len({len(cells) - cells.count("") for cells in table}) == 1
    ):
        return [Row(line, [cell for cell in cells if cell != ""]) for line, cells in rows]
    return rows


def decode(data: bytes) -> tuple[str, str]:
    """The text, and the name of its encoding."""
    encoding = next((name for mark, name in MARKED.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:400].count(0) > len(data[:400]) / 4:
        encoding = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise refusal(f"is cut short, or is not {encoding}; save it again as UTF-8") from None
        # Whole words of high bytes are Cyrillic; Western languages have one here and there.
        encoding = "windows-1251" if re.search(rb"[\xc0-\xff]{4}", data) else "windows-1252"
        text = data.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace")
    if "\0" in (text := text.rstrip("\0")):
        raise refusal("is neither text nor an xlsx workbook; save it as CSV or xlsx")
    return unicodedata.normalize("NFC", text).translate(TIDY), encoding.upper()


def _delimited(delimiter: str, lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    # A stray quote in a comment must not swallow the lines after it.
    safe = (x.replace('"', "") if x.count('"') % 2 and COMMENT.match(x) else x for x in lines)
    reader = csv.reader((f"{line}\n" for line in safe), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            within = lines[start : reader.line_num]
            if any(sum(map(is_number, line.split(delimiter))) > 1 for line in within):
                raise csv.Error
            yield start, [" ".join(cell.split()) for cell in cells]
            start = reader.line_num + 1
    except csv.Error:
        raise refusal(f"line {start} is too long, or opens a quote and does not close it") from None


def _merit(rows: Iterator[tuple[int, list[str]]], delimited: bool) -> tuple[float, int]:
    """The right split gives two numbers a row, and a header that is as wide as they are."""
    # Spaces also split cells such as `about 9`, so they must do clearly better than a delimiter.
    weight = 1 if delimited else 0.7
    numbers, widths, named = 0.0, set(), set()
    try:
        for _, cells in rows:
            count = sum(map(is_number, cells[:50]))
            if len(cells) > 1 and not any(map(_straddles, cells[:50])):
                numbers += weight * min(count, 2)
            if count:
                widths.add(len(cells))
            elif any(headers.parse(0, c).role in ("cycles", "crack") for c in cells[:8]):
                named.add(len(cells))
    except ValueError:
        return max(numbers, 1), 0  # if this is still the best, the full run will say what is wrong
    return numbers, any(width >= min(widths, default=2) > 1 for width in named)


def _straddles(cell: str) -> bool:
    """Split at its commas, `1,250,000   9.5` leaves a cell with parts of two numbers."""
    words = cell.split()
    return len(words) > 1 and all(map(is_number, words)) and not is_number(cell)


def _rows(
    numbered: Iterator[tuple[int, list[str]]] | Iterator[tuple[int, list[Cell]]],
) -> list[Row]:
    rows: list[Row] = []
    total = 0
    for line, given in numbered:
        cells: list[Cell] = list(given)
        total += len(cells)
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS or total > MAX_CELLS or len(rows) >= MAX_ROWS:
            raise refusal(
                f"may have at most {MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns and {MAX_CELLS:,} "
                "cells; split it"
            )
        if cells:
            rows.append(Row(line, cells))
    return rows


def _workbook(data: bytes) -> list[Sheet]:
    import openpyxl  # slow to import, and a server may never need it

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = MAX_UNPACKED_BYTES >> 20
                raise refusal(f"may unpack to at most {limit} MiB; save it as CSV")
            marks = {
                mark for part in archive.infolist() for mark in MARKS.findall(archive.read(part))
            }
        stale = any(mark.startswith(b"full") for mark in marks)
        with warnings.catch_warnings(action="ignore"):  # about styles and charts
            opened = partial(openpyxl.load_workbook, read_only=True)
            book = opened(io.BytesIO(data), data_only=True)
            formulas = opened(io.BytesIO(data)) if b"f" in marks else None
            sheets = []
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some writers understate them, which would drop rows
                values = (list(map(_cell, row)) for row in sheet.iter_rows(values_only=True))
                form = "a workbook" if sheet.sheet_state == "visible" else "hidden"
                rows = _rows(enumerate(values, 1))
                unsaved = _unsaved(sheet, formulas[sheet.title], stale) if formulas else ()
                sheets.append(Sheet(sheet.title, rows, form, tuple(unsaved)))
        return sheets
    except FieldError:
        raise
    except Exception:  # openpyxl meets a damaged file with errors of every kind
        raise refusal("is damaged, or is not an xlsx workbook; save it as xlsx or CSV") from None


def _unsaved(values: Any, formulas: Any, stale: bool) -> Iterator[tuple[int, int]]:
    """Programs that write formulas leave no value, or a zero and a request to recalculate."""
    formulas.reset_dimensions()
    for line, (saved, written) in enumerate(zip(values.rows, formulas.rows, strict=True), 1):
        for index, (cell, source) in enumerate(zip(saved, written, strict=True)):
            blank = cell.value is None and cell.data_type == "n"  # and not an empty string
            if source.data_type == "f" and (blank or (stale and cell.value in (0, None))):
                yield line, index


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else " ".join(str(value).translate(TIDY).split())
