"""Statements compiled once and run on the driver's own cursor.

For those that every measurement runs, SQLAlchemy's work on each call cost more than the SQL.
"""

from collections import namedtuple
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache
from itertools import cycle
from typing import Any

from sqlalchemy import Column, Connection, Dialect, Insert, Select, Update, bindparam


class Lookup:
    """The rows of a query in which a column has one of some values."""

    def __init__(self, query: Select[*tuple[Any, ...]], column: Column[Any]) -> None:
        self.row: Any = namedtuple("Row", query.selected_columns.keys())  # type: ignore[misc]
        # A list is padded to the next of a few lengths, so that few statements serve.
        self.padded = {
            size: query.where(column.in_([bindparam(f"v{n}") for n in range(size)]))
            for size in (1, 2, 4, 8, 32)
        }
        self.many = query.where(column.in_(bindparam("values")))

    def __call__(self, db: Connection, values: Collection[Any]) -> Sequence[Any]:
        size = next((size for size in self.padded if size >= len(values)), None)
        if not (size and values):
            return db.execute(self.many, {"values": list(values)}).all()
        named = {f"v{n}": value for n, value in zip(range(size), cycle(values))}
        cursor = db.connection.cursor()
        cursor.execute(_text(self.padded[size], db.dialect, None), named)
        return list(map(self.row._make, cursor.fetchall()))


def write(db: Connection, statement: Insert | Update, rows: Sequence[Mapping[str, Any]]) -> None:
    """The rows all have the same keys."""
    if rows:
        db.connection.cursor().executemany(_text(statement, db.dialect, tuple(rows[0])), rows)


@lru_cache(maxsize=256)
def _text(statement: Any, dialect: Dialect, keys: tuple[str, ...] | None) -> str:
    return str(statement.compile(dialect=dialect, column_keys=keys and list(keys)))
