"""Text as a sheet. It is split at the delimiter that makes the most sense."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from striation.files.grid import aligned
from striation.files.grid.cells import is_number, split_unit
from striation.files.grid.encodings import decode
from striation.files.grid.sheets import COMMENT, MAX_ROWS, Row, Sheet, rows_of
from striation.files.progress import counted
from striation.files.refusals import refusal

SAMPLE_LINES = 500
DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
# After nothing but numbers, where it can be neither a name nor a spreadsheet's error.
TRAILING = re.compile(r"^([-+\d\s.,;|eE]*\d) *(?:#(?!N/A|[A-Z/0]+[!?]|\d)|//| [%!] ?[^\W\d]).*")
# An overflow or an infinity may be the highest peak, and so is no gap.
GAP = re.compile(r"(?i)-*|nan|#?n/?a|null|none|missing|\?")

Split = Iterator[tuple[int, list[str]]]


class Expected(NamedTuple):
    """What helps to tell the delimiter."""

    numbers: int
    """The fewest that a row of data has."""
    is_a_name: Callable[[str], bool]
    """Whether a cell heads a column that is needed."""


def load(data: bytes, expected: Expected) -> Sheet:
    text, encoding = decode(data)
    lines = [TRAILING.sub(r"\1", line) for line in re.split(r"\r*\n|\r", text)]
    if len(lines) > MAX_ROWS + 1:
        raise refusal(f"may have at most {MAX_ROWS:,} lines; split it, or thin the readings")
    if expected.numbers == 1 and _is_one_column(lines):
        return Sheet(None, rows_of(enumerate(([x.strip()] for x in lines), 1)), f"{encoding} text")
    sample = lines[:SAMPLE_LINES]
    by_header = None if expected.numbers else _delimiter_of_header(sample, expected)
    best = by_header or _best_split(sample, text[:2000], expected)
    rows = rows_of(counted(SPLITTERS[best](lines), "Reading", len(lines)))
    if best == "tabs" and not by_header:
        rows = _unpadded(rows)
    return Sheet(None, rows, f"{encoding} text split at {best}")


def _is_one_column(lines: list[str]) -> bool:
    """One number a line, perhaps with decimal commas, must not be split into two columns."""
    said = [x for x in map(str.strip, lines) if not (COMMENT.match(x) or GAP.fullmatch(x))]
    words = [line for line in said if not is_number(line)]
    return len(words) < len(said) / 2 and not any("," in line for line in words[-1:])


def _delimiter_of_header(lines: list[str], expected: Expected) -> str | None:
    """A list of names may have no numbers to go by."""
    for line in lines:
        mark = max(DELIMITERS, key=line.count)
        named = any(map(expected.is_a_name, line.split(mark)[:50]))
        if named and mark in line and not COMMENT.match(line):
            return DELIMITERS[mark]
    return None


def _best_split(sample: list[str], start: str, expected: Expected) -> str:
    def merit(name: str) -> tuple[float, int]:
        return _merit(SPLITTERS[name](sample), name in DELIMITERS.values(), expected)

    best = max(SPLITTERS, key=merit)
    if any(
        len(cells) > 1 and Row(line, [*cells]).numbers for line, cells in SPLITTERS[best](sample)
    ):
        return best
    return next((name for mark, name in DELIMITERS.items() if mark in start), best)


def _unpadded(rows: list[Row]) -> list[Row]:
    """Runs of tabs only align the columns, if every row is left with as many cells."""
    table = [row.cells for row in rows if len(row.cells) > 1 and not row.is_comment]
    if (
        len(set(map(len, table))) > 1
        and len({len(cells) - cells.count("") for cells in table}) == 1
    ):
        return [Row(row.line, [cell for cell in row.cells if cell != ""]) for row in rows]
    return rows


def _delimited(delimiter: str, lines: list[str]) -> Split:
    # A stray quote in a comment must not swallow the lines after it.
    safe = (x.replace('"', "") if x.count('"') % 2 and COMMENT.match(x) else x for x in lines)
    reader = csv.reader((f"{line}\n" for line in safe), delimiter=delimiter, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            # A quote that was left open swallows rows of numbers. A line break in a note does not.
            within = (line for cell in cells for line in cell.split("\n")[1:])
            if any(sum(map(is_number, line.split(delimiter))) > 1 for line in within):
                raise csv.Error
            yield start, [" ".join(cell.split()) for cell in cells]
            start = reader.line_num + 1
    except csv.Error:
        raise refusal(f"line {start} is too long, or opens a quote and does not close it") from None


SPLITTERS: dict[str, Callable[[list[str]], Split]] = {
    **{name: partial(_delimited, mark) for mark, name in DELIMITERS.items()},
    "runs of spaces": aligned.by_gaps,
    "spaces": aligned.by_words,
}


def _merit(rows: Split, delimited: bool, expected: Expected) -> tuple[float, int]:
    """The right split gives two numbers a row, and a header that is as wide as they are."""
    # Spaces also split cells such as `about 9`, so they must do clearly better than a delimiter.
    weight = 1 if delimited else 0.7
    numbers, widths, named = 0.0, set(), set()
    try:
        for _, cells in rows:
            count = sum(is_number(split_unit(cell)[0]) for cell in cells[:50])
            if len(cells) > 1 and not any(map(_straddles, cells[:50])):
                numbers += weight * min(count, 2)
            if count:
                widths.add(len(cells))
            elif any(map(expected.is_a_name, cells[:8])):
                named.add(len(cells))
    except ValueError:
        return max(numbers, 1), 0  # if this is still the best, the full run will say what is wrong
    return numbers, any(width >= min(widths, default=2) > 1 for width in named)


def _straddles(cell: str) -> bool:
    """Split at its commas, `1,250,000   9.5` leaves a cell with parts of two numbers."""
    words = cell.split()
    return len(words) > 1 and all(map(is_number, words)) and not is_number(cell)
