"""What spares a large fleet its scans: pages of names, sums by model, and more indexes.

No state changes, so nothing waits to be rebuilt.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import islice

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

NAMES_A_PAGE = 16


def upgrade() -> None:
    _add_names()
    _add_sums()
    _index_alarms()
    # Zero assures nothing, so a part's risk comes from its curve until its next event.
    op.add_column(
        "board", sa.Column("assured_cycles", sa.Double, nullable=False, server_default="0")
    )
    if op.get_bind().dialect.name == "postgresql":
        # A state is mostly random digits. Each measurement would try to compress it, in vain.
        op.execute("ALTER TABLE components ALTER state SET STORAGE EXTERNAL")
    op.execute("CREATE INDEX board_by_review ON board (review_at) WHERE review_at IS NOT NULL")
    owed = sa.column("review_owed", sa.Boolean) == sa.true()
    op.create_index("assets_owed", "assets", ["name"], sqlite_where=owed, postgresql_where=owed)


def _add_names() -> None:
    db = op.get_bind()
    pages = op.create_table(
        "name_pages",
        sa.Column("kind", sa.String(16), primary_key=True),
        sa.Column("number", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("folded", sa.Text, nullable=False),
        sa.Column("names", sa.Text, nullable=False),
    )
    for kind in ("component", "asset"):
        every = sa.text(f"SELECT DISTINCT {kind} FROM board WHERE {kind} IS NOT NULL ORDER BY 1")
        found = db.scalars(every, execution_options={"yield_per": 1000})
        texts = enumerate(map("\n".join, found.partitions(NAMES_A_PAGE)))
        rows = ({"kind": kind, "number": n, "folded": _fold(x), "names": x} for n, x in texts)
        while some := list(islice(rows, 1000)):
            db.execute(pages.insert(), some)


def _fold(text: str) -> str:
    return text.casefold().replace("\u0131", "i").replace("\u0307", "")


def _add_sums() -> None:
    db = op.get_bind()
    for column in (
        sa.Column("summed_model", sa.String(128), nullable=False, server_default=""),
        sa.Column("summed_in_service", sa.Boolean, nullable=False, server_default=sa.false()),
        sa.Column("summed_pull", sa.Double, nullable=False, server_default="0"),
        sa.Column("summed_information", sa.Double, nullable=False, server_default="0"),
    ):
        op.add_column("board", column)
    op.execute("""
        UPDATE board SET summed_model = model, summed_in_service = (status != 'retired'),
            summed_pull = pull, summed_information = information
    """)
    op.execute("""
        CREATE INDEX board_unsummed ON board (component) WHERE CASE
            WHEN summed_model = model AND summed_in_service = (status != 'retired')
                AND summed_pull = pull AND summed_information = information
            THEN 0 ELSE 1 END = 1
    """)
    sums = op.create_table(
        "model_sums",
        sa.Column("model", sa.String(128), sa.ForeignKey("models.name"), primary_key=True),
        sa.Column("in_service", sa.BigInteger, nullable=False),
        sa.Column("retired", sa.BigInteger, nullable=False),
        sa.Column("informative", sa.BigInteger, nullable=False),
        sa.Column("pull", sa.Text, nullable=False),
        sa.Column("information", sa.Text, nullable=False),
    )
    totals = defaultdict(Counter)
    rows = sa.text("SELECT model, status, pull, information FROM board")
    for model, status, pull, information in db.execute(rows, execution_options={"yield_per": 1000}):
        totals[model]["retired" if status == "retired" else "in_service"] += 1
        if status != "retired" and information > 0:
            totals[model].update(
                informative=1, pull=Fraction(pull), information=Fraction(information)
            )
    for model, total in totals.items():
        counts = {name: total[name] for name in ("in_service", "retired", "informative")}
        exact = {name: str(total[name]) for name in ("pull", "information")}
        db.execute(sums.insert(), {"model": model} | counts | exact)


def _index_alarms() -> None:
    order = """(
        (CASE WHEN acknowledged_at IS NULL THEN 0 ELSE 3 END
            + CASE status WHEN 'failed' THEN 0 WHEN 'critical' THEN 1 ELSE 2 END),
        (-raised_at),
        id
    )"""
    still_open = "WHERE ended_at IS NULL OR acknowledged_at IS NULL"
    op.drop_index("alarms_open", "alarms")
    op.execute(f"CREATE INDEX alarms_in_order ON alarms {order}")
    op.execute(f"CREATE INDEX alarms_open_in_order ON alarms {order} {still_open}")
