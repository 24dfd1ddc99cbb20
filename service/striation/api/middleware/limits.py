"""Limits on a request body, checked before it is parsed. Limits on fields are in their schemas."""

import zlib
from contextlib import suppress

import numpy as np
from anyio import to_thread
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from striation.api.problems import refusal

MAX_BYTES = 16 * 2**20
MAX_DEPTH = 16
# The most strings, lists and objects in a body. Parsed, each takes many times its size as sent.
MAX_PARTS = 250_000

GZIP = 16 + zlib.MAX_WBITS
# zlib copies the rest of its input at the end of each gzip member, so it is fed in small pieces.
PIECE_BYTES = 4096

NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


class BodyLimits:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or scope["method"] not in ("POST", "PUT"):
            return await self.app(scope, receive, send)
        headers = Headers(scope=scope)
        declared = headers.get("content-length", "")
        size, chunks, more = int(declared) if declared.isdecimal() else 0, [], True
        received = 0
        while more and max(size, received) <= MAX_BYTES:
            message = await receive()
            if message["type"] == "http.disconnect":
                return None
            chunks.append(message.get("body", b""))
            received, more = received + len(chunks[-1]), message.get("more_body", False)
        if max(size, received) > MAX_BYTES:
            return await _too_long()(scope, receive, send)
        body = await _unpacked(b"".join(chunks), headers)
        chunks.clear()
        if not isinstance(body, bytes):
            return await body(scope, receive, send)
        if "json" in headers.get("content-type", "").lower() and (refused := _too_complex(body)):
            return await refused(scope, receive, send)
        unread = [{"type": "http.request", "body": body}]

        async def replay() -> Message:
            return unread.pop() if unread else await receive()

        return await self.app(scope, replay, send)


def _too_long() -> ASGIApp:
    return refusal(413, f"A body may have at most {MAX_BYTES >> 20} MiB; send it in parts.")


async def _unpacked(body: bytes, headers: Headers) -> bytes | ASGIApp:
    if (coding := headers.get("content-encoding", "").lower()) in ("", "identity"):
        return body
    if coding not in ("gzip", "x-gzip"):
        return refusal(415, "Content-Encoding must be gzip.", {"Accept-Encoding": "gzip"})
    # On a thread, since a body of very many tiny gzip members takes half a second.
    return await to_thread.run_sync(_gunzipped, body)


def _gunzipped(body: bytes) -> bytes | ASGIApp:
    """Decompress any number of gzip members. Unlike the gzip module, refuse trailing zeros."""
    unpacked, member = bytearray(), zlib.decompressobj(GZIP)
    with suppress(zlib.error):
        for start in range(0, len(body), PIECE_BYTES):
            piece = body[start : start + PIECE_BYTES]
            while piece:
                if member.eof:
                    member = zlib.decompressobj(GZIP)
                unpacked += member.decompress(piece, MAX_BYTES + 1 - len(unpacked))
                if len(unpacked) > MAX_BYTES:
                    return _too_long()
                piece = member.unused_data
        if member.eof:
            return bytes(unpacked)
    return refusal(400, "The body is not one whole gzip stream, as Content-Encoding says it is.")


def _too_complex(body: bytes) -> ASGIApp | None:
    """The refusal for JSON that has too many parts or is nested too deeply, or else None."""
    opened = body.count(b"[") + body.count(b"{")
    if opened + body.count(b'"') // 2 > MAX_PARTS:
        return refusal(
            413,
            f"A body may have at most {MAX_PARTS:,} strings, lists and objects; send it in parts.",
        )
    if opened <= MAX_DEPTH:
        return None
    # Keep only the brackets outside strings. Their running sum is the depth of nesting.
    unescaped = body.replace(b"\\\\", b"").replace(b'\\"', b"")
    bare = b"".join(unescaped.translate(None, NOT_STRUCTURE).split(b'"')[::2])
    opening = np.isin(np.frombuffer(bare[: 2 * MAX_PARTS], np.uint8), list(b"[{"))
    if np.where(opening, 1, -1).cumsum().max(initial=0) > MAX_DEPTH:
        return refusal(422, f"JSON may be nested at most {MAX_DEPTH} deep.")
    return None
