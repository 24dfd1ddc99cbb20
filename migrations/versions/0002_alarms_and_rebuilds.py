"""Alarms, slips and rebuilds. Every component waits for one, since the numbers have changed."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    for table, column in (
        ("components", sa.Column("resets", sa.Text)),
        ("components", sa.Column("slips", sa.Text)),
        ("events", sa.Column("replaced", sa.Text)),
        ("changes", _filled("alarms", sa.Text, "")),
        ("board", sa.Column("rebuild_at", sa.Double, server_default="0")),
        ("board", sa.Column("check_cycles", sa.Double)),
        ("board", sa.Column("cautious_cycles", sa.Double)),
        ("board", sa.Column("settles_at", sa.Double)),
        ("board", _filled("life_start_cycle", sa.BigInteger, "0")),
        ("board", _filled("carried_cycles", sa.Double, "0")),
        ("board", _filled("latches", sa.Text, "")),
        ("board", _filled("held", sa.Boolean, sa.false())),
        ("board", _filled("alarms", sa.Text, "")),
    ):
        op.add_column(table, column)
    _add_alarms()
    waiting = sa.text("rebuild_at IS NOT NULL")
    op.create_index(
        "board_waiting", "board", ["urgency"], sqlite_where=waiting, postgresql_where=waiting
    )
    # Checkpoints only spare work, and these hold the old numbers.
    op.drop_table("checkpoints")
    op.create_table(
        "checkpoints",
        sa.Column("component", sa.String(128), sa.ForeignKey("components.id"), primary_key=True),
        sa.Column("cycle", sa.BigInteger, primary_key=True),
        sa.Column("sequence", sa.BigInteger, primary_key=True),
        sa.Column("position", sa.BigInteger, nullable=False),
        sa.Column("state", sa.Text, nullable=False),
    )


def _filled(name: str, kind: type, default: str | sa.False_) -> sa.Column:
    return sa.Column(name, kind, nullable=False, server_default=default)


def _add_alarms() -> None:
    op.create_table(
        "alarms",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("component", sa.String(128), sa.ForeignKey("components.id"), nullable=False),
        sa.Column("code", sa.String(32), nullable=False),
        sa.Column("detail", sa.Text, nullable=False),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("cycle", sa.BigInteger, nullable=False),
        sa.Column("occurrences", sa.BigInteger, nullable=False),
        sa.Column("raised_at", sa.Double, nullable=False),
        sa.Column("ended_at", sa.Double),
        sa.Column("acknowledged_at", sa.Double),
        sa.Column("key_id", sa.String(16)),
        sa.Column("note", sa.Text),
    )
    op.create_index("alarms_by_component", "alarms", ["component"])
    open = sa.text("(ended_at IS NULL OR acknowledged_at IS NULL)")
    op.create_index(
        "alarms_open", "alarms", ["raised_at"], sqlite_where=open, postgresql_where=open
    )
    op.create_table(
        "targets",
        sa.Column("id", sa.String(32), primary_key=True),
        sa.Column("position", sa.BigInteger, nullable=False),
    )
    op.create_table(
        "deliveries",
        sa.Column("target", sa.String(32), sa.ForeignKey("targets.id"), primary_key=True),
        sa.Column("alarm", sa.String(32), sa.ForeignKey("alarms.id"), primary_key=True),
        sa.Column("change", sa.BigInteger, primary_key=True),
        sa.Column("attempts", sa.BigInteger, nullable=False),
        sa.Column("due_at", sa.Double, nullable=False),
    )
    op.create_index("deliveries_due", "deliveries", ["target", "due_at"])
