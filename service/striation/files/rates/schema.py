"""The columns of a file of growth rates."""

import re

from striation.files.grid.cells import value
from striation.files.grid.sheets import Row
from striation.files.hints import TableHints
from striation.files.table.schema import OTHER, REMARK, REMARKS, Schema, Spelling
from striation.files.units import plain

RATE = r"d[ac] ?[/_]? ?d ?n|\brate\b|/ ?cyc"
RANGE = r"(δ|delta[ _-]?|\bd[ _]?)k(?![ _,]?(eff|th|max|min|op))|\bk[ _]?range|intensity range"
STATED_RATIO = re.compile(r"\br ?[=:]? ?(-?(?:\d*[.,])?\d+)(?![\w.])")
BARE_RATIO = re.compile(r"(?<![\w^./(])-?(?:\d*[.,])?\d+(?![\w/)])")


class RateHints(TableHints):
    delta_k_column: str | None = None
    rate_column: str | None = None


def _gives_ratios(row: Row, below: Row | None) -> bool:
    """As `R = 0.1` does, or a row of ratios over all but the first column."""
    if STATED_RATIO.search(plain(row.joined)):
        return True
    numbers = [x for x in map(value, row.cells) if x is not None]
    over_the_rest = below is not None and below.numbers == len(numbers) + 1
    return over_the_rest and all(x == round(x, 3) < 1 for x in numbers)


RATES = Schema(
    holds="a column of ΔK and one of da/dN",
    spellings=(
        Spelling(OTHER, text=r"\b(log|ln|lg)"),
        Spelling("ΔK", text=RANGE),
        Spelling("rate", text=RATE),
        Spelling("stress ratio", text=r"^(r( ?-?(ratio|value))?|(stress|load) ratio\W*r?)\W*$"),
        Spelling("stress ratio", text=r"^[kps] ?min ?/ ?[kps] ?max\W*$"),
        Spelling(REMARK, has=REMARKS),
        Spelling(
            "material",
            has=r"alloys? materials? mat grade temper steel environment env medium orientation "
            r"direction werkstoff",
        ),
        Spelling("specimen", has="specimens? samples? coupons? tests? id spec panels?"),
    ),
    keys=frozenset({"ΔK", "rate"}),
    numbers=2,
    is_a_caption=_gives_ratios,
)
