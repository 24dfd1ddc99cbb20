"""Whether a register can do without a column."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from striation.files.registers.components import Whose
from striation.files.table import accounts
from striation.files.table.columns import Column, Table
from striation.files.table.schema import OTHER, REMARK, UNKNOWN, Spelling
from striation.files.units import any_of

KNOWN = (OTHER, REMARK, "cycles", "crack", "method", "date")
OF_ANOTHER_DAY = Spelling(
    OTHER, has=r"next due previous prior planned install\w* manufactur\w* built expir\w*"
)
PAPERWORK = Spelling(
    OTHER,
    has=r"wo order ref\w* reports? tasks? cards? jobs? cert\w* by sign\w* stamp base org\w* mro "
    r"shift actions? status check equipment probe instrument procedure inspector engineer mechanic "
    r"approv\w* disposition doc\w* record entry line",
)
PLACE = Spelling(
    "site", has="pos position zone frame stringer wing bay area face edge side hole location"
)
SIDES = any_of(
    r"[lr]/?h? left right upper lower upr lwr fwd aft forward rear front port stbd starboard "
    r"inb\w* outb\w* inner outer top bottom"
)


class Unused(NamedTuple):
    table: Table
    whose: Sequence[Whose]
    visits: Sequence[Hashable]
    """For each row, what it shares with any other of the same inspection of its part."""
    is_dated: bool

    def examine(self, column: Column) -> str:
        """Says why the column can be left out, or refuses the file with a question about it."""
        kind, name = self.table.type_of(column), accounts.name_of(column)
        if kind == "date" and not self.is_dated and not OF_ANOTHER_DAY.fits(column.heading):
            cure = f"if they are those of the inspections, give --date-column {name}"
            raise accounts.question(column, "holds dates", cure)
        values = [each.casefold() for each in self.table.texts(column)]
        if not accounts.splits(values, self.whose):
            return "one value for each component"
        if kind != "date" and self._may_tell_parts_apart(column, values):
            cure = f"if it tells cracks apart, give --site-column {name}"
            if self.whose[0].aircraft is None:
                cure += f"; if aircraft, --aircraft-column {name}"
            raise accounts.question(column, "differs between the rows of one component", cure)
        return "it belongs to the inspection"

    def _may_tell_parts_apart(self, column: Column, values: list[str]) -> bool:
        given = set(values) - {""}
        if PLACE.fits(column.heading) or all(map(SIDES.fullmatch, given)):
            return True
        visits = list(zip(self.whose, self.visits, strict=True))
        splits_a_visit = accounts.splits(values, visits)
        if column.role in KNOWN or PAPERWORK.fits(column.heading):
            return splits_a_visit and all(any(map(SIDES.fullmatch, x.split())) for x in given)
        if column.heading.length_unit:
            return splits_a_visit
        if len(given) < len(values) - values.count(""):  # some value repeats
            return True
        # It has another value in each row, as a running number has too.
        return column.role == UNKNOWN and (splits_a_visit or self.whose[0].aircraft is None)
