"""What a user can say about a file that does not say it itself."""

from typing import Annotated, Literal

from pydantic import Field

from striation.documents import Document
from striation.files.units import LengthUnit

Mark = Literal["point", "comma"]
ColumnName = Annotated[str | None, Field(description="A header, or a number from 1.")]


class TableHints(Document):
    """For any kind of file. Each is a flag on the command line, and a field on the dashboard."""

    decimal: Mark | None = None
    """The decimal mark, where 1,234 could be either."""
    sheet: str | None = None
    """The one sheet of a workbook to read."""
    ignore_column: tuple[str, ...] = ()
    """A header, or a number from 1, of a column that does not matter."""
    where: tuple[str, ...] = ()
    """As `alloy=steel`: read only the rows that have this value in this column."""

    def named_columns(self) -> set[str]:
        """All that it calls a column by."""
        names = {each.partition("=")[0] for each in self.where}
        for field, given in self:
            if field.endswith("column") and given:
                names |= {given} if isinstance(given, str) else set(given)
        return names


class Hints(TableHints):
    """For a crack log. Each is also a query parameter over HTTP, and a keyword in Python."""

    length_unit: LengthUnit | None = None
    """Of the crack lengths, where the file gives none."""
    mm_per_unit: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """For a ratio such as a/W, even in per cent, W in mm. For pixels, the size of one."""
    offset_mm: Annotated[float, Field(ge=0, le=3000)] | None = None
    """Added to each length, for those that were measured from the tip of a notch."""
    cycle_scale: Annotated[float, Field(gt=0, le=1e12)] | None = None
    """Cycles for each unit in the file: 1000 for thousands, or 1."""
    crack_column: tuple[str, ...] = ()
    """A header, or a number from 1. Several, or `all`, are one specimen each."""
    cycle_column: ColumnName = None
    specimen_column: str | None = None
    """A header, or a number from 1, of the column that names each specimen or part."""
    aircraft_column: ColumnName = None
    site_column: tuple[str, ...] = ()
    """A header, or a number from 1, of a column that tells apart the cracks of one part."""
    halve: bool | None = None
    """Whether the lengths run from tip to tip (2a), and so must be halved."""
    specimen: str | None = None
    """The one specimen to read."""
