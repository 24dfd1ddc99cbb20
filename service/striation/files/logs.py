"""Crack logs: the one reader behind every command and the `text/csv` body."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from striation.documents import FieldError, validated
from striation.files import grid
from striation.files.cracks import names
from striation.files.cracks.blocks import Blocks, names_a_specimen
from striation.files.cracks.layouts import Series, layout
from striation.files.cracks.quantities import measure
from striation.files.cracks.readings import Lined, Reading, disagree, ordered, share_their_cycles
from striation.files.cracks.results import Results, result_columns
from striation.files.cracks.schema import LOG
from striation.files.grid.cells import is_error, is_number, split_unit, text
from striation.files.grid.sheets import Row, Sheet
from striation.files.hints import Hints
from striation.files.refusals import blaming, refusal, some
from striation.files.table import accounts
from striation.files.table.columns import OF_TEXT, Column, Table
from striation.files.table.reading import tables, tidied
from striation.files.table.schema import OTHER, REMARK
from striation.files.units import length_unit
from striation.tracking.events import CrackLength

if TYPE_CHECKING:
    from striation.calibration import Specimen


@dataclass(frozen=True)
class CrackLog:
    readings: dict[str, list[Reading]]
    """For each specimen, in the order of cycles."""
    notes: tuple[str, ...]
    """How the file was understood, and what was left out."""

    def specimens(self) -> list["Specimen"]:
        """For `calibrate` and `backtest`."""
        from striation.calibration import Specimen  # slow to import, and reading has no need of it

        found = []
        for name in self.readings:
            if len(seen := self._seen(name)) < 2:
                raise FieldError(name, "a specimen needs two readings of a crack; remove its rows")
            cycles, lengths = zip(*seen, strict=True)
            found.append(validated(Specimen, {"name": name, "cycles": cycles, "crack_mm": lengths}))
        return found

    def measurements(self, sd_mm: float) -> list[CrackLength]:
        """For a tracker or a server. A row's id is the same in any file that holds it."""
        if len(self.readings) > 1:
            listed = some(self.readings)
            raise refusal(f"holds several specimens ({listed}); choose one with --specimen")
        repeats: Counter[Reading] = Counter()
        events = []
        for reading in self._seen(next(iter(self.readings))):
            repeats[reading] += 1
            id = f"log:{reading.cycles}:{reading.crack_mm:.9g}:{repeats[reading]}"
            fields = {"cycle": reading.cycles, "crack_mm": reading.crack_mm, "sd_mm": sd_mm}
            events.append(validated(CrackLength, fields | {"id": id}))
        if not events:
            raise refusal("every length is zero, so no crack was measured")
        return events

    def _seen(self, name: str) -> list[Reading]:
        return [reading for reading in self.readings[name] if reading.crack_mm > 0]


def read_log(path: str | PathLike[str], **hints: Any) -> CrackLog:
    """Read text, a workbook or a MATLAB file. The keywords are the flags of `striation read`."""
    path, given = Path(path), validated(Hints, hints)
    with blaming(path):
        return parse_log(grid.contents(path), path.stem, given)


def parse_log(data: bytes, name: str, hints: Hints) -> CrackLog:
    return log_of(grid.load(data, LOG.expected), name, hints)


def log_of(book: list[Sheet], name: str, hints: Hints) -> CrackLog:
    """`name` is for a specimen that the file leaves unnamed."""
    notes: list[str] = []
    readings: dict[str, list[Reading]] = {}
    for table in (found := tables(book, LOG, hints, notes)):
        own = _of_a_sheet(table, hints, notes) if found[1:] else _read(table, name, hints, notes)
        if shared := [each for each in own if each in readings]:
            raise refusal(f"{some(shared)} is on several sheets; choose one with --sheet")
        readings |= own
    if hints.specimen is not None:
        if hints.specimen not in readings:
            raise refusal(f"--specimen {hints.specimen!r} is not one of {some(readings)}")
        readings = {hints.specimen: readings[hints.specimen]}
    every = [reading for each in readings.values() for reading in each]
    if zeros := sum(reading.crack_mm == 0 for reading in every):
        notes.append(f"{zeros} length(s) of zero mean no crack seen: they are not fitted or sent.")
    form = found[0].sheet.form
    summary = f"{len(every):,} reading(s) of {len(readings)} specimen(s), from {form}."
    return CrackLog(readings, tuple(dict.fromkeys([summary, *notes])))


def _of_a_sheet(table: Table, hints: Hints, notes: list[str]) -> dict[str, list[Reading]]:
    """One of several."""
    place, own = f"sheet {table.sheet.name!r}: ", list[str]()
    try:
        found = _read(table, str(table.sheet.name), hints, own)
    except FieldError as error:
        raise refusal(f"{place}{error.message} (--sheet reads one)") from None
    notes += [place + note for note in own]
    return found


def _read(table: Table, name: str, hints: Hints, notes: list[str]) -> dict[str, list[Reading]]:
    with table.sheet.blaming_formulas():
        reader = _Reader(_numeric(tidied(table, LOG, hints)), name, hints)
        readings = reader.read()
    notes += reader.notes
    return readings


def _numeric(table: Table) -> Table:
    """Without its rows of text."""
    has_names = bool(table.with_role("specimen"))

    def is_text(row: Row) -> bool:
        if row.numbers:
            return not has_names and text(row.cells[0])[:1].isalpha() and names_a_specimen(row)
        if any(length_unit(text(cell)) for cell in row.cells):
            raise refusal(f"line {row.line} starts another table; give each its own sheet")
        return True

    table = table.without(is_text, OF_TEXT)
    table.check_uncrowded()
    if not table.body:
        raise refusal("has a header but no rows, so the crack column is empty")
    return table


class _Reader:
    def __init__(self, table: Table, name: str, hints: Hints) -> None:
        self.table, self.name, self.hints = table, name, hints
        self.series, self.owners = layout(table, hints)
        self.notes: list[str] = []
        self._results = result_columns(table)
        self._share_lengths = len({each.crack for each in self.series}) == 1
        self._cracks: dict[str, list[Lined]] = defaultdict(list)
        self._left_out: dict[str, list[int]] = defaultdict(list)

    def read(self) -> dict[str, list[Reading]]:
        self.table.check_saved(self._needed())
        whose = names.of_rows(self.table, self.owners, self.notes)
        for series in self.series:
            self._take(series, whose)
        self._check_some_were_read()
        self._note_the_rows()
        if not self.owners.name:
            self._cracks = Blocks(self.table).split(self._cracks, self.notes)
        self.notes.insert(0, accounts.account(self.table, self._used(), self._examine))
        return {name: ordered(name, rows, self.notes) for name, rows in self._cracks.items()}

    def _used(self) -> dict[str, list[Column | None]]:
        aircraft, name, sites = self.owners
        return {
            "Cycles": [each.cycles for each in self.series],
            "lengths": [each.crack for each in self.series],
            "specimens": [name, *sites],
            "aircraft": [aircraft],
        }

    def _needed(self) -> list[Column]:
        """Unless a header names the one crack, a column that looks empty could be a specimen."""
        if len(self.series) > 1 or self.series[0].crack.role != "crack":
            return self.table.columns
        used = [each for columns in self._used().values() for each in columns if each]
        return used + self.table.with_role("cycles", "crack", "specimen", "unit")

    def _take(self, series: Series, whose: list[tuple[str, ...]]) -> None:
        cycles, lengths = measure(self.table, series, self.hints, self.notes)
        results, taken = Results(self._results, series.crack), False
        for row, owner, count, mm in zip(self.table.body, whose, cycles, lengths, strict=True):
            if mm is None and results.are_clean(row):
                mm = 0.0
            if count is None or mm is None:
                self._leave_out(row, series, count is not None, mm is not None)
            else:
                name = self._name(row, owner, series)
                self._cracks[name].append((row.line, Reading(round(count), mm)))
                taken = True
        if len(self.series) > 1 and not taken:
            self.notes.append(f"Left out {series.label}, whose column is empty.")

    def _name(self, row: Row, owner: tuple[str, ...], series: Series) -> str:
        if not all(owner):
            raise refusal(f"line {row.line} names no specimen, aircraft or side; fill it in")
        return ":".join([*owner, series.label] if series.label else owner) or self.name

    def _leave_out(self, row: Row, series: Series, has_cycles: bool, has_length: bool) -> None:
        for column in (series.cycles, series.crack):
            _check_gap(row, column, may_be_a_remark=not (has_cycles or has_length))
        lacking = series.crack if has_cycles else series.cycles
        # Where specimens stand side by side, an empty cell loses nothing.
        is_lost = row.cell(lacking.index) != "" or (has_length and not self._share_lengths)
        if is_lost or len(self.series) == 1:
            self._left_out[f"with no number in {lacking}"].append(row.line)

    def _check_some_were_read(self) -> None:
        cycles, crack, _ = self.series[0]
        if not self._cracks and self.table.has_numbers(crack):
            raise refusal(f"the column of cycles is empty: {cycles} holds no numbers")
        if not self._cracks:
            raise refusal(f"the crack column is empty: {crack} holds no numbers")

    def _note_the_rows(self) -> None:
        known = {line for rows in self._cracks.values() for line, _ in rows}
        known = known.union(*self._left_out.values())
        self._left_out["with no reading"] = [x.line for x in self.table.body if x.line not in known]
        if len(self.series) > 1:
            self.notes.append("Each column is a specimen, and its empty cells are skipped.")
        self.notes += accounts.rows_left_out(self.table, self._left_out)

    def _examine(self, column: Column) -> str:
        """Two cracks must not run together as one for want of the column that tells them apart."""
        labels = accounts.labels(self.table, column)
        if column.role == "unit" and any(map(length_unit, set(labels))):
            return "units"
        groups = {row.line: label for row, label in zip(self.table.body, labels, strict=True)}
        is_split = False
        for name, rows in self._cracks.items():
            if accounts.are_groups([groups[line] for line, _ in rows]):
                is_split = True
                overlap = column.role not in (OTHER, REMARK) and share_their_cycles(rows, groups)
                if overlap or column.role == "site" or disagree(rows, groups):
                    raise self._question(column, name)
        return "its groups agree" if is_split else accounts.no_groups(labels)

    def _question(self, column: Column, crack: str) -> FieldError:
        flag = "--site-column" if self.owners.name else "--specimen-column"
        why = f"splits the rows of {crack} into groups that may be different cracks"
        return accounts.question(column, why, f"if so, give {flag} {accounts.name_of(column)}")


def _check_gap(row: Row, column: Column, may_be_a_remark: bool) -> None:
    """`NA` or `broke` is a gap, but `1O.5` or `>25` is a reading that would be lost."""
    cell = split_unit(row.cell(column.index))[0]
    is_a_remark = may_be_a_remark and text(cell)[:2].isalpha()
    if re.search(r"\d", text(cell)) and not (is_number(cell) or is_error(cell) or is_a_remark):
        raise refusal(
            f"line {row.line}: {text(cell)[:40]!r} in {column} is not a number; "
            "mend it or empty the cell"
        )
