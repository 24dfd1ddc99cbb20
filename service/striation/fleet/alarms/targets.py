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
from striation.fleet.alarms.listing import Alarm

TIMEOUT_S = 10


class Target(NamedTuple):
    id: str
    name: str
    """Safe to log."""
    post: Callable[[str, Alarm], None]

    def send(self, message_id: str, alarm: Alarm) -> bool:
        try:
            self.post(message_id, alarm)
        except Exception as error:
            why = str(error) if isinstance(error, NotTaken) else type(error).__name__
            fields = {"target": self.name, "alarm": alarm.id, "reason": why}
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
        post = _webhook(url, name, key) if scheme in ("http", "https") else _apprise(url, name)
        found.append(Target(hashlib.sha256(url.encode()).hexdigest()[:32], name, post))
    return found


def _key(secret: str) -> bytes:
    try:
        key = base64.b64decode(secret.strip().removeprefix("whsec_") + "==")
    except ValueError:
        key = b""
    if not key:
        raise FieldError("notify-secret", "give whsec_ and then 24 to 64 random bytes in base64")
    return key


def _webhook(url: str, name: str, key: bytes | None) -> Callable[[str, Alarm], None]:
    try:
        host = httpx.URL(url).host
    except httpx.InvalidURL:
        host = ""
    if not host:
        raise FieldError("notify", f"{name} is not a valid URL; write it as https://HOST/PATH")
    direct = host in ("localhost", "127.0.0.1", "::1")  # which no proxy could reach
    return partial(_post, httpx.Client(timeout=TIMEOUT_S, trust_env=not direct), url, key)


def _post(http: httpx.Client, url: str, key: bytes | None, id: str, alarm: Alarm) -> None:
    """As Standard Webhooks has it."""
    fields, now = alarm.model_dump(mode="json"), int(time.time())
    body = json.dumps({"type": "alarm.raised", "timestamp": fields["raised_at"], **fields})
    headers = {"content-type": "application/json", "webhook-id": id, "webhook-timestamp": str(now)}
    if key:
        signed = hmac.digest(key, f"{id}.{now}.{body}".encode(), "sha256")
        headers["webhook-signature"] = f"v1,{base64.b64encode(signed).decode()}"
    # The reply's body is never read, so it cannot be endless.
    with http.stream("POST", url, content=body, headers=headers, follow_redirects=False) as reply:
        if not reply.is_success:
            raise NotTaken(f"status {reply.status_code}")


def _apprise(url: str, name: str) -> Callable[[str, Alarm], None]:
    try:
        import apprise
    except ImportError:
        cure = f"{name} is not http or https, so it needs `pip install 'striation[notify]'`"
        raise FieldError("notify", cure) from None
    logging.getLogger("apprise").disabled = True  # its messages can quote the URL
    service = apprise.Apprise(asset=apprise.AppriseAsset(http_redirects=False, async_mode=False))
    if not service.add(url):
        raise FieldError("notify", f"{name} is not a URL that Apprise knows; see its list")

    def post(_: str, alarm: Alarm) -> None:
        where = f"{alarm.component} on {alarm.asset}" if alarm.asset else alarm.component
        title = f"Striation: {where}: {alarm.code.replace('_', ' ')}"
        body, kind = f"{alarm.detail}\nAlarm {alarm.id}", apprise.NotifyType.WARNING
        if not service.notify(body, title, kind, body_format=apprise.NotifyFormat.TEXT):
            raise NotTaken("Apprise could not send it")

    return post
