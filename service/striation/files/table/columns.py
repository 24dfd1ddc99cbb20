"""A table: typed columns with their headers and roles, and rows with their lines."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, Self

from striation.files.grid.cells import (
    Cell,
    is_number,
    proved_marks,
    settled_mark,
    split_unit,
    text,
    value,
)
from striation.files.grid.sheets import Row, Sheet
from striation.files.hints import Mark
from striation.files.refusals import refusal, some
from striation.files.table import dates
from striation.files.table.headings import BRACKETS, Heading

# A column's type is that of most of its first cells.
TYPED_BY = 200
Type = Literal["empty", "number", "date", "text"]


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading
    role: str
    """What its header says that it is. A flag may choose it for something else."""
    label: str = ""

    def __str__(self) -> str:
        return repr(self.text) if self.text else f"column {self.index + 1}"

    @property
    def text(self) -> str:
        return self.heading.text


class Aside(NamedTuple):
    row: Row
    why: str
    """As it follows "Left out 3 rows"."""


@dataclass(frozen=True)
class Table:
    sheet: Sheet
    titles: list[Row]
    header: list[Row]
    """With any row of units. It is empty if the file has none."""
    columns: list[Column]
    body: list[Row]
    aside: tuple[Aside, ...] = ()
    """The rows under the header that are no data."""
    _cells: dict[int, list[Cell]] = field(default_factory=dict, init=False, compare=False)

    def cells(self, column: Column) -> list[Cell]:
        """Without any unit beside a number."""
        if (index := column.index) not in self._cells:
            self._cells[index] = [split_unit(row.cell(index))[0] for row in self.body]
        return self._cells[index]

    def values(self, column: Column) -> list[float]:
        """The numbers among its cells, for telling what it holds. Other cells are passed over."""
        return [x for x in map(value, self.cells(column)) if x is not None]

    def texts(self, column: Column) -> list[str]:
        return [text(row.cell(column.index)) for row in self.body]

    def has_numbers(self, column: Column) -> bool:
        return any(map(is_number, self.cells(column)))

    def type_of(self, column: Column) -> Type:
        if not (first := [cell for cell in self.cells(column) if cell != ""][:TYPED_BY]):
            return "empty"
        if sum(map(is_number, first)) > len(first) / 2:
            return "number"
        return "date" if sum(dates.is_a_date(text(x)) for x in first) > len(first) / 2 else "text"

    def mark(self, columns: Iterable[Column], given: Mark | None) -> Mark:
        """The decimal mark that these share."""
        cells = [cell for column in columns for cell in self.cells(column)]
        return given or settled_mark(cells, proved_marks(cells))

    def numbers(self, column: Column, mark: Mark) -> list[float]:
        """For a column that must have one in each row."""
        found = []
        for row, cell in zip(self.body, self.cells(column), strict=True):
            if (number := value(cell, mark)) is None:
                raise refusal(
                    f"line {row.line} has no number in {column}; mend it or remove the row"
                )
            found.append(number)
        return found

    def with_role(self, *roles: str) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def one(self, role: str, named: str | None, flag: str) -> Column | None:
        """The column that a flag names, or else the only one that is headed for a role."""
        if named:
            return self.find(named, flag)
        if len(found := self.with_role(role)) > 1:
            raise refusal(f"has two columns for the {role}; choose with {flag}: {some(found)}")
        return found[0] if found else None

    def find(self, name: str, flag: str) -> Column:
        """A column by its header, its header without the unit, or its number."""
        for spelt in zip(*map(self._names, self.columns), strict=True):
            found = [c for c, x in zip(self.columns, spelt, strict=True) if fold(x) == fold(name)]
            if len(found) == 1:
                return found[0]
        raise refusal(
            f"{flag} {name!r} is not one column; give a number from 1, or one of "
            f"{some(self.columns)}"
        )

    def _names(self, column: Column) -> Iterator[str]:
        yield from (column.text, bare(column.text), column.label, str(column.index + 1))
        yield " ".join(text(row.cell(column.index)) for row in (self.titles + self.header)[-2:])

    def recast(self, column: Column, role: str) -> Self:
        columns = [replace(x, role=role) if x.index == column.index else x for x in self.columns]
        return replace(self, columns=columns)

    def without(self, is_no_data: Callable[[Row], bool], why: str) -> Self:
        gone = {row.line: Aside(row, why) for row in self.body if is_no_data(row)}
        body = [row for row in self.body if row.line not in gone]
        return replace(self, body=body, aside=(*self.aside, *gone.values())) if gone else self

    def is_crowded(self, row: Row) -> bool:
        """Whether it has numbers beyond the last column, as an unquoted delimiter leaves."""
        return any(map(is_number, row.cells[len(self.columns) :]))

    def check_uncrowded(self) -> None:
        if row := next(filter(self.is_crowded, self.body), None):
            raise refusal(
                f"line {row.line} has more numbers than the header has columns; give each a "
                "header, and put quotes round numbers that hold the delimiter"
            )

    def check_saved(self, columns: Iterable[Column]) -> None:
        """A formula with no value is harmless in another column, or in a row that is no data."""
        indexes, first = {each.index for each in columns}, self.header[0].line if self.header else 0
        spared = {row.line for row in self.titles}
        spared |= {row.line for row, why in self.aside if why != OF_TEXT}
        self.sheet.check_saved(
            lambda line, index: line >= first and line not in spared and index in indexes
        )


OF_TEXT = "of text"


def bare(header: str) -> str:
    """Without its unit."""
    return BRACKETS.sub("", header).split(",")[0]


def fold(name: str) -> str:
    return re.sub(r"\s+", " ", name.casefold().strip())
