"""Sending a message through Apprise, to one recipient at a time."""

import copy
import logging
import os
import re
from collections.abc import Iterator
from logging.handlers import BufferingHandler
from typing import Any, NamedTuple
from urllib.parse import unquote

import apprise
from apprise.plugins.email import NotifyEmail

from striation.fleet.delivery.failures import NotTaken
from striation.fleet.delivery.messages import Message

# Sending mail takes many round trips, and some servers delay their greeting on purpose.
TIMEOUT_S = 30
ASSET = apprise.AppriseAsset(http_redirects=False, async_mode=False)
# The names under which Apprise's plugins keep their recipients.
LISTS = ("targets", "channels", "topics", "rooms", "devices")


class Recipient(NamedTuple):
    plugin: Any
    label: str
    """A name that tells it from the URL's other recipients, and is safe to show."""

    def post(self, message: Message) -> None:
        logged: list[str] = []
        with apprise.Apprise(self.plugin, asset=ASSET).notify(
            message.text,
            message.title,
            apprise.NotifyType.WARNING,
            body_format=apprise.NotifyFormat.TEXT,
            timeout=TIMEOUT_S,
            log_callback=lambda entry, _: logged.append(entry.message),
            log_level=logging.DEBUG,
        ) as result:
            if result.status == apprise.AppriseResultStatus.TIMEOUT:
                raise NotTaken(f"It did not answer within {TIMEOUT_S} s.")
            if not result:
                raise _failure(logged)


def recipients(url: str) -> list[Recipient]:
    """Empty if Apprise does not know the URL, or would leave out a part of it."""
    # Only Apprise's debug messages say why a send failed. They can quote the URL, which may hold a
    # secret, so they must not reach the service's log.
    logger = logging.getLogger("apprise")
    logger.setLevel(logging.DEBUG)
    logger.propagate = False
    if authorities := os.environ.get("SSL_CERT_FILE"):
        os.environ["REQUESTS_CA_BUNDLE"] = authorities  # the name that most of its plugins heed
    service = apprise.Apprise(asset=ASSET)
    captured = BufferingHandler(capacity=10_000)
    logger.addHandler(captured)
    added = service.add(url)
    logger.removeHandler(captured)
    warnings = (each.getMessage() for each in captured.buffer if each.levelno >= logging.WARNING)
    if not added or any(re.search("(?i)dropp|invalid", each) for each in warnings):
        return []
    plugins = [each for plugin in service for each in _one_for_each(plugin)]
    found = [
        Recipient(each, each.targets[0][1] if isinstance(each, NotifyEmail) else f"recipient {n}")
        for n, each in enumerate(plugins, 1)
    ]
    return [] if isinstance(plugins[0], NotifyEmail) and _lost_an_address(url, found) else found


def _lost_an_address(url: str, found: list[Recipient]) -> bool:
    """Whether the URL lists an e-mail address that Apprise has silently dropped as mistyped."""
    lists = re.findall(r"[?&](?:to|cc|bcc)=([^&]+)", url)
    given = [each for listed in lists for each in re.split("[,;]", unquote(listed)) if each.strip()]
    return not all(any(each.label.lower() in x.lower() for each in found) for x in given)


def _one_for_each(plugin: Any) -> Iterator[Any]:
    """Split a plugin into one for each recipient.

    Apprise reports one outcome for them all, so a retry would repeat the message to those who
    already have it.
    """
    if isinstance(plugin, NotifyEmail):
        names = dict.fromkeys(sorted({*plugin.cc, *plugin.bcc}), False)
        names |= {address: name for name, address in plugin.targets}
        for address, name in names.items():
            yield _changed(plugin, targets=[(name, address)], cc=set(), bcc=set())
        return
    for kind in LISTS:
        listed = getattr(plugin, kind, None)
        if isinstance(listed, list) and len(listed) == len(plugin) > 1:
            yield from (_changed(plugin, **{kind: [each]}) for each in listed)
            return
    yield plugin


def _changed(plugin: Any, **attributes: object) -> Any:
    vars(twin := copy.copy(plugin)).update(attributes)
    return twin


def _failure(logged: list[str]) -> NotTaken:
    # Read only the error lines. The others quote the message, which could be mistaken for a cause.
    errors = " ".join(each for each in logged if re.match(r"Failed|[\w ]*Exception", each))
    if status := re.search(r"error=(\d{3})\b", errors):
        return NotTaken.answered(int(status[1]))
    if code := re.search(r"\(([45]\d\d), b?['\"]", errors):
        return NotTaken(f"The mail server refused it with code {code[1]}.")
    return NotTaken.from_error(errors, "Apprise could not send it.")
