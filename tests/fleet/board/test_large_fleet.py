"""What must not grow with the fleet follows an index, as the database's own plans show."""

import re

import pytest
from sqlalchemy import event, update

from benchmarks.large_fleet import multiply
from striation.fleet.alarms import incidents, listing
from striation.fleet.board import models, ranking
from striation.fleet.board.upkeep import review_due
from striation.fleet.fleet import Fleet
from striation.fleet.learning import surprise
from striation.fleet.plans import aircraft
from striation.fleet.record.components import NewComponent, add_components
from striation.store.tables import board
from tests.support import model

# So many that PostgreSQL prefers an index wherever one serves.
SIZE = 5000
# Only the index of changed rows may be read from end to end.
SCAN = re.compile(r"(SCAN|Seq Scan on) board\b(?!.*board_unsummed)")


@pytest.fixture
def fleet(database, url):
    """Its copies have no states, so whatever needs one fails."""
    (fleet := Fleet(database)).add_model("plate", model())
    starts = [{"mean": length, "sd": 0.1} for length in (3, 4, 5, 6, 28)]
    items = [
        NewComponent(id=f"c{n}", model="plate", initial_crack_mm=x) for n, x in enumerate(starts)
    ]
    add_components(fleet, items)
    surprise.review(fleet)
    multiply(url, SIZE)
    return fleet


def plans(database, work):
    """Of every query that it makes."""
    queries = []

    def note(db, cursor, statement, parameters, *_):
        if statement.startswith("SELECT"):
            queries.append((statement, parameters))

    event.listen(database.engine, "before_cursor_execute", note)
    work()
    event.remove(database.engine, "before_cursor_execute", note)
    explain = "EXPLAIN QUERY PLAN" if database.is_sqlite else "EXPLAIN"
    with database.reading() as db:
        found = [db.exec_driver_sql(f"{explain} {sql}", values).all() for sql, values in queries]
    return "\n".join(row[-1] for plan in found for row in plan)


def test_reviews_searches_and_alarms_follow_their_indexes(fleet, database):
    with database.writing() as db:
        some = update(board).where(board.c.component.in_(["c1-7", "c4-70"]))
        db.execute(some, {"review_at": 0, "information": 1})
    by_name, by_asset = ranking.FleetQuery(search="1-77"), aircraft.AssetQuery(search="g-77-")
    still_open, ever = listing.AlarmQuery(limit=5), listing.AlarmQuery(state="all", limit=5)
    for index, work in [
        ("board_by_review", lambda: review_due(fleet)),
        ("board_unsummed", lambda: models.listed(database, 100, None)),
        ("board_unsummed", lambda: surprise.review(fleet)),
        ("board_pkey|autoindex_board", lambda: ranking.components(database, by_name)),
        ("board_by_aircraft", lambda: aircraft.aircraft(database, by_asset)),
        ("in_order", lambda: listing.listed(database, still_open)),
        ("in_order", lambda: listing.listed(database, ever)),
        ("in_order", lambda: incidents.listed(fleet, still_open)),
    ]:
        found = plans(database, work)
        assert re.search(index, found), found
        assert not SCAN.search(found), found
    assert fleet.find("c4-70").review_at is None
    assert models.listed(database, 100, None).items[0].components == SIZE
