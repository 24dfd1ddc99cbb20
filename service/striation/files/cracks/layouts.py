"""Which columns hold which specimen: a long table, a column for each, or a pair for each."""

import re
from typing import NamedTuple

from striation.files.cracks.lengths import UNSCALED, crack_columns, is_a_name, is_a_view
from striation.files.cracks.names import Owners, owners
from striation.files.grid.cells import text
from striation.files.hints import Hints
from striation.files.refusals import refusal, some
from striation.files.table.columns import Column, Table
from striation.files.table.schema import UNKNOWN

# With no header, the cycles are known by running to this many times the lengths.
CYCLES_OVER_LENGTHS = 20


class Series(NamedTuple):
    cycles: Column
    crack: Column
    label: str | None = None
    """Its specimen's name, if its header gives one."""


class Layout(NamedTuple):
    series: list[Series]
    owners: Owners


def layout(table: Table, hints: Hints, listed: bool = False) -> Layout:
    """Where parts are `listed`, as in a register, each may have only one row."""
    cycles, cracks, spare = _candidates(table, hints)
    whose = owners(table, hints, cycles + cracks, listed)
    named = [whose.aircraft, whose.name, *whose.sites]
    cycles, cracks = ([each for each in found if each not in named] for found in (cycles, cracks))
    spare = [column for column in spare if column not in (*cycles, *cracks, *named)]
    if set(cycles) & set(cracks):
        raise refusal("cycles and lengths cannot be one column; check --crack-column")
    if not cycles:
        return Layout(_cycles_under_names(table, cracks, spare, whose), whose)
    if hints.crack_column in ((), ("all",)):
        cracks = crack_columns(table, cycles[0], cracks, spare, hints)
    return Layout(_series(table, cycles, cracks, whose, hints), whose)


def _candidates(table: Table, hints: Hints) -> tuple[list[Column], list[Column], list[Column]]:
    """For cycles and for lengths, and the columns of numbers that have no role."""
    cycles, cracks = table.with_role("cycles"), table.with_role("crack")
    spare = list(filter(table.has_numbers, table.with_role(UNKNOWN)))
    if not table.header and not hints.cycle_column:
        cycles, spare = _by_size(table, spare, hints)
    if hints.cycle_column:
        cycles = [table.find(hints.cycle_column, "--cycle-column")]
    if hints.crack_column not in ((), ("all",)):
        cracks = [table.find(name, "--crack-column") for name in dict.fromkeys(hints.crack_column)]
    return cycles, cracks, spare


def _by_size(
    table: Table, numeric: list[Column], hints: Hints
) -> tuple[list[Column], list[Column]]:
    """Without a header, only two columns of numbers are clear."""
    if len(numeric) == 2 and hints.length_unit not in ("um", "mil"):
        small, large = sorted(numeric, key=lambda column: max(table.values(column)))
        if max(table.values(large)) > CYCLES_OVER_LENGTHS * max(table.values(small)):
            return [large], [small]
    return [], []


def _series(
    table: Table, cycles: list[Column], cracks: list[Column], whose: Owners, hints: Hints
) -> list[Series]:
    for each in cracks:
        if each.heading.other_unit and each.role not in UNSCALED:
            raise refusal(f"{each} is not in a unit of length; choose another with --crack-column")
    if len(cracks) == 1:
        cycles = _unrivalled(cycles)
    if len(cycles) > 1:
        return _several_cycles(table, cycles, cracks, whose)
    if len(cracks) > 1:
        return _several_cracks(table, cycles[0], cracks, whose, hints)
    (crack,) = cracks
    names_its_specimen = crack.role == UNKNOWN and is_a_name(crack) and not whose.name
    return [Series(cycles[0], crack, crack.label if names_its_specimen else None)]


def _unrivalled(cycles: list[Column]) -> list[Column]:
    """Beside `Cycles` or `N`, a stray n in a header counts for nothing. `Total N` does count."""
    exact = [c for c in cycles if re.fullmatch(r"(?i)(n|cycles?) ?([(\[].*)?", c.text)]
    rivals = r"(?i)cyc|flight|tot|cum|sum|^n(?![a-z])"
    return [c for c in cycles if not exact or re.search(rivals, c.text)]


def _cycles_under_names(
    table: Table, cracks: list[Column], spare: list[Column], whose: Owners
) -> list[Series]:
    """Each column may be one specimen's cycles at the lengths in another."""
    unitless = [column for column in spare if not column.heading.length_unit]
    if len(cracks) == 1 and len(unitless) > 1 and not whose.name:
        counts = [table.values(column) for column in unitless]
        if all(c.text for c in unitless) and all(x == sorted(x) and x[0] < x[-1] for x in counts):
            return _one_each([Series(each, cracks[0], each.label) for each in unitless])
    raise refusal(f"has no column of cycles; name it with --cycle-column: {some(table.columns)}")


def _several_cracks(
    table: Table, cycles: Column, cracks: list[Column], whose: Owners, hints: Hints
) -> list[Series]:
    labels = _labels(table, cracks)
    plain = all(each.role == UNKNOWN and each.text and not is_a_view(each) for each in cracks)
    if not hints.crack_column and (whose.name or not (plain or _are_named(cracks, labels))):
        raise refusal(
            f"has several crack columns: {some(cracks)}; choose one with --crack-column, or give "
            "--crack-column all if each is a crack of its own"
        )
    return _one_each(
        [
            Series(cycles, crack, label or crack.text or f"column {crack.index + 1}")
            for crack, label in zip(cracks, labels, strict=True)
        ]
    )


def _several_cycles(
    table: Table, cycles: list[Column], cracks: list[Column], whose: Owners
) -> list[Series]:
    labels = _labels(table, cycles)
    if not whose.name and len(cracks) == 1 and _are_named(cycles, labels):
        return _one_each([Series(c, cracks[0], x) for c, x in zip(cycles, labels, strict=True)])
    if not whose.name and _are_pairs(cycles, cracks):
        pairs = zip(cycles, cracks, _labels(table, cracks), labels, strict=True)
        return _one_each(
            [Series(n, a, one or other or str(i)) for i, (n, a, one, other) in enumerate(pairs, 1)]
        )
    raise refusal(
        f"has several columns of cycles: {some(cycles)}; choose the running total with "
        "--cycle-column"
    )


def _are_pairs(cycles: list[Column], cracks: list[Column]) -> bool:
    if len(cycles) != len(cracks) or any(map(is_a_view, cracks)):
        return False
    places = [x for n, a in zip(cycles, cracks, strict=True) for x in sorted((n.index, a.index))]
    return places == sorted(places)


def _are_named(columns: list[Column], labels: list[str]) -> bool:
    """By their own headers, or by a row above headers that are alike."""
    return all(map(is_a_name, columns)) or (len({c.text for c in columns}) == 1 and all(labels))


def _labels(table: Table, columns: list[Column]) -> list[str]:
    """From the headers, or else from the row above them."""
    if all(column.label for column in columns) or not table.titles:
        return [column.label for column in columns]
    above = [text(table.titles[-1].cell(column.index)) for column in columns]
    return above if all(above) else [column.label for column in columns]


def _one_each(series: list[Series]) -> list[Series]:
    names = [each.label for each in series]
    if len(set(names)) < len(names):
        raise refusal(f"two specimens share a name ({some(names)}); give each column its own")
    return series
