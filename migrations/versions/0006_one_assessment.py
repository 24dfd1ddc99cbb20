"""Actions, incidents, silence by source, and the order of dates within a cycle.

Every component waits to be rebuilt, since that order can change its state.
"""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("board", sa.Column("heard", sa.Text))
    for name in ("due_cycle", "retracted_cycle"):
        op.add_column("board", sa.Column(name, sa.BigInteger))
    for name in ("due_reason", "action"):
        op.add_column("board", sa.Column(name, sa.String(16)))
    op.execute("UPDATE board SET rebuild_at = 0")
    op.execute("DELETE FROM checkpoints")
    _add_moments()
    _add_incidents()


def _add_moments() -> None:
    for table in ("events", "checkpoints"):
        op.add_column(table, sa.Column("moment", sa.Double, nullable=False, server_default="0"))
    op.drop_index("events_by_cycle", "events")
    # An event with no date was stored with its time of arrival in place of one.
    op.execute("""
        UPDATE events SET moment = placed.moment
        FROM (
            SELECT component, sequence,
                CASE WHEN measured_at < received_at THEN measured_at ELSE
                    max(CASE WHEN measured_at < received_at THEN measured_at ELSE 0 END)
                    OVER (PARTITION BY component, cycle ORDER BY sequence)
                END AS moment
            FROM events WHERE cycle IS NOT NULL
        ) AS placed
        WHERE events.component = placed.component AND events.sequence = placed.sequence
            AND placed.moment > 0
    """)
    op.create_index("events_by_cycle", "events", ["component", "cycle", "moment", "sequence"])


def _add_incidents() -> None:
    op.add_column("alarms", sa.Column("source", sa.Text))
    op.add_column("alarms", sa.Column("incident", sa.String(32), nullable=False, server_default=""))
    # The alarms of one event were raised with the very same time.
    op.execute("""
        UPDATE alarms SET incident = (
            SELECT min(other.id) FROM alarms AS other
            WHERE other.component = alarms.component AND other.raised_at = alarms.raised_at
        )
    """)
    op.create_index("alarms_by_incident", "alarms", ["incident"])
