"""Finding the table in a sheet: its titles, its header with any row of units, and its body."""

import re
from collections.abc import Collection

from striation.files.grid.cells import is_number, text
from striation.files.grid.sheets import Row, Sheet
from striation.files.refusals import refusal
from striation.files.table import headings
from striation.files.table.columns import Column, Table, bare, fold
from striation.files.table.schema import Schema
from striation.files.units import is_a_unit

MAX_TITLES = 1000
# Data must begin within so many rows of a header to speak for it.
NEAR = 5
# What that adds to a header's merit: as much as naming both columns of a log.
FOLLOWED = 2
COMMENTED = re.compile(r"^(#|//|%|!)+ ?(?=.)")
# What a row of units has under a column that has no unit.
UNITLESS = re.compile(r"(?i)-*|1|1000|cycles?|flights|text|count")


class Finder:
    def __init__(self, sheet: Sheet, schema: Schema, named: Collection[str] = ()) -> None:
        """`named` are the headers that flags speak of."""
        self.sheet, self.rows, self.schema = sheet, sheet.rows, schema
        self._named = {fold(each) for each in named if not each.isdecimal()}

    def table(self) -> Table:
        """Its body still has every row under the header."""
        merits = [self._merit(place) for place in range(min(len(self.rows), MAX_TITLES))]
        return self._headed_at(self._best(merits)) if any(merits) else self._unrecognised()

    def _best(self, merits: list[int]) -> int:
        """The last good one before the data, since a title may name the columns too."""
        if not self.schema.numbers:  # then nothing shows where the data begin
            good = (place for place, merit in enumerate(merits) if merit)
            return min(good, key=lambda place: self.rows[place].is_comment)
        place = first = merits.index(best := max(merits))
        for later in range(first + 1, len(merits)):
            row = self.rows[later]
            is_good = merits[later] == best or (
                merits[later] > FOLLOWED and self._refines(later, first)
            )
            if is_good and not (later == place + 1 and self._is_units(row)):
                place = later
            elif self._is_data(later) or (row.numbers > 1 and not row.is_comment):
                break
        if place and self._is_units(self.rows[place]) and merits[place - 1]:
            return place - 1
        return place

    def _refines(self, later: int, best: int) -> bool:
        """Whether a row with fewer keys than one above it is the header all the same, as `N,V1,V2`
        is under `Cycles,Crack length`. A row of data may look like a key by chance."""
        row, above = self.rows[later], self.rows[best]
        if row.numbers or self.schema.role_of(text(row.cells[0])) == "specimen":
            return False
        is_a_title = above.is_comment or len(above.cells) != len(row.cells)
        return is_a_title or self._keys(row).items() <= self._keys(above).items()

    def _merit(self, place: int) -> int:
        """How much a row looks like the header: a point for each key, and more for data below."""
        row = self.rows[place]
        if row.numbers and not self._is_a_caption(place):
            return 0
        below = range(place + 1, min(place + 1 + NEAR, len(self.rows)))
        width = max(
            (len(self.rows[each].cells) for each in below if self._is_data(each)), default=0
        )
        keys = self._keys(row)
        if not keys or not self._may_head(row, keys, width):
            return 0
        return len(keys) + (FOLLOWED if width else 0)

    def _keys(self, row: Row) -> dict[str, int]:
        """Each that the row names, with the index of its column."""
        found: dict[str, int] = {}
        for index, cell in enumerate(map(text, row.cells[:20])):
            name = COMMENTED.sub("", cell)
            if not is_number(cell) and self.schema.is_a_key(name):
                found.setdefault(self.schema.role_of(name), index)
            elif self._named & {fold(name), fold(bare(name))}:
                found.setdefault(name, index)
        return found

    def _may_head(self, row: Row, keys: dict[str, int], width: int) -> bool:
        """`width` is that of the data below. A title may use a key's word in passing."""
        if not self.schema.numbers:
            return True
        if len(row.cells) == 1:
            return self.schema.numbers == width == 1
        if row.is_comment and width and len(row.cells) != width:
            return len(keys) > 1 and max(keys.values()) < width
        return True

    def _is_a_caption(self, place: int) -> bool:
        below = self.rows[place + 1] if place + 1 < len(self.rows) else None
        return self.schema.is_a_caption(self.rows[place], below)

    def _is_data(self, place: int) -> bool:
        row = self.rows[place]
        has_enough = row.numbers >= max(self.schema.numbers, 1)
        return has_enough and not row.is_comment and not self._is_a_caption(place)

    def _is_units(self, row: Row) -> bool:
        cells = [text(cell).strip("#()[] ") for cell in row.cells]
        numbers = [text(cell) for cell in row.cells if is_number(cell)]
        if numbers not in ([], ["1"], ["1000"]):
            return False
        stated = [is_a_unit(x) or (not is_number(x) and _is_a_scale(x)) for x in cells]
        if len(cells) == 1:
            return stated[0] and not row.is_comment and bool(self.schema.numbers)
        strange = [
            x for x, ok in zip(cells, stated, strict=True) if not (ok or UNITLESS.fullmatch(x))
        ]
        # It may be a row of data in which a name happens to be that of a unit.
        if numbers:
            return any(stated) and not strange
        if not self.schema.numbers:
            return any(stated) and len(strange) < len(cells) / 2
        has_only_times = "-" in cells and all(each in ("s", "min", "h") for each in strange)
        return any(stated) or has_only_times

    def _unrecognised(self) -> Table:
        """The row above the first numbers is then taken for the header, if it fits."""
        start = next(filter(self._is_data, range(len(self.rows))), None)
        if start is None or not self.schema.numbers:
            raise refusal(f"holds no table; it needs {self.schema.holds}")
        if start and self._fits_above(start):
            has_units = start > 1 and self._is_units(self.rows[start - 1])
            two_rows = has_units and len(self.rows[start - 2].cells) >= self.schema.numbers
            return self._headed_at(start - 2 if two_rows else start - 1)
        data = (row for row in self.rows[start:] if not row.is_comment)
        width = max(len(row.cells) for row in data if row.numbers >= self.schema.numbers)
        return self._table([""] * width, start, start)

    def _fits_above(self, start: int) -> bool:
        row, width = self.rows[start - 1], len(self.rows[start].cells)
        if row.is_comment:
            cells = [headings.parse(text(cell)) for cell in row.cells]
            has_a_unit = any(x.length_unit and (x.brackets or "_" in x.text) for x in cells)
            return len(cells) == width and has_a_unit and not re.search("=|:", row.joined)
        if row.numbers:
            return len(row.cells) == width and self._is_a_caption(start - 1)
        return len(row.cells) >= min(width, 2)

    def _headed_at(self, place: int) -> Table:
        names, start = [text(cell) for cell in self.rows[place].cells], place + 1
        names[0] = COMMENTED.sub("", names[0])
        if len(names) > max((len(row.cells) for row in self.rows[start:]), default=len(names)) > 1:
            names = _rejoined(names)
        if start < len(self.rows) and self._is_units(units := self.rows[start]):
            names, start = _with_units(names, units), start + 1
        return self._table(names, place, start)

    def _table(self, names: list[str], place: int, start: int) -> Table:
        columns = []
        for index, name in enumerate(names):
            heading, role = headings.parse(name), self.schema.role_of(name)
            columns.append(Column(index, heading, role, self.schema.label(heading, role)))
        rows = self.rows
        return Table(self.sheet, rows[:place], rows[place:start], columns, rows[start:])


def _is_a_scale(cell: str) -> bool:
    return bool(headings.parse(f"N ({cell})").scale)


def _rejoined(names: list[str]) -> list[str]:
    """`Length, mm` without quotes falls in two in a comma-separated file."""
    joined = names[:1]
    for name in names[1:]:
        if is_a_unit(name):
            joined[-1] += f", {name}"
        else:
            joined.append(name)
    return joined


def _with_units(names: list[str], units: Row) -> list[str]:
    joined = []
    for index, name in enumerate(names + [""] * (len(units.cells) - len(names))):
        unit = text(units.cell(index)).strip("# ")
        unit = unit[1:-1] if unit[:1] + unit[-1:] in ("()", "[]") else unit
        # A header that is merged over both rows stands in each.
        is_given = unit.strip("-") and unit not in (name, "NA", "N/A")
        joined.append(f"{name} ({unit})" if is_given else name)
    return joined
