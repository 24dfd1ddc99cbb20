"""OpenDocument workbooks. The libraries for them give an error cell as a zero or a blank."""

from dataclasses import dataclass, field
from xml.parsers import expat

from striation.files.grid.cells import Cell, is_error
from striation.files.grid.sheets import (
    MAX_CELLS,
    MAX_COLUMNS,
    Merged,
    Sheet,
    of_a_workbook,
    too_large,
)

Attributes = dict[str, str]
CELLS = ("table:table-cell", "table:covered-table-cell")
# Comments and text boxes are stored within a cell, and are no part of its value.
NOTES = ("office:annotation", "draw:")
SPACES = ("text:p", "text:s", "text:tab", "text:line-break")


def load(xml: bytes) -> list[Sheet]:
    reader, parser = _Reader(), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = reader.characters, _no_entities
    parser.Parse(xml, True)
    return reader.sheets


def _no_entities(*_: object) -> None:
    raise ValueError("a workbook declares no entities, and they could unpack to any size")


@dataclass
class _Table:
    name: str = ""
    hidden: bool = False
    rows: list[tuple[int, list[Cell]]] = field(default_factory=list)
    merged: list[Merged] = field(default_factory=list)
    unsaved: list[tuple[int, int]] = field(default_factory=list)
    line: int = 1


class _Reader:
    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self._table, self._count = _Table(), 0
        self._style, self._hidden_styles = "", set[str]()
        self._row: list[Cell] = []
        self._row_repeats, self._column = 1, 0
        self._cell: Attributes = {}
        self._shown: list[str] = []
        self._notes_open = 0

    def start(self, tag: str, given: Attributes) -> None:
        if tag in CELLS:
            self._cell, self._shown = given, []
        elif tag in SPACES:
            self._shown.append(" ")
        elif tag == "table:table-row":
            self._row, self._column = [], 0
            self._row_repeats = int(given.get("table:number-rows-repeated", 1))
        elif tag == "table:table":
            hidden = given.get("table:style-name") in self._hidden_styles
            self._table = _Table(given.get("table:name", ""), hidden)
        elif tag.startswith(NOTES):
            self._notes_open += 1
        elif tag == "style:style":
            self._style = given.get("style:name", "")
        elif given.get("table:display") == "false" and tag == "style:table-properties":
            self._hidden_styles.add(self._style)

    def characters(self, text: str) -> None:
        if not self._notes_open:
            self._shown.append(text)

    def end(self, tag: str) -> None:
        if tag in CELLS:
            self._end_cell()
        elif tag == "table:table-row":
            self._end_row()
        elif tag.startswith(NOTES):
            self._notes_open -= 1
        elif tag == "table:table":
            table = self._table
            sheet = of_a_workbook(table.name, table.rows, table.merged)
            self.sheets.append(sheet._replace(hidden=table.hidden, unsaved=tuple(table.unsaved)))

    def _end_cell(self) -> None:
        given, line, column = self._cell, self._table.line, self._column
        self._column += (repeats := int(given.get("table:number-columns-repeated", 1)))
        if (value := _value(given, "".join(self._shown).strip())) != "":
            if self._column > MAX_COLUMNS:
                raise too_large()
            self._row += [""] * (column - len(self._row)) + [value] * repeats
        elif "table:formula" in given and "office:value-type" not in given and not self._shown:
            self._table.unsaved.append((line, column))
        down, across = (int(given.get(f"table:number-{x}-spanned", 1)) for x in ("rows", "columns"))
        if down > 1 or across > 1:
            self._table.merged.append((line, line + down - 1, column, column + across - 1))

    def _end_row(self) -> None:
        table = self._table
        lines = range(table.line, table.line + self._row_repeats)
        self._count += len(lines) * len(self._row)
        if self._count > MAX_CELLS:
            raise too_large()
        if self._row:
            table.rows += [(line, self._row) for line in lines]
        table.line = lines.stop


def _value(given: Attributes, shown: str) -> Cell:
    # Some writers give an error the value zero, and only its text shows what it is.
    if is_error(shown):
        return shown
    in_another_language = shown.startswith("#") and given.get("office:value") == "0"
    if in_another_language or given.get("calcext:value-type") == "error":
        return "#VALUE!"
    if "office:boolean-value" in given:
        return given["office:boolean-value"].title()
    is_a_truth_value = given.get("office:value") in ("0", "1") and shown.isalpha()
    if "office:value" in given and not is_a_truth_value:
        return float(given["office:value"])
    return given.get("office:date-value") or shown or given.get("office:string-value", "")
