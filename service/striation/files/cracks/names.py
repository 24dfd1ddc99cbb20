"""Which columns say whose crack a row is: the aircraft's, the part's, and its site on the part."""

from typing import NamedTuple

from striation.files.cracks.schema import NAMING
from striation.files.grid.cells import is_error, is_number
from striation.files.hints import Hints
from striation.files.refusals import refusal, some
from striation.files.table import accounts
from striation.files.table.columns import Column, Table
from striation.files.table.schema import Spelling
from striation.files.units import is_a_unit

# A site that serves for a name if the file has no other.
ALSO_A_NAME = Spelling("specimen", only=f"crack {NAMING}", lacks="no nr number")


class Owners(NamedTuple):
    aircraft: Column | None
    name: Column | None
    sites: list[Column]


def owners(table: Table, hints: Hints, taken: list[Column], listed: bool) -> Owners:
    """`taken` have other roles. Where parts are `listed`, each may have only one row."""
    aircraft = _aircraft(table, hints)
    sites = [table.find(each, "--site-column") for each in hints.site_column]
    if hints.specimen_column:
        name: Column | None = table.find(hints.specimen_column, "--specimen-column")
    else:
        free = [each for each in _candidates(table) if each not in (*taken, *sites, aircraft)]
        name = _name(table, free, listed or aircraft is not None)
    if name:
        sites += [c for c in table.with_role("site") if c not in (*taken, *sites, name, aircraft)]
    return Owners(aircraft, name, sorted(sites, key=lambda each: each.index))


def _aircraft(table: Table, hints: Hints) -> Column | None:
    """Of several, such as a type and a registration, the one that tells the most apart."""
    if hints.aircraft_column:
        return table.find(hints.aircraft_column, "--aircraft-column")
    filled = [column for column in table.with_role("aircraft") if any(table.cells(column))]
    return max(filled, key=lambda column: len(set(table.cells(column))), default=None)


def _candidates(table: Table) -> list[Column]:
    if not table.header:
        return [each for each in table.columns if not table.has_numbers(each)][:1]
    return (
        table.with_role("specimen")
        or [each for each in table.with_role("site") if ALSO_A_NAME.fits(each.heading)]
        or [each for each in table.with_role("unit") if _numbers_things(table, each)]
    )


def _numbers_things(table: Table, column: Column) -> bool:
    """A `Unit` may be a thing that was tested, as well as a unit of length."""
    values = set(table.texts(column)) - {""}
    return len(values) > 1 and not any(map(is_a_unit, values))


def _name(table: Table, columns: list[Column], listed: bool) -> Column | None:
    filled = [each for each in columns if table.type_of(each) != "empty"]
    if plainly := [each for each in filled if "specimen" in each.text.casefold()]:
        return plainly[0]
    found = [each for each in filled if not _numbers_the_rows(table, each, listed)]
    if len({len(set(table.cells(column))) for column in found}) > 1:
        cure = "choose with --specimen-column"
        raise refusal(f"any of {some(found)} could name the specimens; {cure}")
    return found[0] if found else None


def _numbers_the_rows(table: Table, column: Column, listed: bool) -> bool:
    """As an `id` or a `sample` does that differs in every row."""
    cells = [cell for cell in table.cells(column) if cell != ""]
    if listed and not (all(map(is_number, cells)) or column.text.casefold() == "id"):
        return False
    return 1 < len(set(cells)) == len(table.body)


def of_rows(table: Table, whose: Owners, notes: list[str]) -> list[tuple[str, ...]]:
    """For a log, the pieces of each row's name. Parts of one name on two aircraft are two."""
    columns = dict.fromkeys(filter(None, [whose.aircraft, whose.name]))
    pieces = [_continued(table, column, notes) for column in columns]
    if len(pieces) > 1 and len(set(pieces[0])) == 1:
        del pieces[0]
    names = [tuple(each[row] for each in pieces) for row in range(len(table.body))]
    for column in whose.sites:
        sites = _sites(table, column, names)
        if accounts.splits(sites, names):
            names = [(*name, site) for name, site in zip(names, sites, strict=True)]
            notes.append(f"Each value of {column} is another crack.")
    return names


def _continued(table: Table, column: Column, notes: list[str]) -> list[str]:
    given = ["" if is_error(each) else each for each in table.texts(column)]
    if "" in given:
        notes.append(f"An empty cell in {column} continues the specimen above it.")
    spellings: dict[str, str] = {}
    same = [spellings.setdefault(name.casefold(), name) for name in given]
    if same != given:
        notes.append("Names that differ only in letter case are one specimen.")
    for index, row in enumerate(table.body[1:], 1):
        if row.cell(column.index) == "":
            same[index] = same[index - 1]
    return same


def _sites(table: Table, column: Column, names: list[tuple[str, ...]]) -> list[str]:
    """A part with no sites has a dash. An empty cell among a part's sites is no name at all."""
    sites = table.texts(column)
    with_sites = {name for name, site in zip(names, sites, strict=True) if site}
    return [
        "" if is_error(site) else site or ("" if name in with_sites else "-")
        for name, site in zip(names, sites, strict=True)
    ]
