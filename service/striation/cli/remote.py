"""What the commands that call a server share."""

from collections.abc import Iterator
from contextlib import contextmanager

import click
from httpx import InvalidURL

from striation.cli.inputs import Command
from striation.client import Client, Refused, Unavailable

OPTIONS = [
    click.option(
        "--url",
        default="http://127.0.0.1:8000",
        envvar="STRIATION_URL",
        show_envvar=True,
        help="The server.",
    ),
    click.option("--key", envvar="STRIATION_KEY", show_envvar=True, help="If the server has keys."),
    click.option(
        "--retry-for", type=click.FloatRange(0), default=10, help="Seconds to wait for the server."
    ),
]


def server_options(command: Command) -> Command:
    for option in reversed(OPTIONS):
        command = option(command)
    return command


@contextmanager
def connected(url: str, key: str | None, retry_for: float, timeout: float = 30) -> Iterator[Client]:
    try:
        with Client(url, key, timeout=timeout, retry_for=retry_for) as client:
            yield client
    except Unavailable as error:
        raise click.ClickException(f"{error}. Check --url; it is safe to run this again.") from None
    except (Refused, ValueError, InvalidURL) as error:
        raise click.ClickException(f"{error} (check --url and --key)") from None
