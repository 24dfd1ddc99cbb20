"""What each amendment does to a ledger. Repeating one changes nothing."""

import json
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from striation.documents import Code, FieldError, Notice
from striation.fleet.assessment.policy import policies
from striation.fleet.keys import Key
from striation.fleet.record import counters, retractions
from striation.fleet.record.corrections import (
    Amendment,
    CounterReset,
    ModelChange,
    Move,
    Retraction,
    StartChange,
)
from striation.fleet.record.ledger import Ledger, Unfinished
from striation.fleet.record.replay import BEGINNING
from striation.fleet.slips import SuspectEvent
from striation.store import log, names
from striation.tracking.model import Component


def amend(ledger: Ledger, amendment: Amendment, key: Key | None, targets: Sequence[int]) -> None:
    """`targets` are the sequences of the events that a retraction names."""
    before, replaced = Component.model_validate_json(ledger.settings), None
    match amendment:
        case Retraction():
            changed = _retract(ledger, amendment, targets)
        case ModelChange():
            changed = amendment.model != ledger.model
            if changed:
                _replay_all(ledger, "model", "it cannot replay this log", model=amendment.model)
        case Move() | StartChange():
            changes = {
                name: value
                for name, value in amendment
                if name in Component.model_fields
                and value != getattr(before, name)
                and (value is not None or name == "asset")
            }
            changed = bool(changes)
            if changed:
                replaced = json.dumps(before.model_dump(mode="json", include=set(changes)))
                _change_settings(ledger, before, before.model_copy(update=changes))
        case CounterReset():
            changed = _reset(ledger, amendment)
        case _:  # a retirement
            changed = not ledger.retired
            if changed:
                ledger.retire(True)
    if changed:
        ledger.note(amendment, key, replaced)


def _replay_all(ledger: Ledger, field: str, trouble: str, **what: Any) -> None:
    try:
        ledger.replay(ledger.change(BEGINNING)._replace(**what))
    except FieldError as error:
        raise FieldError(field, f"{trouble}: {error.message}") from None


def _change_settings(ledger: Ledger, before: Component, after: Component) -> None:
    settings, row = after.model_dump_json(), ledger.row
    if after.asset == before.asset:
        earliest = log.standing_after(ledger.db, ledger.id, ledger.length, BEGINNING, "kind", 1)
        if earliest and earliest[0].cycle < after.start_cycle:
            raise FieldError(
                "start_cycle",
                f"event {earliest[0].sequence} is at cycle {earliest[0].cycle:,}; start no later "
                "than that, or retract it first",
            )
        _replay_all(ledger, "initial_crack_mm", "the log cannot be replayed", settings=settings)
    else:
        # Carry over the cycles presumed flown on the old aircraft, as far as they exceed what the
        # new one's usage rate gives.
        policy = policies(ledger.db, [before.asset, after.asset])
        was, now = (policy[each.asset].flown(row.as_of, time.time()) for each in (before, after))
        ledger.settings = settings
        ledger.watch.move(after.asset, policy[after.asset], max(row.carried_cycles + was - now, 0))
        names.add(ledger.db, components=[], assets=[after.asset])
    log.amend(ledger.db, ledger.id, settings, after.asset)


def _retract(ledger: Ledger, retraction: Retraction, targets: Sequence[int]) -> bool:
    if not (events := log.unretracted(ledger.db, ledger.id, targets)):
        return False
    first, cycle = events[0], ledger.state.cycle
    if first.kind == "retirement":
        ledger.retire(False)
    elif first.kind == "counter_reset":
        undone = next(each for each in ledger.resets if each.sequence == first.sequence)
        ledger.resets.remove(undone)
        _recount(ledger, undone.first, undoing=True)
    elif first.cycle is None:
        remedy = (
            "this correction cannot be retracted; to undo it, post another correction, or send "
            "the event again with a new id"
        )
        raise FieldError(retraction.field, remedy)
    else:
        retractions.take_out(ledger, events)
    if retraction.from_cycle is not None:
        if ledger.state.cycle < cycle:
            ledger.watch.keep_flown()
        ledger.remarks.append(retractions.remark(events, cycle, ledger.state.cycle))
    log.retract(ledger.db, ledger.id, [each.sequence for each in events], by=ledger.length + 1)
    return True


def _reset(ledger: Ledger, given: CounterReset) -> bool:
    if any(each.request == given.model_dump_json() for each in ledger.resets):
        return False
    reset = counters.resolved(ledger.db, ledger.row, given, ledger.length + 1)
    ledger.resets.append(reset)
    _recount(ledger, reset.first)
    return True


def _recount(ledger: Ledger, first: int, undoing: bool = False) -> None:
    """Recompute the running totals from the sequence `first` on, and replay the log.

    If the replay is long, the component is left waiting for it. When `undoing` a reset, events that
    fall back behind the latest cycle are suspect, as they would be if they had just arrived.
    """
    start = Component.model_validate_json(ledger.settings).start_cycle
    if moved := counters.recount(ledger.db, ledger.id, ledger.resets, first, start):
        ledger.suspects.drop(lambda suspect: suspect.sequence in moved)
        last, newest = max(moved), log.trail(ledger.db, ledger.id, 1)[0][0]
        if undoing and moved[last] < newest:
            ledger.suspects.add(SuspectEvent("behind", last, moved[last], newest, 0))
        ledger.waiting = True
        with suppress(Unfinished):
            ledger.rebuild()
    detail = f"{len(moved):,} stored event(s) changed their cycles. See the history."
    ledger.remarks.append(Notice(code=Code.RECOUNTED, detail=detail))
