"""The tables of a file, with the rows that are no data set aside."""

import re
from dataclasses import replace

from striation.documents import FieldError
from striation.files.grid.cells import is_error, is_number, text
from striation.files.grid.sheets import Row, Sheet
from striation.files.hints import TableHints
from striation.files.progress import counted
from striation.files.refusals import refusal, some
from striation.files.table import headings
from striation.files.table.columns import OF_TEXT, Aside, Table, fold
from striation.files.table.finding import Finder
from striation.files.table.schema import IGNORED, OTHER, REMARK, UNKNOWN, Schema

TOTAL = re.compile(r"(?i)((grand |sub-?)?totals?( (cycles|count|flights))?|sum):?")
STATISTIC = re.compile(r"(?i)(mean|average|avg|min|max|median|std|count):?")
# As in `#2 pylon`, where the sign is no comment's mark.
NUMBERED = re.compile(r"#\d+(?![eEdD][-+]?\d) ?[^\W\d]")
OF_COMMENT, OF_TOTALS, OF_STATISTICS = "of comment", "of totals", "of statistics"


def tables(book: list[Sheet], schema: Schema, hints: TableHints, notes: list[str]) -> list[Table]:
    """Those of the sheets that hold this kind of table. `tidied` readies each for reading."""
    if hints.sheet is not None:
        names = [sheet.name for sheet in book if sheet.name]
        if hints.sheet not in names:
            raise refusal(f"has no --sheet {hints.sheet!r}; it has {some(names) or 'none'}")
        book = [sheet for sheet in book if sheet.name == hints.sheet]
    if not (book := [sheet for sheet in book if sheet.rows or sheet.unsaved]):
        raise refusal("is empty")
    if len(book) == 1:
        with book[0].blaming_formulas():
            return [Finder(book[0], schema, hints.named_columns()).table()]
    found = []
    for sheet in book:
        if table := _of_its_kind(sheet, schema, hints):
            found.append(table)
        else:
            notes.append(f"Left out sheet {sheet.name!r}, which is hidden or holds no such table.")
    if not found:
        names = [sheet.name for sheet in book if sheet.name]
        raise refusal(f"no sheet has a header that is known; choose with --sheet: {some(names)}")
    return found


def only_table(book: list[Sheet], schema: Schema, hints: TableHints, notes: list[str]) -> Table:
    table, *others = found = tables(book, schema, hints, notes)
    if others:
        names = some(each.sheet.name for each in found)
        raise refusal(f"has tables on several sheets; choose one with --sheet: {names}")
    return tidied(table, schema, hints)


def _of_its_kind(sheet: Sheet, schema: Schema, hints: TableHints) -> Table | None:
    try:
        table = Finder(sheet, schema, hints.named_columns()).table()
    except FieldError:
        return None
    roles = {column.role for column in table.columns}
    marked = roles & schema.keys or (schema.also_marked_by and roles >= schema.also_marked_by)
    return table if marked and (table.body or sheet.unsaved) and not sheet.hidden else None


def tidied(table: Table, schema: Schema, hints: TableHints) -> Table:
    header, body, aside = [row.cells for row in table.header], [], []
    for row in counted(table.body, "Sorting", len(table.body)):
        if row.cells in header:
            aside.append(Aside(row, "that repeat the header"))
        elif _is_another_header(row, schema):
            raise refusal(f"line {row.line} starts another table; give each its own sheet")
        elif why := _why_no_data(row, table, schema):
            aside.append(Aside(row, why))
        else:
            body.append(row)
    while body and _is_a_footnote(body[-1], table, schema):
        aside.append(Aside(body.pop(), OF_TEXT))
    table = replace(table, body=body, aside=tuple(aside))
    for condition in hints.where:
        table = _where(table, condition)
    for name in hints.ignore_column:
        table = table.recast(table.find(name, "--ignore-column"), IGNORED)
    return table


def _is_another_header(row: Row, schema: Schema) -> bool:
    if len(row.cells) < 2 or row.numbers:
        return False
    cells = list(map(text, row.cells))
    stated = any(each.length_unit or each.scale for each in map(headings.parse, cells))
    keys = schema.keys & set(map(schema.role_of, cells))
    return len(keys) > 1 and (stated or not row.is_comment)


def _why_no_data(row: Row, table: Table, schema: Schema) -> str | None:
    first = next(text(cell) for cell in row.cells if cell != "")
    if row.is_comment and not (NUMBERED.match(first) and row.cells[1:] and row.numbers):
        return OF_COMMENT
    if row.copied and _adds_nothing(row, table):
        return "that continue a merged row"
    leads = first == row.cells[0]
    if schema.lists_names:
        is_a_name = not leads or (first.casefold() == "sum" and not schema.numbers)
        return OF_TOTALS if TOTAL.fullmatch(first) and not is_a_name else None
    if TOTAL.fullmatch(first):
        return OF_TOTALS
    return OF_STATISTICS if leads and STATISTIC.fullmatch(first) else None


def _adds_nothing(row: Row, table: Table) -> bool:
    """Whether all that it has of its own is a second line of notes."""
    own = [c for c in table.columns if c.index not in row.copied and row.cell(c.index) != ""]
    return all(c.role in (REMARK, OTHER, UNKNOWN) and not is_number(row.cell(c.index)) for c in own)


def _is_a_footnote(row: Row, table: Table, schema: Schema) -> bool:
    """One word may instead be a name, or stand for a value that was lost."""
    if len(row.cells) > 1 or row.numbers:
        return False
    return " " in row.joined or (len(table.columns) > 1 and schema.numbers > 0)


def _where(table: Table, condition: str) -> Table:
    name, equals, wanted = condition.partition("=")
    if not equals:
        raise refusal(f"--where {condition!r} needs a column and a value, as in alloy=steel")
    column = table.find(name, "--where")
    values = table.texts(column)
    for row, value in zip(table.body, values, strict=True):
        if row.numbers and (not value or is_error(value)):
            raise refusal(f"line {row.line} has no value in {column} to choose it by; fill it in")
    if fold(wanted) not in map(fold, values):
        raise refusal(f"--where {condition!r} matches no row; {column} has {some(values)}")
    return table.without(
        lambda row: fold(text(row.cell(column.index))) != fold(wanted), f"without {condition}"
    )
