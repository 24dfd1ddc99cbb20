"""What a cell holds. A number may have either decimal mark, and any thousands separator."""

import math
import re
from collections.abc import Iterable

from striation.files.hints import Mark
from striation.files.refusals import refusal
from striation.files.units import length_unit

Cell = str | float
MARKS: tuple[Mark, ...] = ("point", "comma")

ERROR = re.compile(r"#N/A|#[A-Z/0_]+[!?]|Err:\d+")
WITH_UNIT = re.compile(r'(.*\d) ?([^\W\d]+\.?|")')


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    gap = f"[{separator} '’_]"  # noqa: RUF001
    grouped = rf"[1-9]\d{{0,2}}(?:{gap}\d{{3}})+|[1-9]\d?(?:{gap}\d\d)+{gap}\d{{3}}"
    # Nobody groups thousands before an exponent, so 3.584E-06 has a decimal point.
    ungrouped = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][+-]?\d{{1,3}})?"
    return re.compile(rf"[+-]?(?:{ungrouped}|(?:{grouped})(?:[{mark}]\d*)?)", re.ASCII)


WRITTEN = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}
PLAIN = {
    "point": str.maketrans("dD", "ee", ", '’_"),  # noqa: RUF001
    "comma": str.maketrans("dD,", "ee.", ". '’_"),  # noqa: RUF001
}


def text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_error(cell: Cell) -> bool:
    """A spreadsheet's, such as `#REF!`."""
    return isinstance(cell, str) and bool(ERROR.fullmatch(cell))


def split_unit(cell: Cell) -> tuple[Cell, str]:
    """`9.2 mm` as its number and its unit."""
    found = isinstance(cell, str) and not cell[-1:].isdigit() and WITH_UNIT.fullmatch(cell[:60])
    if found and (length_unit(found[2]) or found[2].casefold() == "cycles"):
        return found[1], found[2]
    return cell, ""


def number(cell: Cell, mark: Mark) -> float | None:
    if not isinstance(cell, str):
        return cell
    if len(cell) > 40 or not WRITTEN[mark].fullmatch(cell):
        return None
    value = float(cell.translate(PLAIN[mark]))
    return value if math.isfinite(value) else None


def value(cell: Cell, mark: Mark = "point") -> float | None:
    """With this decimal mark if it can be, or else with the other."""
    found = number(cell, mark)
    return number(cell, "comma" if mark == "point" else "point") if found is None else found


def is_number(cell: Cell) -> bool:
    return value(cell) is not None


def proved_marks(cells: Iterable[Cell]) -> set[Mark]:
    """The decimal marks that some cell proves: 9,25 does, and 9,250 does not."""
    proved = set()
    for cell in filter(_has_a_mark, cells):
        fits = [mark for mark in MARKS if number(cell, mark) is not None]
        if len(fits) == 1:
            proved.add(fits[0])
    return proved


def first_ambiguous(cells: Iterable[Cell]) -> str | None:
    """One that means one thing with a decimal point and another with a comma."""
    for cell in filter(_has_a_mark, cells):
        point, comma = number(cell, "point"), number(cell, "comma")
        if point is not None and comma is not None and point != comma:
            return str(cell)
    return None


def settled_mark(cells: list[Cell], proved: set[Mark]) -> Mark:
    if len(proved) != 1 and (unsure := first_ambiguous(cells)):
        raise refusal(
            f"{unsure} could have a decimal mark or a thousands separator; "
            "give --decimal point or --decimal comma"
        )
    return max(proved, default="point")


def _has_a_mark(cell: Cell) -> bool:
    return isinstance(cell, str) and ("." in cell or "," in cell)
