"""Where alarms go: a webhook, or anything that Apprise reaches. A URL may hold a secret."""

import base64
import hashlib
import hmac
import json
import logging
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import httpx

from striation.documents import FieldError
from striation.fleet.alarms.incidents import Incident
from striation.fleet.assessment.actions import Action

TIMEOUT_S = 10

Post = Callable[[str, Incident], None]
"""Sends a message with this id, or raises."""


class Target(NamedTuple):
    id: str
    name: str
    """Safe to log."""
    post: Post
    reaches_a_person: bool = False
    """If so, it gets one message for an incident. A program gets one for each alarm."""

    def send(self, message_id: str, incident: Incident) -> bool:
        """Whether the target took it."""
        try:
            self.post(message_id, incident)
        except Exception as error:
            why = str(error) if isinstance(error, NotTaken) else type(error).__name__
            fields = {"target": self.name, "alarm": incident.alarms[0].id, "reason": why}
            logging.getLogger("striation").warning("not delivered", extra={"fields": fields})
            return False
        return True


class NotTaken(Exception):
    pass


def parse(urls: Sequence[str], secret: str | None) -> list[Target]:
    key, found = _key(secret) if secret else None, []
    for number, url in enumerate(dict.fromkeys(urls), 1):
        scheme = url.partition("://")[0].lower() if "://" in url else "no scheme"
        name = f"target {number} ({scheme[:20]})"
        id = hashlib.sha256(url.encode()).hexdigest()[:32]
        if scheme in ("http", "https"):
            found.append(Target(id, name, _webhook(url, name, key)))
        else:
            found.append(Target(id, name, _apprise(url, name), reaches_a_person=True))
    return found


def _key(secret: str) -> bytes:
    try:
        key = base64.b64decode(secret.strip().removeprefix("whsec_") + "==")
    except ValueError:
        key = b""
    if not key:
        raise FieldError("notify-secret", "give whsec_ and then 24 to 64 random bytes in base64")
    return key


def _webhook(url: str, name: str, key: bytes | None) -> Post:
    try:
        host = httpx.URL(url).host
    except httpx.InvalidURL:
        host = ""
    if not host:
        raise FieldError("notify", f"{name} is not a valid URL; write it as https://HOST/PATH")
    direct = host in ("localhost", "127.0.0.1", "::1")  # which no proxy could reach
    return partial(_post, httpx.Client(timeout=TIMEOUT_S, trust_env=not direct), url, key)


def _post(http: httpx.Client, url: str, key: bytes | None, id: str, incident: Incident) -> None:
    """As Standard Webhooks has it."""
    said, now = incident.model_dump(mode="json"), int(time.time())
    fields = said["alarms"][0] | {"actions": said["actions"]}
    body = json.dumps({"type": "alarm.raised", "timestamp": fields["raised_at"], **fields})
    headers = {"content-type": "application/json", "webhook-id": id, "webhook-timestamp": str(now)}
    if key:
        signed = hmac.digest(key, f"{id}.{now}.{body}".encode(), "sha256")
        headers["webhook-signature"] = f"v1,{base64.b64encode(signed).decode()}"
    # The reply's body is never read, so it cannot be endless.
    with http.stream("POST", url, content=body, headers=headers, follow_redirects=False) as reply:
        if not reply.is_success:
            raise NotTaken(f"status {reply.status_code}")


def _apprise(url: str, name: str) -> Post:
    try:
        import apprise
    except ImportError:
        cure = f"{name} is not http or https, so it needs `pip install 'striation[notify]'`"
        raise FieldError("notify", cure) from None
    logging.getLogger("apprise").disabled = True  # its messages can quote the URL
    service = apprise.Apprise(asset=apprise.AppriseAsset(http_redirects=False, async_mode=False))
    if not service.add(url):
        raise FieldError("notify", f"{name} is not a URL that Apprise knows; see its list")

    def post(_: str, incident: Incident) -> None:
        title, body, kind = _title(incident), _body(incident), apprise.NotifyType.WARNING
        if not service.notify(body, title, kind, body_format=apprise.NotifyFormat.TEXT):
            raise NotTaken("Apprise could not send it")

    return post


def _title(incident: Incident) -> str:
    where = f"{incident.component} on {incident.asset}" if incident.asset else incident.component
    codes = dict.fromkeys(each.code.replace("_", " ") for each in incident.alarms)
    return f"Striation: {where}: {', '.join(codes)}"


def _body(incident: Incident) -> str:
    ids = ", ".join(each.id for each in incident.alarms)
    details = [each.detail for each in incident.alarms]
    return "\n".join([*details, *map(_instruction, incident.actions), f"Alarm {ids}"])


def _instruction(action: Action) -> str:
    if action.due_now:
        return f"To do now: {action.detail}"
    day = f"{action.by_date}, " if action.by_date else ""
    return f"To do by {day}cycle {action.by_cycle:,}: {action.detail}"
