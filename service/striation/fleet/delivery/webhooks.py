"""Posting a message over HTTP: to a program as Standard Webhooks has it, or to a chat."""

import asyncio
import base64
import hmac
import json
import ssl
import time
from datetime import UTC
from email.utils import parsedate_to_datetime
from typing import NamedTuple

import httpx

from striation.fleet.delivery.chats import Chat
from striation.fleet.delivery.failures import NotTaken
from striation.fleet.delivery.messages import Message

TIMEOUT_S = 10


class Webhook(NamedTuple):
    url: httpx.URL
    tls: ssl.SSLContext
    key: bytes | None
    chat: Chat | None

    def post(self, message: Message) -> None:
        headers = {"content-type": "application/json"}
        if self.chat:
            body = json.dumps(self.chat.body(message))
        else:
            body = json.dumps(message.fields)
            headers |= self._identifying(message.id, body)
        try:
            # The client's own timeouts are for each read, so a reply that drips would outlast them.
            reply = asyncio.run(asyncio.wait_for(self._reply(body, headers), TIMEOUT_S))
        except TimeoutError:
            raise NotTaken(f"It did not answer within {TIMEOUT_S} s.") from None
        except (httpx.HTTPError, OSError) as error:
            raise NotTaken.from_error(
                repr(error), f"It failed with {type(error).__name__}."
            ) from None
        if not reply.is_success:
            raise NotTaken.answered(reply.status_code, _retry_after_s(reply.headers))

    def _identifying(self, id: str, body: str) -> dict[str, str]:
        now = int(time.time())
        headers = {"webhook-id": id, "webhook-timestamp": str(now)}
        if self.key:
            signed = hmac.digest(self.key, f"{id}.{now}.{body}".encode(), "sha256")
            headers["webhook-signature"] = f"v1,{base64.b64encode(signed).decode()}"
        return headers

    async def _reply(self, body: str, headers: dict[str, str]) -> httpx.Response:
        """POST the message. The reply's body is never read, so an endless one does no harm."""
        # A proxy could not reach this machine's loopback address.
        direct = self.url.host in ("localhost", "127.0.0.1", "::1")
        async with (
            httpx.AsyncClient(verify=self.tls, timeout=None, trust_env=not direct) as http,
            http.stream("POST", self.url, content=body, headers=headers) as reply,
        ):
            return reply


def _retry_after_s(headers: httpx.Headers) -> float:
    """The wait that `Retry-After` asks for, in seconds or as a date. Zero if there is none."""
    asked = headers.get("retry-after", "").strip()
    if asked.replace(".", "", 1).isdecimal():
        return float(asked)
    try:
        date = parsedate_to_datetime(asked)
    except (ValueError, OverflowError):
        return 0
    return max(date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time(), 0)
