"""One sheet of a register, row by row. A bad row spoils only itself."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from striation.documents import FieldError
from striation.files.cracks.layouts import layout
from striation.files.cracks.quantities import LONGEST_MM, measure
from striation.files.cracks.results import Results, result_columns
from striation.files.cracks.schema import REGISTER
from striation.files.grid.cells import is_error, split_unit, text, value
from striation.files.grid.sheets import Row
from striation.files.progress import counted
from striation.files.refusals import refusal
from striation.files.registers.components import Components, Whose
from striation.files.registers.findings import Finding, Methods, RegisterHints
from striation.files.registers.unused import Unused
from striation.files.table import accounts, dates
from striation.files.table.columns import OF_TEXT, Column, Table
from striation.files.table.reading import tidied


class SheetReader:
    def __init__(
        self,
        table: Table,
        sheet: str | None,
        hints: RegisterHints,
        methods: Methods,
        components: Components,
    ) -> None:
        """`sheet` is its name, if it is one of several. It then serves for the aircraft."""
        self.sheet, self.hints, self.methods, self.components = sheet, hints, methods, components
        self.notes: list[str] = []
        self.faults: list[tuple[str, str]] = []
        self.table = table = _inspections(table, hints)
        (self.series, *others), (self.tail, part, self.sites) = layout(table, hints, listed=True)
        if others or not part:
            raise refusal(
                "has no one column of parts; name it with --specimen-column, or give --component "
                "and --sd-mm for the log of one crack"
            )
        self.part, self.results = part, Results(result_columns(table), self.series.crack)
        self.date = table.one("date", hints.date_column, "--date-column")
        self.method = table.one("method", hints.method_column, "--method-column")
        self._only_method = None if self.method else methods.only()
        self._order = hints.dates or dates.order_of(table.texts(self.date) if self.date else [])
        self._is_dated = bool(self.date) and any(_cell(row, self.date) for row in table.body)
        self._with_sites = {
            site: {_cell(row, part).casefold() for row in table.body if _cell(row, site)}
            for site in self.sites
        }

    def read(self) -> Iterator[Finding]:
        self._check_one_aircraft()
        self._account()
        sound = self.table.without(self._is_absurd, "")
        cycles, lengths = measure(sound, self.series, self.hints, self.notes)
        values = {row.line: x for row, *x in zip(sound.body, cycles, lengths, strict=True)}
        above = None
        for row in counted(self.table.body, "Reading rows", len(self.table.body)):
            count, mm = values.get(row.line, (None, None))
            mm, whose = self._length(row, mm), self._whose(row)
            place = f"sheet {self.sheet!r}, line {row.line}" if self.sheet else f"line {row.line}"
            likely = _continued(whose, above)
            try:
                yield self._finding(row, whose, count, mm)._replace(place=place)
            except FieldError as error:
                self.faults.append((place, error.message))
                if mm != 0:
                    self.components.note_unread(likely)
            above = likely

    def _check_one_aircraft(self) -> None:
        """With no column of aircraft, a title among the rows may name the next."""
        for row, why in self.table.aside:
            if why == OF_TEXT and not self.tail and row.line < self.table.body[-1].line:
                raise refusal(f"line {row.line} may start another aircraft; give those a column")

    def _account(self) -> None:
        used: dict[str, list[Column | None]] = {
            "Aircraft": [self.tail],
            "parts": [self.part, *self.sites],
            "cycles": [self.series.cycles],
            "findings": [self.series.crack, *self.results.columns],
            "dates": [self.date],
            "methods": [self.method],
        }
        visits = [(_cell(x, self.series.cycles), _cell(x, self.method)) for x in self.table.body]
        whose = list(map(self._whose, self.table.body))
        unused = Unused(self.table, whose, visits, self._is_dated)
        self.notes.append(accounts.account(self.table, used, unused.examine))
        if not self._is_dated:
            self.notes.append("It has no dates, so each inspection is taken as today's.")
        self.notes += accounts.rows_left_out(self.table)

    def _whose(self, row: Row) -> Whose:
        aircraft = _name(row, self.tail) if self.tail else self.sheet
        return Whose(aircraft, _name(row, self.part), tuple(_cell(row, x) for x in self.sites))

    def _length(self, row: Row, mm: float | None) -> float | None:
        """Zero only if all that the row says is that nothing was found."""
        if mm is None and self.results.are_clean(row):
            return 0.0
        return None if mm == 0 and self.results.deny_no_crack(row) else mm

    def _finding(self, row: Row, whose: Whose, count: float | None, mm: float | None) -> Finding:
        for site, parts in self._with_sites.items():
            if not _cell(row, site) and whose.part.casefold() in parts:
                raise refusal(f"has nothing in {site}, as its part's other rows have; fill it in")
        component = self.components.id(whose)
        if self.table.is_crowded(row):
            raise refusal("has more numbers than the header has columns; quote any comma")
        if count is None or mm is None:
            cells = (self.series.cycles, self.series.crack, *self.results.columns)
            said = " and ".join(repr(_cell(row, each)) for each in cells)
            raise refusal(f"needs cycles and a length, or nothing but NIL; it has {said}")
        if is_error(name := _cell(row, self.method)):
            raise refusal(f"has {name} for its method; mend it")
        method = self._only_method or self.methods.named(name)
        return Finding(component, round(count), mm, method, self._date(row))

    def _date(self, row: Row) -> datetime | None:
        if not self._is_dated:
            return None
        if not (written := _cell(row, self.date)):
            raise refusal("has no date, and would be taken as today's; fill it in")
        if not (date := dates.moment(written, self._order)):
            raise refusal(f"{written!r} is not a date; write it as 2025-12-31")
        if date > datetime.now(UTC) + timedelta(days=1):
            raise refusal(f"{written!r} is in the future; mend it")
        return date

    def _is_absurd(self, row: Row) -> bool:
        cycles, crack, _ = self.series
        count, size = (value(split_unit(row.cell(c.index))[0]) or 0 for c in (cycles, crack))
        in_mm = crack.heading.length_unit == "mm" and "," not in _cell(row, crack)
        return min(count, size) < 0 or (in_mm and size > LONGEST_MM)


def _inspections(table: Table, hints: RegisterHints) -> Table:
    table.sheet.check_saved()
    table = tidied(table, REGISTER, hints)
    # A part may be called `#2 pylon`, so only a row of one cell is a comment.
    named = [row for row, _ in table.aside if row.is_comment and row.cells[1:] and row.numbers]
    lines = {row.line for row in named}
    aside = tuple(each for each in table.aside if each.row.line not in lines)
    table = replace(table, body=sorted(table.body + named, key=lambda row: row.line), aside=aside)
    table = table.without(lambda row: len(row.cells) == 1, OF_TEXT)
    if not table.body:
        raise refusal("has a header but no rows")
    return table


def _continued(whose: Whose, above: Whose | None) -> Whose:
    """The likely owner of a row. A missing aircraft or part is taken from the row above."""
    if not above or (whose.aircraft != "" and whose.part):
        return whose
    return Whose(whose.aircraft or above.aircraft, whose.part or above.part, ("unknown",))


def _name(row: Row, column: Column) -> str:
    return "" if is_error(name := _cell(row, column)) else name


def _cell(row: Row, column: Column | None) -> str:
    return text(row.cell(column.index)) if column else ""
