"""No table changes. Every component waits to be rebuilt, since the estimator's model is new."""

from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.execute("UPDATE board SET rebuild_at = 0")
    op.execute("DELETE FROM checkpoints")
