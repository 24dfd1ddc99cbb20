"""The schema. Documents are stored as JSON; columns exist for what is searched or sorted."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    ClauseElement,
    Column,
    ColumnElement,
    Double,
    ForeignKey,
    FromClause,
    Index,
    LargeBinary,
    MetaData,
    String,
    Table,
    Text,
    case,
    false,
    func,
    literal_column,
    text,
    true,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

from striation.store.packing import Packed

# That of the latest migration.
REVISION = "0008"

metadata = MetaData()
_WAITING = text("rebuild_at IS NOT NULL")
# PostgreSQL takes an equality to hold for few rows, and so follows its index. It would scan the
# board for the bare condition.
UNSUMMED = text("""
    CASE WHEN summed_model = model AND summed_in_service = (status != 'retired')
        AND summed_pull = pull AND summed_information = information
    THEN 0 ELSE 1 END = 1
""")


def _only(rows: ClauseElement) -> dict[str, Any]:
    """The options for an index of just these rows."""
    return {"sqlite_where": rows, "postgresql_where": rows}


models = Table(
    "models",
    metadata,
    Column("name", String(128), primary_key=True),
    Column("document", Text, nullable=False),
    Column("surprise", String(32)),  # the alarm that stands, if its cracks grow too fast
)

components = Table(
    "components",
    metadata,
    Column("id", String(128), primary_key=True),
    Column("model", String(128), ForeignKey("models.name"), nullable=False),
    Column("asset", Text),
    Column("events", BigInteger, nullable=False),
    Column("retired", Boolean, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("settings", Text, nullable=False),
    Column("estimate", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("resets", Text),  # of its cycle counter
    Column("slips", Text),  # events that are suspect for how they arrived
)

events = Table(
    "events",
    metadata,
    Column("component", String(128), ForeignKey("components.id"), primary_key=True),
    Column("sequence", BigInteger, primary_key=True),
    Column("kind", String(32), nullable=False),
    Column("cycle", BigInteger),  # the running total; null for an amendment
    # Its place within its cycle: its date, or with none the latest of those that came before it.
    Column("moment", Double, nullable=False, server_default="0"),
    Column("load", Text),
    Column("identity", LargeBinary, unique=True),
    Column("digest", LargeBinary),
    Column("retracted_by", BigInteger),
    Column("key_id", String(16)),
    Column("received_at", Double, nullable=False),
    Column("measured_at", Double, nullable=False),  # as sent, but no later than received
    Column("document", Packed, nullable=False),
    Column("estimate", Packed, nullable=False),
    Column("replaced", Text),  # the settings that it changed, as they were
    Index("events_by_cycle", "component", "cycle", "moment", "sequence"),
)

checkpoints = Table(
    "checkpoints",
    metadata,
    Column("component", String(128), ForeignKey("components.id"), primary_key=True),
    Column("cycle", BigInteger, primary_key=True),
    Column("sequence", BigInteger, primary_key=True),
    Column("moment", Double, nullable=False, server_default="0"),
    Column("position", BigInteger, nullable=False),
    Column("state", Text, nullable=False),
)

# What fleet lists show, kept apart from the bulky states so that it scans quickly. `as_of` and
# `read_at` are the times of the newest event and the newest reading.
board = Table(
    "board",
    metadata,
    Column("component", String(128), ForeignKey("components.id"), primary_key=True),
    Column("asset", Text),
    Column("model", String(128), nullable=False),
    Column("cycle", BigInteger, nullable=False),
    Column("measurements", BigInteger, nullable=False),
    Column("crack_mm", Double, nullable=False),
    Column("critical_crack_mm", Double, nullable=False),
    Column("rul_p01_cycles", Double, nullable=False),
    Column("rul_p05_cycles", Double, nullable=False),
    Column("rul_p50_cycles", Double, nullable=False),
    Column("rul_p95_cycles", Double, nullable=False),
    Column("check_cycles", Double),  # left until named gauges must have been checked
    Column("cautious_cycles", Double),
    Column("limit_cycles", Double),  # left until the limit of risk a flight, if there is one
    Column("limit_basis", Text),  # the limit and the flight for which that was worked out
    # Within these, its risk is under the resolution, so its aircraft's risk needs no curve of it.
    Column("assured_cycles", Double, nullable=False, server_default="0"),
    # The score and the information that its readings give for a shift in its model's rate.
    Column("pull", Double, nullable=False, server_default="0"),
    Column("information", Double, nullable=False, server_default="0"),
    Column("life_start_cycle", BigInteger, nullable=False, server_default="0"),
    # Presumably flown since `as_of` on an earlier aircraft, beyond what this one's rate gives.
    Column("carried_cycles", Double, nullable=False, server_default="0"),
    Column("retracted_cycle", BigInteger),  # reached by readings whose range was retracted
    Column("needs_attention", Boolean, nullable=False),
    Column("warnings", Text, nullable=False),
    Column("as_of", Double, nullable=False),
    Column("read_at", Double, nullable=False),
    Column("heard", Text),  # the same for each gauge and sensor, as JSON
    Column("status", String(16), nullable=False),
    Column("silent", Boolean, nullable=False),
    Column("urgency", Double, nullable=False),
    Column("due_at", Double),
    Column("due_cycle", BigInteger),
    Column("due_reason", String(16)),
    Column("action", String(16)),
    Column("review_at", Double),
    Column("assessed_at", Double, nullable=False, server_default="0"),
    Column("misdated", Text),  # as JSON, if it has had dates in the future
    Column("latches", Text, nullable=False, server_default=""),
    Column("held", Boolean, nullable=False, server_default=false()),
    Column("alarms", Text, nullable=False, server_default=""),  # the conditions that were told of
    Column("settles_at", Double),  # until then, its log is taken to be still coming in
    # Null, unless its state waits to be rebuilt: then, the time from which a worker may take it up.
    Column("rebuild_at", Double, server_default="0"),
    # What `model_sums` holds of this row. A new one has no model there.
    Column("summed_model", String(128), nullable=False, server_default=""),
    Column("summed_in_service", Boolean, nullable=False, server_default=false()),
    Column("summed_pull", Double, nullable=False, server_default="0"),
    Column("summed_information", Double, nullable=False, server_default="0"),
    Index("board_waiting", "urgency", **_only(_WAITING)),
    Index("board_unsummed", "component", **_only(UNSUMMED)),
    Index("board_by_review", "review_at", **_only(text("review_at IS NOT NULL"))),
    Index("board_by_assessment", "assessed_at"),
    Index("board_by_urgency", "urgency", "component"),
    Index("board_by_aircraft", "asset", "urgency", "component", "due_at"),
)


class folded(FunctionElement[str]):
    """A name in lower case and in the order of its bytes, so that a prefix is a range."""

    type, inherit_cache = Text(), True


@compiles(folded)
def _folded(element: folded, compiler: SQLCompiler, **how: Any) -> str:
    order = ' COLLATE "C"' * (compiler.dialect.name == "postgresql")
    return f"(lower({compiler.process(element.clauses, **how)}){order})"


# A query follows the index of an expression only if it spells that out, with no parameter.
IN_SERVICE = board.c.status != literal_column("'retired'")
DUE = func.coalesce(board.c.due_at, literal_column("32503680001"))  # after the last date
ASSET = func.coalesce(board.c.asset, literal_column("''"))
NAMES = folded(board.c.component), folded(board.c.asset)
for _name, _key in ("due", DUE), ("life", board.c.rul_p05_cycles), ("asset_name", ASSET):
    Index(f"board_by_{_name}", _key, board.c.component, **_only(IN_SERVICE))
Index("board_by_folded_component", NAMES[0])
Index("board_by_folded_asset", NAMES[1])

# How many rows of the board have each status. It changes with the feed, under the feed's lock.
tallies = Table(
    "tallies",
    metadata,
    Column("status", String(16), primary_key=True),
    Column("components", BigInteger, nullable=False),
)

# The last two are exact fractions. See `sums.py`.
model_sums = Table(
    "model_sums",
    metadata,
    Column("model", String(128), ForeignKey("models.name"), primary_key=True),
    Column("in_service", BigInteger, nullable=False),
    Column("retired", BigInteger, nullable=False),
    Column("informative", BigInteger, nullable=False),
    Column("pull", Text, nullable=False),
    Column("information", Text, nullable=False),
)

# A name to a line, folded and as it is spelt. See `names.py`.
name_pages = Table(
    "name_pages",
    metadata,
    Column("kind", String(16), primary_key=True),
    Column("number", BigInteger, primary_key=True, autoincrement=False),
    Column("folded", Text, nullable=False),
    Column("names", Text, nullable=False),
)

changes = Table(
    "changes",
    metadata,
    Column("number", BigInteger, primary_key=True, autoincrement=False),
    Column("changed_at", Double, nullable=False),
    Column("component", String(128), nullable=False),
    Column("asset", Text),
    Column("cycle", BigInteger, nullable=False),
    Column("previous", String(16)),
    Column("status", String(16), nullable=False),
    Column("alarms", Text, nullable=False, server_default=""),  # the ids of those raised
)

alarms = Table(
    "alarms",
    metadata,
    Column("id", String(32), primary_key=True),
    Column("component", String(128), ForeignKey("components.id"), nullable=False),
    Column("incident", String(32), nullable=False, server_default=""),
    Column("code", String(32), nullable=False),
    Column("source", Text),
    Column("detail", Text, nullable=False),
    Column("status", String(16), nullable=False),
    Column("cycle", BigInteger, nullable=False),
    Column("occurrences", BigInteger, nullable=False),
    Column("raised_at", Double, nullable=False),
    Column("announced_at", Double),  # the last time; null if that may be taken as `raised_at`
    Column("ended_at", Double),
    Column("acknowledged_at", Double),
    Column("key_id", String(16)),
    Column("note", Text),
    Index("alarms_by_component", "component"),
    Index("alarms_by_incident", "incident"),
)


def is_open(rows: FromClause) -> ColumnElement[bool]:
    """This and the next take `alarms`, or an alias of it."""
    return rows.c.ended_at.is_(None) | rows.c.acknowledged_at.is_(None)


def alarm_order(rows: FromClause) -> tuple[ColumnElement[Any], ...]:
    """Those that nobody has acknowledged come first, of them the gravest, and then the newest."""
    heard = case((rows.c.acknowledged_at.is_(None), literal_column("0")), else_=literal_column("3"))
    gravity = case(
        (literal_column("'failed'"), literal_column("0")),
        (literal_column("'critical'"), literal_column("1")),
        value=rows.c.status,
        else_=literal_column("2"),
    )
    return heard + gravity, -rows.c.raised_at, rows.c.id


Index("alarms_in_order", *alarm_order(alarms))
Index("alarms_open_in_order", *alarm_order(alarms), **_only(is_open(alarms)))

# Each place that alarms go to, by a hash of its URL, and how far along `changes` it has got.
targets = Table(
    "targets",
    metadata,
    Column("id", String(32), primary_key=True),
    Column("position", BigInteger, nullable=False),
    # The end and the length of the pause that it last asked for, by `Retry-After`.
    Column("due_at", Double, nullable=False, server_default="0"),
    Column("pause_s", Double, nullable=False, server_default="0"),
    Column("gone", Boolean, nullable=False, server_default=false()),
    Column("error", Text),
    Column("failed_at", Double),
)

deliveries = Table(
    "deliveries",
    metadata,
    Column("target", String(32), ForeignKey("targets.id"), primary_key=True),
    Column("alarm", String(32), ForeignKey("alarms.id"), primary_key=True),
    Column("change", BigInteger, primary_key=True),
    Column("attempts", BigInteger, nullable=False),
    # The end and the length of its pause, or of a replica's lease on it.
    Column("due_at", Double, nullable=False),
    Column("pause_s", Double, nullable=False, server_default="0"),
    Column("hastened", Boolean, nullable=False, server_default=false()),  # see `outbox.note_taken`
)

adoptions = Table(
    "adoptions",
    metadata,
    Column("id", String(32), primary_key=True),
    Column("from_model", String(128), ForeignKey("models.name"), nullable=False),
    Column("to_model", String(128), ForeignKey("models.name"), nullable=False),
    Column("reason", Text),
    Column("undoes", String(32)),
    Column("state", String(16), nullable=False),
    Column("key_id", String(16)),
    Column("started_at", Double, nullable=False),
    Column("claimed_until", Double, nullable=False),
)

moves = Table(
    "moves",
    metadata,
    Column("adoption", String(32), ForeignKey("adoptions.id"), primary_key=True),
    Column("component", String(128), primary_key=True),
    Column("urgency", Double, nullable=False),
    Column("state", BigInteger, nullable=False),
    Column("problem", Text),
    Index("moves_in_turn", "adoption", "state", "urgency"),
)

assets = Table(
    "assets",
    metadata,
    Column("name", Text, primary_key=True),
    Column("review_owed", Boolean, nullable=False),
    Column("document", Text, nullable=False),
    # When the dates of its rates were last held against the clock, and when they next must be.
    Column("assessed_at", Double, nullable=False, server_default="0"),
    Column("review_at", Double),
    Index("assets_by_assessment", "assessed_at"),
    Index("assets_by_review", "review_at"),
)
OWED = assets.c.review_owed == true()
Index("assets_owed", assets.c.name, **_only(OWED))

keys = Table(
    "keys",
    metadata,
    Column("id", String(16), primary_key=True),
    Column("digest", LargeBinary, nullable=False),
    Column("name", Text, nullable=False),
    Column("role", String(16), nullable=False),
    Column("assets", Text, nullable=False),
    Column("created_at", Double, nullable=False),
    Column("revoked", Boolean, nullable=False),
)

# Written and emptied again, to learn whether the disk has room.
probes = Table("probes", metadata, Column("ballast", LargeBinary, nullable=False))
