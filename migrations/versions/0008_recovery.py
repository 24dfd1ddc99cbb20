"""What lets the service come back by itself: the health of targets, and when rows were assessed.

No state changes, so nothing waits to be rebuilt.
"""

import time

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    _track_deliveries()
    _note_the_clock()


def _number(name: str) -> sa.Column:
    return sa.Column(name, sa.Double, nullable=False, server_default="0")


def _flag(name: str) -> sa.Column:
    return sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false())


def _track_deliveries() -> None:
    failure = sa.Column("error", sa.Text), sa.Column("failed_at", sa.Double)
    for column in _number("due_at"), _number("pause_s"), _flag("gone"), *failure:
        op.add_column("targets", column)
    for column in _number("pause_s"), _flag("hastened"):
        op.add_column("deliveries", column)
    op.drop_index("deliveries_due", "deliveries")
    # Earlier releases retried twice a minute, so their counts would give long pauses at once.
    op.execute("UPDATE deliveries SET due_at = 0, attempts = 0")


def _note_the_clock() -> None:
    for column in _number("assessed_at"), sa.Column("misdated", sa.Text):
        op.add_column("board", column)
    op.create_index("board_by_assessment", "board", ["assessed_at"])
    for column in _number("assessed_at"), sa.Column("review_at", sa.Double):
        op.add_column("assets", column)
    op.create_index("assets_by_assessment", "assets", ["assessed_at"])
    op.create_index("assets_by_review", "assets", ["review_at"])
    op.add_column("alarms", sa.Column("announced_at", sa.Double))
    # A clock that was once ahead may have left these wrong, so have them reviewed.
    op.execute("UPDATE assets SET review_at = 0")
    suspect = """
        UPDATE board SET review_at = 0 WHERE rebuild_at IS NULL
            AND (status IN ('watch', 'critical') OR as_of > :now OR read_at > :now)
    """
    op.execute(sa.text(suspect).bindparams(now=time.time()))
