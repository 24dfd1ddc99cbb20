"""Choosing rows of the board, in a way that follows an index however large the fleet is."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime
from typing import Any, NamedTuple

from pydantic import Field
from sqlalchemy import ColumnElement, Connection, and_, false, func, or_, select, true, tuple_

from striation.documents import Document, Name, Text
from striation.documents.codes import Status
from striation.fleet.assessment.grounds import ORDER
from striation.fleet.board.rows import BAND
from striation.store import names
from striation.store.log import Record
from striation.store.tables import DUE, IN_SERVICE, NAMES, board

# Up to this many matching rows, sorting them is quicker than scanning the sort order's index.
FEW = 4000
# The same limit for a text search. Its matches are often alike, and so lie together far along that
# index. It pays to sort more of them: as many as take about a tenth of a second.
FEW_FOUND = 15_000


class Shortlist(NamedTuple):
    """An indexed way to a superset of the wanted rows, which may be small enough to sort."""

    condition: ColumnElement[bool]
    """The condition that an index can answer. Every wanted row meets it."""
    unchecked: list[ColumnElement[bool]]
    """The other conditions that a wanted row must meet."""
    longest: int
    """The most rows that are worth sorting."""


class Selection(Document):
    status: list[Status] = Field([], max_length=5)
    """Only these statuses; repeat the parameter for several. By default, all but `retired`."""
    asset: Text | None = None
    """Only components on this aircraft."""
    model: Name | None = None
    """Only components with this model."""
    prefix: Text | None = None
    """The start of a component's id or of its aircraft's name. Case is ignored."""
    search: Text | None = None
    """Any part of a component's id or of its aircraft's name. In a large fleet, `prefix` is
    quicker."""
    due_before: date | None = None
    """Only components whose inspection or repair is due before this date."""

    def conditions(self) -> list[ColumnElement[bool]]:
        """The filters as SQL, except for being in service."""
        found = [or_(*map(has_status, self.status))] if self.status else []
        if self.asset:
            found.append(board.c.asset == self.asset)
        if self.model:
            found.append(board.c.model == self.model)
        if self.prefix:
            starts = [func.lower(form) for form in _forms(self.prefix)]
            found.append(
                or_(*(and_(x >= y, x < y.concat("\U0010ffff")) for x in NAMES for y in starts))
            )
        if self.search:
            spelt, forms = (board.c.component, board.c.asset), _forms(self.search)
            found.append(
                or_(*(x.icontains(form, autoescape=True) for x in spelt for form in forms))
            )
        if day := self.due_before:
            moment = datetime(day.year, day.month, day.day, tzinfo=UTC).timestamp()
            found.append(and_(moment > DUE, board.c.due_at.is_not(None)))
        return found

    def shortlists(self, db: Connection, most_found: int) -> Iterator[Shortlist]:
        """The shortlists to try in turn: by the index of names, then by the other filters."""
        if self.search and (named := names.rows_with(db, self.search, most_found)) is not None:
            yield Shortlist(named, self.conditions(), most_found)
        if others := self.model_copy(update={"search": None}).conditions():
            yield Shortlist(and_(*others), Selection(search=self.search).conditions(), FEW)

    def service(self) -> list[ColumnElement[bool]]:
        """The condition that leaves out retired components, unless they are asked for."""
        return [] if "retired" in self.status else [IN_SERVICE]


def _forms(text: str) -> set[str]:
    """The spellings to match, since SQLite folds the case of ASCII letters only."""
    return {text} if text.isascii() else {text, text.lower(), text.upper(), text.title()}


def has_status(
    status: Status, urgency: ColumnElement[float] = board.c.urgency
) -> ColumnElement[bool]:
    return and_(urgency >= ORDER.index(status) * BAND, urgency < (ORDER.index(status) + 1) * BAND)


def unindexed(conditions: Sequence[ColumnElement[bool]]) -> list[ColumnElement[bool]]:
    """The same conditions, wrapped so that the query planner cannot choose their indexes."""
    return [func.coalesce(each, false()) for each in conditions]


def first_rows(
    db: Connection,
    asked: Selection,
    key: ColumnElement[Any],
    descending: bool,
    after: tuple[Any, str] | None,
    most: int,
) -> Sequence[Record]:
    """The first `most` matching rows after the cursor, in the order of `key`.

    Each row has that value in a column named `key`. If a shortlist is small it is sorted; otherwise
    the index of `key` is scanned until the page is full.
    """

    def ordered(*columns: ColumnElement[Any]) -> list[ColumnElement[Any]]:
        return [each.desc() if descending else each for each in columns]

    place, beyond = tuple_(key, board.c.component), []
    # The second condition is redundant, but SQLite uses an expression's index only if the
    # expression is compared by itself.
    if after:
        beyond = (
            [place < after, key <= after[0]] if descending else [place > after, key >= after[0]]
        )
    whole = select(board, key.label("key")).order_by(*ordered(key, board.c.component))
    which = asked.conditions()
    # In the order of urgency, one status is a stretch of the index.
    banded = key is board.c.urgency and len(asked.status) == 1
    band = [has_status(asked.status[0])] if banded else []
    if len(which) > len(band):
        for shortlist, unchecked, longest in asked.shortlists(db, FEW_FOUND):
            (wanted,) = unindexed([and_(true(), *unchecked, *beyond)])
            listed = select(board.c.component, key.label("key"), wanted.label("wanted"))
            few = listed.where(*asked.service(), shortlist).limit(longest + 1).subquery()
            first = select(few.c.component, func.count().over().label("listed"))
            first = first.order_by(few.c.wanted.desc(), *ordered(few.c.key, few.c.component))
            found = db.execute(first.limit(most)).all()
            if not found or found[0].listed <= longest:
                ids = [row.component for row in found]
                return db.execute(whole.where(board.c.component.in_(ids), wanted)).all()
    walk = whole.where(*asked.service(), *band, *unindexed(which), *beyond)
    return db.execute(walk.limit(most)).all()
