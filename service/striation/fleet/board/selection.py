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

# Up to this many rows are quicker to sort than to find along the order's own index.
FEW = 4000
# The rows that a search finds are often alike, and so lie together far along that index. It pays to
# sort more of them: as many as take about a tenth of a second.
FEW_FOUND = 15_000


class Shortlist(NamedTuple):
    condition: ColumnElement[bool]
    """Every chosen row meets it."""
    unchecked: list[ColumnElement[bool]]
    """What else they must meet."""
    longest: int
    """The most rows that are worth sorting."""


class Selection(Document):
    status: list[Status] = Field([], max_length=5)
    """Repeat it for several. By default, all but `retired`."""
    asset: Text | None = None
    model: Name | None = None
    prefix: Text | None = None
    """The start of the component's id or its asset's name, in any case."""
    search: Text | None = None
    """Any part of them. In a large fleet, `prefix` is quicker."""
    due_before: date | None = None

    def conditions(self) -> list[ColumnElement[bool]]:
        """Apart from being in service."""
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
        """Ways to the chosen rows, to try in turn: by the search's names, and by the rest."""
        if self.search and (named := names.rows_with(db, self.search, most_found)) is not None:
            yield Shortlist(named, self.conditions(), most_found)
        if others := self.model_copy(update={"search": None}).conditions():
            yield Shortlist(and_(*others), Selection(search=self.search).conditions(), FEW)

    def service(self) -> list[ColumnElement[bool]]:
        return [] if "retired" in self.status else [IN_SERVICE]


def _forms(text: str) -> set[str]:
    """SQLite folds the case of ASCII letters only."""
    return {text} if text.isascii() else {text, text.lower(), text.upper(), text.title()}


def has_status(
    status: Status, urgency: ColumnElement[float] = board.c.urgency
) -> ColumnElement[bool]:
    return and_(urgency >= ORDER.index(status) * BAND, urgency < (ORDER.index(status) + 1) * BAND)


def unindexed(conditions: Sequence[ColumnElement[bool]]) -> list[ColumnElement[bool]]:
    """So that the planner follows some other index."""
    return [func.coalesce(each, false()) for each in conditions]


def first_rows(
    db: Connection,
    asked: Selection,
    key: ColumnElement[Any],
    descending: bool,
    after: tuple[Any, str] | None,
    most: int,
) -> Sequence[Record]:
    """In the order of `key`, which each row has under that name."""

    def ordered(*columns: ColumnElement[Any]) -> list[ColumnElement[Any]]:
        return [each.desc() if descending else each for each in columns]

    place, beyond = tuple_(key, board.c.component), []
    if after:  # SQLite seeks along an expression's index only by the expression alone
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
