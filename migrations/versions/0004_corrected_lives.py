"""No table changes. Every component waits to be rebuilt, since lives and risks are corrected."""

from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.execute("UPDATE board SET rebuild_at = 0")
    op.execute("DELETE FROM checkpoints")
