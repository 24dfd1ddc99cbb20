"""What each model's components add up to, at a cost that follows what has changed.

A row of the board holds its own share of the sums twice: as it is, and as it was last added in. An
index lists the rows where the two differ, so a measurement need not touch its model's sums.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from sqlalchemy import Connection, select, update

from striation.store.database import Database
from striation.store.log import Record
from striation.store.tables import IN_SERVICE, UNSUMMED, board, model_sums

# So few that a measurement which needs one of them, or SQLite's one lock, waits only milliseconds.
ROWS_AT_A_TIME = 250

_SHARE = board.c.model, IN_SERVICE.label("in_service"), board.c.pull, board.c.information
_SUMMED = board.c["summed_model", "summed_in_service", "summed_pull", "summed_information"]
_CHANGED = select(board.c.component, *_SHARE, *_SUMMED).where(UNSUMMED).order_by(board.c.component)
_MARK = update(board).values(dict(zip(_SUMMED, _SHARE, strict=True)))


@dataclass
class Sums:
    """They are fractions, so that no rounding gathers however long shares come and go."""

    in_service: int = 0
    retired: int = 0
    informative: int = 0
    """Those in service whose readings say something of the rate. The next two are theirs."""
    pull: Fraction = Fraction(0)
    information: Fraction = Fraction(0)

    @classmethod
    def of(cls, row: Record) -> Self:
        exact = Fraction(row.pull), Fraction(row.information)
        return cls(row.in_service, row.retired, row.informative, *exact)

    def stored(self) -> dict[str, Any]:
        return vars(self) | {"pull": str(self.pull), "information": str(self.information)}

    def add(self, times: int, in_service: bool, pull: float, information: float) -> None:
        """One component's share. With `times` of -1, it is taken out."""
        if not in_service:
            self.retired += times
            return
        self.in_service += times
        if information > 0:
            self.informative += times
            self.pull += Fraction(times * pull)
            self.information += Fraction(times * information)


def by_model(database: Database) -> defaultdict[str, Sums]:
    """As the board is now, with the changes that are yet to be added in."""
    with database.reading(snapshot=True) as db:
        stored = db.execute(select(model_sums))
        sums = defaultdict(Sums, {row.model: Sums.of(row) for row in stored})
        _apply(db.execute(_CHANGED), sums)
    return sums


def catch_up(database: Database) -> bool:
    """Add some changes in. True if there may be more."""
    with database.reading() as db:  # so that an idle service takes no lock
        if not db.execute(_CHANGED.limit(1)).first():
            return False
    with database.writing() as db:
        # A row that a measurement or another replica has locked is left for the next time.
        rows = db.execute(_CHANGED.limit(ROWS_AT_A_TIME).with_for_update(skip_locked=True)).all()
        models = {name for row in rows for name in (row.model, row.summed_model) if name}
        # Always in the order of their names, so that two replicas cannot deadlock.
        sums = {name: _locked(database, db, name) for name in sorted(models)}
        _apply(rows, sums)
        for name, each in sums.items():
            db.execute(update(model_sums).where(model_sums.c.model == name), each.stored())
        db.execute(_MARK.where(board.c.component.in_([row.component for row in rows])))
    return len(rows) == ROWS_AT_A_TIME


def _locked(database: Database, db: Connection, model: str) -> Sums:
    database.add_if_absent(db, model_sums, {"model": model} | Sums().stored())
    own = select(model_sums).where(model_sums.c.model == model)
    return Sums.of(db.execute(own.with_for_update()).one())


def _apply(changed: Iterable[Record], sums: dict[str, Sums]) -> None:
    for row in changed:
        sums[row.model].add(1, row.in_service, row.pull, row.information)
        if row.summed_model:
            was = row.summed_in_service, row.summed_pull, row.summed_information
            sums[row.summed_model].add(-1, *was)
