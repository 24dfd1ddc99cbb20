"""Adds ETags to GET replies, and answers 304 if the client already has the reply."""

import hashlib

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Hashing needs the whole reply in memory, so a longer one is streamed without an ETag.
MOST_BYTES = 32 * 2**20


class ETags:
    """The tag is a hash of the reply, so it changes with the data, whichever replica wrote that."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if (
            scope["type"] != "http"
            or scope["method"] != "GET"
            or not scope["path"].startswith("/v1")
        ):
            return await self.app(scope, receive, send)
        held: list[Message] = []
        body = bytearray()

        async def tagging(message: Message) -> None:
            if message["type"] == "http.response.start" and message["status"] == 200:
                return held.append(message)
            if held:
                body.extend(message.get("body", b""))
                more = message.get("more_body", False)
                if more and len(body) <= MOST_BYTES:
                    return None
                start, message = held.pop(), {**message, "body": bytes(body)}
                if not more:
                    _tag(Headers(scope=scope).get("if-none-match", ""), start, message)
                await send(start)
            return await send(message)

        return await self.app(scope, receive, tagging)


def _tag(known: str, start: Message, body: Message) -> None:
    headers = MutableHeaders(scope=start)
    headers["etag"] = tag = f'"{hashlib.blake2b(body["body"], digest_size=12).hexdigest()}"'
    headers["cache-control"] = "private, no-cache"
    if tag in known or known == "*":
        start["status"], body["body"] = 304, b""
        del headers["content-length"], headers["content-type"]
