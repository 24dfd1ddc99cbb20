"""What is said of an incident, in words for a person and in fields for a program."""

import secrets
from datetime import UTC, datetime
from typing import Any, NamedTuple, Self

from striation.fleet.alarms.incidents import Incident
from striation.fleet.assessment.actions import Action


class Message(NamedTuple):
    id: str
    """The same for each attempt."""
    title: str
    text: str
    fields: dict[str, Any]
    """The JSON body for a program's webhook."""

    @classmethod
    def of(cls, id: str, incident: Incident, status: str) -> Self:
        """`status` is the part's, as it is now."""
        said = incident.model_dump(mode="json")
        alarm = said["alarms"][0] | {"actions": said["actions"]}
        fields = {"type": "alarm.raised", "timestamp": alarm["raised_at"], **alarm}
        return cls(id, _title(incident), _text(incident, status), fields)

    @classmethod
    def test(cls) -> Self:
        text = "Alarms can reach you here. This is only a test, and no part needs attention."
        fields = {"type": "test", "timestamp": datetime.now(UTC).isoformat(), "detail": text}
        return cls(f"test-{secrets.token_hex(8)}", "Striation: a test", text, fields)


def _title(incident: Incident) -> str:
    where = f"{incident.component} on {incident.asset}" if incident.asset else incident.component
    codes = dict.fromkeys(each.code.replace("_", " ") for each in incident.alarms)
    return f"Striation: {where}: {', '.join(codes)}"


def _text(incident: Incident, status: str) -> str:
    ids = ", ".join(each.id for each in incident.alarms)
    details = [each.detail for each in incident.alarms]
    # A message may arrive hours late, or after a more severe one, so it gives its own date and the
    # part's present status.
    when = f"Raised at {incident.raised_at:%Y-%m-%d %H:%M} UTC"
    if not any(each.active for each in incident.alarms):
        when += ", and since ended"
    lines = [f"{when}. Present status: {status}.", *details]
    return "\n".join([*lines, *map(_instruction, incident.actions), f"Alarm {ids}"])


def _instruction(action: Action) -> str:
    if action.due_now:
        return f"To do now: {action.detail}"
    day = f"{action.by_date}, " if action.by_date else ""
    return f"To do by {day}cycle {action.by_cycle:,}: {action.detail}"
