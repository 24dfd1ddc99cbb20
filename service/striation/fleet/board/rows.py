"""A component's row of the board: its assessment, stored so that lists can sort by it."""

import json
import time
from collections.abc import Sequence
from typing import Any

from pydantic_core import to_json
from sqlalchemy import Connection

from striation.documents.codes import Status
from striation.fleet.alarms import raising
from striation.fleet.assessment.assess import Assessment, assess
from striation.fleet.assessment.grounds import ORDER
from striation.fleet.assessment.part import Memory, Part
from striation.fleet.assessment.policy import Policy
from striation.store import board as statements

# Urgency is the status's position in `ORDER` times this, plus the cycles left. So one index serves
# both to filter by status and to sort by urgency.
BAND = 1e12


class Listing:
    """One component's row of the board, during a transaction.

    It is assessed after each event, so that a batch raises the alarms that single posts would.
    """

    def __init__(self, asset: str | None, status: Status | None, memory: Memory) -> None:
        """A new component has no `status` yet."""
        self.asset, self.status, self.grounds = asset, status, memory.grounds
        self.memory = memory
        self.turns: list[Assessment] = []
        """The assessments that changed its status or its alarms."""
        self.latest: Assessment | None = None
        self.other_columns: dict[str, Any] = {}
        """Values, by column, to store besides those of the assessment."""

    def assess(self, part: Part, policy: Policy) -> None:
        """Assess the part with this listing's memory, and note any change of status or alarms."""
        before = self.latest.status if self.latest else self.status, self.memory.grounds
        self.latest = assess(part._replace(memory=self.memory), policy, time.time())
        self.memory = self.latest.memory
        if (self.latest.status, self.memory.grounds) != before:
            self.turns.append(self.latest)


def restate(db: Connection, listings: Sequence[Listing]) -> None:
    """Store the rows, raise their alarms and announce changes. Call it last in a transaction."""
    changed, entries = [], []
    for listing in listings:
        assert listing.latest
        id, row = listing.latest.part.estimate.component, _columns(listing.latest)
        entries += _feed_entries(db, listing)
        if listing.status is None:
            statements.add(
                db, {"component": id, "asset": listing.asset} | row | listing.other_columns
            )
        else:
            changed.append({"id": id} | row | listing.other_columns)
    statements.save(db, changed)
    statements.announce(db, entries)


def _feed_entries(db: Connection, listing: Listing) -> list[dict[str, Any]]:
    """Raise and end the listing's alarms, and return its entries for the feed."""
    entries, status, grounds, now = [], listing.status, listing.grounds, time.time()
    for turn in listing.turns:
        raised, estimate = raising.follow(db, turn, grounds, now), turn.part.estimate
        if raised or turn.status != status:
            entries.append(
                {
                    "component": estimate.component,
                    "asset": listing.asset,
                    "cycle": estimate.cycle,
                    "previous": status,
                    "status": turn.status,
                    "changed_at": now,
                    "alarms": " ".join(raised),
                }
            )
        status, grounds = turn.status, turn.memory.grounds
    return entries


def _columns(assessment: Assessment) -> dict[str, Any]:
    """The values of the board's row, by column."""
    estimate, dates = assessment.part.estimate, assessment.part.dates
    life, check_by, due = estimate.rul_cycles, estimate.check_by_cycle, assessment.due
    memory, needs = assessment.memory, assessment.needs
    return {
        "cycle": estimate.cycle,
        "measurements": estimate.measurements,
        "crack_mm": estimate.crack_mm.p50,
        "critical_crack_mm": estimate.critical_crack_mm,
        "rul_p01_cycles": life.quantiles[0].cycles,
        "rul_p05_cycles": life.p05,
        "rul_p50_cycles": life.p50,
        "rul_p95_cycles": life.p95,
        "cautious_cycles": estimate.cautious_cycles,
        "life_start_cycle": estimate.life_start_cycle,
        "check_cycles": None if check_by is None else check_by - estimate.cycle,
        "needs_attention": estimate.needs_attention,
        "warnings": " ".join(each.code for each in estimate.warnings),
        "as_of": dates.as_of,
        "read_at": dates.read_at,
        "heard": to_json(dates.heard).decode(),
        "status": assessment.status,
        "held": assessment.held,
        "silent": assessment.silent,
        "urgency": ORDER.index(assessment.status) * BAND + min(due.cycles_left, BAND - 1),
        "due_at": due.moment,
        "due_cycle": due.cycle,
        "due_reason": due.reason,
        "action": needs[0].task.kind if needs else None,
        "review_at": assessment.review_at,
        "alarms": " ".join(sorted(each.stored for each in memory.grounds)),
        "latches": memory.latches,
        "settles_at": memory.settles_at,
        "carried_cycles": memory.carried_cycles,
        "retracted_cycle": memory.retracted_cycle,
        "limit_basis": memory.limit_basis,
        "limit_cycles": memory.limit_cycles,
        "assessed_at": memory.assessed_at,
        "misdated": json.dumps(memory.misdated) if memory.misdated else None,
    }
