"""Lists and reviews of a million components, each beside the page by urgency in the same run."""

import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np
import psutil
from sqlalchemy import Connection, Table, select, update

from benchmarks.server import Server
from benchmarks.service import COMPONENT, Wire, databases, serve
from benchmarks.tables import table
from striation.fleet.alarms.listing import count_open
from striation.fleet.board.upkeep import review_due
from striation.fleet.fleet import Fleet
from striation.fleet.learning import surprise
from striation.store import names, sums
from striation.store.database import Database
from striation.store.tables import alarms, board, components, events, model_sums, tallies

TURNS, CHANGED = 9, 1000
PAGES = {
    "By urgency": "fleet",
    "By due date": "fleet?sort=due",
    "By life, longest first": "fleet?sort=rul&descending=true",
    "By name": "fleet?sort=component",
    "By aircraft's name": "fleet?sort=asset",
    "One status, by due date": "fleet?status=watch&sort=due",
    "A prefix that few have": "fleet?prefix=C999-9",
    "A prefix that a tenth have": "fleet?prefix=g-2",
    "`search`, for a text that none has": "fleet?search=-9z",
    "`search`, for one that few have": "fleet?search=999-99",
    "`search`, for one that a hundredth have": "fleet?search=c77",
    "`search`, for one that a tenth have": "fleet?search=g-2",
    "`search`, for two characters": "fleet?search=07",
    "`search`, for one character that few have": "fleet?search=f",
    "`search`, for one that every component has": "fleet?search=c",
    "`search`, for one that every aircraft has": "fleet?search=g",
    "Counts": "fleet/counts",
    "Aircraft": "assets",
    "Aircraft, by a prefix": "assets?prefix=g-77",
    "Aircraft, by one that a tenth have": "assets?prefix=g-2",
    "Aircraft, by a `search` that few match": "assets?search=999-99",
    "Aircraft, by one that a tenth match": "assets?search=g-2",
    "One aircraft of 1,000 components": "assets/F-ABCD",
    "A RUL poll": "components/c7/rul",
    "Alarms": "alarms",
    "Incidents": "incidents",
    "Models": "models",
}
# Each with what makes a row of the board its business.
REVIEWS = {
    "The clock's review": (review_due, {"review_at": 0}),
    "The models' review": (surprise.review, {"information": board.c.information + 0.1}),
}


def varied(stack: ExitStack, url: str) -> Server:
    """A thousand cracks of all lengths, on one aircraft that flies."""
    wire = Wire((server := serve(stack, 0, "--database", url)).url)
    wire.call("PUT", "/v1/assets/F-ABCD", {"cycles_per_day": 10})
    items = [
        COMPONENT | {"id": f"c{n}", "initial_crack_mm": {"mean": length, "sd": 0.2}}
        for n, length in enumerate(np.random.default_rng(0).lognormal(1, 0.7, 1000))
    ]
    wire.call("POST", "/v1/components", {"items": items})
    return server


def multiply(url: str, size: int, whole: bool = False) -> None:
    """Fill the fleet with copies of its components and their alarms, a hundred to an aircraft.

    Only `whole` ones have states and logs.
    """
    with closing(Database(url)) as database:
        with database.writing(patient=True) as db:
            originals = set(db.scalars(select(board.c.component)))
            times = size // len(originals)
            own = {
                "id": "id || '-' || n",
                "asset": "'G-' || n || '-' || substr(id, length(id))",
                "estimate": """replace(estimate, '"' || id || '"', '"' || id || '-' || n || '"')""",
                "state": "state" if whole else "''",
            }
            _copy(db, components, times, own)
            added = select(components.c.id, components.c.asset)
            added = db.execute(added.where(components.c.id.not_in(originals))).all()
            names.add(db, [row.id for row in added], [row.asset for row in added])
            theirs = {"component": "component || '-' || n"}
            _copy(db, board, times, theirs | {"asset": own["asset"].replace("id", "component")})
            raised = {"incident": "incident || '-' || n", "raised_at": "raised_at - 60 * n"}
            _copy(db, alarms, times, theirs | raised | {"id": own["id"]})
            if whole:
                _copy(db, events, times, theirs | {"identity": "NULL"})
            db.execute(update(tallies).values(components=tallies.c.components * times))
            for row in db.execute(select(model_sums)).all():
                scaled = sums.Sums(*(x * times for x in vars(sums.Sums.of(row)).values()))
                own_sums = update(model_sums).where(model_sums.c.model == row.model)
                db.execute(own_sums, scaled.stored())
        if not database.is_sqlite:  # as it would soon do by itself
            with database.engine.connect() as db:
                db.exec_driver_sql("VACUUM ANALYZE")


def _copy(db: Connection, rows: Table, times: int, changed: dict[str, str]) -> None:
    """`changed` is the SQL for the columns that differ in copy number n."""
    more = f"SELECT n + 1 FROM c WHERE n < {times - 1}"
    numbers = f"WITH RECURSIVE c(n) AS (SELECT 1 UNION ALL {more})"
    columns = rows.columns.keys()
    values = ", ".join(changed.get(name, name) for name in columns)
    db.exec_driver_sql(
        f"INSERT INTO {rows.name} ({', '.join(columns)}) {numbers} "
        f"SELECT {values} FROM {rows.name}, c ORDER BY 1"
    )


def reviews(fleet: Fleet) -> dict[str, float]:
    """Median seconds, in process. The rows that change are spread over the board."""

    def timed(review: Callable[[Fleet], None], ids: list[str], change: dict) -> float:
        with fleet.database.writing() as db:
            db.execute(update(board).where(board.c.component.in_(ids)).values(change))
        began = time.perf_counter()
        review(fleet)
        return time.perf_counter() - began

    with fleet.database.reading() as db:
        every = db.scalars(select(board.c.component)).all()
    found, rng = {}, np.random.default_rng(0)
    for name, (review, change) in REVIEWS.items():
        for count, how in (0, "nothing"), (CHANGED, f"{CHANGED:,} rows"):
            draws = [rng.choice(len(every), count, replace=False) for _ in range(TURNS)]
            seconds = [timed(review, [every[n] for n in each], change) for each in draws]
            found[f"{name}, with {how} changed"] = np.median(seconds)
    return found


def report(size: int = 1_000_000) -> str:
    columns, notes = [], []
    for name, url in databases():
        with ExitStack() as stack:
            varied(stack, url).kill()
            with closing(Database(url)) as database:
                surprise.review(Fleet(database))  # or the server would begin with a backlog
            multiply(url, size)
            server = stack.enter_context(Server(Path(tempfile.gettempdir()), "--database", url))
            wire = Wire(server.url)
            first = wire.call("GET", "/v1/assets/F-ABCD")
            drawing = wire.call("GET", "/v1/assets/F-ABCD?cycles=1000000")
            turns = [[wire.call("GET", f"/v1/{x}") for x in PAGES.values()] for _ in range(TURNS)]
            memory = psutil.Process(server.process.pid).memory_info().rss / 1e6
        with closing(Database(url)) as database:
            seconds = dict(zip(PAGES, np.median(turns, axis=0), strict=True))
            seconds |= reviews(Fleet(database))
            with database.reading() as db:
                open = count_open(db)
        yardstick = seconds["By urgency"]
        columns.append([f"{1000 * x:,.0f} ms ({x / yardstick:.1f})" for x in seconds.values()])
        notes.append(
            f"On {name}, the first call for that aircraft took {first:.2f} s, one that needed "
            f"every curve {drawing:.1f} s, and the server ended at {memory:.0f} MB."
        )
    header = f"{size:,} components, with {open:,} open alarms", "SQLite", "PostgreSQL"
    return f"{table(header, zip(seconds, *columns, strict=True))}\n\n{' '.join(notes)}"
