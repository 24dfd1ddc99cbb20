"""Accounting for every column and every row of a table."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence

from striation.documents import FieldError
from striation.files.refusals import refusal, some
from striation.files.table.columns import Column, Table
from striation.files.table.schema import IGNORED, REMARK

Examiner = Callable[[Column], str]
"""Gives the reason why a column that has no role does no harm, or raises a `question`."""


def account(table: Table, used: Mapping[str, Iterable[Column | None]], examine: Examiner) -> str:
    """A note of what each column is for. `used` has the columns by their purposes."""
    purposes = {purpose: list(filter(None, columns)) for purpose, columns in used.items()}
    taken = {column.index for columns in purposes.values() for column in columns}
    for column in table.columns:
        if column.index not in taken:
            reason = _why_harmless(table, column, examine)
            purposes.setdefault(f"not used ({reason})", []).append(column)
    said = "; ".join(f"{why}: {some(columns)}" for why, columns in purposes.items() if columns)
    return f"{said}."


def _why_harmless(table: Table, column: Column, examine: Examiner) -> str:
    if column.role == IGNORED:
        return "as asked"
    if table.type_of(column) == "empty":
        return "empty"
    reason = examine(column)
    return "remarks" if column.role == REMARK else reason


def question(column: Column, why: str, cure: str) -> FieldError:
    """Refuses the file until the column is given a role, as `cure` says how, or is ignored."""
    return refusal(f"{column} {why}; {cure}, or else give --ignore-column {name_of(column)}")


def name_of(column: Column) -> str:
    """As a flag takes it."""
    return repr(column.text) if column.text else str(column.index + 1)


def choice(table: Table, column: Column) -> str:
    """The cure for a column that splits the rows into things of which only one can be read."""
    values = [each for each in table.texts(column) if each]
    condition = f"{column.text or column.index + 1}={values[0]}"
    return f"choose one of {some(values)}, as with --where {condition!r}"


def labels(table: Table, column: Column) -> list[str]:
    """For each row. An empty cell continues the one above it."""
    found: list[str] = []
    for own in table.texts(column):
        found.append(own.casefold() or (found[-1] if found else ""))
    return found


def are_groups(labels: Sequence[str]) -> bool:
    """Whether they split the rows into groups, rather than being alike or measuring something."""
    return 1 < len(set(labels)) <= len(labels) / 2


def splits(labels: Sequence[Hashable], groups: Sequence[Hashable]) -> bool:
    """Whether the rows of any one group have more than one label. Each has an item for a row."""
    return len(set(zip(groups, labels, strict=True))) > len(set(groups))


def no_groups(labels: Sequence[str]) -> str:
    """The reason why labels that are no groups do no harm."""
    return "one value" if len(set(labels)) == 1 else "no groups"


def rows_left_out(table: Table, more: Mapping[str, Iterable[int]] | None = None) -> Iterator[str]:
    """A note for each reason. `more` has the lines of others, by their reasons."""
    lines = defaultdict(list, {"above the table": [row.line for row in table.titles]})
    for row, why in table.aside:
        lines[why].append(row.line)
    for why, listed in [*lines.items(), *(more or {}).items()]:
        if found := sorted(set(listed)):
            yield f"Left out {len(found):,} row(s) {why}: line {some(found)}."
