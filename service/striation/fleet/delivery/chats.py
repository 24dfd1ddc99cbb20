"""Chat services whose webhooks take only a body of their own."""

import html
import re
from collections.abc import Callable
from typing import Any, NamedTuple

from striation.fleet.delivery.messages import Message

Body = dict[str, Any]


class Chat(NamedTuple):
    name: str
    address: str
    """A pattern for the host and the path of its webhooks."""
    body: Callable[[Message], Body]


def _whole(message: Message, most_characters: int) -> str:
    text = f"{message.title}\n{message.text}"
    return text if len(text) <= most_characters else f"{text[: most_characters - 1]}…"


def _plain(message: Message) -> Body:
    return {"text": _whole(message, 4000)}


def _slack(message: Message) -> Body:
    # Slack takes whatever is in angle brackets for a link or a mention.
    return {"text": html.escape(_whole(message, 4000), quote=False)}


def _discord(message: Message) -> Body:
    return {"content": _whole(message, 2000), "allowed_mentions": {"parse": []}}


def _teams(message: Message) -> Body:
    title, *lines = _whole(message, 4000).splitlines()
    blocks = [{"type": "TextBlock", "text": title, "wrap": True, "weight": "Bolder"}]
    blocks += [{"type": "TextBlock", "text": line, "wrap": True} for line in lines]
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.4",
        "body": blocks,
    }
    kind = "application/vnd.microsoft.card.adaptive"
    attachment = {"contentType": kind, "contentUrl": None, "content": card}
    return {"type": "message", "attachments": [attachment]}


# Workflows on Logic Apps or on Power Platform, and the connectors that came before them.
TEAMS = (
    r".+\.(logic\.azure\.\w+|(power|apps)platform\.[\w.]+)/(.+/)?workflows/.+"
    r"|(.+\.webhook|outlook)\.office(365)?\.(com|us)/webhook.+"
)
DISCORD = r"(\w+\.)?discord(app)?\.com/api/(v\d+/)?webhooks/[^/]+/[^/]+"
CHATS = {
    "slack": Chat("Slack", rf"hooks\.slack(-gov)?\.com/.+|{DISCORD}/slack", _slack),
    "teams": Chat("Teams", TEAMS, _teams),
    "discord": Chat("Discord", DISCORD, _discord),
    "google-chat": Chat("Google Chat", r"chat\.googleapis\.com/v1/spaces/.+", _plain),
    # It runs on any host, so it is mostly known by the form of its path.
    "mattermost": Chat("Mattermost", r".+/hooks/[a-z0-9]{26}|.*mattermost.*/hooks/\w+", _plain),
}


def recognised(host: str, path: str) -> Chat | None:
    address = host + path.rstrip("/")
    return next((each for each in CHATS.values() if re.fullmatch(each.address, address)), None)
