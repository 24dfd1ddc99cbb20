"""Growth rates against ΔK from a file: points, or a table over several stress ratios."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from statistics import median
from typing import NamedTuple

from striation.files.grid.cells import value
from striation.files.grid.sheets import Row, Sheet
from striation.files.hints import Mark
from striation.files.rates import scales, unused
from striation.files.rates.schema import BARE_RATIO, RANGE, RATE, RATES, STATED_RATIO, RateHints
from striation.files.rates.unused import Point
from striation.files.refusals import refusal, some
from striation.files.table import accounts
from striation.files.table.columns import Column, Table
from striation.files.table.reading import only_table
from striation.files.table.schema import IGNORED
from striation.files.units import plain
from striation.mechanics.laws import Units

# In characters. Titles are far shorter, and a search of a huge file would be slow.
LONGEST_SEARCHED = 100_000

Points = list[tuple[float, float]]
"""Each is ΔK and da/dN."""


class Rates(NamedTuple):
    units: Units
    curves: dict[float | None, Points]
    """By stress ratio, or under None if the file gives none."""
    notes: list[str]


class Curve(NamedTuple):
    delta_k: Column
    rate: Column
    stress_ratio: Column | float | None


def speaks_of_rates(book: list[Sheet]) -> bool:
    """Whether its first rows name both da/dN and ΔK."""
    words = _words([row for sheet in book for row in sheet.rows[:100]])
    return bool(re.search(RATE, words) and re.search(RANGE, words))


def rates_of(book: list[Sheet], units: Units | None, hints: RateHints) -> Rates:
    notes: list[str] = []
    table = only_table(book, RATES, hints, notes)
    table.sheet.check_saved()
    _check_one_table(table)
    curves = _grid(table) or [_pair(table, hints)]
    to = _conversion(table, curves, units)
    mark = table.mark((column for each in curves for column in each[:2]), hints.decimal)
    lost: list[int] = []
    if not (points := list(_points(table, curves, mark, lost))):
        raise refusal("holds no ΔK and da/dN above zero; give the values, not their logarithms")
    used = {
        "ΔK": [each.delta_k for each in curves],
        "da/dN": [each.rate for each in curves],
        "R": [each.stress_ratio for each in curves if isinstance(each.stress_ratio, Column)],
    }
    account = accounts.account(table, used, partial(unused.examine, table, points))
    if len(curves) == 1 and not hints.ignore_column:
        unused.check_blocks(points)
    notes.insert(0, f"{len(points):,} points, in {to.units}. {account}")
    notes += accounts.rows_left_out(table, {"without two numbers above zero": lost})
    found = defaultdict(list)
    for each in points:
        found[each.stress_ratio].append((each.delta_k * to.of_delta_k, each.rate * to.of_rate))
    return Rates(to.units, found, notes)


def _check_one_table(table: Table) -> None:
    above = [row.cells for row in table.titles + table.header]
    for row in (*table.body, *(row for row, _ in table.aside if row.is_comment)):
        words = plain(row.joined) if row.numbers < len(row.cells) else ""
        if (
            STATED_RATIO.search(words) or scales.RATE_UNIT.search(words)
        ) and row.cells not in above:
            raise refusal(f"line {row.line} starts another table; give R a column, and one header")
    table.check_uncrowded()


def _ratios(pattern: re.Pattern[str], rows: list[Row]) -> list[float]:
    return [float(each.replace(",", ".")) for each in pattern.findall(_words(rows))]


def _words(rows: list[Row]) -> str:
    """Their text as one line, to be searched."""
    return plain(" ".join(row.joined for row in rows)[:LONGEST_SEARCHED])


def _grid(table: Table) -> list[Curve]:
    """If a row of stress ratios heads all but one column."""
    filled = [c for c in table.columns if any(table.cells(c)) and c.role != IGNORED]
    for row in reversed(table.header or table.titles[-1:]):
        ratios = _ratios(STATED_RATIO, [row]) or _ratios(BARE_RATIO, [row])
        if len(ratios) == len(filled) - 1 > 1 and max(ratios) < 1:
            plain_ones = [c for c in filled if not STATED_RATIO.search(c.heading.plain)]
            shared = plain_ones[0] if len(plain_ones) == 1 else filled[0]
            return _under_ratios(table, shared, [c for c in filled if c != shared], ratios)
    return []


def _under_ratios(
    table: Table, first: Column, rest: list[Column], ratios: list[float]
) -> list[Curve]:
    if len(set(ratios)) < len(ratios):
        raise refusal("two columns share a stress ratio; give each its own")
    # In any units, a rate is far smaller than its ΔK.
    if _size(table, first) < max(_size(table, each) for each in rest):
        return [Curve(each, first, ratio) for each, ratio in zip(rest, ratios, strict=True)]
    return [Curve(first, each, ratio) for each, ratio in zip(rest, ratios, strict=True)]


def _size(table: Table, column: Column) -> float:
    return median([value(cell) or 0 for cell in table.cells(column)] or [0])


def _pair(table: Table, hints: RateHints) -> Curve:
    if not (table.header or hints.delta_k_column or hints.rate_column) and len(table.columns) == 2:
        rate, delta_k = sorted(table.columns, key=partial(_size, table))
    else:
        delta_k = _needed(table, "ΔK", hints.delta_k_column, "--delta-k-column")
        rate = _needed(table, "rate", hints.rate_column, "--rate-column")
    if columns := table.with_role("stress ratio"):
        return Curve(delta_k, rate, columns[0])
    stated = set(_ratios(STATED_RATIO, table.titles + table.header))
    return Curve(delta_k, rate, stated.pop() if len(stated) == 1 else None)


def _needed(table: Table, role: str, named: str | None, flag: str) -> Column:
    if not (column := table.one(role, named, flag)):
        raise refusal(f"has no column of {role}; name it with {flag}: {some(table.columns)}")
    return column


def _conversion(table: Table, curves: list[Curve], given: Units | None) -> scales.Conversion:
    ranges = plain(" ".join(each.delta_k.text for each in curves))
    rates = plain(" ".join(each.rate.text for each in curves))
    if len(curves) > 1 and re.search(r"k ?_?(max|eff)", ranges):
        raise refusal("its columns are not the full range ΔK; convert them")
    titles = _words(table.titles + table.header)
    return scales.conversion(ranges, rates, titles, given)


def _points(table: Table, curves: list[Curve], mark: Mark, lost: list[int]) -> Iterator[Point]:
    """`lost` gets the lines of those that cannot be used."""
    for row in table.body:
        for delta_k, rate, ratio in curves:
            k, da = (value(row.cell(each.index), mark) or 0 for each in (delta_k, rate))
            if k > 0 and da > 0:
                yield Point(row.line, _ratio(row, ratio, mark), k, da)
            else:
                lost.append(row.line)


def _ratio(row: Row, ratio: Column | float | None, mark: Mark) -> float | None:
    if not isinstance(ratio, Column):
        return ratio
    if (found := value(row.cell(ratio.index), mark)) is None:
        raise refusal(f"line {row.line} has no stress ratio in {ratio}; fill it in")
    return round(found, 2)  # a test machine's own ratio wanders in its third decimal
