"""A column's cells as cycles or as millimetres."""

import re

from striation.files.cracks.layouts import Series
from striation.files.cracks.lengths import UNSCALED
from striation.files.cracks.schema import IS_A_SPECIMEN, LOG
from striation.files.grid.cells import (
    Cell,
    first_ambiguous,
    is_number,
    number,
    proved_marks,
    settled_mark,
    split_unit,
    text,
    value,
)
from striation.files.hints import Hints, Mark
from striation.files.refusals import refusal
from striation.files.table import headings
from striation.files.table.accounts import name_of
from striation.files.table.columns import Column, Table
from striation.files.table.schema import UNKNOWN
from striation.files.units import MM_PER, LengthUnit, length_unit

LONGEST_MM, MOST_CYCLES = 3000, 1e15
# A test this short, and growing this fast (mm a cycle), is likelier to be counted in thousands.
FEW_CYCLES, FAST_GROWTH = 1000, 0.005

Values = list[float | None]


def measure(table: Table, series: Series, hints: Hints, notes: list[str]) -> tuple[Values, Values]:
    """Cycles and mm for each row of the body, with None where a cell holds no number."""
    counts, sizes = table.cells(series.cycles), table.cells(series.crack)
    if not table.has_numbers(series.crack):
        return list(map(value, counts)), [None] * len(sizes)
    mm_per_unit = _mm_per_unit(table, series.crack, hints, notes)
    has_scale = (_stated_scale(series.cycles) or hints.cycle_scale or 1) != 1
    in_small_units = any(0 < each < 0.1 for each in mm_per_unit)
    count_mark, size_mark = _marks(counts, sizes, in_small_units, has_scale, hints)
    if size_mark == "comma" and any("," in text(cell) for cell in sizes):
        notes.append("The decimal mark is a comma.")
    if _is_halved(table, series.crack, hints, notes):
        mm_per_unit = [each / 2 for each in mm_per_unit]
    lengths = _lengths(table, series.crack, size_mark, mm_per_unit, hints.offset_mm or 0)
    if hints.offset_mm:
        notes.append(f"{hints.offset_mm:g} mm is added to each length above zero.")
    cycles = [value(cell, count_mark) for cell in counts]
    scale = _scale(table, series, cycles, lengths, hints, notes)
    return _scaled(table, cycles, scale, notes), lengths


def _lengths(
    table: Table, column: Column, mark: Mark, mm_per_unit: list[float], offset_mm: float
) -> Values:
    lengths: Values = []
    for row, cell, scale in zip(table.body, table.cells(column), mm_per_unit, strict=True):
        if (size := value(cell, mark)) is not None and not 0 <= size * scale <= LONGEST_MM:
            raise refusal(
                f"line {row.line}: {size * scale:g} mm is no crack length; check the unit, "
                "or empty the cell if nothing was measured"
            )
        lengths.append(size and float(f"{size * scale + offset_mm:.12g}"))
    return lengths


def _scaled(table: Table, cycles: Values, scale: float, notes: list[str]) -> Values:
    scaled = [None if count is None else count * scale for count in cycles]
    for row, count in zip(table.body, scaled, strict=True):
        if count is not None and not 0 <= count <= MOST_CYCLES:
            raise refusal(f"line {row.line}: {count:g} is no count of cycles; mend it")
    if any(abs(count - round(count)) > 1e-3 for count in scaled if count):
        notes.append("Cycles are rounded to whole numbers.")
    return scaled


def _marks(
    counts: list[Cell], sizes: list[Cell], in_small_units: bool, scaled: bool, hints: Hints
) -> tuple[Mark, Mark]:
    """The decimal mark of each. Cells such as 1,234 take it from those that leave no doubt."""
    by_sizes = proved_marks(sizes)
    if hints.decimal:
        if by_sizes - {hints.decimal}:
            raise refusal(f"its lengths do not all have a decimal {hints.decimal}; check --decimal")
        return hints.decimal, hints.decimal
    if not (by_sizes or in_small_units) and (unsure := first_ambiguous(sizes)):
        by_sizes = {"comma" if "," in unsure else "point"}  # no crack is 9,200 mm long
    by_counts = proved_marks(counts) or (set() if scaled else _if_whole(counts, by_sizes))
    return settled_mark(counts, by_counts or by_sizes), settled_mark(sizes, by_sizes or by_counts)


def _if_whole(counts: list[Cell], by_sizes: set[Mark]) -> set[Mark]:
    """Cycles are whole, so 1,234 follows 986 whatever mark the lengths have."""
    if not (unsure := first_ambiguous(counts)):
        return set()
    whole: Mark = "point" if "," in unsure else "comma"
    other: Mark = "comma" if "," in unsure else "point"
    return {whole} if not by_sizes or (_rise(counts, whole) and not _rise(counts, other)) else set()


def _rise(cells: list[Cell], mark: Mark) -> bool:
    values = [x for cell in cells if (x := number(cell, mark)) is not None]
    return values == sorted(values)


def _mm_per_unit(table: Table, column: Column, hints: Hints, notes: list[str]) -> list[float]:
    """For each row. It is zero for some that hold no number."""
    if not hints.mm_per_unit:
        if column.role in UNSCALED:
            raise refusal(
                f"has no crack column in a unit of length, as {column} is a ratio or in pixels; "
                "give --mm-per-unit, the length in mm of a pixel, or of W for a/W"
            )
        return [MM_PER[each] if each else 0 for each in _units(table, column, hints, notes)]
    if _stated_unit(table, column) or hints.length_unit not in (None, "mm"):
        raise refusal(f"{column} has a length unit already; leave out --mm-per-unit")
    scale = hints.mm_per_unit / 100 if "%" in column.text else hints.mm_per_unit
    notes.append(f"{column} is multiplied by {scale:g} mm.")
    return [scale] * len(table.body)


def _units(table: Table, column: Column, hints: Hints, notes: list[str]) -> list[LengthUnit | None]:
    """For each row: the unit in its cell, in a column of units, in the header or in the hint."""
    stated = _stated_unit(table, column)
    if stated and hints.length_unit and stated != hints.length_unit:
        raise refusal(f"{column} is in {stated}, but --length-unit is {hints.length_unit}")
    beside, units = table.with_role("unit"), []
    for row in table.body:
        cell, suffix = split_unit(row.cell(column.index))
        given = filter(None, [suffix, *(text(row.cell(each.index)) for each in beside)])
        units.append(next(filter(None, map(length_unit, given)), stated or hints.length_unit))
        if not units[-1] and is_number(cell):
            raise refusal(
                f"{column} has no length unit; give --length-unit ({', '.join(MM_PER)}), "
                "or put it in the header, as in 'a (mm)'"
            )
    if others := sorted({unit for unit in units if unit and unit != "mm"}):
        notes.append(f"Lengths are converted to mm from {' and '.join(others)}.")
    return units


def _stated_unit(table: Table, column: Column) -> LengthUnit | None:
    if column.role == "crack" and _has_a_factor(column):
        return None
    return column.heading.length_unit or _unit_in_a_title(table, column)


def _unit_in_a_title(table: Table, column: Column) -> LengthUnit | None:
    """As in `Crack length (mm)`, for a header that is only a name."""
    if column.text != column.label or any(row.numbers for row in table.titles):
        return None
    titles = [text(cell) for row in table.titles for cell in row.cells if len(row.cells) < 3]
    titles += [text(row.cell(column.index)) for row in table.titles[-1:]]
    plain = (x for x in titles if LOG.role_of(x) == "crack" and not re.search(r"\d", x))
    units = {x.length_unit for x in map(headings.parse, plain) if not _may_be_full(x.plain)}
    return stated.pop() if len(stated := units - {None}) == 1 else None


def _has_a_factor(column: Column) -> bool:
    """A specimen's number is none."""
    heading = column.heading
    return heading.has_a_factor and not any(map(IS_A_SPECIMEN.fullmatch, heading.words))


def _titles(table: Table) -> str:
    """Those that speak of the columns. One with a number in it is a fact about the test."""
    titles = (row.joined.casefold() for row in table.titles)
    return " ".join(each for each in titles if not re.search(r"\d", each.replace("2a", "")))


def _may_be_full(header: str) -> bool:
    return bool(re.search(r"\b(total|full|overall)\b|tip.to.tip", header)) and "half" not in header


def _is_halved(table: Table, column: Column, hints: Hints, notes: list[str]) -> bool:
    halve, header = hints.halve, column.heading.plain
    is_full = re.search(r"\b(2|two) ?[*·×]? ?[ac]\b|tip.to.tip", header)
    if halve is None and is_full and column.role in ("crack", *UNSCALED):
        if not hints.crack_column:
            raise refusal(
                f"{column} is a full length 2a, and crack_mm is the half length a; "
                f"give --crack-column {name_of(column)} (or --halve) to halve it, or --no-halve"
            )
        halve = True
    by_a_title = column.role == UNKNOWN and re.search(r"\b2a\b|tip.to.tip", _titles(table))
    if halve is None and (_may_be_full(header) or by_a_title):
        raise refusal(
            f"{column} may be a full length 2a, from tip to tip; give --halve if so, or "
            "--no-halve, or choose another with --crack-column"
        )
    if halve:
        notes.append(f"{column} is a full length 2a, and is halved.")
    return bool(halve)


def _stated_scale(column: Column) -> float | None:
    return column.heading.scale if column.role == "cycles" else None


def _scale(
    table: Table, series: Series, cycles: Values, lengths: Values, hints: Hints, notes: list[str]
) -> float:
    column, stated = series.cycles, _stated_scale(series.cycles)
    if stated and hints.cycle_scale and stated != hints.cycle_scale:
        given = hints.cycle_scale
        raise refusal(f"{column} counts in units of {stated:,.0f}, but --cycle-scale is {given:g}")
    if scale := stated or hints.cycle_scale:
        if scale != 1:
            notes.append(f"Cycles are multiplied by {scale:,.15g}.")
        return scale
    by_a_title = re.search(r"thousands|millions|\b(k|kilo|mega)cycles", _titles(table))
    if by_a_title or (column.role == "cycles" and _has_a_factor(column)):
        raise refusal(f"{column} may count thousands or millions of cycles; {SCALE_CURE}")
    _check_plain(column, [x for x in cycles if x is not None], lengths, notes)
    return 1


SCALE_CURE = "give --cycle-scale 1000 or 1000000 if so, or --cycle-scale 1 if they are plain cycles"


def _check_plain(column: Column, counts: list[float], lengths: Values, notes: list[str]) -> None:
    sizes, most = [size for size in lengths if size is not None], max(counts, default=0)
    fractions = most < 10 * FEW_CYCLES and not all(count.is_integer() for count in counts)
    fast = bool(sizes) and max(sizes) - min(sizes) > FAST_GROWTH * most
    if fractions or (0 < most < FEW_CYCLES and fast):
        why = f"the cycles in {column} end at {most:g}, so look like thousands or millions"
        raise refusal(f"{why}; {SCALE_CURE}")
    if 0 < most < FEW_CYCLES:
        notes.append(
            f"Cycles end at only {most:g}. If they are thousands, give --cycle-scale 1000."
        )
