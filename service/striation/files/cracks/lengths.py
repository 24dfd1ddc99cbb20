"""Which columns hold crack lengths. None does by being left over."""

import re
import string
from dataclasses import replace

from striation.documents import FieldError
from striation.files.cracks.results import RESULT
from striation.files.cracks.schema import IS_A_SPECIMEN, LOG, VIEW
from striation.files.grid.cells import text, value
from striation.files.hints import Hints
from striation.files.refusals import refusal, some
from striation.files.table.columns import Column, Table
from striation.files.table.schema import UNKNOWN

# The roles of columns that hold lengths only once `mm_per_unit` scales them.
UNSCALED = ("ratio", "pixels")


def is_a_view(column: Column) -> bool:
    """Whether its label is that of one crack seen in some way, such as `Front`."""
    return any(map(VIEW.fullmatch, re.findall(r"[^\W_]+", column.label.casefold())))


def is_a_name(column: Column) -> bool:
    """Whether its label is a specimen's, such as `V1`."""
    label = column.label.casefold()
    named = re.search(r"[^\W\d].*\d", label) or IS_A_SPECIMEN.match(label)
    return bool(named) and not is_a_view(column)


def crack_columns(
    table: Table, cycles: Column, headed: list[Column], spare: list[Column], hints: Hints
) -> list[Column]:
    """`headed` are called cracks by their headers. `spare` have numbers and no role."""
    every = hints.crack_column == ("all",)
    spare = [column for column in spare if column.text or not table.header]
    headed = [c for c in headed if _has_a_unit(c) or not RESULT.search(c.text)] or headed
    headed = [c for c in headed if _has_a_unit(c) or table.has_numbers(c)] or headed
    if headed:
        return _lettered(table, headed, spare) or _in_order(headed + _rivals(spare, every))
    found = [c for c in spare if _has_a_unit(c) or is_a_name(c) or not any(map(_has_a_unit, spare))]
    if found and (every or not table.header or _are_specimens(table, cycles, found)):
        return found
    if unscaled := table.with_role(*UNSCALED):
        return unscaled
    raise _none_found(table, found, spare)


def _has_a_unit(column: Column) -> bool:
    return column.heading.length_unit is not None


def _in_order(columns: list[Column]) -> list[Column]:
    return sorted(columns, key=lambda column: column.index)


def _lettered(table: Table, headed: list[Column], spare: list[Column]) -> list[Column]:
    """Specimens called A, B, C or A1, B1 must not pass for the crack length `a` and extras."""
    both = _in_order(headed + spare)
    stems = [re.split(r"[\W_]", column.text)[0] for column in both]
    lettered = "".join(stems).upper() == string.ascii_uppercase[: len(both)]
    coded = all(re.fullmatch(r"[A-Z]+\d+", stem) for stem in stems)
    varying = all(len(set(table.cells(column)) - {""}) > 1 for column in spare)
    if not (spare and (lettered or coded) and varying):
        return []
    return [replace(c, role=UNKNOWN, label=stem) for c, stem in zip(both, stems, strict=True)]


def _rivals(spare: list[Column], every: bool) -> list[Column]:
    """Those that may be cracks too, beside one that is called so."""
    lengths = filter(_has_a_unit, spare)
    return [c for c in lengths if every or is_a_view(c) or is_a_name(c) or c.label == "c"]


def _are_specimens(table: Table, cycles: Column, found: list[Column]) -> bool:
    if _has_a_title(table) and all(_has_a_unit(c) or not is_a_view(c) for c in found):
        return True
    named = all(is_a_name(c) or c.label.isdecimal() for c in found)
    enough = len(found) > 1 or any(map(_has_a_unit, found))
    return named and enough and all(_grows(table, cycles, c) for c in found)


def _has_a_title(table: Table) -> bool:
    """Whether one such as `Crack length (mm)` heads them all."""
    titles = (text(cell).casefold() for row in table.titles for cell in row.cells)
    return any(
        LOG.role_of(title) == "crack"
        and re.search(r"length|size|\(", title)
        and not re.search(r"\d", title.replace("2a", ""))
        for title in titles
    )


def _grows(table: Table, cycles: Column, column: Column) -> bool:
    counts, sizes = (map(value, table.cells(each)) for each in (cycles, column))
    pairs = [(n, a) for n, a in zip(counts, sizes, strict=True) if n is not None and a is not None]
    return not pairs or max(pairs)[1] >= 0.9 * min(pairs)[1]


def _none_found(table: Table, found: list[Column], spare: list[Column]) -> FieldError:
    if not spare and (empty := list(filter(_has_a_unit, table.with_role(UNKNOWN)))):
        return refusal(f"the crack column is empty: there are no numbers in {some(empty)}")
    cure = "if one holds crack lengths, name it with --crack-column"
    if len(found) > 1 and not any(map(is_a_view, found)):
        cure += ", or give --crack-column all if each is a specimen"
    return refusal(f"has no crack column among {some(table.columns)}; {cure}")
