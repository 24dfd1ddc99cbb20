"""API keys and roles. Access is decided before any of the body is read."""

import ipaddress
import time
from functools import lru_cache
from urllib.parse import urlsplit

from anyio import to_thread
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from striation.api.problems import refusal, unavailable
from striation.fleet import keys
from striation.fleet.keys import FRESH_S, Key, Role
from striation.store.database import Database, Unavailable

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
# These paths take a POST but store nothing, so the read role is enough.
READ_ONLY_POSTS = ("/v1/previews", "/v1/dashboard/files/")
# The page that imports files needs only these, so an ingest key can use it, as it can the command.
OPEN_TO_ANY_KEY = ("/v1/dashboard/schemas", "/v1/dashboard/files/")


@lru_cache(maxsize=256)
def is_loopback(host: str | None) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host or "").is_loopback
    except ValueError:
        return False


def role_for(method: str, path: str) -> Role | None:
    """The role that a request needs, or None if it needs no key. An admin has every role."""
    if method in SAFE_METHODS:
        return "read" if path.startswith("/v1") or path == "/metrics" else None
    if method != "POST":
        return "admin"
    if path.endswith(("/measurements", "/usage")):
        return "ingest"
    stores_nothing = path.endswith(("/rul", "/programme")) or path.startswith(READ_ONLY_POSTS)
    return "read" if stores_nothing else "admin"


class Access:
    def __init__(
        self, app: ASGIApp, database: Database, origins: tuple[str, ...], exposed: bool
    ) -> None:
        """`exposed` is true if the server listens on more than loopback."""
        self.app, self.database, self.origins, self.exposed = app, database, origins, exposed
        self.keys: dict[bytes, Key] = {}
        self.expires = 0.0

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            answer = await self._refusal(scope) if scope["type"] == "http" else None
        except Unavailable as error:
            answer = unavailable(error)
        await (answer or self.app)(scope, receive, send)

    async def _refusal(self, scope: Scope) -> ASGIApp | None:
        headers, role = Headers(scope=scope), role_for(scope["method"], scope["path"])
        objection = self._why_not_local(scope, headers)
        if role is None and (self.exposed or not objection):
            return None  # before the keys are loaded, so /healthz works while the database is down
        known = await self._keys()
        if not known and not self.exposed:
            cure = "Without API keys the service answers on loopback only; see `striation keys`."
            return refusal(403, f"{objection} {cure}") if objection else None
        if role is None:
            return None
        scheme, _, secret = headers.get("authorization", "").partition(" ")
        secret = secret if scheme.lower() == "bearer" else headers.get("x-api-key", "")
        key = known.get(keys.digest(secret.strip()))
        if key is None or key.revoked:
            cure = "Send a valid API key, as `Authorization: Bearer KEY`."
            return refusal(401, cure, {"WWW-Authenticate": "Bearer"})
        scope["key"] = key
        if key.role not in (role, "admin") and not scope["path"].startswith(OPEN_TO_ANY_KEY):
            return refusal(403, f"This needs a key with the role {role}, and yours has {key.role}.")
        return None

    def _why_not_local(self, scope: Scope, headers: Headers) -> str | None:
        """The reason to suspect that a request is not from this machine's user, or None.

        The address is not enough, since any web page that the user opens can reach loopback.
        """
        host, origin = headers.get("host", ""), headers.get("origin")
        if not (scope["client"] and is_loopback(scope["client"][0])):
            return "The request comes from another machine."
        try:
            if not is_loopback(urlsplit(f"//{host}").hostname):
                return "The Host header names another machine."
        except ValueError:
            return "The Host header is malformed."
        if scope["method"] in SAFE_METHODS or origin in (f"http://{host}", *self.origins):
            return None
        if origin or headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
            return "The request comes from another site."
        return None

    async def _keys(self) -> dict[bytes, Key]:
        arrived = time.monotonic()
        if arrived > self.expires:
            # There is no lock, or requests would time out one by one while the database is down.
            self.keys = await to_thread.run_sync(keys.load, self.database)
            self.expires = arrived + FRESH_S
        return self.keys
