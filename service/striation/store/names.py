"""Every name that a component or an aircraft has had, in pages, so that a search is quick.

A database spends far longer on a row than on a name, so it finds a text in a page of names several
times sooner than in as many rows. No name is ever taken out: the pages say where to look, and the
board says what matches.
"""

import re
from collections.abc import Iterable
from typing import Literal

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select

from striation.store.lists import among
from striation.store.tables import board, name_pages

NAMES_LOCK = 0x4E616D6573
# Enough that rows cost little, and so few that a page is soon fetched for the sake of one name.
NAMES_A_PAGE = 16
# Few trips to the database, and yet an early end if most names have the text.
PAGES_AT_A_TIME = 1000
# If more aircraft than this match, reading the board in order fills a page sooner than a shortlist.
MOST_AIRCRAFT = 2000

Kind = Literal["component", "asset"]
"""The column of the board that a page's names are for."""


def fold(text: str) -> str:
    """If any database matches two texts when it ignores case, they fold to the same text.

    That includes the Turkish I, with or without its dot. Stored pages are folded by this, so a
    change needs a migration.
    """
    return text.casefold().replace("\u0131", "i").replace("\u0307", "")


def add(db: Connection, components: Iterable[str], assets: Iterable[str | None]) -> None:
    """Call it before the board has them, since an aircraft that is on the board is passed over."""
    if db.dialect.name == "postgresql":
        db.execute(select(func.pg_advisory_xact_lock(NAMES_LOCK)))
    _append(db, "component", list(components))
    _append(db, "asset", sorted(each for each in set(assets) if each and _is_new(db, each)))


def _is_new(db: Connection, asset: str) -> bool:
    return db.scalar(select(board.c.asset).where(board.c.asset == asset).limit(1)) is None


def _append(db: Connection, kind: Kind, names: list[str]) -> None:
    """The last page is written again, with as many more as it takes."""
    if not names:
        return
    own, first = name_pages.c.kind == kind, 0
    newest = select(name_pages).where(own).order_by(name_pages.c.number.desc()).limit(1)
    if last := db.execute(newest).first():
        first, names = last.number, [*last.names.split("\n"), *names]
        db.execute(delete(name_pages).where(own, name_pages.c.number == first))
    pages = ("\n".join(names[n : n + NAMES_A_PAGE]) for n in range(0, len(names), NAMES_A_PAGE))
    rows = [
        {"kind": kind, "number": number, "folded": fold(page), "names": page}
        for number, page in enumerate(pages, first)
    ]
    db.execute(insert(name_pages), rows)


def rows_with(db: Connection, text: str, most: int) -> ColumnElement[bool] | None:
    """A condition that the board's indexes can follow, or None if too many names have the text.

    It holds for every row that has the text in any case, and perhaps for a few more.
    """
    if (assets := _containing(db, "asset", fold(text), MOST_AIRCRAFT)) is None:
        return None
    if (components := _containing(db, "component", fold(text), most)) is None:
        return None
    return among(db, board.c.component, components) | among(db, board.c.asset, assets)


def _containing(db: Connection, kind: Kind, wanted: str, most: int) -> list[str] | None:
    query = select(name_pages.c.folded, name_pages.c.names).where(
        name_pages.c.kind == kind, name_pages.c.folded.contains(wanted, autoescape=True)
    )
    found, once_a_line = [], re.compile(f"{re.escape(wanted)}.*")
    with db.execute(query.execution_options(yield_per=PAGES_AT_A_TIME)) as pages:
        for folded, names in pages:
            spelt = names.split("\n")
            for match in once_a_line.finditer(folded):
                found.append(spelt[folded.count("\n", 0, match.start())])
            if len(found) > most:
                return None
    return found
