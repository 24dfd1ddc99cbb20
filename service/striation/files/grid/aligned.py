"""Text whose columns are set apart by spaces. An empty cell shows only by its position."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from striation.files.grid.cells import is_number
from striation.files.refusals import refusal

BETWEEN_GAPS = re.compile(r'"[^"]*"|\S+(?: \S+)*')
# A word, with those after it that can only continue a header: `crack length (mm)`, `Length, mm`.
WORD = re.compile(
    r'"[^"]*"|(?:(?:half|total|full|number of|no\. of) )?\S+'
    r"(?:(?<=crack) (?:length|size)|(?<=specimen) (?:id|name)|(?<=cycle) (?:count|number))?"
    r"(?:(?<=[a-z]) in(?= [mc]m\b))?(?:(?<=[a-z,]) (?:[mcuµ]m|in|inch|inches|m)\b)?"
    r"(?:(?<![)\]]) [(\[][^)\]]{0,30}[)\]])?",
    re.IGNORECASE,
)


def by_gaps(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    return _split(BETWEEN_GAPS, lines)


def by_words(lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    return _split(WORD, lines)


def _split(cell: re.Pattern[str], lines: list[str]) -> Iterator[tuple[int, list[str]]]:
    lines = [line.expandtabs() for line in lines]
    columns = _columns(cell, lines)
    aligned = all(left[1] < right[0] for left, right in pairwise(columns))
    most = 0  # numbers in a full row
    for number, line in enumerate(lines, 1):
        found = list(cell.finditer(line))
        cells = [each[0].strip('"') for each in found]
        numbers = sum(map(is_number, cells))
        if line.lstrip().startswith("#"):
            cells = _comment(cell, line)
        elif 0 < len(cells) < len(columns):
            if aligned and (placed := _placed(found, columns)):
                cells = placed
            elif len(cells) > 1 and len(cells) - 1 <= numbers < most:
                raise refusal(
                    f"line {number} lacks a cell, and its spacing does not show which; "
                    "write NA in empty cells, or save it as CSV"
                )
        if len(found) == len(columns):
            most = max(most, numbers)
        yield number, cells


def _comment(cell: re.Pattern[str], line: str) -> list[str]:
    """Its mark is no cell of its own, since it may be a header."""
    first, *rest = [each[0] for each in cell.finditer(line.lstrip("# "))] or [""]
    return [f"# {first}", *rest]


def _placed(found: list[re.Match[str]], columns: list[tuple[int, int]]) -> list[str] | None:
    """With its empty cells, if each of the others lies under a column of its own."""
    placed = {_place(each, columns): each[0].strip('"') for each in found}
    if None in placed or len(placed) < len(found):
        return None
    return [placed.get(index, "") for index in range(len(columns))]


def _columns(cell: re.Pattern[str], lines: list[str]) -> list[tuple[int, int]]:
    """The extent of each column, from the full rows: those as wide as the header."""
    rows = [list(cell.finditer(line)) for line in lines if not line.lstrip().startswith("#")]
    numbers = [sum(is_number(each[0]) for each in row) for row in rows]
    data = [row for row, count in zip(rows, numbers, strict=True) if 0 < count >= len(row) / 2]
    if not data:
        return []
    above = [row for row in rows[: rows.index(data[0])] if row][-1:]
    width = Counter(map(len, data)).most_common(1)[0][0]
    if above and width < len(above[0]) <= max(map(len, data)):
        width = len(above[0])
    full = [row for row in above + data if len(row) == width]
    return [
        (min(each.start() for each in column), max(each.end() for each in column))
        for column in zip(*full, strict=True)
    ]


def _place(found: re.Match[str], columns: list[tuple[int, int]]) -> int | None:
    under = [i for i, (a, b) in enumerate(columns) if found.start() < b and a < found.end()]
    return under[0] if len(under) == 1 else None
