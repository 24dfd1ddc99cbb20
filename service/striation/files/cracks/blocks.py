"""Specimens stacked in blocks, one under another."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from striation.files.cracks.readings import FALL, Lined
from striation.files.cracks.schema import SPECIMEN
from striation.files.glossary import translated
from striation.files.grid.cells import is_number, text
from striation.files.grid.sheets import Row
from striation.files.refusals import some
from striation.files.table.columns import Table
from striation.files.table.schema import either

NAMING = re.compile(
    rf"(?:{either(SPECIMEN)}|crack|test|run|part)(?:\W*(?:no|nr|id|name)\b)?"
    r"(?:[ #.:=_-]*[\w.-]*\d[\w.-]*|[ #:=_-]+[a-z]| ?[:=] ?\S+)(?: ?[,;:(].*)?",
    re.IGNORECASE,
)
CODE = re.compile(r"[A-Z]+[-_]?\d+[A-Z]?")
CONTINUED = re.compile(r"(?i)\b(page|cont(inued|'?d)?)\b")


def title(row: Row) -> str:
    return row.joined.strip("#/%!*=- ")


def names_a_specimen(row: Row) -> bool:
    if text(row.cells[0])[:1].isdigit() or (
        sum(map(is_number, row.cells)) > 1 and not row.is_comment
    ):
        return False
    words = " ".join(translated(title(row)[:100]).split())
    return bool(NAMING.fullmatch(words) or CODE.fullmatch(words))


class Blocks:
    """A title starts a block. So does a header or a gap, if the crack starts again there."""

    def __init__(self, table: Table) -> None:
        self._header = [row.cells for row in table.header[:1]]
        self._between = {row.line: row for row, _ in table.aside}
        self._first = self._title([*table.titles, *table.header])

    def _title(self, rows: list[Row]) -> str | None:
        named = [row for row in rows if names_a_specimen(row)]
        above = [row for row, below in pairwise(rows) if below.cells in self._header]
        found = (named or above)[-1:]
        return title(found[0]) if found and not CONTINUED.search(title(found[0])) else None

    def split(self, found: dict[str, list[Lined]], notes: list[str]) -> dict[str, list[Lined]]:
        """Each block of each specimen as a specimen of its own."""
        apart: dict[str, list[Lined]] = {}
        for specimen, rows in found.items():
            starts = list(self._starts(rows))
            ends = [index for index, _ in starts[1:]] + [len(rows)]
            for number, ((start, said), end) in enumerate(zip(starts, ends, strict=True), 1):
                name = f"{said} {specimen}" if said and len(found) > 1 else said
                name = name if name and name not in apart else f"{name or specimen} ({number})"
                apart[name if starts[1:] else specimen] = rows[start:end]
            if lines := [rows[index][0] for index, _ in starts[1:]]:
                notes.append(f"Each block is a specimen: a new one starts at line {some(lines)}.")
        return apart

    def _starts(self, rows: Sequence[Lined]) -> Iterator[tuple[int, str | None]]:
        """The index of each block's first row, and its title."""
        yield 0, (current := self._first)
        for index, ((last, before), (line, after)) in enumerate(pairwise(rows), 1):
            if line == last + 1:
                continue
            between = [self._between[n] for n in range(last + 1, line) if n in self._between]
            headed = any(row.cells in self._header for row in between)
            apart = headed or (index > 1 and line - last > last - rows[index - 2][0])
            again = after[0] < before[0] and after[1] < before[1]
            if (name := self._title(between)) not in (None, current):
                yield index, (current := name)
            elif (apart and again) or (headed and after[1] < FALL * before[1]):
                yield index, None
