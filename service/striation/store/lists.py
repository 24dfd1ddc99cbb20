"""Long lists of values in a statement."""

import json
import sqlite3
from collections.abc import Sequence

from sqlalchemy import (
    ARRAY,
    ColumnElement,
    Connection,
    Text,
    any_,
    cast,
    false,
    func,
    literal,
    select,
)

# Before this release, SQLite may have been built without its JSON functions.
SQLITE_WITH_JSON = (3, 38)


def among(db: Connection, column: ColumnElement[str], texts: Sequence[str]) -> ColumnElement[bool]:
    """As `IN`, but with one parameter, since thousands take longer to bind than rows do to find."""
    if not texts:
        return false()
    if db.dialect.name == "postgresql":
        # The subquery hides the list's length, for which the planner might scan the whole table.
        hidden = select(literal(texts, ARRAY(Text))).scalar_subquery()
        return column == any_(cast(hidden, ARRAY(Text)))
    if sqlite3.sqlite_version_info < SQLITE_WITH_JSON:
        return column.in_(texts)
    listed = func.json_each(json.dumps(texts, ensure_ascii=False)).table_valued("value")
    return column.in_(select(listed.c.value))
