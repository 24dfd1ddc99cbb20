"""What a row says of its crack in words."""

import re

from striation.files.grid.cells import text
from striation.files.grid.sheets import Row
from striation.files.table.columns import Column, Table

# Not `none`, `NA` or a dash, which may as well mean that nobody looked.
CLEAN = re.compile(
    r"(?i)(nil|no|nothing)([ -](cracks?|findings?|defects?|indications?|damage))?"
    r"(?<!^no)([ -](found|detected|seen))?\.?|(none|not) (found|detected)|clean|nff|ndf|nri"
)
RESULT = re.compile(r"(?i)^(?!.*(previous|last|prior)).*(result|finding|outcome)")
NOT_DONE = re.compile(
    r"(?i)not (inspected|done|performed|accessible|checked)|no access|deferred|skipped"
)


def result_columns(table: Table) -> list[Column]:
    return [each for each in table.columns if RESULT.search(each.text)]


class Results:
    def __init__(self, columns: list[Column], crack: Column) -> None:
        self._crack = crack
        self.columns = [each for each in columns if each.index != crack.index]

    def deny_no_crack(self, row: Row) -> bool:
        """Whether anything beside its length says other than that nothing was found."""
        not_done = any(NOT_DONE.fullmatch(text(cell)) for cell in row.cells)
        return not_done or not all(map(CLEAN.fullmatch, self._beside(row)))

    def are_clean(self, row: Row) -> bool:
        """Whether all that it says is that nothing was found."""
        said = [text(row.cell(self._crack.index)).strip("-"), *self._beside(row)]
        return any(said) and all(map(CLEAN.fullmatch, filter(None, said)))

    def _beside(self, row: Row) -> list[str]:
        return [said for each in self.columns if (said := text(row.cell(each.index))).strip("-0")]
