"""A spreadsheet of components to start tracking, one to a row."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import Field

from striation.documents import FieldError, Name, validated
from striation.files import grid
from striation.files.cracks.schema import AIRCRAFT, CRACK, CYCLES
from striation.files.grid.cells import Cell, is_error, number, text
from striation.files.grid.sheets import Row
from striation.files.hints import ColumnName, Mark, TableHints
from striation.files.refusals import refusal
from striation.files.table import accounts
from striation.files.table.columns import Column, Table
from striation.files.table.reading import only_table
from striation.files.table.schema import REMARK, REMARKS, Schema, Spelling
from striation.files.units import MM_PER, length_unit
from striation.tracking.model import Component

# Each field, with the flag that names its column.
FLAGS = {
    "component": "component",
    "model": "model",
    "asset": "asset",
    "initial_crack_mm": "crack",
    "sd_mm": "sd",
    "start_cycle": "cycle",
}
LENGTHS = ("initial_crack_mm", "sd_mm")
NUMBERS = (*LENGTHS, "start_cycle")
_MM = r"\W*mm(\W*mm)?\W*$"

PARTS = Schema(
    holds=f"a header, and has no column `component`; head the columns {', '.join(FLAGS)}",
    spellings=(
        Spelling("component", phrase="component|id|component ?id"),
        Spelling("model", phrase="model"),
        Spelling("asset", phrase="asset|aircraft|registration"),
        Spelling("initial_crack_mm", text=rf"^(initial)?\W*crack{_MM}"),
        Spelling("sd_mm", text=rf"^(initial\W*(crack)?)?\W*sd{_MM}"),
        Spelling("start_cycle", text=r"^(start\W*cycle|cycles?)(\W*cycles?)?\W*$"),
        Spelling(REMARK, has=REMARKS),
        # These are asked about, since a default must not pass over what the file says.
        Spelling("like sd_mm", has=r"sd std\w* sigma uncertainty", lacks="date"),
        Spelling("like initial_crack_mm", has=CRACK, unit="length", lacks="critical limit max"),
        Spelling("like initial_crack_mm", has=r"crack\w* flaw a0", lacks="critical limit max id"),
        Spelling("like initial_crack_mm", has="eifs ifs size", lacks="critical limit max"),
        Spelling("like model", has="model", lacks="aircraft"),
        Spelling("unit", phrase="units?"),
        Spelling("like start_cycle", has=CYCLES, lacks="limit next due interval per life"),
        Spelling("like asset", has=AIRCRAFT, lacks="type"),
        Spelling("like asset", text=r"\ba/c\b", lacks="type"),
    ),
    keys=frozenset({"component"}),
    numbers=0,
    lists_names=True,
)


class PartsHints(TableHints):
    model: str | None = None
    """For rows that name none."""
    asset: str | None = None
    """The aircraft, for rows that name none."""
    initial_crack_mm: Annotated[float, Field(ge=0)] | None = None
    """For rows that give none. Zero means that no crack is known."""
    sd_mm: Annotated[float, Field(ge=0)] | None = None
    """The standard deviation of that length, for rows that give none."""
    component_column: ColumnName = None
    model_column: ColumnName = None
    asset_column: ColumnName = None
    crack_column: ColumnName = None
    sd_column: ColumnName = None
    cycle_column: ColumnName = None


def read_parts(file: grid.File, hints: PartsHints) -> tuple[dict[str, Component], list[str]]:
    """By id, with notes."""
    notes: list[str] = []
    defaults = hints.model_dump(include=set(FLAGS))
    table = only_table(grid.load(file.data, PARTS.expected), PARTS, hints, notes)
    columns = _columns(table, hints)
    table.check_saved(columns.values())
    mark = table.mark((columns[x] for x in NUMBERS if x in columns), hints.decimal)
    found: dict[str, Component] = {}
    for row in table.body:
        try:
            if len(row.cells) > len(table.columns):
                raise FieldError("row", "has more cells than the header; quote any with a comma")
            id, part = _part({**defaults, **_given(row, columns, mark)})
            if found.setdefault(id, part) != part:
                raise FieldError("component", f"{id} is listed twice, with other settings")
        except FieldError as error:
            raise refusal(f"line {row.line}: {error}") from None
    if not found:
        raise refusal("has no rows under its header")
    used = {field: [column] for field, column in columns.items()}
    notes.append(accounts.account(table, used, lambda each: _examine(table, each, columns)))
    summary = f"{len(found):,} component(s), from {table.sheet.name or table.sheet.form}."
    return found, [summary, *notes, *accounts.rows_left_out(table)]


def as_items(parts: Mapping[str, Component]) -> list[dict[str, Any]]:
    """As `POST /v1/components` takes them."""
    return [{"id": id, **part.model_dump(exclude_defaults=True)} for id, part in parts.items()]


def _columns(table: Table, hints: PartsHints) -> dict[str, Column]:
    found = {
        field: table.one(field, getattr(hints, f"{flag}_column"), f"--{flag}-column")
        for field, flag in FLAGS.items()
    }
    return {field: column for field, column in found.items() if column}


def _examine(table: Table, column: Column, columns: Mapping[str, Column]) -> str:
    field = column.role.removeprefix("like ")
    if column.role == "unit" and set(map(length_unit, table.texts(column))) - {"mm", None}:
        raise accounts.question(column, "has units other than mm", "convert the lengths to mm")
    holds_it = field not in NUMBERS or table.has_numbers(column)
    if field in FLAGS and field not in columns and holds_it:
        cure = f"if so, give --{FLAGS[field]}-column {accounts.name_of(column)}"
        raise accounts.question(column, f"may hold each component's {field}", cure)
    return "no field of a component"


def _given(row: Row, columns: Mapping[str, Column], mark: Mark) -> dict[str, Any]:
    cells = {field: row.cell(column.index) for field, column in columns.items()}
    return {x: _value(x, cell, columns[x], mark) for x, cell in cells.items() if cell != ""}


def _value(field: str, cell: Cell, column: Column, mark: Mark) -> str | float:
    if is_error(cell):
        raise FieldError(field, f"is {cell}; mend it")
    if field not in NUMBERS:
        return text(cell)
    if (found := number(cell, mark)) is None:
        raise FieldError(field, f"{cell!r} is not a number; write it without a unit")
    if field in LENGTHS:
        return float(f"{found * MM_PER[column.heading.length_unit or 'mm']:.12g}")
    return found * (column.heading.scale or 1)


def _part(given: Mapping[str, Any]) -> tuple[str, Component]:
    values = {field: each for field, each in given.items() if each is not None}
    for field in ("component", "model", *LENGTHS):
        if field not in values:
            cure = f"fill in a column of that name, or name one with --{FLAGS[field]}-column"
            if field != "component":
                cure += f", or give --{field.replace('_', '-')}"
            raise FieldError(field, f"is missing; {cure}")
    try:
        id: str = validated(Name, values.pop("component"))
    except FieldError as error:
        raise FieldError("component", error.message) from None
    crack = {"mean": values.pop("initial_crack_mm"), "sd": values.pop("sd_mm")}
    return id, validated(Component, values | {"initial_crack_mm": crack})
