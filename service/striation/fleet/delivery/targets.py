"""Where alarms go: a webhook, or anything that Apprise reaches. A URL may hold a secret."""

import base64
import hashlib
import ssl
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from typing import NamedTuple

import httpx

from striation.documents import FieldError
from striation.fleet.delivery import chats, webhooks
from striation.fleet.delivery.messages import Message

# The minimum in the Standard Webhooks specification.
SHORTEST_KEY_BYTES = 24


class Target(NamedTuple):
    """One recipient. A URL that lists several gives a target for each."""

    id: str
    name: str
    """Safe to log."""
    post: Callable[[Message], None]
    """Raises `NotTaken` unless the target took it."""
    reaches_a_person: bool = False
    """If so, it gets one message for an incident. A program gets one for each alarm."""
    timeout_s: float = webhooks.TIMEOUT_S


def parse(urls: Sequence[str], secret: str | None) -> list[Target]:
    key, found = _key(secret) if secret else None, []
    for number, url in enumerate(dict.fromkeys(urls), 1):
        scheme = url.partition("://")[0].lower()[:20] if "://" in url else "no scheme"
        if scheme in ("http", "https"):
            found.append(_webhook(url, f"target {number}", key))
        else:
            found += _through_apprise(url, f"target {number} ({scheme})")
    return found


def _id(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _key(secret: str) -> bytes:
    try:
        key = base64.b64decode(secret.strip().removeprefix("whsec_") + "==")
    except ValueError:
        key = b""
    if len(key) < SHORTEST_KEY_BYTES:
        raise FieldError(
            "notify-secret",
            f"give whsec_ and then at least {SHORTEST_KEY_BYTES} random bytes in base64, such as "
            "`openssl rand -base64 32` prints",
        )
    return key


def _webhook(given: str, name: str, key: bytes | None) -> Target:
    try:
        url = httpx.URL(given)
    except httpx.InvalidURL:
        url = httpx.URL()
    if not url.host or not 0 <= (url.port or 0) < 2**16:
        raise FieldError("notify", f"{name} is not a valid URL; write it as https://HOST/PATH")
    chat = _chat_at(url, name)
    post = webhooks.Webhook(url, _tls(), key, chat).post
    name = f"{name} ({chat.name if chat else url.scheme})"
    return Target(_id(given), name, post, reaches_a_person=chat is not None)


def _chat_at(url: httpx.URL, name: str) -> chats.Chat | None:
    """The chat service at this URL, if any.

    A fragment such as `#slack` overrides the guess from the address. Fragments are never sent.
    """
    forms = {"json": None, **chats.CHATS}
    if not (form := url.fragment.lower()):
        return chats.recognised(url.host, url.path)
    if form not in forms:
        raise FieldError("notify", f"{name} may end only in #{', #'.join(forms)}")
    return forms[form]


def _tls() -> ssl.SSLContext:
    try:
        return httpx.create_ssl_context()
    except OSError:
        remedy = "it must name a file of certificates in PEM form that the service can read"
        raise FieldError("SSL_CERT_FILE", remedy) from None


def _through_apprise(url: str, name: str) -> list[Target]:
    if not find_spec("apprise"):
        remedy = f"{name} is not http or https, so it needs `pip install '.[notify]'` in a clone"
        raise FieldError("notify", remedy)
    from striation.fleet.delivery import apprising

    _tls()  # refuses a bad SSL_CERT_FILE
    if not (recipients := apprising.recipients(url)):
        raise FieldError("notify", f"{name} is not a URL that Apprise knows, or has a bad address")
    if len(recipients) == 1:
        return [Target(_id(url), name, recipients[0].post, True, apprising.TIMEOUT_S)]
    return [
        Target(
            _id(f"{url} {each.label}"),
            f"{name}, {each.label}",
            each.post,
            True,
            apprising.TIMEOUT_S,
        )
        for each in recipients
    ]
