"""Components can wait to be rebuilt, and all do, since this release changes the numbers."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("board", sa.Column("rebuild_at", sa.Double, server_default="0"))
    op.add_column("board", sa.Column("check_cycles", sa.Double))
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
